"""Report sections on the customer indices (SAIFI, SAIDI, CAIDI) and on outages per circuit."""

from collections.abc import Iterator

import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.analysis.tables.building import with_note
from outagebook.indices.options import IndexRule
from outagebook.indices.rules import rule_text
from outagebook.report.blocks import Block, Caution, Section, group_name, table_of
from outagebook.report.data import ReportData
from outagebook.report.numbers import is_missing, number
from outagebook.report.sections.scorecard import rules_of
from outagebook.studies.outcome import Table
from outagebook.wording import year_spans

_MONTHS_SHOWN = 24
_YEARS_BRIDGED = 2
_YEAR_DAYS = 365


def _year_label(row: pd.Series) -> str:
    return f"{row.year}{'' if row.complete else ' (part)'}"


def _index_table(title: str, rows: pd.DataFrame) -> list[Table]:
    columns = {
        "Period": lambda r: (
            _year_label(r)
            if is_missing(r.month)
            else _year_label(r).replace(str(r.year), f"{r.year}-{r.month:02}")
        ),
        "Customers served": lambda r: None if is_missing(n := r.customers_served) else round(n),
        "SAIFI": lambda r: r.saifi,
        "SAIDI, min": lambda r: r.saidi_min,
        "CAIDI, min": lambda r: r.caidi_min,
        "ASAI": lambda r: number(r.asai, 6),
        "MAIFI": lambda r: r.maifi,
        "Major event days": lambda r: r.major_event_days if r.has_major else None,
        "SAIFI without them": lambda r: r.saifi_without_med if r.has_major else None,
        "SAIDI without them, min": lambda r: r.saidi_without_med_min if r.has_major else None,
        "ASIFI": lambda r: r.asifi,
        "ASIDI, min": lambda r: r.asidi_min,
        "Not supplied, MWh": lambda r: r.energy_not_supplied_mwh,
    }
    return table_of(title, rows[::-1], columns, "indices")


def _indices_under_rule(data: ReportData, rule: IndexRule, span: str) -> pd.DataFrame:
    rows = data.of("indices")
    rows = rows[(rows["rule"] == rule.name) & (rows["span"] == span)]
    return rows.assign(has_major=rule.major_events.is_on)


def _bridge_tables(data: ReportData, first: IndexRule) -> Iterator[Table]:
    """Yield the reconciliation of the first rule's indices with each other rule's."""
    rows = data.tables["index_bridge"]
    ends = {"from", "to"}
    columns = {
        "Step": lambda r: f"Under {r.text}" if r.code in ends else r.text,
        "Records": lambda r: r.records,
        "SAIFI": lambda r: number(r.saifi, 5),
        "SAIDI, min": lambda r: number(r.saidi_min, 5),
    }
    latest = rows[rows["year"] > rows["year"].max() - _YEARS_BRIDGED]
    for (rule, year), steps in latest.groupby(["rule", "year"], sort=False):
        title = f"From {first.name} to {rule} in {year}"
        yield from table_of(title, steps, columns, "index_bridge")


def _major_event_days(data: ReportData, rule: IndexRule) -> Iterator[Block]:
    thresholds, days = (data.tables[name] for name in ("index_thresholds", "index_major_days"))
    of_rule = thresholds[thresholds["rule"] == rule.name]
    if len(short_history := of_rule[of_rule["history_days"].fillna(_YEAR_DAYS) < _YEAR_DAYS / 4]):
        yield Caution(
            f"The threshold of major event days in {year_spans(short_history['year'])} "
            f"rests on fewer than {_YEAR_DAYS // 4} earlier days with interruptions, so it is "
            "rough."
        )
    columns = {
        "Day": lambda r: r.date,
        "SAIDI, min": lambda r: r.saidi_min,
        "SAIFI": lambda r: r.saifi,
        "Threshold, min": lambda r: r.threshold_min,
    }
    title = f"Major event days under {rule.name}"
    yield from table_of(title, days[days["rule"] == rule.name][::-1], columns, "index_major_days")


