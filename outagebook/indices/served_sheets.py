"""Reading the sheets of a file of customers served, long or wide, into a row for each count."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from outagebook.archive import vocabulary
from outagebook.archive.record_fields import read_labels
from outagebook.archive.row_filters import same_value
from outagebook.errors import InputError
from outagebook.reading.cells.months import parse_months
from outagebook.reading.cells.numbers import parse_numbers
from outagebook.reading.cells.text import fold
from outagebook.reading.dataframes import place_texts
from outagebook.reading.formats.opening import open_file
from outagebook.reading.header_words import FILLER, HeaderPatterns
from outagebook.reading.headers import match_headers, words_of
from outagebook.reading.layout import HEADER_SEARCH_ROWS, Table
from outagebook.reading.options import FileOptions
from outagebook.reading.sheet import Sheet
from outagebook.reading.small_tables import (
    ColumnsNotFound,
    SmallTable,
    as_small_table,
    drop_hidden_and_struck,
    raise_problems,
    read_small_tables,
)

_EVERYONE = re.compile(
    r"(grand |system |company )?totals?:?|all|system|company|overall|всего|итого|gesamt"
    r"|(all|whole|entire|total) (regions|areas|districts|groups|feeders|network|system|company)"
)
_DATES = ("year", "month")


@dataclass(frozen=True)
class Grouping:
    """The setting `indices.by`, and the values that the records have in that column."""

    by: str | None = None
    names: Collection[str] = ()

    def found_in(self, texts: Collection[str]) -> set[str]:
        return {*map(same_value, filter(None, texts))} & {*map(same_value, self.names)}


def _is_everyone(text: str) -> bool:
    return bool(_EVERYONE.fullmatch(fold(text)))


def served_vocabulary(by: str | None) -> HeaderPatterns:
    """The groups' column is headed like `by`; with none, any regions add up to the system."""
    known = dict(vocabulary.SERVED)
    usual = vocabulary.OUTAGES.get(fold(by or "region"), ())
    header = " ".join(word for word in words_of(by or "region") if word not in FILLER)
    return {"group": (re.escape(header), *usual, *known.pop("group")), **known}


def _free(table: Table) -> list[int]:
    taken = {at for found in table.matched.positions.values() for at in found}
    return [at for at, name in enumerate(table.names) if at not in taken]


def _filled(table: Table, at: int) -> list[str]:
    return [text for text in table.body.columns[at].unique().to_pylist() if text]


def _holds_numbers(table: Table, at: int) -> bool:
    texts = _filled(table, at)
    return bool(texts) and all(text[0].isdecimal() for text in texts)


def _with_fields(small: SmallTable, **columns: int) -> SmallTable:
    matched = small.table.matched
    positions = matched.positions | {name: (at,) for name, at in columns.items()}
    table = replace(small.table, matched=replace(matched, positions=positions))
    return replace(small, table=table)


def _by_values(small: SmallTable, grouping: Grouping, free: list[int]) -> SmallTable:
    """Finds the groups and the dates under headers that are not known."""
    for at in free:
        texts = _filled(small.table, at)
        if not small.table.has("group") and 2 * len(grouping.found_in(texts)) >= len(texts) > 0:
            small = _with_fields(small, group=at)
    for at in free:
        texts = _filled(small.table, at)
        # A bare 2024 may be a count, and a date for each feeder the day that it was built.
        if any(map(small.table.has, _DATES)) or any(map(str.isdecimal, texts)):
            continue
        if len(texts) == 1 or (texts and not _has_each_once(small)):
            years, months, _ = parse_months(texts)
            if (years > 0).all():
                small = _with_fields(small, **{_DATES[int((months > 0).any())]: at})
    return small


def _has_each_once(small: SmallTable) -> bool:
    names = [*filter(any, zip(small.text("group"), small.text("asset"), strict=True))]
    return 0 < len(names) == len(set(names))


def _with_totals(small: SmallTable) -> SmallTable:
    """A row `Total` is the system's count, unless it sums up several dates."""
    table = replace(small.table, body=small.as_typed)
    typed = replace(small, table=table)
    named = zip(typed.text("group"), typed.text("asset"), strict=True)
    keep = np.array([_is_everyone(group or asset) for group, asset in named], bool)
    for field in filter(table.has, _DATES):
        keep &= np.array([bool(text) and not _is_everyone(text) for text in typed.text(field)])
    keep |= small.keep
    return SmallTable(replace(table, body=table.body.blanked(keep)), keep, small.as_typed)


def _numbers(small: SmallTable, name: str, options: FileOptions) -> np.ndarray:
    table = small.table
    if not table.has(name):
        return np.full(table.body.height, np.nan)
    with table.parsing(name):
        notation = table.notation(options.decimal, whole=name == "customers")
        values, bad = parse_numbers(table.cells(name), notation)
    raise_problems(small.problems(name, bad | (values < 0), "Write a number of zero or more."))
    return values


def _names(small: SmallTable, field: str, by: str | None) -> list[str]:
    if not small.table.has(field):
        return [""] * small.table.body.height
    names = pd.Series(read_labels(small.table.cells(field), (field == "group" and by) or field))
    return ["" if _is_everyone(name) else name for name in names.astype("str").fillna("")]


