"""What a sheet's struck-out or merged cells and uncalculated formulas mean for the table in it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.reading.cells.text import is_filled
from outagebook.reading.layout import Table

_NAMING_FIELDS = ("start", "id", "asset")


def _struck_cells(table: Table) -> dict[int, np.ndarray]:
    body = table.body
    marked = body.marked(body.marks.struck)
    return {at: rows & is_filled(body.columns[at]) for at, rows in marked.items()}


def struck_rows(table: Table) -> np.ndarray:
    """The rows that are struck out: most of their cells, or one that says which row it is."""
    struck = _struck_cells(table)
    if not struck:
        return np.zeros(table.body.height, bool)
    naming = [table.matched.positions[name][0] for name in filter(table.has, _NAMING_FIELDS)]
    most = 2 * np.sum([*struck.values()], axis=0) > table.body.filled()
    return np.any([most, *(struck[at] for at in naming if at in struck)], axis=0)


def without_struck_cells(table: Table) -> tuple[Table, list[Finding]]:
    """The table with its struck-out cells empty, unless their whole row is struck out."""
    body, whole = table.body, struck_rows(table)
    columns = list(body.columns)
    used = {at for found in table.matched.positions.values() for at in found}
    changed = [rows for at, rows in body.marked(body.marks.trimmed).items() if at in used]
    for at, rows in _struck_cells(table).items():
        if at in used:
            columns[at] = pc.if_else(rows & ~whole, "", columns[at])
            changed.append(rows & ~whole)
    rows = np.any(changed, axis=0)
    findings = [table.finding("doubtful_cells.struck_text", rows)] if rows.any() else []
    return replace(table, body=replace(body, columns=columns)), findings


def uncalculated_formulas(table: Table, among: np.ndarray) -> list[Finding]:
    """A warning for each field whose formulas have no result; for all the starts, a refusal."""
    found, findings = table.body.marked(table.body.marks.uncalculated), []
    marked = {at: rows & among for at, rows in found.items() if (rows & among).any()}
    for name, positions in table.matched.positions.items():
        for at in filter(marked.__contains__, positions):
            if name == "start" and not is_filled(table.body.columns[at]).any():
                raise InputError(
                    f"{table.body.shown}, column '{table.names[at]}': the starts are formulas that "
                    "were never calculated. Open the workbook, calculate it and save it."
                )
            findings.append(table.finding("bad_cells.formulas", marked[at], header=table.names[at]))
    return findings


def merged_down(table: Table, amounts: Iterable[str], among: np.ndarray) -> list[Finding]:
    """A warning if merged cells repeat one of the `amounts`, or all that is read of an outage."""
    body, positions = table.body, table.matched.positions
    merged = body.marked(body.marks.merged)
    if not merged:
        return []
    none = np.zeros(body.height, bool)
    own = [is_filled(column) & ~merged.get(at, none) for at, column in enumerate(body.columns)]
    nothing_new = ~np.any([own[at] for found in positions.values() for at in found], axis=0)
    repeated = [merged.get(at, none) for name in amounts for at in positions.get(name, ())]
    starts = [merged.get(at, none) for at in positions["start"]]
    # A row with no cell of its own is set aside as a repeat.
    rows = among & np.any(own, axis=0)
    rows &= np.any([*repeated, nothing_new & np.any(starts, axis=0)], axis=0)
    return [table.finding("doubtful_cells.merged_down", rows)] if rows.any() else []
