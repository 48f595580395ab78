"""Tracing a version's customer indices to the customers served and to their rows."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.archive.deliveries import month_text
from outagebook.datasets.interruptions import has_customers, load_interruptions
from outagebook.errors import InputError, did_you_mean
from outagebook.indices.contributions import FIGURES, Contributions
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.options import IndexRule, IndexSettings
from outagebook.indices.rules import rule_text
from outagebook.indices.served import counts_of_setting
from outagebook.indices.spans import Kind, Span
from outagebook.reading.cells.text import fold
from outagebook.reading.columns import stack, text_table
from outagebook.versions.explain import Explanation, corrections_of, set_aside_rows
from outagebook.versions.published import PublishedVersion
from outagebook.wording import month_spans, some
from outagebook.workspace.settings import Listed, Settings

PART = ["source", "file", "sheet", "row", "id", "asset", "start_local", "minutes", "customers"]
PART += ["customer_minutes", "cause"]
_LEFT_OUT = ["source", "file", "sheet", "row", "id", "reason", "detail"]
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


def index_settings(edition: PublishedVersion) -> IndexSettings:
    return IndexSettings.model_validate(edition.manifest["settings"].get("indices", {}))


def book_of(edition: PublishedVersion, beside: PublishedVersion | None = None) -> Interruptions:
    """With the columns that the rules of the version `beside` it read, too."""
    settings = Settings.model_validate(edition.manifest["settings"])
    folder, served = edition.folder / "tables", settings.customers_served
    if served is None or not has_customers(folder):
        raise InputError(
            f"{edition.name} has no customer indices: they need a column of customers and the "
            "setting `customers_served`."
        )
    is_file = isinstance(served, Listed)
    counts = edition.table("customers_served") if is_file else counts_of_setting(served)  # type: ignore[arg-type]
    more = index_settings(beside).columns if beside else []
    return load_interruptions(folder, edition.coverage, counts, settings.indices, more)


def rule_of(book: Interruptions, version: str, name: str | None) -> IndexRule:
    rules = {fold(rule.name): rule for rule in book.settings.rules}
    if name and fold(name) not in rules:
        known = some(rule.name for rule in rules.values())
        raise InputError(f"{version} has no rule '{name}'. Its rules are: {known}.")
    return rules[fold(name)] if name else book.settings.rules[0]


def with_year(book: Interruptions, asked: Asked) -> Asked:
    """With the scorecard's year or month where none was named, and the group's full name."""
    if asked.group != ALL and "=" not in asked.group:
        asked = replace(asked, group=f"{book.settings.by}={asked.group}")
    if asked.year is not None:
        return asked
    if asked.span == "year":
        return replace(asked, year=int(book.months.year[book.this_month]))
    year, month = divmod(int(book.months.numbers[book.this_month]), 12)
    return replace(asked, year=year, month=month + 1)


def _place(book: Interruptions, version: str, asked: Asked) -> tuple[int, Span]:
    names = [fold(name) for name in book.group_names]
    if fold(asked.group) not in names:
        hint = did_you_mean(asked.group, book.group_names)
        hint = hint or f" The groups are: {some(book.group_names, 20)}."
        raise InputError(f"{version} has no indices for '{asked.group}'.{hint}")
    group, wanted = names.index(fold(asked.group)), (asked.span, asked.year, asked.month)
    span = next((own for own in book.spans if (own.kind, own.year, own.month) == wanted), None)
    if span is None:
        covered = month_spans(book.months.numbers.tolist())
        raise InputError(f"{version} has no indices for {asked.text}. It covers {covered}.")
    if (lacking := np.isnan(book.served.customers[group, span.months])).any():
        months = month_spans(book.months.numbers[span.months][lacking].tolist())
        raise InputError(
            f"{version} has no indices for {asked.text}: the count of customers served is missing "
            f"or zero for {asked.group} in {months}."
        )
    return group, span


def ledger_of(book: Interruptions, version: str, asked: Asked) -> Contributions:
    return Contributions.of(book, rule_of(book, version, asked.rule), *_place(book, version, asked))


def _formula(ledger: Contributions, span: Span, served: np.ndarray) -> list[str]:
    saifi, saidi, saifi_rest, saidi_rest = ledger.own_shares.sum(axis=0)
    counted = ledger.parts[ledger.judged.counts]
    totals = [f"{counted[name].sum():,.10g}" for name in ("customers", "customer_minutes")]
    if np.ptp(served) == 0:
        sums = [f"{total} / {served[0]:,.10g}" for total in totals]
    else:
        sums = [f"{total}, each over its month's customers served," for total in totals]
    lines = [
        f"The rule {ledger.rule.name} counts {rule_text(ledger.rule)}",
        f"SAIFI = customers interrupted / customers served = {sums[0]} = {saifi:.6g}",
        f"SAIDI = customer-minutes / customers served = {sums[1]} = {saidi:.6g} min",
        f"CAIDI = SAIDI / SAIFI = {saidi / saifi:.6g} min" if saifi else "",
        f"ASAI = 1 - SAIDI / {span.minutes:,.0f} min = {1 - saidi / span.minutes:.6f}",
    ]
    if ledger.knows_major and ledger.rule.major_events.is_on:
        lines.append(
            f"Without major events, SAIFI = {saifi_rest:.6g}, SAIDI = {saidi_rest:.6g} min"
        )
    if (each := _momentary_shares(ledger)).any():
        lines.append(
            f"MAIFI = operations x customers of momentary rows / served = {each.sum():.6g}"
        )
    if unknown := int(counted["customer_minutes"].isna().sum()):
        lines.append(f"{unknown:,} of these rows lack customers or a length, and add no minutes")
    return [
        *filter(None, lines),
        *([] if span.complete else ["The archive covers only part of it"]),
    ]


def _momentary_shares(ledger: Contributions) -> np.ndarray:
    operations = np.fmax(ledger.parts.get("operation_count", 1), 1)
    each = (ledger.parts["customers"] * operations / ledger.served).fillna(0)
    return each.to_numpy() * ledger.judged.is_momentary


def explain_indices(
    edition: PublishedVersion,
    asked: Asked,
    momentary: bool = False,
    book: Interruptions | None = None,
) -> Explanation:
    """`records` has the rows that count, largest first; with `momentary`, those behind MAIFI."""
    book = book or book_of(edition)
    asked = with_year(book, asked)
    group, span = _place(book, edition.name, asked)
    ledger = ledger_of(book, edition.name, asked)
    served, numbers = book.served.customers[group, span.months], book.months.numbers[span.months]
    measures = ["customer_id", "operation_count", "load_kva", "energy_mwh"]
    rows = ledger.parts[[*PART, *ledger.parts.columns.intersection(measures)]]
    if momentary:
        counts, order = ledger.judged.is_momentary, "maifi"
        rows = rows.assign(maifi=_momentary_shares(ledger))
    else:
        counts, order = ledger.judged.counts, "saidi_min"
        shares = dict(zip(FIGURES[:2], ledger.own_shares.T, strict=False))
        rows = rows.assign(**shares, major_event=ledger.is_major if ledger.knows_major else None)
    records = rows[counts].sort_values(order, ascending=False, kind="stable")
    reasons = np.where(ledger.judged.counts, "not momentary", ledger.why_not)
    left_out = text_table(rows.assign(reason=reasons, detail="")[~counts], _LEFT_OUT)
    return Explanation(
        f"{edition.name}: the customer indices of {asked.text}",
        _formula(ledger, span, served),
        pd.DataFrame({"month": [*map(month_text, numbers)], "customers_served": served}),
        records.assign(correction=corrections_of(edition, records)),
        stack([left_out, set_aside_rows(edition, ALL, numbers.tolist())]),
        pd.DataFrame(),
    )
