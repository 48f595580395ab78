"""The scorecard: customer indices of the last month and the year to date, against targets."""

from collections.abc import Iterator

import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.indices.options import IndexRule, IndexSettings
from outagebook.indices.rules import rule_text
from outagebook.report.blocks import Block, Caution, Section, group_name, table_of
from outagebook.report.chart_specs import chart_spec
from outagebook.report.charts.axes import shortened
from outagebook.report.charts.scorecard import year_to_date_chart
from outagebook.report.data import ReportData
from outagebook.report.numbers import chance, day_text, interval, is_missing, number, percent
from outagebook.studies.outcome import Cell, Table
from outagebook.wording import MONTHS, count

FIGURE_NAMES = {
    "saidi_min": "SAIDI, min",
    "saifi": "SAIFI",
    "caidi_min": "CAIDI, min",
    "saidi_without_med_min": "SAIDI without major events, min",
    "saifi_without_med": "SAIFI without major events",
    "maifi": "MAIFI",
}
_MAX_NAMES = 3
_MAX_CAUTIONS = 2


def rules_of(data: ReportData) -> tuple[IndexRule, ...]:
    """Return the rules for computing indices. The scorecard uses the first."""
    return IndexSettings.model_validate(data.settings["indices"]).rules


def _month(data: ReportData) -> tuple[int, int]:
    first = data.tables["scorecard"].iloc[0]
    return int(first["year"]), int(first["month"])


def _month_name(data: ReportData) -> str:
    year, month = _month(data)
    return f"{MONTHS[month - 1]} {year}"


def _current_rows(data: ReportData, table: str, span: str) -> pd.DataFrame:
    """Return the system's rows under the first rule, for the span that ends with this month."""
    rows, (year, month) = data.of(table), _month(data)
    rows = rows[(rows["rule"] == rules_of(data)[0].name) & (rows["span"] == span)]
    return rows[(rows["year"] == year) & (rows["month"] == month)]


def _introduction(data: ReportData) -> Iterator[Block]:
    rule, first = rules_of(data)[0], MONTHS[data.coverage.first_month - 1]
    yield (
        f"{_month_name(data)}, and the year since {first}, under the rule {rule.name}: "
        f"{rule_text(rule)}."
    )
    if not _current_rows(data, "indices", "year_to_date")["complete"].all():
        yield Caution("The archive does not cover all of the year so far, so its sums are short.")


def _chance_of_missing(row: pd.Series) -> Cell:
    if row.year_so_far > row.target:
        return "missed"
    return "met" if row.chance_of_missing == 0 else chance(row.chance_of_missing)


def _index_table(data: ReportData) -> list[Table]:
    rows = data.of("scorecard")
    years = rows["years_in_mean"].max()
    uneven = rows["years_in_mean"][rows["years_in_mean"] > 0].nunique() > 1
    # The first year has no threshold for major events, so the means may be of different years.
    mean = "earlier years' mean" if uneven else f"mean of {count(years, 'year')}"
    columns = {
        "Index": lambda r: FIGURE_NAMES[r.figure],
        "This month": lambda r: r.this_month,
        f"Month, {mean}": lambda r: r.month_mean,
        "Year so far": lambda r: r.year_so_far,
        f"So far, {mean}": lambda r: r.year_so_far_mean,
        **({"Years in the mean": lambda r: r.years_in_mean or None} if uneven else {}),
        "Target for the year": lambda r: r.target,
        "Year's end, 90% range": lambda r: interval(r.year_end_low, r.year_end_high),
        "Chance of missing it": _chance_of_missing,
    }
    return table_of(f"Customer indices to {_month_name(data)}", rows, columns, "scorecard")


def _group_table(data: ReportData) -> list[Table]:
    rows = data.tables["scorecard"]
    rows = rows[rows["group"] != ALL]
    saidi, saifi = (rows[rows["figure"] == name] for name in ("saidi_min", "saifi"))
    both = saidi.merge(saifi, on="group", suffixes=("", "_saifi"))
    columns = {
        "Group": lambda r: group_name(r.group),
        "SAIDI this month, min": lambda r: r.this_month,
        "SAIDI so far, min": lambda r: r.year_so_far,
        "Earlier years' mean, min": lambda r: r.year_so_far_mean,
        "SAIFI this month": lambda r: r.this_month_saifi,
        "SAIFI so far": lambda r: r.year_so_far_saifi,
        "Earlier years' mean": lambda r: r.year_so_far_mean_saifi,
    }
    return table_of("By group", both, columns, "scorecard")


def _events(data: ReportData, span: str) -> pd.DataFrame:
    return data.tables["largest_events"].query("span == @span")


def _event_table(data: ReportData, span: str, title: str) -> list[Table]:
    columns = {
        "Incident": lambda r: r.incident,
        "Began": lambda r: day_text(r.start),
        "Asset": lambda r: r.asset,
        "Cause": lambda r: r.cause,
        "Customers": lambda r: round(r.customers),
        "Customer-minutes": lambda r: round(r.customer_minutes),
        "SAIDI, min": lambda r: r.saidi_min,
        "Major event": lambda r: "yes" if r.major else None,
    }
    return table_of(title, _events(data, span), columns, "largest_events")


def _causes(data: ReportData) -> pd.DataFrame:
    so_far, month = (
        _current_rows(data, "index_causes", span) for span in ("year_to_date", "month")
    )
    so_far = so_far.sort_values("customer_minutes", ascending=False, kind="stable")
    return so_far.assign(
        share=so_far["customer_minutes"] / so_far["customer_minutes"].sum(),
        this_month=month.set_index("cause")["saidi_min"]
        .reindex(so_far["cause"], fill_value=0)
        .array,
    )