def _customer_experience(data: ReportData, rule: IndexRule) -> list[Block]:
    if (rows := data.of("customer_experience")).empty:
        return ["CAIFI, CTAIDI, CEMI and CELID need a row for each customer, with its id."]
    rows = rows[(rows["rule"] == rule.name) & (rows["major_events"] == "in")][::-1]
    figures = [name for name in rows if name.startswith(("caifi", "ctaidi", "cemi", "celid"))]
    names = [name.upper().replace("_MIN", ", min").replace("_", " ") for name in figures]
    cells = [[_year_label(row), *row[figures], row["note"]] for _, row in rows.iterrows()]
    return [Table("Of the customers who were interrupted", ["Year", *names, "Note"], cells)]


def customers(data: ReportData) -> Section:
    """Build the section with the customer indices by year under each rule."""
    if data.tables["indices"].empty:
        hint = "SAIFI, SAIDI and CAIDI need a column of customers and the setting customers_served."
        return Section("customers", "Customers", [hint])
    first, *_ = rules = rules_of(data)
    blocks: list[Block] = [
        "Interruptions (SAIFI) and minutes off supply (SAIDI) for the average customer, the length "
        "of an average interruption (CAIDI), and the share of the time with supply (ASAI). "
        "`outagebook explain` lists the rows behind each, and `outagebook bridge` those between "
        "two rules or versions."
    ]
    if len(partial := with_note(data.tables["customer_indices"], "customers.left_out")):
        blocks.append(
            Caution(
                f"In {year_spans(partial['year'])}, some interruptions have no length or no count "
                "of customers, so the indices are too low or missing."
            )
        )
    for rule in rules:
        title = f"Under {rule.name}: {rule_text(rule)}"
        blocks += _index_table(title, _indices_under_rule(data, rule, "year"))
    blocks += _bridge_tables(data, first)
    months = _indices_under_rule(data, first, "month").tail(_MONTHS_SHOWN)
    blocks += _index_table(f"The latest months under {first.name}", months)
    blocks += [*_major_event_days(data, first), *_customer_experience(data, first)]
    return Section("customers", "Customers", blocks)


def circuits(data: ReportData) -> Section:
    """Build the section with sustained and momentary outages per circuit and per 100 km."""
    rows, title = data.tables["circuits"], "Circuits"
    if rows[["sustained_per_circuit", "energy_not_supplied_mwh"]].isna().all(axis=None):
        hint = "Outages per circuit need a register, and energy not supplied a column of MW or MWh."
        return Section("circuits", title, [hint])
    blocks: list[Block] = [
        "Sustained and momentary outages side by side, as yearly rates. The rates per 100 miles "
        "are in tables/circuits.csv."
    ]
    if not (logs_momentary := bool(rows["momentary"].any())):
        indices = data.tables["indices"]
        blocks.append(
            "No outage counts as momentary here, where the limit is `sustained_minutes`. MAIFI "
            "follows the limit of its own rule."
            if "maifi" in indices and indices["maifi"].gt(0).any()
            else "The archive has no momentary outage, so it is taken not to log them."
        )
    if unknown := int(rows["energy_unknown"][rows["group"] == ALL].sum()):
        blocks.append(
            Caution(f"The energy not supplied leaves out {unknown:,} records without it.")
        )
    columns = {
        "Year": _year_label,
        "Group": lambda r: group_name(r.group),
        "Sustained": lambda r: r.sustained,
        "Momentary": lambda r: r.momentary if logs_momentary else None,
        "Sustained per circuit": lambda r: r.sustained_per_circuit,
        "Momentary per circuit": lambda r: r.momentary_per_circuit if logs_momentary else None,
        "Sustained per 100 km": lambda r: r.sustained_per_100_km,
        "Momentary per 100 km": lambda r: r.momentary_per_100_km if logs_momentary else None,
        "Not supplied, MWh": lambda r: r.energy_not_supplied_mwh,
        "Average interruption time, min": lambda r: r.ait_min,
    }
    latest = rows.sort_values("year", ascending=False, kind="stable")
    blocks += table_of("Outages of circuits", latest, columns, "circuits")
    return Section("circuits", title, blocks)
