"""Joins a start or an end that is spread over columns: year, month, day, hour and minute."""

import re
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.reading.cells.date_formats import month_number
from outagebook.reading.cells.dates import DAY_S, full_year, midnight_s
from outagebook.reading.cells.text import (
    UNKNOWN,
    ascii_digits,
    fullmatch,
    is_filled,
    map_distinct,
    matches_folded,
    mostly_matches,
)
from outagebook.reading.headers import date_parts_of
from outagebook.reading.layout import Table

_WHOLE_DATE = r".*(\d[-/.]\d\d?[-/.]\d|\d{5}|\d\D+\d\d).*"
_DAY_AND_MONTH = r"\d\d?[-/.]\d\d?\.?|\d\d?\.?[- ](de )?\pL{3,}|\pL{3,}\.? \d\d?"
_PARTS = ("year", "month", "day", "hour", "minute", "second")


def _number(text: str) -> int:
    """Parse a part of a date, which may be a month's name; -1 if it is unreadable."""
    text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", ascii_digits(text))
    if found := re.fullmatch(r"(\d{1,4})(?:\.0*|st|nd|rd|th|er| ?г\.?|\W+[^\W\d]{3,}\.?)?", text):
        return int(found[1])
    return month_number(text.rstrip(".")) or -1


def part_numbers(cells: pa.Array) -> np.ndarray:
    return map_distinct(cells, _number, np.int64)


def joined_dates(year: np.ndarray, month: np.ndarray, day: np.ndarray, days: pa.Array) -> pa.Array:
    """Return ISO dates. Parts that make none give an unreadable cell, if `days` has one."""
    year = np.where((year >= 0) & (year < 100), full_year(year), year)
    date_s = midnight_s(year.clip(min=1), month, day)
    valid = ~np.isnan(date_s) & (year > 999)
    dates = pa.array((np.nan_to_num(date_s) // DAY_S).astype(np.int32), pa.date32())
    others = pc.if_else(
        matches_folded(days, UNKNOWN), "", pc.utf8_replace_slice(days, 0, 0, "day ")
    )
    return pc.if_else(valid, dates.cast(pa.string()), others)


def lacks_year(cells: pa.Array) -> bool:
    """Return whether a column has dates like `14 Jan` or `14.01`."""
    return mostly_matches(cells, _DAY_AND_MONTH)


def with_years(years: pa.Array, dates: pa.Array) -> pa.Array:
    """Append the year to dates that lack it, with their own separator."""
    parts = pc.replace_substring_regex(dates, r"^(\d+)([-/.])(\d+)\.?$", r"\1\2\3\2")
    joined = pc.binary_join_element_wise(
        pc.replace_substring_regex(parts, r"([^-/.])$", r"\1 "), years, ""
    )
    return pc.if_else(fullmatch(dates, _DAY_AND_MONTH), joined, dates)


def joined_times(columns: list[pa.Array]) -> pa.Array:
    """Join an hour, a minute and a second as 8:05:00. Columns like AM or PM are appended."""
    count = next(
        (
            n
            for n, c in enumerate(columns)
            if is_filled(c).any() and not mostly_matches(c, r"\p{Nd}\p{Nd}?(\.0)?")
        ),
        len(columns),
    )
    parts = [pc.replace_substring_regex(cells, r"\.0$", "") for cells in columns[:count]]
    if len(parts) > 1:
        padded = [pc.utf8_lpad(cells, 2, "0") for cells in parts[1:]]
        times = pc.binary_join_element_wise(parts[0], *padded, ":")
        parts = [pc.if_else(matches_folded(parts[0], UNKNOWN), "", times)]
    joined = reduce(lambda a, b: pc.binary_join_element_wise(a, b, " "), parts + columns[count:])
    return pc.utf8_trim_whitespace(joined)


def _in_order(table: Table, name: str) -> tuple[list[int], int]:
    """Return a field's columns from the year down, and how many of them make the date."""
    cols, columns = table.positions(name), table.body.columns
    if len(cols) < 2:
        return cols, 1
    parts = date_parts_of([table.names[col] for col in cols])
    if all(part in parts for part in _PARTS[:3]):
        rank = [_PARTS.index(part) if part else 3.5 for part in parts]
        return [col for _, col in sorted(zip(rank, cols, strict=True))], 3
    if parts[0] == "year" and lacks_year(columns[cols[1]]):
        return cols, 2
    if parts[:2] == ["hour", "minute"]:
        return cols, 0
    if len(cols) < 3 or any(mostly_matches(columns[col], _WHOLE_DATE) for col in cols[:2]):
        return cols, 1
    first, second, third = (part_numbers(columns[col][:500]) for col in cols[:3])
    if (third > 31).sum() > (first > 31).sum():  # the year is last
        has_month_first = (second > 12).any() or mostly_matches(columns[cols[0]], r"\pL+\.?")
        return [cols[2], *(cols[:2] if has_month_first else cols[1::-1]), *cols[3:]], 3
    return cols, 3


def date_columns(table: Table, name: str) -> list[int]:
    """Return the columns that make the date of a start or an end."""
    cols, count = _in_order(table, name)
    return cols[:count]


def _dates(table: Table, name: str, cols: list[int]) -> pa.Array:
    columns = table.body.columns
    year, month, day = (part_numbers(columns[col]) for col in cols)
    starts = date_columns(table, "start")
    if name == "end" and len(starts) == 3 and starts[0] == cols[0]:
        # An end that shares the start's year or month may lie in the next.
        if starts[1] == cols[1]:
            month = month + ((day < part_numbers(columns[starts[2]])) & (month > 0))
            year, month = year + (month == 13), np.where(month == 13, 1, month)
        else:
            year = year + (part_numbers(columns[starts[1]]) - month > 6)
    return joined_dates(year, month, day, columns[cols[2]])


def time_cells(table: Table, name: str) -> list[pa.Array]:
    """Return a start or an end as one column, or as a column of dates and one of times."""
    columns = [table.body.columns[col] for col in table.positions(name)]
    if len(columns) < 2:
        return columns
    cols, count = _in_order(table, name)
    columns = [table.body.columns[col] for col in cols]
    if (
        count == 1
        and len(cols) > 2
        and all(mostly_matches(c, r".*\d[-/.]\d\d?[-/.]\d.*") for c in columns)
    ):
        return columns[:1]  # three spellings of one header, which this table all has
    dates = [_dates(table, name, cols[:3])] if count == 3 else columns[:count]
    dates = [with_years(*dates)] if count == 2 else dates
    times = columns[count:]
    return dates + ([joined_times(times)] if len(times) > 1 else times)
