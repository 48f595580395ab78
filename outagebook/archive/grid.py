"""A sheet as columns of text: what every container gives, before its layout is known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.archive import limits
from outagebook.archive.cells.text import tidy
from outagebook.errors import InputError
from outagebook.wording import place


@dataclass(frozen=True)
class Grid:
    """Cells as text, with '' for an empty one. `first_row` is the number that people see."""

    file: str
    columns: Sequence[pa.Array]
    form: str
    sheet: str = ""
    first_row: int = 1
    delimiter: str | None = None
    date_1904: bool = False
    widths: np.ndarray | None = None  # the cells that each row had, where that varies

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def shown(self) -> str:
        return place(self.file, self.sheet)

    def rows(self, indices: Sequence[int]) -> list[tuple[str, ...]]:
        picked = pa.array(indices, pa.int64())
        return list(zip(*(c.take(picked).to_pylist() for c in self.columns), strict=True))

    def filled(self) -> np.ndarray:
        """How many cells of each row are not empty."""
        return np.sum([pc.binary_length(column).to_numpy() > 0 for column in self.columns], axis=0)

    def blanked(self, keep: np.ndarray) -> "Grid":
        return replace(self, columns=[pc.if_else(keep, column, "") for column in self.columns])

    def cut(self, start: int, stop: int | None = None) -> "Grid":
        columns = [column[start:stop] for column in self.columns]
        widths = None if self.widths is None else self.widths[start:stop]
        return replace(self, columns=columns, first_row=self.first_row + start, widths=widths)


def columns_of(rows: Sequence[Sequence[str]], shown: str) -> list[pa.Array]:
    """Rows of any lengths as columns, short rows padded."""
    limits.check_width(max(map(len, rows), default=0), shown)
    return [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]


def finished(grid: Grid) -> Grid:
    """The grid within the limits, its cells tidied and its trailing empty rows gone."""
    limits.check_width(len(grid.columns), grid.shown)
    for number, column in enumerate(grid.columns, 1):
        if (pc.max(pc.binary_length(column)).as_py() or 0) > limits.CELL_CHARACTERS:
            at = pc.index(pc.greater(pc.utf8_length(column), limits.CELL_CHARACTERS), True).as_py()
            if at >= 0:
                raise InputError(
                    f"{grid.shown}, row {grid.first_row + at}, column {number}: the cell is longer "
                    f"than the limit of {limits.CELL_CHARACTERS:,} characters. Shorten it, or "
                    "look for a quotation mark that is never closed."
                )
    grid = replace(grid, columns=[tidy(column) for column in grid.columns])
    if not grid.height or any(grid.rows([grid.height - 1])[0]):
        return grid
    filled = (pc.max(pc.indices_nonzero(pc.binary_length(c))).as_py() for c in grid.columns)
    return grid.cut(0, max((last + 1 for last in filled if last is not None), default=0))
