"""Profiles a column from a sample of rows: whether it holds dates, times, numbers or text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.findings import Finding
from outagebook.reading.cells.dates import DateOrderError, DateScan, resolve_date_order, scan_dates
from outagebook.reading.cells.numbers import (
    AmbiguousNumber,
    Notation,
    parse_numbers,
    shown_decimal_marks,
)
from outagebook.reading.cells.text import STILL_OPEN, UNKNOWN, matches_folded
from outagebook.reading.ditto import is_ditto
from outagebook.reading.year_first import read_year_first, year_first_evidence

_MIN_PARSED_SHARE = 0.7


class ColumnType(Enum):
    NOTHING = auto()
    DATETIMES = auto()
    DATES = auto()
    TIMES = auto()
    NUMBERS = auto()
    TEXT = auto()


def _parse_dates(cells: pa.Array, day_first: bool | None) -> DateScan:
    scan = scan_dates(cells)
    if year_first_evidence(scan) == "sure":
        read_year_first([scan])
    try:
        resolve_date_order([scan], None, day_first is not False)
    except DateOrderError:  # the reader will say so; either order shows what the column is
        resolve_date_order([scan], True)
    return scan


@dataclass(frozen=True, eq=False)
class ColumnProfile:
    """A sample of a column's cells, with what they parse as.

    `tables` has the index of the table that each cell comes from. `names_a_time` is whether the
    header speaks of a date or a time. `parts` are the headers of the columns that it was joined
    from, such as a year, a month and a day. `is_start_time` marks times of day that begin the
    outages whatever their header says, such as the starts of ranges.
    """

    header: str
    cells: pa.Array
    tables: np.ndarray
    names_a_time: bool = False
    day_first: bool | None = None
    parts: tuple[str, ...] = ()
    is_start_time: bool = False

    @cached_property
    def filled(self) -> np.ndarray:
        """Which cells have a value, as against being empty, "n/a", "still out" or a ditto mark."""
        empty = matches_folded(self.cells, UNKNOWN) | matches_folded(self.cells, STILL_OPEN)
        return ~(empty | is_ditto(self.cells))

    @cached_property
    def distinct(self) -> int:
        """The number of distinct values."""
        return len(pc.unique(self.cells.filter(self.filled)))

    @cached_property
    def times(self) -> DateScan:
        return _parse_dates(self.cells, self.day_first)

    @cached_property
    def numbers(self) -> np.ndarray:
        """The cells as numbers. Beside 80, and no plain decimals, 1.200 has thousands."""
        texts = pc.unique(self.cells).to_pylist()
        whole = any(map(str.isdigit, texts)) and not shown_decimal_marks(texts, False)
        for notation in (Notation(whole=whole), Notation(decimal=",")):
            try:
                return parse_numbers(self.cells, notation)[0]
            except AmbiguousNumber:
                continue
        return np.full(len(self.cells), np.nan)

    def _mostly(self, values: np.ndarray) -> bool:
        return bool((~np.isnan(values))[self.filled].mean() >= _MIN_PARSED_SHARE)

    @cached_property
    def type(self) -> ColumnType:
        """The type that most of the filled cells have."""
        if not self.filled.any():
            return ColumnType.NOTHING
        is_number = self._mostly(self.numbers)
        # Many an id or a count reads as a spreadsheet's date, or as a time like 1430.
        if is_number and not (self.names_a_time or self._are_epoch_times()):
            return ColumnType.NUMBERS
        if self._mostly(self.times.date_s):
            return ColumnType.DATETIMES if (self.times.clock_s > 0).any() else ColumnType.DATES
        if self._mostly(self.times.clock_s):
            return ColumnType.TIMES
        return ColumnType.NUMBERS if is_number else ColumnType.TEXT

    def _are_epoch_times(self) -> bool:
        """Return whether all values are milliseconds since 1970, from 1995 to 2040."""
        return bool(7.9e11 < np.nanmin(self.numbers) <= np.nanmax(self.numbers) < 2.2e12)


def has_many_words(text: str) -> bool:
    return len(re.findall(r"[^\W\d]{2,}", text)) > 6


def evident_day_first(columns: Sequence[pa.Array]) -> bool | None:
    """Return whether the day comes first in the columns' dates; None if they do not show it."""
    try:
        return resolve_date_order([scan_dates(cells) for cells in columns], None, True)
    except DateOrderError:
        return None


@dataclass(frozen=True)
class Guess:
    """The guessed headers for one key of `columns`, and why. `[]` switches the key off."""

    headers: list[str]
    reason: Finding
    sure: bool = True