def _rows(small: SmallTable, options: FileOptions, by: str | None) -> pd.DataFrame:
    """`year` and `month` are texts, and `others` is what the row's unread cells say."""
    table = small.table
    if also := table.matched.passed_over.get("customers"):
        raise InputError(
            f"{table.body.shown_at(table.header_row)}: both '{table.header('customers')}' and "
            f"'{also[0]}' may be those served. Name one: `columns: {{customers: <header>}}`."
        )
    rows = pd.DataFrame({field: _names(small, field, by) for field in ("group", "asset")})
    if by == "asset":
        rows["asset"] = rows["group"]
    elif table.has("group") and (rows["group"] != "").any():
        lone = (rows["group"] == "") & (rows["asset"] != "")
        raise_problems(small.problems("group", lone.to_numpy(), "Write the feeder's group."))
    others = [table.body.columns[at].to_pylist() for at in _free(table)]
    return rows.assign(
        **{field: small.text(field) for field in _DATES},
        **{field: _numbers(small, field, options) for field in ("customers", "kva")},
        year_header=table.header("year") if table.has("year") else "",
        is_dated=any(map(table.has, _DATES)),
        others=[*map("|".join, zip(*others, strict=True))] or "",
        place=place_texts(small.places()),
    )[small.keep]


def _wide_listing(sheet: Sheet, known: HeaderPatterns, options: FileOptions) -> SmallTable | None:
    """Its headers may be dates or numbers, so they are the first row that is well filled."""
    filled = sheet.filled()[:HEADER_SEARCH_ROWS] if sheet.height > 1 else np.zeros(1)
    if filled.max() < 2 or fold(sheet.name) in map(fold, options.skip_sheets):
        return None
    at = int(np.argmax(filled >= max(2, filled.max() / 2)))
    names = sheet.rows([at])[0]
    matched = match_headers(names, {**known, "customers": ()}, options.columns)
    return as_small_table(Table(sheet.cut(at + 1), names, sheet.first_row + at, matched, (), (), 0))


def _unfolded(
    small: SmallTable, options: FileOptions, grouping: Grouping
) -> Iterator[pd.DataFrame]:
    """The rows of each column of counts, which is headed by a date or by a group."""
    free = [at for at in _free(small.table) if small.table.names[at]]
    headers = [small.table.names[at] for at in free]
    years, months, _ = parse_months(headers)
    by_group = bool(grouping.found_in(headers)) and not small.table.has("group")
    across = [
        at
        for at, year, month in zip(free, years, months, strict=True)
        if not by_group and (year > 0 or (month > 0 and small.table.has("year")))
    ]
    small = _by_values(small, grouping, [at for at in _free(small.table) if at not in across])
    if by_group:
        across = [
            at
            for at in _free(small.table)
            if grouping.found_in([small.table.names[at]])
            or (at in free and _holds_numbers(small.table, at))
        ]
    (small,), _ = drop_hidden_and_struck([_with_totals(small)])
    for at in across:
        header = small.table.names[at]
        rows = _rows(_with_fields(small, customers=at), options, grouping.by)
        rows = rows.assign(place=rows["place"] + f", column '{header}'")
        if by_group:
            yield rows.assign(group="" if _is_everyone(header) else header)
        else:
            yield rows.assign(**{_DATES[int((months > 0).any())]: header}, is_dated=True)


def served_rows(
    path: Path, shown: str, options: FileOptions, grouping: Grouping
) -> list[pd.DataFrame]:
    """The groups' column is named by `group` or by `by` under `columns`, or else is found."""
    columns, known = dict(options.columns), served_vocabulary(grouping.by)
    if grouping.by and grouping.by in columns:
        columns["group"] = columns.pop(grouping.by)
    options = options.model_copy(update={"columns": columns})

    def as_wide() -> list[pd.DataFrame]:
        sheets = [] if "customers" in columns else open_file(path, shown, options.encoding).sheets
        wide = [_wide_listing(sheet, known, options) for sheet in sheets if not sheet.hidden]
        return [rows for found in wide if found for rows in _unfolded(found, options, grouping)]

    try:
        small_tables = read_small_tables(path, shown, known, ["customers"], options)
    except ColumnsNotFound:
        if found := as_wide():
            return found
        raise
    # A wide table may have `Customers` as its title, or over its first column.
    is_first = all(found.table.matched.positions["customers"] == (0,) for found in small_tables)
    if is_first and (found := as_wide()):
        return found
    for table in (small.table for small in small_tables):
        for key in table.matched.missing:
            raise InputError(
                f"{table.body.shown_at(table.header_row)}: no header is '{columns[key][0]}', which "
                f"`customers_served` names for `{key}`. They are: {', '.join(table.names)[:1000]}."
            )
    small_tables = [
        _with_totals(_by_values(found, grouping, _free(found.table))) for found in small_tables
    ]
    return [_rows(small, options, grouping.by) for small in drop_hidden_and_struck(small_tables)[0]]
