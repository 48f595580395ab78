"""The indices by rule, group and span, their split by cause, and the major event days."""

import numpy as np
import pandas as pd

from outagebook.analysis.labels import Labels
from outagebook.analysis.rates import ratio
from outagebook.analysis.tables.building import noted
from outagebook.findings import Finding, note
from outagebook.indices.interruptions import Interruptions, Ruled
from outagebook.indices.options import of_year
from outagebook.indices.spans import Span, over_spans

_KEYS = ("rule", "group", "span", "year", "month")
INDICES = (
    *(*_KEYS, "customers_served", "saifi", "saidi_min", "caidi_min", "asai", "maifi", "maifi_e"),
    *("saifi_without_med", "saidi_without_med_min", "caidi_without_med_min", "asai_without_med"),
    *("major_event_days", "asifi", "asidi_min", "energy_not_supplied_mwh", "interruptions"),
    *("customers_interrupted", "customer_minutes", "unknown_customers", "unknown_length"),
    *("reporting_year", "complete", "note", "note_code"),
)
INDEX_CAUSES = (
    *(*_KEYS, "cause", "saifi", "saidi_min", "saifi_without_med", "saidi_without_med_min"),
    *("interruptions", "customers_interrupted", "customer_minutes"),
)
MAJOR_DAYS = ("rule", "date", "year", "saifi", "saidi_min", "threshold_min")
THRESHOLDS = ("rule", "year", "threshold_min", "history_days", "major_event_days")
_MOST_GROUPS_BY_CAUSE = 50


def _keys(rule: str, groups: list[str], spans: list[Span]) -> pd.DataFrame:
    own = pd.DataFrame(
        [(s.kind, s.year, s.month, s.reporting_year, s.complete, s.minutes) for s in spans],
        columns=["span", "year", "month", "reporting_year", "complete", "minutes"],
    ).astype({"month": "Int64"})
    rows = own.take(np.tile(np.arange(len(own)), len(groups))).reset_index(drop=True)
    return rows.assign(rule=rule, group=np.repeat(groups, len(spans)))


def _measured(
    book: Interruptions,
    rows: np.ndarray,
    amounts: pd.Series | np.ndarray,
    base: np.ndarray | float = 1.0,
) -> np.ndarray:
    """Each month's sum over its base, added up by [group, span]. What nobody stated is not zero."""
    total = over_spans(book.by_group(rows, amounts) / base, book.spans)
    if (unknown := rows & np.isnan(np.asarray(amounts))).any():
        stated = over_spans(book.by_group(rows & ~unknown), book.spans)
        total[(stated == 0) & (over_spans(book.by_group(unknown), book.spans) > 0)] = np.nan
    return total


def _without_major(book: Interruptions, ruled: Ruled) -> tuple[np.ndarray, np.ndarray]:
    """The parts that count then, and the customers served in the months where that is known."""
    base = np.where(ruled.major.is_known, book.served.customers, np.nan)
    return ruled.judged.counts & ~ruled.major.of_parts, base


def _momentary(book: Interruptions, ruled: Ruled) -> dict[str, np.ndarray]:
    """An archive without any momentary interruption does not log them, and has no MAIFI."""
    rows, customers = ruled.judged.is_momentary, book.parts["customers"].to_numpy()
    if not rows.any():
        return {}
    operations = np.fmax(book.parts.get("operation_count", 1), 1)
    return {
        "maifi": _measured(book, rows, customers * operations, book.served.customers),
        "maifi_e": _measured(book, rows, customers, book.served.customers),
    }


def _by_load(book: Interruptions, counts: np.ndarray) -> dict[str, np.ndarray]:
    parts, found = book.parts, {}
    if "load_kva" in parts:
        kva = book.served.kva.copy()
        stated = [of_year(book.settings.kva_served, year) for year in book.months.year]
        kva[0] = np.where(np.isnan(stated), kva[0], stated)
        found["asifi"] = _measured(book, counts, parts["load_kva"], kva)
        found["asidi_min"] = _measured(book, counts, parts["load_kva"] * parts["minutes"], kva)
    if "energy_mwh" in parts:
        found["energy_not_supplied_mwh"] = _measured(book, counts, parts["energy_mwh"])
    return found


def _note(
    book: Interruptions, group: int, span: Span, unknown: tuple[float, float]
) -> list[Finding]:
    notes = []
    if (absent := np.isnan(book.served.customers[group, span.months])).any():
        months = book.months.numbers[span.months][absent].tolist()
        notes.append(note("indices.no_count", group=book.group_names[group], months=months))
    if any(unknown):
        notes.append(note("indices.unknown", customers=int(unknown[0]), length=int(unknown[1])))
    return notes


def _with_notes(book: Interruptions, table: pd.DataFrame) -> pd.DataFrame:
    unknown = table[["unknown_customers", "unknown_length"]].to_numpy()
    rows = np.flatnonzero(table["customers_served"].isna() | unknown.any(axis=1))
    notes = [
        noted(*_note(book, group, book.spans[at], tuple(unknown[row])))
        for row in rows.tolist()
        for group, at in [divmod(row, len(book.spans))]
    ]
    found = pd.DataFrame(notes, rows, ["note", "note_code"], dtype="str")
    return table.join(found.reindex(table.index, fill_value=""))


