"""Finds dates and times that are spread over columns, by their headers and their values."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from outagebook.inference.column_profile import ColumnProfile, ColumnType
from outagebook.reading.date_parts import (
    joined_dates,
    joined_times,
    lacks_year,
    part_numbers,
    with_years,
)
from outagebook.reading.headers import date_or_time, date_parts_of, split_date_part

_RANGES = {"year": (0, 2200), "month": (1, 12), "day": (1, 31), "hour": (0, 24)}
_RANGES |= {"minute": (0, 59), "second": (0, 59)}


def _holds(column: ColumnProfile, part: str) -> bool:
    numbers = part_numbers(column.cells)[column.filled]
    lowest, highest = _RANGES[part]
    return bool(numbers.size) and ((numbers >= lowest) & (numbers <= highest)).mean() >= 0.7


def _filled_down(column: ColumnProfile) -> np.ndarray:
    """Return a column's numbers. A year or a month is often written only once."""
    rows = np.maximum.accumulate(np.where(column.filled, np.arange(len(column.cells)), 0))
    return part_numbers(column.cells)[rows]


def _names_a_month(column: ColumnProfile) -> bool:
    """Return whether a column has dates with no year. 14.01 may as well be a time of day."""
    is_named = date_or_time(column.header) == "date" or column.type != ColumnType.TIMES
    return is_named and lacks_year(column.cells)


def _joined(header: str, cells: pa.Array, parts: Sequence[ColumnProfile]) -> ColumnProfile:
    names = tuple(part.header for part in parts)
    return replace(parts[-1], header=header, cells=cells, names_a_time=True, parts=names)


def joined_columns(
    columns: Sequence[ColumnProfile], names_a_side: Callable[[str], bool]
) -> Iterator[ColumnProfile]:
    """Yield a column for each date in three columns, and each time of day in hours and minutes.

    `names_a_side` says whether some words speak of a start or an end.
    """
    groups: dict[str, dict[str, ColumnProfile]] = {}
    for column, part in zip(columns, date_parts_of([c.header for c in columns]), strict=True):
        if part and _holds(column, part):
            groups.setdefault(split_date_part(column.header)[1], {}).setdefault(part, column)
    has_date = False
    for rest, group in groups.items():
        # `Year`, `Start month`, `Start day`, `End month`, `End day` share the year.
        shared = next((other for other in groups.values() if "year" in other), {})
        date = groups.get("", {}) | shared | group if names_a_side(rest) or not rest else group
        if "day" in group and {"year", "month"} <= date.keys():
            parts, has_date = [date["year"], date["month"], date["day"]], True
            year, month, day = (_filled_down(part) for part in parts)
            yield _joined(f"{rest} date", joined_dates(year, month, day, parts[2].cells), parts)
    years = [] if has_date else [group["year"] for group in groups.values() if "year" in group]
    for column in columns if len(years) == 1 else ():
        if column.names_a_time and date_or_time(column.header) != "time" and _names_a_month(column):
            cells = with_years(years[0].cells, column.cells)
            yield _joined(column.header, cells, [years[0], column])
    types = {column.type for column in columns}
    lacks_times = ColumnType.DATES in types and not types & {ColumnType.DATETIMES, ColumnType.TIMES}
    for rest, group in groups.items():
        is_of_time = not rest or "day" in group or names_a_side(rest)
        is_needed = "minute" in group or has_date or (lacks_times and names_a_side(rest))
        if is_of_time and "hour" in group and is_needed:
            names = ("hour", "minute", "second") if "minute" in group else ("hour",)
            parts = [group[name] for name in names if name in group]
            cells = [part.cells for part in parts] + [pa.repeat("", len(parts[0].cells))]
            yield _joined(f"{rest} time", joined_times(cells[: max(len(parts), 2)]), parts)
