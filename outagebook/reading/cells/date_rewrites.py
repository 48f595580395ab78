"""Columns of moments that are rewritten before they are read: by a format, or cut in two."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.reading.cells.date_forms import split_range
from outagebook.reading.cells.dates import DateScan, by_shape
from outagebook.reading.cells.text import distinct, mostly_fits

_WEST = r"(\d{4}-\d\d-\d\d) (\d\d:\d\d)-((?:0[1-9]|1[01]):[03]0)"
_HOUR_ALONE = re.compile(r"\d\d?(?:[:.]\d\d)?")
_HOUR_AND_HALF = re.compile(r"(\d\d?)(?:[:.]\d\d)? *([ap])\.? ?m\.?", re.IGNORECASE)


def _by_format(text: str, formats: Sequence[str]) -> str:
    for pattern in formats:
        with suppress(ValueError):
            moment = dt.datetime.strptime(text, pattern)
            if not re.search("%[YyGcx]", pattern):
                day = f"{moment.day} {moment:%b} " if re.search("%[dj]", pattern) else ""
                return day + (moment.timetz().isoformat() if re.search("%[HIX]", pattern) else "")
            return moment.isoformat() if re.search("%[HIc]", pattern) else str(moment.date())
    return text


def in_iso(column: pa.Array, formats: Sequence[str]) -> pa.Array:
    """The cells that fit one of the `strptime` formats as ISO text, and the others as they are."""
    if not formats:
        return column
    values, codes = distinct(column)
    return pa.array([_by_format(text, formats).strip() for text in values], pa.string()).take(codes)


def with_plain_offsets(column: pa.Array, may_be_ranges: bool) -> pa.Array:
    """`2023-03-14 08:00-05:00` with a T, where the column shows that it is an offset."""
    if not mostly_fits(column, _WEST):
        return column
    found = [re.fullmatch(_WEST, text) for text in column[:500].to_pylist()]
    hours = [(int(match[2][:2]), int(match[3][:2])) for match in found if match]
    # An offset has a summer's and a winter's value; as ranges, some would last most of a day.
    ends = [end for _, end in hours]
    is_steady = max(ends) - min(ends) <= 1
    if may_be_ranges and not (is_steady and any((end - at) % 24 > 14 for at, end in hours)):
        return column
    return pc.replace_substring_regex(column, f"^{_WEST}$", r"\1T\2-\3")


def _with_half(begun: str, ended: str) -> str:
    """The 9 of `9-11 am` and of `9-5 pm` as `9 am`."""
    until = _HOUR_AND_HALF.fullmatch(ended)
    if not until or not _HOUR_ALONE.fullmatch(begun):
        return begun
    hour = int(re.split("[:.]", begun)[0])
    is_pm = (until[2].lower() == "p") == (hour % 12 <= int(until[1]) % 12)
    return begun if hour > 12 else f"{begun} {'pm' if is_pm else 'am'}"


def cut_ranges(scan: DateScan) -> tuple[pa.Array, pa.Array] | None:
    """Cells like `9:00-17:00` as a column of starts and one of ends; None if there are none."""
    unread = np.isnan(scan.clock_s) & ~scan.dated & np.isnan(scan.date_s) & ~scan.unknown
    if not unread.any():
        return None
    at = np.flatnonzero(unread)
    shapes = by_shape(scan.column.take(at))
    found = [(at[rows], cuts) for shape, rows in shapes if (cuts := split_range(shape))]
    # A few ranges among single moments may be the headings of periods, or of totals.
    if not found or sum(len(rows) for rows, _ in found) < (~unread & ~scan.unknown).sum():
        return None
    starts, ends = scan.column.to_pylist(), [""] * len(scan.column)
    for rows, (left, right) in found:
        for row in rows.tolist():
            ends[row] = starts[row][right]
            starts[row] = _with_half(starts[row][left], ends[row])
    return pa.array(starts, pa.string()), pa.array(ends, pa.string())
