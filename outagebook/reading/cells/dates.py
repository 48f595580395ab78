"""Dates and times of day, read a column at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from outagebook.reading.cells.date_forms import match_shape, month_number
from outagebook.reading.cells.text import STILL_OPEN, UNKNOWN, distinct, fold, raw_bytes

DAY_S = 86_400
_DIGITS_TO_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_SERIAL = re.compile(r"99999(?:[.,]9+)?")
_DAY_FRACTION = re.compile(r"9(?:[.,]9+)?")
_EPOCH_MS = "9" * 13
_SERIAL_OF_1970 = {False: 25_569, True: 24_107}  # by whether the workbook counts from 1904
_CENTURY_PIVOT = 69  # as in POSIX: 68 is 2068 and 69 is 1969


class UnsettledOrder(Exception):
    """Whether the day or the month comes first is not known; `cells` show the trouble."""

    def __init__(self, cells: Sequence[tuple["DateScan", int]], conflicting: bool) -> None:
        self.cells, self.conflicting = cells, conflicting


@dataclass(frozen=True)
class _Unordered:
    """Cells like 03/04/2023, whose day and month wait for the whole column's evidence."""

    rows: np.ndarray
    first: np.ndarray
    second: np.ndarray
    year: np.ndarray
    dotted: bool


@dataclass
class DateScan:
    """A column's dates (seconds since 1970), times of day and stated UTC offsets; NaN if none."""

    column: pa.Array
    date_s: np.ndarray
    clock_s: np.ndarray
    offset_s: np.ndarray
    open: np.ndarray
    unknown: np.ndarray
    dated: np.ndarray
    unordered: list[_Unordered] = field(default_factory=list)

    @property
    def impossible(self) -> np.ndarray:
        """Cells written as a date that no calendar has, such as 31 February."""
        return self.dated & np.isnan(self.date_s)


def _by_shape(column: pa.Array) -> Iterator[tuple[str, np.ndarray]]:
    data, offsets = raw_bytes(column)
    nines = pa.py_buffer(data.tobytes().translate(_DIGITS_TO_NINES))
    shapes, codes = distinct(pa.StringArray.from_buffers(len(column), pa.py_buffer(offsets), nines))
    order = np.argsort(codes, kind="stable")
    return zip(shapes, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=False)


