"""Fills in cells that stand for the cell above: ditto marks, and dates that are written once."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.findings import Finding
from outagebook.reading.cells.text import fullmatch, is_filled
from outagebook.reading.date_parts import date_columns
from outagebook.reading.headers import columns_named
from outagebook.reading.layout import Table

_WORDS = ["ditto", "do.", "-do-", "as above", "same as above", "idem", "ídem", "id.", "то же"]
_WORDS += ["тоже", "dito", "dto.", "dto", "s.o.", "s. o.", "wie oben", "o mesmo", "lo mismo"]
_SIGNS = ('"', "〃", "″", "„", "“", "”", "»", "«", "//", ",,", "''")
_MARKS = [
    *(spelling for word in _WORDS for spelling in (word, word.capitalize(), word.upper())),
    *(f"{dash}{gap}{sign}{gap}{dash}" for sign in _SIGNS for dash in "-–—" for gap in ("", " ")),
    *_SIGNS[:-3],
]
# These may also be a code or an empty text, so they count only in a date or beside other marks.
_WEAK_MARKS = ["do", "Do", '""', *_SIGNS[-3:]]
_SURE, _ALL = pa.array(_MARKS), pa.array(_MARKS + _WEAK_MARKS)
_SAMPLE_ROWS = 2000
_FEWEST_BLANKS, _LEAST_SHARE = 3, 0.15


def _is_in(cells: pa.Array, marks: pa.Array) -> np.ndarray:
    return pc.is_in(cells, marks).to_numpy(zero_copy_only=False)


def is_ditto(cells: pa.Array) -> np.ndarray:
    """Return which cells are plainly ditto marks."""
    return _is_in(cells, _SURE)


def _marked_cells(table: Table) -> dict[int, np.ndarray]:
    """Return the rows with a ditto mark, by column."""
    columns = table.body.columns
    sample = pa.concat_arrays([cells[:_SAMPLE_ROWS] for cells in columns])
    if not _is_in(sample, _ALL).any():
        return {}
    found = {col: rows for col, cells in enumerate(columns) if (rows := _is_in(cells, _ALL)).any()}
    in_start = not found.keys().isdisjoint(table.positions("start")[:-1])
    return found if in_start or is_ditto(sample).any() else {}


def _from_above(cells: pa.Array, rows: np.ndarray, sources: np.ndarray) -> pa.Array:
    """Give each of `rows` the cell of the nearest of the `sources` above it, if there is one."""
    indices = np.arange(len(cells))
    above = np.maximum.accumulate(np.where(sources & ~rows, indices, -1))
    return cells.take(np.where(rows & (above >= 0), above, indices))


def _is_written_once(cells: pa.Array, sources: np.ndarray) -> bool:
    """Return whether no value is typed again in the next row that has one."""
    typed = cells.filter(sources)
    return not pc.any(pc.equal(typed[1:], typed[:-1])).as_py()


def _blanks(table: Table, col: int) -> np.ndarray:
    """Return the rows that lack this cell, but have the last part of a start and a cell above."""
    filled = is_filled(table.body.columns[col])
    rows = ~filled & np.maximum.accumulate(filled)
    last = table.body.columns[table.positions("start")[-1]]
    if rows.any():
        rows[rows] = fullmatch(last.filter(rows), r".*\p{Nd}.*")
    return rows


def fill_from_above(table: Table, setting: Mapping[str, bool]) -> tuple[Table, list[Finding]]:
    """Replace ditto marks, and the empty cells that mean the same, by the cells above.

    `setting` says by header which columns' empty cells do. Otherwise a date's do if dates are
    plainly written once; in doubt, and for assets, it is asked.
    """
    body, starts = table.body, table.positions("start")
    if body.height < 2:
        return table, []
    chosen = {col: on for name, on in setting.items() for col in columns_named(table.names, name)}
    dates = [col for col in date_columns(table, "start") if col != starts[-1]]
    watched = {*dates, *table.positions("asset"), *chosen}
    blanks = {col: rows for col in watched if (rows := _blanks(table, col)).any()}
    marks = _marked_cells(table)
    if not (marks or blanks):
        return table, []
    columns, findings, non_data = list(body.columns), [], dict(table.non_data)
    counts = body.filled()
    none = np.zeros(body.height, bool)
    for col in sorted(col for col in {*marks, *blanks} if chosen.get(col, True)):
        cells, header = columns[col], table.names[col]
        marked, blank = marks.get(col, none), blanks.get(col, none)
        sources = (counts > 1) & ~marked & (cells.to_numpy(zero_copy_only=False) != header)
        if blank.any():
            # The value may have a row to itself, as a heading over its outages.
            headings = is_filled(cells) & (counts == 1) & np.append(blank[1:], False)
            typed = (sources | headings) & is_filled(cells)
            is_once = _is_written_once(cells, typed)
            are_many = blank.sum() >= max(_FEWEST_BLANKS, _LEAST_SHARE * (counts > 1).sum())
            is_sure = col in dates and is_once and (are_many or marked.any() or headings.any())
            each_once = len(cells.filter(typed).unique()) == typed.sum() > 1
            if col in chosen or is_sure:
                marked, sources = marked | blank, typed
                non_data |= dict.fromkeys(np.flatnonzero(headings).tolist(), "a heading")
            elif col in dates or (each_once and are_many):
                yes = {"fill_down": {header: True}}
                code = "doubtful_cells.blank_means_above"
                findings.append(
                    table.finding(code, blank, setting=yes, header=header, topic=header)
                )
        if marked.any():
            columns[col] = _from_above(cells, marked, sources)
            found = table.finding("doubtful_cells.filled_down", marked, header=header)
            is_guess = col not in chosen and (marked & blank).any()
            findings.append(found if is_guess else replace(found, severity="note"))
    return replace(table, body=replace(body, columns=columns), non_data=non_data), findings
