"""Report sections on the worst assets, and on the fleet's age and planned outages."""

import pandas as pd

from outagebook.analysis.tables.assets import AssetRow
from outagebook.analysis.tables.building import with_note
from outagebook.analysis.tables.fleet import OLD_YEARS, YOUNG_YEARS, FleetRow
from outagebook.report.blocks import Block, Caution, Section, group_name, table_of
from outagebook.report.chart_specs import chart_spec
from outagebook.report.charts.assets import asset_chart, fleet_chart
from outagebook.report.data import ReportData
from outagebook.report.numbers import hours, interval, is_missing, number, percent
from outagebook.wording import count

_MAX_ASSETS = 10
_MIN_YEARS_CHARTED = 3


def _equipment_table(rows: pd.DataFrame) -> list[Block]:
    columns = {
        "Class": lambda r: group_name(r.equipment),
        "Failures": lambda r: r.failures,
        "Per asset-year": lambda r: r.failures_per_asset_year,
        "Mean repair, h": lambda r: r.repair_h,
        "Probability of disconnection": lambda r: r.probability_disconnection,
        "Probability of downtime": lambda r: r.probability_downtime,
    }
    return [
        *table_of("One asset of each class", rows[rows["asset_years"] > 0], columns, "equipment")
    ]


def _ranking_text(ranked: pd.DataFrame) -> str:
    first: AssetRow = next(ranked.itertuples())
    if (ranked["exposure"] > 0).sum() == 1:
        return "There is only one asset in service, and so none to set it against."
    clear = int((ranked["relative_low"] > 1).sum())
    text = "No asset is clearly worse than usual, so the order below may be chance."
    if clear:
        text = f"Clearly worse than usual: {clear:,} of {count(len(ranked), 'asset')}."
    if is_missing(first.length_exponent):
        return text
    return (
        f"{text} A line twice as long is taken to have {number(2**first.length_exponent, 2)} "
        "times the failures, and each line is set against what is usual for its length."
    )


def assets(data: ReportData) -> Section:
    """Build the section that ranks the assets by failure rate."""
    ranked, title = data.tables["worst_assets"], "The worst assets"
    if not data.has_yearly_rates and ranked["failures"].any():
        counts = {
            "Asset": lambda r: r.asset,
            "Failures": lambda r: r.failures,
            "Downtime, h": lambda r: r.downtime_h,
        }
        by_failures = ranked.sort_values("failures", ascending=False, kind="stable")
        listed = table_of("The most failures", by_failures, counts, "worst_assets", _MAX_ASSETS)
        return Section("assets", title, listed)
    worst = ranked[ranked["shrunk_rate"].notna() & (ranked["failures"] > 0)]
    if worst.empty:
        return Section("assets", title, ["No failure names an asset that can be ranked."])
    columns = {
        "Asset": lambda r: r.asset,
        "km": lambda r: r.length_km,
        "Failures": lambda r: r.failures,
        "× usual": lambda r: r.relative_rate,
        "Counted rate": lambda r: r.rate,
        "Likely rate": lambda r: r.shrunk_rate,
        "95% interval": lambda r: interval(r.shrunk_low, r.shrunk_high),
        "Per": lambda r: r.unit,
        "Downtime, h": lambda r: r.downtime_h,
    }
    usual = "a usual line of its length" if worst["length_km"].notna().any() else "a usual asset"
    blocks: list[Block] = [
        _ranking_text(ranked),
        chart_spec(asset_chart, worst[:_MAX_ASSETS].drop(columns="downtime_h"), usual),
        *table_of("Ranked against the usual", worst, columns, "worst_assets", _MAX_ASSETS),
        *_equipment_table(data.tables["equipment"]),
    ]
    if len(with_note(data.tables["equipment"][:1], "equipment.unknown_length")):
        blocks.append(Caution("Outages of unknown length add no downtime, so that is too low."))
    return Section("assets", title, blocks)


def _planned_outages_text(years: pd.DataFrame) -> str:
    def of_year(row: FleetRow) -> str:
        return f"{count(row.planned_outages, 'planned outage')} in {row.year}" + (
            "" if is_missing(row.planned_mean_h) else f", of {hours(row.planned_mean_h)} on average"
        )

    rows = list(years[years["planned_outages"] > 0].itertuples())
    if not rows:
        return "The archive has no planned outages."
    first = f", against {of_year(rows[0])}" if rows[1:] else ""
    return f"It had {of_year(rows[-1])}{first}."


def fleet(data: ReportData) -> Section:
    """Build the section on the fleet's age and planned outages by year."""
    years, title = data.of("fleet"), "Age and planned outages"
    if not (years["mean_age_years"].notna().any() or years["planned_outages"].any()):
        hint = "This needs planned outages in the archive, or a register with `commissioned`."
        return Section("fleet", title, [hint])
    complete = years[years["complete"]]
    described = complete if complete["planned_outages"].any() else years
    last: FleetRow = next(years.tail(1).itertuples())
    age = "The register does not give the fleet's age."
    if not is_missing(last.mean_age_years):
        age = (
            f"In {last.year} the fleet's mean age was {number(last.mean_age_years)} years: "
            f"{percent(last.share_over_50_years)} of it was over {OLD_YEARS} years old, and "
            f"{percent(last.share_under_30_years)} under {YOUNG_YEARS}."
        )
    blocks: list[Block] = [f"{age} {_planned_outages_text(described)}"]
    if 0 < last.dated_share < 0.995:
        dated = percent(last.dated_share)
        blocks.append(Caution(f"Only {dated} of the fleet has a date of commissioning."))
    drawable = (complete[["mean_age_years", "planned_outages"]] > 0).any(axis=1)
    if drawable.sum() >= _MIN_YEARS_CHARTED:
        blocks.append(chart_spec(fleet_chart, complete))
    columns = {
        "Year": lambda r: f"{r.year}{'' if r.complete else ' (part)'}",
        "Mean age, years": lambda r: r.mean_age_years,
        f"Over {OLD_YEARS} years": lambda r: percent(r.share_over_50_years),
        f"Under {YOUNG_YEARS} years": lambda r: percent(r.share_under_30_years),
        "Planned outages": lambda r: r.planned_outages,
        "Their mean length, h": lambda r: r.planned_mean_h,
    }
    blocks += table_of("The fleet by year", years[::-1], columns, "fleet")
    return Section("fleet", title, blocks)