def _midnight_s(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    months = (year - 1970) * 12 + month - 1
    if not months.size:
        return np.zeros(0)
    lowest = months.min()
    firsts = np.arange(lowest, months.max() + 2).astype("M8[M]").astype("M8[D]").astype(np.int64)
    days = firsts[months - lowest] + day - 1
    real = (month >= 1) & (month <= 12) & (day >= 1) & (days < firsts[months - lowest + 1])
    return np.where(real, days * float(DAY_S), np.nan)


def _cutter(match: re.Match[str], cells: np.ndarray) -> Callable[[str], np.ndarray]:
    def digits(group: str) -> np.ndarray:
        value = np.zeros(len(cells), np.int32)
        if match.groupdict().get(group):
            start = len(match.string[: match.start(group)].encode())
            for position in range(start, start + len(match[group])):
                value = value * 10 + (cells[:, position] - 48)
        return value

    return digits


def _read_form(scan: DateScan, match: re.Match[str], rows: np.ndarray) -> None:
    cells = scan.column if len(rows) == len(scan.column) else scan.column.take(rows)
    digits = _cutter(match, raw_bytes(cells)[0].reshape(len(rows), -1))
    found = {name: text for name, text in match.groupdict().items() if text}
    if "hour" in found:
        hour, minute, second = digits("hour"), digits("minute"), digits("sec")
        real = (minute < 60) & (second < 60)
        if "half" in found:
            real &= hour <= 12
            hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
        clock_s = hour * 3600 + minute * 60 + second + (digits("tenth") >= 5)
        real &= clock_s <= DAY_S
        scan.clock_s[rows] = np.where(real, clock_s, np.nan)
        if "zone" in found or "sign" in found:
            offset_s = digits("zone_hour") * 3600 + digits("zone_minute") * 60
            scan.offset_s[rows] = -offset_s if found.get("sign") == "-" else offset_s
    else:
        real = np.ones(len(rows), bool)
    if "year" not in found:
        return
    scan.dated[rows] = True
    year = digits("year")
    if len(found["year"]) == 2:
        year += np.where(year < _CENTURY_PIVOT, 2000, 1900).astype(np.int32)
    if "first" in found:
        parts = (rows[real], digits("first")[real], digits("second")[real], year[real])
        scan.unordered.append(_Unordered(*parts, dotted=found["mark"] == "."))
        return
    month = np.full(len(rows), month_number(found["name"])) if "name" in found else digits("month")
    scan.date_s[rows] = np.where(real, _midnight_s(year, month, digits("day")), np.nan)


def _floats(column: pa.Array, rows: np.ndarray) -> np.ndarray:
    return np.array([float(text.replace(",", ".")) for text in column.take(rows).to_pylist()])


def scan_dates(column: pa.Array, date_1904: bool = False) -> DateScan:
    """Read all that can be read without knowing the order of day and month."""
    size = len(column)
    scan = DateScan(column, *np.full((3, size), np.nan), *np.zeros((3, size), bool))
    shapes = dict(_by_shape(column))
    small = [rows for shape, rows in shapes.items() if _DAY_FRACTION.fullmatch(shape)]
    # 0.75 is a spreadsheet's 18:00, unless the column also has times such as 18.30.
    fractions = "99.99" not in shapes and all(_floats(column, rows).max() <= 1 for rows in small)
    timed_serials = any(_SERIAL.fullmatch(shape) and shape[5:] for shape in shapes)
    for shape, rows in shapes.items():
        if _SERIAL.fullmatch(shape):
            seconds = ((_floats(column, rows) - _SERIAL_OF_1970[date_1904]) * DAY_S).round()
            scan.date_s[rows], clock_s = seconds // DAY_S * DAY_S, seconds % DAY_S
            scan.clock_s[rows] = clock_s if timed_serials else np.nan
        elif shape == _EPOCH_MS:
            days, scan.clock_s[rows] = np.divmod((_floats(column, rows) / 1000).round(), DAY_S)
            scan.date_s[rows], scan.offset_s[rows] = days * DAY_S, 0
        elif fractions and _DAY_FRACTION.fullmatch(shape):
            scan.clock_s[rows] = (_floats(column, rows) * DAY_S).round()
        elif match := match_shape(shape):
            _read_form(scan, match, rows)
        else:
            scan.open[rows] = bool(STILL_OPEN.fullmatch(fold(shape)))
            scan.unknown[rows] = bool(UNKNOWN.fullmatch(fold(shape)))
    return scan


def _example(
    groups: Sequence[tuple[DateScan, _Unordered]], test: Callable[..., np.ndarray]
) -> tuple[DateScan, int] | None:
    for scan, group in groups:
        if (hits := test(group.first, group.second)).any():
            return scan, int(group.rows[hits.argmax()])
    return None


def settle_order(
    scans: Sequence[DateScan], day_first: bool | None, fallback: bool | None = None
) -> bool | None:
    """Fill in the dates like 03/04/2023 in all `scans` from their joint evidence.

    `day_first` is the user's setting; `fallback` is what the source's other files showed.
    Returns the order that these cells prove, dotted dates apart.
    """
    proved = None
    for dotted in (False, True):
        groups = [(s, group) for s in scans for group in s.unordered if group.dotted == dotted]
        as_day = _example(groups, lambda a, b: (a > 12) & (a <= 31) & (b <= 12))
        as_month = _example(groups, lambda a, b: (b > 12) & (b <= 31) & (a <= 12))
        shown = bool(as_day) if bool(as_day) != bool(as_month) else None
        if dotted:
            order = bool(as_day) or day_first is not False
        elif day_first is None and as_day and as_month:
            raise UnsettledOrder([as_day, as_month], conflicting=True)
        else:
            proved = shown
            known = [order for order in (day_first, shown, fallback) if order is not None]
            if not known and (doubt := _example(groups, lambda a, b: (a != b) & (a + b <= 24))):
                raise UnsettledOrder([doubt], conflicting=False)
            order = known[0] if known else True
        for scan, group in groups:
            day, month = (group.first, group.second) if order else (group.second, group.first)
            scan.date_s[group.rows] = _midnight_s(group.year, month, day)
    return proved
