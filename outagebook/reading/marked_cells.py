"""Handles a table's struck-out cells, merged cells and uncalculated formulas."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.reading.cells.text import is_filled
from outagebook.reading.layout import Table

_KEY_FIELDS = ("start", "id", "asset")


def _struck_cells(table: Table) -> dict[int, np.ndarray]:
    body = table.body
    marked = body.marked(body.marks.struck)
    return {i: rows & is_filled(body.columns[i]) for i, rows in marked.items()}


def struck_rows(table: Table) -> np.ndarray:
    """Return which rows are struck out: in most of their cells, or in the start, id or asset."""
    struck = _struck_cells(table)
    if not struck:
        return np.zeros(table.body.height, bool)
    keys = [table.matched.positions[name][0] for name in filter(table.has, _KEY_FIELDS)]
    most = 2 * np.sum([*struck.values()], axis=0) > table.body.filled()
    return np.any([most, *(struck[i] for i in keys if i in struck)], axis=0)


def without_struck_cells(table: Table) -> tuple[Table, list[Finding]]:
    """Blank the struck-out cells, except in wholly struck rows, and warn of them."""
    body, whole = table.body, struck_rows(table)
    columns = list(body.columns)
    used = {i for found in table.matched.positions.values() for i in found}
    changed = [rows for i, rows in body.marked(body.marks.trimmed).items() if i in used]
    for i, rows in _struck_cells(table).items():
        if i in used:
            columns[i] = pc.if_else(rows & ~whole, "", columns[i])
            changed.append(rows & ~whole)
    rows = np.any(changed, axis=0)
    findings = [table.finding("doubtful_cells.struck_text", rows)] if rows.any() else []
    return replace(table, body=replace(body, columns=columns)), findings


def uncalculated_formulas(table: Table, among: np.ndarray) -> list[Finding]:
    """Warn of each field that has formulas with no stored result; raise if no start has one."""
    found, findings = table.body.marked(table.body.marks.uncalculated), []
    marked = {i: rows & among for i, rows in found.items() if (rows & among).any()}
    for name, positions in table.matched.positions.items():
        for i in filter(marked.__contains__, positions):
            if name == "start" and not is_filled(table.body.columns[i]).any():
                raise InputError(
                    f"{table.body.shown}, column '{table.names[i]}': the starts are formulas "
                    "that were never calculated. Open the workbook, calculate it and save it."
                )
            findings.append(table.finding("bad_cells.formulas", marked[i], header=table.names[i]))
    return findings


def merged_cell_warnings(table: Table, amounts: Iterable[str], among: np.ndarray) -> list[Finding]:
    """Warn if vertically merged cells repeat one of the `amounts` fields, or a whole outage."""
    body, positions = table.body, table.matched.positions
    merged = body.marked(body.marks.merged)
    if not merged:
        return []
    none = np.zeros(body.height, bool)
    unmerged = [is_filled(cells) & ~merged.get(i, none) for i, cells in enumerate(body.columns)]
    nothing_new = ~np.any([unmerged[i] for found in positions.values() for i in found], axis=0)
    repeated = [merged.get(i, none) for i in table.positions(*amounts)]
    starts = [merged.get(i, none) for i in positions["start"]]
    # A row with no cell of its own is excluded as a duplicate.
    rows = among & np.any(unmerged, axis=0)
    rows &= np.any([*repeated, nothing_new & np.any(starts, axis=0)], axis=0)
    return [table.finding("doubtful_cells.merged_down", rows)] if rows.any() else []
