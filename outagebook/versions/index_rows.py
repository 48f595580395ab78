"""Tracing a version's customer indices to the customers served and to their rows."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.archive.deliveries import month_text
from outagebook.datasets.archive import RECORDS_FILE
from outagebook.datasets.indices import open_interruptions
from outagebook.errors import InputError, did_you_mean
from outagebook.indices.contributions import FIGURES, Contributions
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.options import IndexSettings
from outagebook.indices.records import has_customers
from outagebook.indices.rules import AppliedRule, rule_text
from outagebook.indices.served import counts_of_setting
from outagebook.indices.spans import Kind, Span
from outagebook.reading.cells.text import fold
from outagebook.reading.dataframes import concat_frames, text_table
from outagebook.store.tables import parquet_columns
from outagebook.versions.explain import LEFT_OUT, Explanation, corrections_of, set_aside_rows
from outagebook.versions.published import PublishedVersion
from outagebook.wording import month_spans, some
from outagebook.workspace.settings import Settings, TableSource

SHOWN = ["source", "file", "sheet", "row", "id", "asset", "start_local", "minutes", "customers"]
SHOWN += ["customer_minutes", "cause"]
_MEASURES = {"customer_id", "operation_count", "load_kva", "energy_mwh"}
_SPAN_WORDS = {"year_to_date": "the year to ", "rolling_year": "the twelve months to "}


@dataclass(frozen=True)
class Asked:
    """Which indices. No rule means the first, and no year the scorecard's."""

    group: str = ALL
    span: Kind = "year"
    year: int | None = None
    month: int | None = None
    rule: str | None = None

    @property
    def text(self) -> str:
        month = f"-{self.month:02}" if self.month else ""
        return f"{self.group} in {_SPAN_WORDS.get(self.span, '')}{self.year}{month}"


def index_settings(published: PublishedVersion) -> IndexSettings:
    return IndexSettings.model_validate(published.manifest["settings"].get("indices", {}))


def interruptions_of(published: PublishedVersion) -> Interruptions:
    """Use it in a `with` block."""
    settings = Settings.model_validate(published.manifest["settings"])
    folder, served = published.folder / "tables", settings.customers_served
    if served is None or not has_customers(parquet_columns(folder / RECORDS_FILE)):
        raise InputError(
            f"{published.name} has no customer indices: they need a column of customers and the "
            "setting `customers_served`."
        )
    is_file = isinstance(served, TableSource)
    counts = published.table("customers_served") if is_file else counts_of_setting(served)  # type: ignore[arg-type]
    return open_interruptions(folder, published.coverage, counts, settings.indices)


def rule_of(data: Interruptions, version: str, name: str | None) -> AppliedRule:
    rules = {fold(rule.name): rule for rule in data.settings.rules}
    if name and fold(name) not in rules:
        known = some(rule.name for rule in rules.values())
        raise InputError(f"{version} has no rule '{name}'. Its rules are: {known}.")
    return AppliedRule(data, rules[fold(name)] if name else data.settings.rules[0])


def with_year(data: Interruptions, asked: Asked) -> Asked:
    """With the scorecard's year or month where none was named, and the group's full name."""
    if asked.group != ALL and "=" not in asked.group:
        asked = replace(asked, group=f"{data.settings.by}={asked.group}")
    if asked.year is not None:
        return asked
    if asked.span == "year":
        return replace(asked, year=int(data.months.year[data.this_month]))
    year, month = divmod(int(data.months.numbers[data.this_month]), 12)
    return replace(asked, year=year, month=month + 1)