def _cause_table(data: ReportData) -> list[Table]:
    columns = {
        "Cause": lambda r: r.cause,
        "Customer-minutes": lambda r: round(r.customer_minutes),
        "Share": lambda r: percent(r.share),
        "SAIDI, min": lambda r: r.saidi_min,
        "Without major events, min": lambda r: r.saidi_without_med_min,
        "SAIFI": lambda r: r.saifi,
        "SAIDI this month, min": lambda r: r.this_month,
    }
    return table_of("Causes in the year so far", _causes(data), columns, "index_causes")


def _feeder_span(feeders: pd.DataFrame) -> str:
    first = feeders.iloc[0]
    months = "the last month" if first["months"] == 1 else f"the last {first['months']} months"
    return months + (", without major events" if first["without_major_events"] else "")


def _feeder_table(data: ReportData) -> list[Table]:
    if (feeders := data.tables["worst_feeders"]).empty:
        return []
    worst = percent(data.settings["indices"]["worst_share"]).replace(".0%", "%")
    columns = {
        "Feeder": lambda r: r.asset,
        "Customer-minutes": lambda r: round(r.customer_minutes),
        "Share": lambda r: percent(r.share),
        f"Among the worst {worst}": lambda r: r.on_list,
        "Years on that list": lambda r: f"{r.years_on_list} of {r.years_seen}",
        "Years running": lambda r: r.years_running,
        "Its own SAIDI, min": lambda r: r.saidi_min,
        "Times the system's": lambda r: r.times_system_saidi,
    }
    title = f"The worst feeders of {_feeder_span(feeders)}"
    return table_of(title, feeders, columns, "worst_feeders")


def tables(data: ReportData) -> list[Table]:
    """Return all the scorecard's tables, for its section and for the workbook."""
    if data.tables["scorecard"].empty:
        return []
    return [
        *_index_table(data),
        *_group_table(data),
        *_event_table(data, "month", "The month's largest events"),
        *_event_table(data, "year_to_date", "The largest events of the year so far"),
        *_cause_table(data),
        *_feeder_table(data),
    ]


def _highlights(data: ReportData) -> Iterator[str]:
    """Yield a sentence each on the largest events, the main causes and the worst feeders."""
    if events := [
        f"{day_text(r.start)}, {shortened(r.incident if is_missing(r.asset) else r.asset)} "
        f"({number(r.customer_minutes / 60)} customer-hours)"
        for r in _events(data, "month")[:_MAX_NAMES].itertuples()
    ]:
        yield f"The month's largest events: {'; '.join(events)}."
    causes = _causes(data).dropna(subset="share")[:_MAX_NAMES]
    if shares := [f"{shortened(r.cause)} ({percent(r.share)})" for r in causes.itertuples()]:
        yield f"Causes of the customer-minutes so far: {'; '.join(shares)}."
    if len(feeders := data.tables["worst_feeders"]):
        names = [
            shortened(r.asset)
            + (
                f" (listed in {r.years_on_list} of {r.years_seen} years)"
                if r.years_seen > 1
                else ""
            )
            for r in feeders[:_MAX_NAMES].itertuples()
        ]
        yield f"The worst feeders of {_feeder_span(feeders)}: {'; '.join(names)}."


def summary_blocks(data: ReportData) -> list[Block]:
    """Return the short form of the scorecard, for the report's summary."""
    cautions = [Caution(finding.sentences[0]) for finding in data.findings("indices")]
    if cautions[_MAX_CAUTIONS:]:
        more = count(len(cautions) - _MAX_CAUTIONS, "more caution")
        cautions[_MAX_CAUTIONS:] = [Caution(f"{more} under Scorecard.")]
    if data.tables["scorecard"].empty:
        return [*cautions]
    return [*_introduction(data), *cautions, *_index_table(data), " ".join(_highlights(data))]


def _outlook(data: ReportData) -> Iterator[Block]:
    rows = data.of("scorecard")
    if rows["year_end_low"].isna().all():
        yield from dict.fromkeys(filter(None, rows["note"][rows["target"].notna()]))
        return
    yield (
        "The year's end is the year so far, and what the remaining months brought in earlier "
        "years. It does not know of work or weather to come."
    )
    columns = {
        "Index": lambda r: FIGURE_NAMES[r.figure],
        "Years tried": lambda r: r.years,
        "Targets given a 20% chance that were missed": lambda r: percent(r.missed_share),
        "Ends within the 90% range": lambda r: percent(r.interval_coverage),
    }
    title = "The same outlook, tried after each month of earlier years"
    yield from table_of(title, data.tables["scorecard_backtest"], columns, "scorecard_backtest")


def scorecard(data: ReportData) -> Section:
    """Build the scorecard section."""
    cautions = [Caution(finding.text) for finding in data.findings("indices")]
    if data.tables["scorecard"].empty:
        hint = "The scorecard needs a column of customers and the setting `customers_served`."
        return Section("scorecard", "Scorecard", cautions or [hint])
    indices = data.of("indices").query("span == 'year_to_date'")
    indices = indices[indices["rule"] == rules_of(data)[0].name]
    chart = chart_spec(year_to_date_chart, indices, data.of("scorecard"), data.coverage.first_month)
    blocks = [*_introduction(data), *cautions, chart, *tables(data), *_outlook(data)]
    return Section("scorecard", "Scorecard", blocks)
