"""Valid records in time order, which may be too many to look at all at once.

What is said of the whole archive is put together from a small table of each part.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import pairwise

import pandas as pd

from outagebook.reading.columns import stack

# Makes a small table of a part, from nothing but its records and any further JSON values.
Outline = Callable[..., pd.DataFrame]
AT = ":at"  # in such a table, a position among the records; no factor is named so


class InParts(ABC):
    """`cuts` are the positions at which the parts begin, and at last the number of records."""

    def __init__(self, cuts: Sequence[int]) -> None:
        self.cuts = cuts
        self._outlines: dict[Outline, pd.DataFrame] = {}

    def __len__(self) -> int:
        return self.cuts[-1]

    @abstractmethod
    def rows(self, first: int, stop: int, columns: Collection[str] | None = None) -> pd.DataFrame:
        """The records between two positions."""

    @abstractmethod
    def _outlined(
        self, outline: Outline, given: Sequence[object], columns: Collection[str] | None
    ) -> pd.DataFrame: ...

    def each(
        self, outline: Outline, *given: object, columns: Collection[str] | None = None
    ) -> pd.DataFrame:
        """The parts' tables, one below another. `columns` are all that `outline` reads."""
        if given:
            return self._outlined(outline, given, columns)
        if outline not in self._outlines:
            self._outlines[outline] = self._outlined(outline, (), columns)
        return self._outlines[outline]

    @cached_property
    def blank(self) -> pd.DataFrame:
        """The columns, with no record."""
        return self.rows(0, 0)

    @cached_property
    def whole(self) -> pd.DataFrame:
        return self.rows(0, len(self))


class InMemory(InParts):
    def __init__(self, records: pd.DataFrame, edges: Collection[int] = ()) -> None:
        super().__init__([0, *sorted({*map(int, edges)} - {0, len(records)}), len(records)])
        self._records = records

    def rows(self, first: int, stop: int, columns: Collection[str] | None = None) -> pd.DataFrame:
        rows = self._records[first:stop].reset_index(drop=True)
        return rows if columns is None else rows[[name for name in rows if name in columns]]

    def _outlined(
        self, outline: Outline, given: Sequence[object], columns: Collection[str] | None
    ) -> pd.DataFrame:
        tables = []
        for first, stop in pairwise(self.cuts):
            table = outline(self.rows(first, stop, columns), *given)
            tables.append(table.assign(**{AT: table[AT] + first}) if AT in table else table)
        return stack(tables)
