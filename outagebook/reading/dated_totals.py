"""Finds the rows of totals that have a start, and so would pass for outages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from outagebook.findings import Finding
from outagebook.reading.cells.durations import parse_durations
from outagebook.reading.cells.numbers import AmbiguousNumber
from outagebook.reading.cells.text import fullmatch, is_filled, map_distinct, raw_bytes
from outagebook.reading.headers import TIME_FIELDS
from outagebook.reading.layout import Table
from outagebook.reading.non_data_rows import TOTAL_WORDS, is_total

_EDGE_ROWS = 2000
_HAS_TOTAL_WORD = rf"(?i)(.* )?({TOTAL_WORDS})(\PL.*)?"
# Every word for a total has one of these, which are much quicker to look for.
_STEMS = ("tota", "sum", "som", "average", "итог", "всего", "gesamt")
_TOLERANCE = 0.005
_NO_NAME = re.compile(r"(?i)((alle?|overall|tod[oa]s|tou(te)?s|все)\b.*|system|company)?")


def _labelled(cells: pa.Array) -> np.ndarray:
    """Return which cells speak of a total. Totals recur, so a long column is judged by its ends."""
    edges = pa.concat_arrays([cells[:_EDGE_ROWS], cells[_EDGE_ROWS:][-_EDGE_ROWS:]])
    text = raw_bytes(edges)[0].tobytes().decode().lower()
    has_any = any(stem in text for stem in _STEMS)
    return fullmatch(cells, _HAS_TOTAL_WORD) if has_any else np.zeros(len(cells), bool)


def _summed_columns(table: Table) -> list[np.ndarray]:
    """Return the numbers of each column that a total could add up; 0 where a cell has none."""
    found = []
    for col in sorted({*range(len(table.names))} - {*table.positions(*TIME_FIELDS, "id", "asset")}):
        notation = table.notation(None, whole=col in table.positions("customers"))
        for decimal in (None, ","):
            try:
                cells = parse_durations(table.body.columns[col], replace(notation, decimal=decimal))
            except AmbiguousNumber:
                continue
            found.append(np.nan_to_num(np.fmax(cells.bare, cells.seconds)).clip(0, 1e15))
            break
    return found


def _are_sums(
    table: Table, totals: np.ndarray, outages: np.ndarray, fewest: np.ndarray | int
) -> np.ndarray:
    """Return whether each of the `totals` adds up, in some column, at least `fewest` outages.

    Those are all of them, or the ones between it and the total before or after it.
    """
    rows = np.flatnonzero(totals)
    block = np.cumsum(totals)
    agreeing = np.zeros(len(rows), bool)
    for values in _summed_columns(table):
        parts = np.where(outages & ~totals, values, 0)
        sums, counts = (
            np.bincount(block, weights, len(rows) + 1) for weights in (parts, parts > 0)
        )
        spans = [(sums[:-1], counts[:-1]), (sums[1:], counts[1:]), (sums.sum(), counts.sum())]
        agreeing |= np.any(
            [
                (abs(values[rows] - total) <= _TOLERANCE * total) & (n >= fewest)
                for total, n in spans
            ],
            0,
        )
    return agreeing


def _unnamed_last_row(table: Table, has_start: np.ndarray, last: int) -> np.ndarray:
    """Mark the last row with a start, if it alone has no id or asset, or one like `All lines`."""
    found = np.zeros(table.body.height, bool)
    cols = table.positions("id", "asset")
    names = [table.body.columns[col][last].as_py() for col in cols]
    if cols and has_start.sum() > 3 and all(map(_NO_NAME.fullmatch, names)):
        found[last] = (is_filled(table.body.columns[cols[0]]) | ~has_start)[:last].all()
    return found


def without_dated_totals(
    table: Table, has_start: np.ndarray, without: Mapping[str, Sequence[str]]
) -> tuple[Table, list[Finding]]:
    """Mark the totals whose numbers prove them as layout, and ask about other rows so named.

    `without` is the setting that leaves rows out, by header and value.
    """
    if not has_start.any():
        return table, []
    names = table.positions("id", "asset")
    others = sorted({*range(len(table.names))} - {*names, *table.positions(*TIME_FIELDS)})
    last = len(has_start) - 1 - int(has_start[::-1].argmax())
    totals, findings = np.zeros(table.body.height, bool), []
    for col in names + others:
        cells = table.body.columns[col]
        rows = _labelled(cells) & has_start & ~totals
        if rows.any() and col in others and names:
            # With a name beside it, `Total` is a kind of interruption.
            rows &= ~is_filled(table.body.columns[names[-1]])
        # In other columns, totals are believed only if one ends the table.
        if not rows.any() or not (col in {*names, 0, *table.positions("cause")} or rows[last]):
            continue
        is_plain = map_distinct(cells, is_total, bool)
        # A customer may be called `Total Energies`, so such a name needs its own proof.
        proved = rows.copy()
        proved[rows] = _are_sums(table, rows, has_start & ~totals, 3 - is_plain[rows])
        if 2 * proved.sum() >= rows.sum():
            totals |= proved | (rows & is_plain)
        elif (rows := rows & is_plain).any() and (
            col in names or (col == 0 and 4 * rows.sum() < has_start.sum())
        ):
            header, values = table.names[col], cells.filter(rows).unique().to_pylist()
            yes = {"without": {header: values}} if header else None
            if not {*values} <= {*without.get(header, ())}:
                findings.append(table.finding("doubtful_cells.dated_total", rows, setting=yes))
    if (rows := _unnamed_last_row(table, has_start, last) & ~totals).any():
        totals |= rows & _are_sums(table, rows, has_start & ~totals, 3)
    found = dict.fromkeys(np.flatnonzero(totals).tolist(), "a total")
    return replace(table, non_data={**table.non_data, **found}), findings
