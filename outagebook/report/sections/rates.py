"""The report's sections on failure rates: by year, by month and by cause."""

from collections.abc import Iterator

import pandas as pd

from outagebook import background
from outagebook.analysis.groups import ALL
from outagebook.analysis.tables.causes import NOT_STATED
from outagebook.report.blocks import Block, Caution, Section, group_name, table_of
from outagebook.report.chart_specs import ChartSpec, chart_spec
from outagebook.report.charts.rates import (
    annual_chart,
    cause_chart,
    daily_chart,
    group_chart,
    monthly_chart,
)
from outagebook.report.data import ReportData
from outagebook.report.headline import count_in_period, register_caution
from outagebook.report.numbers import MISSING, interval, is_missing, number, percent
from outagebook.studies.outcome import Table
from outagebook.wording import MONTHS, count, some, year_spans

# The least widening of an interval that is worth a sentence.
_NOTABLE_CLUSTERING = 1.5
_MOST_DAYS_DRAWN = 92


def _whole(value: float) -> int | None:
    return None if is_missing(value) else int(value)


def _group_cautions(data: ReportData) -> Iterator[str]:
    whole, groups = data.trend(), data.tables["trend"][1:]
    column = data.settings["group_by"]
    if len(groups) and (loose := int(whole.failures - groups["failures"].sum())):
        yield (
            f"The groups leave out {count(loose, 'failure')} with no {column}, so their rates "
            "are too low."
        )
    if len(groups) > 1 and whole.unit != "year" and (groups["exposure"] == whole.exposure).all():
        yield (
            f"The register has no column {column}, so each group's failures are divided by the "
            "exposure of all the assets. If assets belong to groups, add that column to it."
        )


def _exposure_cautions(data: ReportData) -> Iterator[str]:
    """Failures without exposure have no rate of their own, yet count in that of the whole."""
    groups, years = data.tables["trend"][1:], data.of("annual").query("origin == 'archive'")
    groups, years = (t[(t["failures"] > 0) & (t["exposure"] == 0)] for t in (groups, years))
    for rows, named in (
        (groups, some([*map(group_name, groups["group"])])),
        (years, year_spans(years["year"])),
    ):
        if len(rows):
            yield (
                f"The register has no asset in service for {named}, with "
                f"{count(int(rows['failures'].sum()), 'failure')}. They still count in the whole "
                "period's rate, which is therefore too high."
            )


def _counts_only(data: ReportData) -> Section:
    blocks: list[Block] = [
        f"The period had {count_in_period(data)}. {data.of('annual')['note'].iloc[-1]}"
    ]
    if data.groups[1:]:
        columns = {"Group": lambda r: group_name(r.group), "Failures": lambda r: r.failures}
        blocks += table_of("Failures by group", data.tables["trend"], columns, "trend")
    return Section("annual", "Failures year by year", blocks)


def year_table(title: str, years: pd.DataFrame) -> list[Table]:
    unit = years["unit"].iloc[-1]
    columns = {
        "Year": lambda r: (
            f"{r.year}"
            + (" (published)" if r.origin != "archive" else "" if r.complete else " (part)")
        ),
        "Failures": lambda r: _whole(r.failures),
        f"Exposure, {unit}s": lambda r: r.exposure,
        f"Rate per {unit}": lambda r: r.rate,
        "95% interval": lambda r: interval(r.clustered_low, r.clustered_high),
        "Downtime, h": lambda r: r.downtime_h,
    }
    return table_of(title, years[::-1], columns, "annual")


def _annual_chart_spec(data: ReportData, groups: list[str], title: str) -> ChartSpec:
    # Without the downtime, which is not drawn, a corrected duration leaves the chart as it is.
    series = {
        group: (data.of("annual", group).drop(columns="downtime_h"), data.of("forecast", group))
        for group in groups
    }
    if data.failures is None or groups != [ALL]:
        return chart_spec(annual_chart, series, title)
    return chart_spec(annual_chart, series, title, data.failures["year"].unique().tolist())


