"""Prepares date columns for parsing: applies `date_format`, and splits ranges of times."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.reading.cells.date_formats import split_range
from outagebook.reading.cells.dates import DateScan, by_shape
from outagebook.reading.cells.text import ascii_digits, distinct, mostly_matches

_NEGATIVE_OFFSET = r"(\d{4}-\d\d-\d\d) (\d\d:\d\d)-((?:0[1-9]|1[01]):[03]0)"
_HOUR_ALONE = re.compile(r"\d\d?(?:[:.]\d\d)?")
_HOUR_WITH_AM_PM = re.compile(r"(\d\d?)(?:[:.]\d\d)? *([ap])\.? ?m\.?", re.IGNORECASE)


def _to_iso(text: str, formats: Sequence[str]) -> str:
    """Rewrite a cell as ISO text by the first format that matches; else return it unchanged."""
    for pattern in formats:
        with suppress(ValueError):
            parsed = dt.datetime.strptime(ascii_digits(text), pattern)
            if not re.search("%[YyGcx]", pattern):
                day = f"{parsed.day} {parsed:%b} " if re.search("%[dj]", pattern) else ""
                return day + (parsed.timetz().isoformat() if re.search("%[HIX]", pattern) else "")
            return parsed.isoformat() if re.search("%[HIc]", pattern) else str(parsed.date())
    return text


def apply_date_formats(column: pa.Array, formats: Sequence[str]) -> pa.Array:
    """Rewrite the cells that match one of the `strptime` formats as ISO text."""
    if not formats:
        return column
    values, codes = distinct(column)
    return pa.array([_to_iso(text, formats).strip() for text in values], pa.string()).take(codes)


def mark_utc_offsets(column: pa.Array, may_be_ranges: bool) -> pa.Array:
    """Insert a T in `2023-03-14 08:00-05:00` if the column shows -05:00 to be a UTC offset.

    Without the T, such a cell is read as a range of times.
    """
    if not mostly_matches(column, _NEGATIVE_OFFSET):
        return column
    found = [re.fullmatch(_NEGATIVE_OFFSET, text) for text in column[:500].to_pylist()]
    hours = [(int(match[2][:2]), int(match[3][:2])) for match in found if match]
    # An offset has a summer's and a winter's value; as ranges, some would last most of a day.
    ends = [end for _, end in hours]
    is_steady = max(ends) - min(ends) <= 1
    if may_be_ranges and not (is_steady and any((end - start) % 24 > 14 for start, end in hours)):
        return column
    return pc.replace_substring_regex(column, f"^{_NEGATIVE_OFFSET}$", r"\1T\2-\3")


def _add_am_pm(start: str, end: str) -> str:
    """Give a range's start the AM or PM that its end implies: `9 am` for `9-11 am` or `9-5 pm`."""
    until = _HOUR_WITH_AM_PM.fullmatch(end)
    if not until or not _HOUR_ALONE.fullmatch(start):
        return start
    hour = int(re.split("[:.]", start)[0])
    is_pm = (until[2].lower() == "p") == (hour % 12 <= int(until[1]) % 12)
    return start if hour > 12 else f"{start} {'pm' if is_pm else 'am'}"


def split_ranges(scan: DateScan) -> tuple[pa.Array, pa.Array] | None:
    """Split cells like `9:00-17:00` into a column of starts and one of ends; None if few are."""
    unread = np.isnan(scan.clock_s) & ~scan.dated & np.isnan(scan.date_s) & ~scan.unknown
    if not unread.any():
        return None
    unread_rows = np.flatnonzero(unread)
    shapes = by_shape(scan.column.take(unread_rows))
    found = [(unread_rows[rows], cuts) for shape, rows in shapes if (cuts := split_range(shape))]
    # A few ranges among single timestamps may be the headings of periods, or of totals.
    if not found or sum(len(rows) for rows, _ in found) < (~unread & ~scan.unknown).sum():
        return None
    starts, ends = scan.column.to_pylist(), [""] * len(scan.column)
    for rows, (left, right) in found:
        for row in rows.tolist():
            ends[row] = starts[row][right]
            starts[row] = _add_am_pm(starts[row][left], ends[row])
    return pa.array(starts, pa.string()), pa.array(ends, pa.string())
