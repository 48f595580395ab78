"""The rows under a table's header that are no outages: headings, footers, another table."""

import re
from collections.abc import Sequence

import numpy as np

from outagebook.findings import Finding
from outagebook.reading.cells.text import fits
from outagebook.reading.layout import Table, layout_role, row_text
from outagebook.reading.layout_cells import is_footer

_ANOTHER_TABLE = "another table"
_TOTAL_ALONE = r"(?i)((grand |sub[- ]?)?totals?|итого|всего|summe|gesamt):?"


def _role(table: Table, index: int, cells: Sequence[str]) -> str | None:
    if role := layout_role(table, index, cells):
        return role
    times = [at for name in ("start", "end") for at in table.matched.positions.get(name, ())]
    has_digits = any(c.isdigit() for at in times for c in cells[at])
    alone = sum(map(bool, cells)) == 1 and len(cells) > 1
    text = row_text(cells)
    if alone and (not has_digits or len(text.split()) > 2 or text.isdigit()):
        return "a heading or a note"
    return "a footer" if is_footer(cells) else None


def _heads_a_table(table: Table, index: int, rows: dict[int, tuple[str, ...]]) -> bool:
    """Words over numbers, set off from the table above by a gap or by their count."""
    cells, under = rows[index], rows.get(index + 1, ())
    names = [cell for cell in cells if cell]
    words = sum(not re.search(r"\d", name) for name in names)
    if words < 2 or 4 * words < 3 * len(names):
        return False
    over_numbers = any(
        name and not re.search(r"\d", name) and cell[:1].isdigit()
        for name, cell in zip(cells, under, strict=False)
    )
    after_gap = index - 1 in rows and sum(map(bool, rows[index - 1])) < 2
    widths = table.body.widths
    other_width = widths is not None and widths[index] != table.header_width
    return over_numbers and (after_gap or bool(other_width))


def layout_rows(table: Table, no_start: np.ndarray) -> tuple[dict[int, str], list[Finding]]:
    """What each row of layout is. Only a row without a readable start can be one."""
    suspects = np.flatnonzero(no_start).tolist()
    rows = dict(zip(suspects, table.body.rows(suspects), strict=True))
    last_outage = np.flatnonzero(~no_start).max(initial=-1)
    roles, other = {}, np.zeros(table.body.height, bool)
    has_begun = False
    for index, cells in rows.items():
        role = _role(table, index, cells)
        if role is None and 0 <= last_outage < index:
            other[index] = has_begun = has_begun or _heads_a_table(table, index, rows)
            role = _ANOTHER_TABLE if has_begun else None
        if role:
            roles[index] = f"{role}: {row_text(cells)}" if any(cells) else role
    return roles, [table.finding("doubtful_cells.other_table", other)] if other.any() else []


def dated_totals(table: Table, among: np.ndarray) -> list[Finding]:
    """A total with a date under the starts reads as an outage; but Total may be a name too."""
    rows = np.flatnonzero(among)
    found = np.zeros(table.body.height, bool)
    for name in filter(table.has, ("id", "asset", "cause")):
        cells = table.body.columns[table.matched.positions[name][0]].take(rows)
        found[rows] |= fits(cells, _TOTAL_ALONE)
    return [table.finding("doubtful_cells.dated_total", found)] if found.any() else []