def group_and_span(data: Interruptions, version: str, asked: Asked) -> tuple[int, Span]:
    names = [fold(name) for name in data.group_names]
    if fold(asked.group) not in names:
        hint = did_you_mean(asked.group, data.group_names)
        hint = hint or f" The groups are: {some(data.group_names, 20)}."
        raise InputError(f"{version} has no indices for '{asked.group}'.{hint}")
    group, wanted = names.index(fold(asked.group)), (asked.span, asked.year, asked.month)
    span = next((s for s in data.spans if (s.kind, s.year, s.month) == wanted), None)
    if span is None:
        covered = month_spans(data.months.numbers.tolist())
        raise InputError(f"{version} has no indices for {asked.text}. It covers {covered}.")
    if (lacking := np.isnan(data.served.customers[group, span.months])).any():
        months = month_spans(data.months.numbers[span.months][lacking].tolist())
        raise InputError(
            f"{version} has no indices for {asked.text}: the count of customers served is missing "
            f"or zero for {asked.group} in {months}."
        )
    return group, span


def _formula(found: Contributions, span: Span, served: np.ndarray, momentary: bool) -> list[str]:
    saifi, saidi, saifi_rest, saidi_rest = found.shares.sum(axis=0)
    counted, rule = found.rows[found.tests["counts"]], found.applied.rule
    totals = [f"{counted[name].sum():,.10g}" for name in ("customers", "customer_minutes")]
    if np.ptp(served) == 0:
        sums = [f"{total} / {served[0]:,.10g}" for total in totals]
    else:
        sums = [f"{total}, each over its month's customers served," for total in totals]
    lines = [
        f"The rule {rule.name} counts {rule_text(rule)}",
        f"SAIFI = customers interrupted / customers served = {sums[0]} = {saifi:.6g}",
        f"SAIDI = customer-minutes / customers served = {sums[1]} = {saidi:.6g} min",
        f"CAIDI = SAIDI / SAIFI = {saidi / saifi:.6g} min" if saifi else "",
        f"ASAI = 1 - SAIDI / {span.minutes:,.0f} min = {1 - saidi / span.minutes:.6f}",
    ]
    if found.knows_major and rule.major_events.is_on:
        lines.append(
            f"Without major events, SAIFI = {saifi_rest:.6g}, SAIDI = {saidi_rest:.6g} min"
        )
    if (each := found.maifi_shares).any() or momentary:
        lines.append(
            f"MAIFI = operations x customers of momentary rows / served = {each.sum():.6g}"
        )
    if unknown := int(counted["customer_minutes"].isna().sum()):
        lines.append(f"{unknown:,} of these rows lack customers or a length, and add no minutes")
    return [
        *filter(None, lines),
        *([] if span.complete else ["The archive covers only part of it"]),
    ]


def explain_indices(
    published: PublishedVersion, asked: Asked, momentary: bool = False
) -> Explanation:
    """`records` has the rows that count, largest first; with `momentary`, those behind MAIFI."""
    with interruptions_of(published) as data:
        asked = with_year(data, asked)
        group, span = group_and_span(data, published.name, asked)
        columns = [*SHOWN, *(name for name in data.stored_columns if name in _MEASURES)]
        columns += ["energy_mwh"] if data.has_energy and "energy_mwh" not in columns else []
        found = Contributions.of(rule_of(data, published.name, asked.rule), group, span, columns)
    served, numbers = data.served.customers[group, span.months], data.months.numbers[span.months]
    rows, tests = found.rows[columns], found.tests
    if momentary:
        counts, order = tests["is_momentary"], "maifi"
        rows = rows.assign(maifi=found.maifi_shares)
    else:
        counts, order = tests["counts"], "saidi_min"
        shares = dict(zip(FIGURES[:2], found.shares.T, strict=False))
        rows = rows.assign(**shares, major_event=tests["is_major"] if found.knows_major else None)
    records = rows[counts].sort_values(order, ascending=False, kind="stable")
    reasons = np.where(tests["counts"], "not momentary", found.why_not)
    left_out = text_table(rows.assign(reason=reasons, detail="")[~counts], LEFT_OUT)
    return Explanation(
        f"{published.name}: the customer indices of {asked.text}",
        _formula(found, span, served, momentary),
        pd.DataFrame({"month": [*map(month_text, numbers)], "customers_served": served}),
        records.assign(correction=corrections_of(published, records)),
        concat_frames([left_out, set_aside_rows(published, ALL, numbers.tolist())]),
        pd.DataFrame(),
    )
