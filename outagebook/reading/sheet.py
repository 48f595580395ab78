"""A sheet as columns of text: what every container gives, before its layout is known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.reading import limits
from outagebook.reading.cells.text import tidy
from outagebook.wording import place

Cell = tuple[int, int]  # the row's number as people see it, and the column's position


@dataclass
class Marks:
    """What a file says of its cells besides their text."""

    struck: set[Cell] = field(default_factory=set)
    trimmed: set[Cell] = field(default_factory=set)  # a struck-out part is left out of the text
    uncalculated: set[Cell] = field(default_factory=set)  # formulas, given as empty
    errors: dict[Cell, str] = field(default_factory=dict)  # such as #REF!
    merged: set[Cell] = field(default_factory=set)  # they repeat a cell merged down from above


@dataclass(frozen=True)
class Sheet:
    """Cells as text, with '' for an empty one. `first_row` is the number that people see."""

    file: str
    columns: Sequence[pa.Array]
    form: str
    name: str = ""
    first_row: int = 1
    delimiter: str | None = None
    date_1904: bool = False
    widths: np.ndarray | None = None  # the cells that each row had, where that varies
    hidden: bool = False
    marks: Marks = field(default_factory=Marks)
    ends_in_cell: bool = False  # no line break follows the last cell, so it may be cut off
    findings: Sequence[Finding] = ()
    lists_nothing: bool = False  # a sound answer, such as [], that there are no records

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def shown(self) -> str:
        return place(self.file, self.name)

    def shown_at(self, header_row: int) -> str:
        """Where a header stands. The keys of JSON stand in no row."""
        return f"{self.shown}, row {header_row}" if header_row else self.shown

    def rows(self, indices: Sequence[int]) -> list[tuple[str, ...]]:
        picked = pa.array(indices, pa.int64())
        return list(zip(*(c.take(picked).to_pylist() for c in self.columns), strict=True))

    def filled(self) -> np.ndarray:
        """How many cells of each row are not empty."""
        return np.sum([pc.binary_length(column).to_numpy() > 0 for column in self.columns], axis=0)

    def marked(self, cells: Iterable[Cell]) -> dict[int, np.ndarray]:
        """For each column that has any of `cells`, the rows that do."""
        found: dict[int, np.ndarray] = {}
        for row, at in sorted(cells):
            if 0 <= row - self.first_row < self.height and at < len(self.columns):
                if at not in found:
                    found[at] = np.zeros(self.height, bool)
                found[at][row - self.first_row] = True
        return found

    def blanked(self, keep: np.ndarray) -> "Sheet":
        size = int(keep.sum())
        if keep[:size].all():  # mostly only the last rows go, and copying the rest is quicker
            blank = pa.repeat("", len(keep) - size)
            columns = [pa.concat_arrays([column[:size], blank]) for column in self.columns]
        else:
            columns = [pc.if_else(keep, column, "") for column in self.columns]
        return replace(self, columns=columns)

    def cut(self, start: int, stop: int | None = None) -> "Sheet":
        columns = [column[start:stop] for column in self.columns]
        widths = None if self.widths is None else self.widths[start:stop]
        cut = replace(self, columns=columns, first_row=self.first_row + start, widths=widths)
        return cut if stop is None else replace(cut, ends_in_cell=False)


def columns_of(rows: Sequence[Sequence[str]], shown: str) -> list[pa.Array]:
    """Rows of any lengths as columns, short rows padded."""
    limits.check_width(max(map(len, rows), default=0), shown)
    return [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]


def finished(sheet: Sheet) -> Sheet:
    """The sheet within the limits, its cells tidied and its trailing empty rows gone."""
    limits.check_width(len(sheet.columns), sheet.shown)
    for number, column in enumerate(sheet.columns, 1):
        if (pc.max(pc.binary_length(column)).as_py() or 0) > limits.CELL_CHARACTERS:
            at = pc.index(pc.greater(pc.utf8_length(column), limits.CELL_CHARACTERS), True).as_py()
            if at >= 0:
                raise InputError(
                    f"{sheet.shown}, row {sheet.first_row + at}, column {number}: the cell is "
                    f"longer than the limit of {limits.CELL_CHARACTERS:,} characters. Shorten it, "
                    "or look for a quotation mark that is never closed."
                )
    sheet = replace(sheet, columns=[tidy(column) for column in sheet.columns])
    if not sheet.height or any(sheet.rows([sheet.height - 1])[0]):
        return sheet
    filled = (pc.max(pc.indices_nonzero(pc.binary_length(c))).as_py() for c in sheet.columns)
    return sheet.cut(0, max((last + 1 for last in filled if last is not None), default=0))