def indices_table(book: Interruptions, ruled: Ruled) -> pd.DataFrame:
    """A span's index is the sum of its months', each over that month's customers served."""
    parts, spans, served, counts = (
        book.parts,
        book.spans,
        book.served.customers,
        ruled.judged.counts,
    )
    customers, minutes = parts["customers"].to_numpy(), parts["customer_minutes"].to_numpy()
    ordinary, known = _without_major(book, ruled)
    days = ruled.major.days
    major_days = np.bincount(days["month"], days["is_major"], len(book.months))
    major_days = over_spans(np.where(ruled.major.is_known, major_days, np.nan), spans)
    figures = {
        "customers_served": over_spans(served, spans) / over_spans(np.ones(served.shape), spans),
        "saifi": _measured(book, counts, customers, served),
        "saidi_min": _measured(book, counts, minutes, served),
        "saifi_without_med": _measured(book, ordinary, customers, known),
        "saidi_without_med_min": _measured(book, ordinary, minutes, known),
        "major_event_days": np.tile(major_days, (len(served), 1)),
        "customers_interrupted": _measured(book, counts, customers),
        "customer_minutes": _measured(book, counts, minutes),
        **_momentary(book, ruled),
        **_by_load(book, counts),
    }
    tallied = {
        "interruptions": counts,
        "unknown_customers": counts & np.isnan(customers),
        "unknown_length": counts & np.isnan(minutes) & ~np.isnan(customers),
    }
    figures |= {k: over_spans(book.by_group(v), spans).astype(int) for k, v in tallied.items()}
    table = _keys(ruled.rule.name, book.group_names, spans)
    table = table.assign(**{name: values.ravel() for name, values in figures.items()})
    saidi, rest = table["saidi_min"], table["saidi_without_med_min"]
    table = table.astype({"major_event_days": "Int64"}).assign(
        caidi_min=ratio(saidi, table["saifi"]),
        asai=1 - saidi / table["minutes"],
        caidi_without_med_min=ratio(rest, table["saifi_without_med"]),
        asai_without_med=1 - rest / table["minutes"],
    )
    # A group has no rows for the time before it had customers.
    exists = over_spans(book.served.lacking | (served > 0), spans).ravel() > 0
    return _with_notes(book, table)[exists].reindex(columns=list(INDICES))


def causes_table(book: Interruptions, ruled: Ruled, causes: Labels) -> pd.DataFrame:
    """Each cause's share of the indices. Groups have it by month and year, if they are few."""
    customers, minutes = book.parts["customers"], book.parts["customer_minutes"]
    ordinary, known = _without_major(book, ruled)
    groups = book.group_names[: None if len(book.groups) <= _MOST_GROUPS_BY_CAUSE else 1]
    tables = []
    for group, name in enumerate(groups):
        own = book.groups.codes == group if group else True
        counts, served = ruled.judged.counts & own, book.served.customers[group]
        by_month = {
            "interruptions": book.tally(causes, counts),
            "customers_interrupted": book.tally(causes, counts, customers),
            "customer_minutes": book.tally(causes, counts, minutes),
            "saifi_without_med": book.tally(causes, ordinary & own, customers) / known[group],
            "saidi_without_med_min": book.tally(causes, ordinary & own, minutes) / known[group],
        }
        by_month["saifi"] = by_month["customers_interrupted"] / served
        by_month["saidi_min"] = by_month["customer_minutes"] / served
        spans = [span for span in book.spans if not group or span.kind in {"month", "year"}]
        table = _keys(ruled.rule.name, list(causes.names), spans).rename(columns={"group": "cause"})
        table = table.assign(**{k: over_spans(v, spans).ravel() for k, v in by_month.items()})
        by_span = np.argsort(np.arange(len(table)) % len(spans), kind="stable")
        tables.append(table.assign(group=name).take(by_span).query("interruptions > 0"))
    return pd.concat(tables).astype({"interruptions": int})[list(INDEX_CAUSES)]


def major_days_table(ruled: Ruled) -> pd.DataFrame:
    days = ruled.major.days[ruled.major.days["is_major"]]
    dates = days["day"].to_numpy().astype("datetime64[D]").astype(str)
    return days.assign(rule=ruled.rule.name, date=dates)[list(MAJOR_DAYS)]


def thresholds_table(ruled: Ruled) -> pd.DataFrame:
    years = ruled.major.days.groupby("year", as_index=False).agg(
        threshold_min=("threshold_min", "first"),
        history_days=("history_days", "first"),
        major_event_days=("is_major", "sum"),
    )
    years = years[years["threshold_min"].notna()].astype({"history_days": "Int64"})
    return years.assign(rule=ruled.rule.name)[list(THRESHOLDS)]
