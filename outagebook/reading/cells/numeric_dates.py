"""Parses dates and times written as one number: Excel serial days, Unix time, ticks, HHMMSS."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.reading.cells.text import fullmatch

DAY_S = 86_400
SERIAL = re.compile(r"99999(?:[.,]9+)?")
DAY_FRACTION = re.compile(r"9(?:[.,]9+)?")
_SERIAL_OF_1970 = {False: 25_569, True: 24_107}  # by whether the workbook counts from 1904
_EPOCH_NUMBER = re.compile(r"9{9,19}(?:\.9+)?")
_DOT_NET = re.compile(r"\\?/?Date\(-?9+(?:[-+]9999)?\)\\?/?")
# Ticks in a second, and the seconds from the epoch to 1970.
_EPOCHS = (
    *((10**power, 0) for power in (0, 3, 6, 9)),
    (10**7, 62_135_596_800),  # .NET ticks, from the year 1
    (10**7, 11_644_473_600),  # Windows file times, from 1601
)
_PLAUSIBLE_S = (6.3e8, 4.2e9)  # 1990 to 2103: in these years a number fits only one epoch
_MONTH, _DAY, _HOUR = "(0[1-9]|1[0-2])", r"(0[1-9]|[12]\d|3[01])", r"([01]\d|2[0-4])"
_COMPACT_DATES = (
    rf"(19|20)\d\d{_MONTH}{_DAY}{_HOUR}",
    rf"\d\d{_MONTH}{_DAY}{_HOUR}[0-5]\d",
    rf"{_DAY}{_MONTH}\d\d{_HOUR}[0-5]\d",
)
_SAMPLE_ROWS = 500
_LARGEST_S = 2.6e11  # just past the year 9999


def floats(cells: pa.Array) -> np.ndarray:
    """Convert cells to floats, with either decimal mark."""
    return pc.replace_substring(cells, ",", ".").cast(pa.float64()).to_numpy()


def serial_s(cells: pa.Array, date_1904: bool) -> np.ndarray:
    """Convert a spreadsheet's serial days to seconds since 1970."""
    return ((floats(cells) - _SERIAL_OF_1970[date_1904]) * DAY_S).round()


def is_epoch_time(shape: str) -> bool:
    """Return whether a shape could be Unix time, .NET ticks or a Windows file time."""
    return bool(_EPOCH_NUMBER.fullmatch(shape) or _DOT_NET.fullmatch(shape))


def _are_compact_dates(cells: pa.Array) -> bool:
    """Return whether ten digits are a date and time, like 2303140800, rather than Unix time."""
    sample = cells[:_SAMPLE_ROWS]
    if not any(fullmatch(sample, form).all() for form in _COMPACT_DATES):
        return False
    # A few Unix times may fit by chance; but those of 2030 and later are hardly outages.
    days = np.unique(floats(sample) // 10_000)
    return len(days) > 5 or days[-1] >= 190_000


def epoch_time_s(shape: str, cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Return epoch times as seconds since 1970 (NaN if implausible), and which are in UTC."""
    if not shape.startswith("9"):
        seconds = floats(pc.replace_substring_regex(cells, r"^[^(]*\((-?\d+).*$", r"\1")) / 1000
        return np.where(abs(seconds) < _LARGEST_S, seconds.round(), np.nan), np.ones(
            len(cells), bool
        )
    counts = floats(cells)
    seconds, in_utc = np.full(len(counts), np.nan), np.ones(len(counts), bool)
    if shape == "9" * 10 and _are_compact_dates(cells):
        return seconds, in_utc
    for per_second, zero_s in _EPOCHS:
        candidate_s = (counts / per_second - zero_s).round()
        plausible = (candidate_s > _PLAUSIBLE_S[0]) & (candidate_s < _PLAUSIBLE_S[1])
        plausible |= (candidate_s > 253_402_000_000) & (
            candidate_s < 253_402_400_000
        )  # 31 December 9999
        if per_second == 1000 and shape == "9" * 13:
            plausible[:] = True
        seconds[plausible], in_utc[plausible] = candidate_s[plausible], zero_s != _EPOCHS[4][1]
    return seconds, in_utc


def compact_time_s(shapes: Mapping[str, np.ndarray], column: pa.Array) -> np.ndarray | None:
    """Return seconds since midnight for a column of HHMMSS, HHMM or HH; None for any other.

    Leading zeros may be missing. `shapes` gives the rows of each shape.
    """
    numeric = [shape for shape in shapes if "9" in shape]
    if not numeric or not all(re.fullmatch("9{1,6}", shape) for shape in numeric):
        return None
    rows = np.concatenate([shapes[shape] for shape in numeric])
    digits = max(map(len, numeric))
    numbers = floats(column.take(rows)) * 100 ** ((6 - digits) // 2)
    hour, minute, second = numbers // 10_000, numbers // 100 % 100, numbers % 100
    seconds = hour * 3600 + minute * 60 + second
    valid = (minute < 60) & (second < 60) & (seconds <= DAY_S)
    # Five digits alone may be serial days, and 0 and 1 a spreadsheet's midnights.
    are_days = digits == 5 and (
        not valid.all() or (second.any() and hour.min() >= 3 and hour.max() <= 4)
    )
    if are_days or (digits == 1 and hour.max() <= 1):
        return None
    clock_s = np.full(len(column), np.nan)
    clock_s[rows] = np.where(valid, seconds, np.nan)
    return clock_s