def annual(data: ReportData) -> Section:
    if not data.has_yearly_rates:
        return _counts_only(data)
    years, trend = data.of("annual"), data.trend()
    if not years["rate"].notna().any():
        return Section(
            "annual",
            "Failures year by year",
            ["No year has a rate: there is no exposure in the period."],
        )
    minutes = data.settings["sustained_minutes"]
    blocks: list[Block] = [
        f"The period had {count(trend.failures, 'failure')}: {number(trend.rate)} per {trend.unit} "
        f"(95% interval {interval(trend.clustered_low, trend.clustered_high)}). A failure is an "
        f"unplanned outage of at least {minutes:g} min, of unknown length, or still open.",
        *map(
            Caution,
            register_caution(data)
            + [f.text for f in data.findings("reporting_break", "coverage_gap", "carry_overs")],
        ),
    ]
    if trend.clustering > _NOTABLE_CLUSTERING:
        blocks.append(
            "Storms, seasons or bad years may give the count up to "
            f"{number(trend.clustering, 2)} times the variance of independent failures. Every "
            "interval here allows for that; the narrower Poisson limits are in the workbook."
        )
    blocks += map(Caution, [*_group_cautions(data), *_exposure_cautions(data)])
    blocks.append(_annual_chart_spec(data, [ALL], "Failure rate of the whole system"))
    drawn = [g for g in data.drawn_groups if data.of("annual", g)["rate"].notna().any()]
    if drawn and len(data.tables["annual"]["year"].unique()) < 3:
        blocks.append(chart_spec(group_chart, data.tables["trend"][1:].dropna(subset="rate")))
    elif drawn:
        all_drawn = len(drawn) == len(data.groups) - 1
        largest = f"The {len(drawn)} groups with the most failures"
        blocks.append(
            _annual_chart_spec(data, drawn, "Failure rate by group" if all_drawn else largest)
        )
    by_group = {
        "Group": lambda r: group_name(r.group),
        "Failures": lambda r: r.failures,
        "Rate": lambda r: r.rate,
        "95% interval": lambda r: interval(r.clustered_low, r.clustered_high),
        "Per": lambda r: r.unit,
        "Change a year": lambda r: (
            MISSING if is_missing(r.trend_per_year) else f"{r.trend_per_year:+.1%}"
        ),
        "Trend": lambda r: (
            f"{r.verdict}; {r.turn} since {r.turn_year:.0f}" if r.turn else r.verdict
        ),
    }
    if data.groups[1:]:
        blocks += table_of("The whole period, by group", data.tables["trend"], by_group, "trend")
    blocks += year_table("The whole system, by year", years)
    return Section("annual", "Failures year by year", blocks)


def monthly(data: ReportData) -> Section:
    months, coverage = data.of("monthly"), data.coverage
    worst = next(months.nlargest(1, "failures").itertuples())
    is_short = (coverage.last - coverage.first).days < _MOST_DAYS_DRAWN
    if is_short and worst.failures and data.failures is not None:
        chart = background.submit(daily_chart, data.failures["start_local"], coverage)()
        return Section("monthly", "Day by day", [chart.alt, chart])
    if not months["rate"].notna().any():
        return Section("monthly", "Month by month", ["No month has a rate."])
    blocks: list[Block] = [
        f"No month had more failures than {MONTHS[worst.month - 1]} {worst.year}, with "
        f"{worst.failures:,}."
    ]
    for row in data.of("outlook").itertuples():
        when = (
            f"In {row.year}"
            if row.months >= 12
            else f"In the {count(max(round(row.months), 1), 'covered month')} of {row.year}"
        )
        text = (
            f"{when} the rate was {number(row.observed)}, {row.verdict} the range of "
            f"{interval(row.low, row.high)} that was forecast from the years before."
        )
        blocks.append(Caution(text) if row.verdict == "above" else text)
    return Section("monthly", "Month by month", [*blocks, chart_spec(monthly_chart, months)])


def causes(data: ReportData) -> Section:
    rows = data.of("causes")
    if not (rows["cause"] != NOT_STATED).any():
        return Section("causes", "Causes", ["No failure has a recorded cause."])
    shares = data.of("cause_classes").set_index("cause_class")["share"]
    natural, social, unknown = (percent(shares.get(k, 0)) for k in ("natural", "social", "unknown"))
    columns = {
        "Group of causes": lambda r: f"{r.cause_group} ({percent(r.cause_group_share)})",
        "Cause": lambda r: r.cause,
        "Class": lambda r: r.cause_class,
        "Failures": lambda r: r.failures,
        "Share": lambda r: percent(r.share),
    }
    blocks: list[Block] = [
        f"Of the failures, {natural} had natural causes and {social} social ones (outsiders, "
        f"upkeep and operation); {unknown} are undisclosed or not classified.",
        *(Caution(found.text) for found in data.findings("unmapped_causes")),
        chart_spec(cause_chart, rows),
        *table_of("Failures by cause", rows, columns, "causes"),
    ]
    return Section("causes", "Causes", blocks)
