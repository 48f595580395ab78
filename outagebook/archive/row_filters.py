"""Applying the settings that pick rows by their values: `where`, `without`, `planned_when`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive.options import ReadOptions
from outagebook.errors import InputError, did_you_mean
from outagebook.reading.cells.dates import DateOrderError, resolve_date_order, scan_dates
from outagebook.reading.cells.text import distinct, fold, labels, map_distinct
from outagebook.reading.headers import KEY_UNITS, header_key
from outagebook.reading.layout import Table


def same_value(text: str) -> str:
    try:
        return repr(float(text))
    except ValueError:
        return fold(text)


def cells_named(table: Table, header: str) -> pa.Array | None:
    """A column by its header, or else by the field that it fills."""
    keys = [header_key(name) for name in table.names]
    if header_key(header) in keys:
        return table.body.columns[keys.index(header_key(header))]
    field = KEY_UNITS.get(header, (header,))[0]
    return table.cells(field) if table.has(field) else None


def matching(cells: pa.Array, values: Sequence[str]) -> np.ndarray:
    """Which cells are one of `values`, in which `*` stands for any text."""
    exact = {same_value(value) for value in values}
    open_ended = [re.escape(fold(v)).replace(r"\*", ".*") for v in values if "*" in v]
    pattern = re.compile("|".join(open_ended) or "(?!)")
    return map_distinct(
        cells, lambda text: same_value(text) in exact or bool(pattern.fullmatch(fold(text))), bool
    )


def look_order(cells: pa.Array, day_first: bool | None) -> np.ndarray:
    """Numbers that order the versions of a row in a live feed, from its version number or time."""
    numbers = pd.to_numeric(pd.Series(cells, dtype="str"), errors="coerce").to_numpy(float)
    if not np.isnan(numbers).all():
        return numbers
    scan = scan_dates(cells)
    with suppress(DateOrderError):
        resolve_date_order([scan], None, day_first is not False)
    return scan.date_s + np.nan_to_num(scan.clock_s) - np.nan_to_num(scan.offset_s)


def _with_last_look(
    table: Table, options: ReadOptions, cells: pa.Array, passes: np.ndarray
) -> tuple[pa.Array, np.ndarray]:
    """The cells and the rows that pass. An outage whose last version is filtered out goes whole."""
    looks = cells_named(table, options.last_seen_by) if options.last_seen_by else None
    if looks is None or not table.has("id") or passes.all():
        return cells, passes
    ids = pd.Series(table.cells("id"), dtype="str")
    order = pd.Series(np.nan_to_num(look_order(looks, options.day_first), nan=-np.inf))
    last = np.where(ids == "", ids.index, order.groupby(ids).transform("idxmax"))
    return cells.take(np.where(passes, last, ids.index)), passes & passes[last]


def filters(table: Table, options: ReadOptions) -> Iterator[tuple[str, pa.Array, np.ndarray]]:
    """For each column of `where` and `without`: its header, its cells and the rows that pass."""
    for header, values in options.where.items():
        if (cells := cells_named(table, header)) is None:
            raise InputError(
                f"{table.body.shown}, row {table.header_row}: `where` names the column "
                f"'{header}', which is not there.{did_you_mean(header, table.names)}"
            )
        texts, codes = distinct(cells)
        yield header, cells, np.isin([*map(same_value, texts)], [*map(same_value, values)])[codes]
    for header, values in options.without.items():
        if (cells := cells_named(table, header)) is not None:
            yield header, *_with_last_look(table, options, cells, ~matching(cells, values))


def declared_planned(table: Table, options: ReadOptions) -> np.ndarray:
    """The rows that the settings call planned, beside those that the `planned` column does."""
    body = table.body
    names = pa.array([body.file, body.name, body.shown])
    whole = options.planned == "all" or matching(names, options.planned_files).any()
    planned = np.full(body.height, whole)
    for header, values in options.planned_when.items():
        if (cells := cells_named(table, header)) is not None:
            planned |= matching(cells, values)
    return planned


def kept_labels(
    table: Table, options: ReadOptions, present: Iterable[str]
) -> dict[str, pd.Categorical]:
    """The columns of `keep_columns` that the table has, and the records do not have yet."""
    known = set(map(header_key, present))
    found = {name: cells_named(table, name) for name in options.keep_columns}
    return {
        name: labels(cells)
        for name, cells in found.items()
        if cells is not None and header_key(name) not in known
    }
