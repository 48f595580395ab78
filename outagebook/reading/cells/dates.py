"""Parses a column of dates and times, and decides whether the day or the month comes first."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from outagebook.reading.cells import numeric_dates
from outagebook.reading.cells.date_formats import DateFormat, match_shape, month_number
from outagebook.reading.cells.numeric_dates import DAY_FRACTION, SERIAL, floats
from outagebook.reading.cells.numeric_dates import DAY_S as DAY_S
from outagebook.reading.cells.text import (
    STILL_OPEN,
    UNKNOWN,
    ascii_digits,
    distinct,
    fold,
    fullmatch,
    raw_bytes,
)
from outagebook.reading.cells.time_zones import parse_zone

ZERO_DATE_S = -25_568.0 * DAY_S  # 31 December 1899
_DIGITS_TO_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_CENTURY_PIVOT = 69  # as in POSIX: 68 is 2068 and 69 is 1969


class DateOrderError(Exception):
    """The order of day and month is unknown or conflicting. `cells` are (scan, row) examples."""

    def __init__(self, cells: Sequence[tuple["DateScan", int]], conflicting: bool) -> None:
        self.cells, self.conflicting = cells, conflicting


@dataclass(frozen=True)
class _Unordered:
    """Cells like 03/04/2023, kept until the whole column shows the order of day and month."""

    rows: np.ndarray
    first: np.ndarray
    second: np.ndarray
    year: np.ndarray | None
    dotted: bool
    first_digits: int
    year_digits: int


@dataclass
class DateScan:
    """A parsed column of dates and times, with one item of each array for each row.

    `date_s` is the date's midnight in seconds since 1970, `clock_s` the seconds since midnight and
    `offset_s` the stated UTC offset; each is NaN if absent. `open` marks cells like "still out",
    `unknown` those like "n/a", and `dated` those written as a date, valid or not.
    """

    column: pa.Array
    date_s: np.ndarray
    clock_s: np.ndarray
    offset_s: np.ndarray
    open: np.ndarray
    unknown: np.ndarray
    dated: np.ndarray
    midnight_in_words: np.ndarray
    unordered: list[_Unordered] = field(default_factory=list)
    zones: list[tuple[str, np.ndarray]] = field(default_factory=list)  # a name, and its rows
    yearless: list[tuple[np.ndarray, ...]] = field(default_factory=list)  # rows, months, days

    def set_dates(
        self, rows: np.ndarray, year: np.ndarray | None, month: np.ndarray, day: np.ndarray
    ) -> None:
        """Store the dates of `rows`; those without a year are kept in `yearless`."""
        if year is None:
            self.yearless.append((rows, month, day))
        else:
            self.date_s[rows] = midnight_s(year, month, day)

    @property
    def impossible(self) -> np.ndarray:
        """Cells written as a date that no calendar has, such as 31 February."""
        return self.dated & np.isnan(self.date_s)


def by_shape(column: pa.Array) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each shape (a cell with its digits replaced by 9) and the rows that have it."""
    data, offsets = raw_bytes(column)
    nines = pa.py_buffer(data.tobytes().translate(_DIGITS_TO_NINES))
    shapes, codes = distinct(pa.StringArray.from_buffers(len(column), pa.py_buffer(offsets), nines))
    if len(shapes) == 1:
        return iter([(shapes[0], np.arange(len(column)))])
    order = np.argsort(codes, kind="stable")
    return zip(shapes, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=False)


def full_year(year: np.ndarray) -> np.ndarray:
    """Give two-digit years their century."""
    return year + np.where(year < _CENTURY_PIVOT, 2000, 1900).astype(np.int32)


def midnight_s(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return dates as seconds since 1970; NaN for a date that does not exist."""
    months = (year - 1970) * 12 + month - 1
    if not months.size:
        return np.zeros(0)
    lowest = months.min()
    firsts = np.arange(lowest, months.max() + 2).astype("M8[M]").astype("M8[D]").astype(np.int64)
    days = firsts[months - lowest] + day - 1
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (days < firsts[months - lowest + 1])
    return np.where(valid, days * float(DAY_S), np.nan)


def year_month_day(date_s: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Split seconds since 1970 into years, months and days; NaN counts as 1 January 1970."""
    days = (np.nan_to_num(date_s) // DAY_S).astype(np.int64).astype("M8[D]")
    months = days.astype("M8[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    return year + 1970, month + 1, (days - months).astype(np.int64) + 1


def _digit_reader(form: DateFormat, cells: np.ndarray) -> Callable[[str], np.ndarray]:
    """Return a function that extracts a field as integers from the bytes of `cells`."""

    def digits(name: str) -> np.ndarray:
        value = np.zeros(len(cells), np.int32)
        for position in form.bytes_of(name):
            value = value * 10 + (cells[:, position] - 48)
        return value

    return digits


def _read_time(
    scan: DateScan, form: DateFormat, rows: np.ndarray, digits: Callable[[str], np.ndarray]
) -> np.ndarray:
    """Store the times of day and zones of `rows` in `scan`, and return which of them are valid."""
    hour, minute, second = digits("hour"), digits("minute"), digits("sec")
    valid = (minute < 60) & (second < 60)
    is_most = 2 * len(rows) > len(scan.column)
    if "hour" not in form:
        valid &= (digits("twelve") % 12 == 0) & (minute == 0)
        hour += 12 if "noon" in form else 0
        scan.midnight_in_words[rows] = "midnight" in form
    elif "am_pm" in form:
        is_pm = form["am_pm"].lower() == "p"
        valid &= hour <= (23 if is_pm else 12)  # 17:05 PM says the same thing twice
        hour = hour % 12 + 12 * is_pm
    elif form.shape == "99:99:99" and is_most and hour.min() >= 24 and 24 < hour.max() < 48:
        hour -= 24  # a workbook's times on its first day, 1 January 1900
    clock_s = hour * 3600 + minute * 60 + second + (digits("tenth") >= 5)
    valid &= clock_s <= DAY_S
    scan.clock_s[rows] = np.where(valid, clock_s, np.nan)
    if "sign" in form:
        valid &= digits("zone_hour") <= 14
        offset_s = digits("zone_hour") * 3600 + digits("zone_minute") * 60
        base_s = 3 * 3600 if form["zone"].lower() in {"msk", "мск"} else 0
        scan.offset_s[rows] = base_s + (-offset_s if form["sign"] == "-" else offset_s)
        scan.clock_s[rows[~valid]] = np.nan
    elif "zone" in form:
        scan.zones.append((form["zone"], rows))
        if isinstance(zone := parse_zone(form["zone"]), float):
            scan.offset_s[rows] = zone
    return valid


def _read_format(scan: DateScan, form: DateFormat, rows: np.ndarray) -> None:
    """Parse `rows`, which all have the format `form`, into `scan`."""
    cells = scan.column if len(rows) == len(scan.column) else scan.column.take(rows)
    digits = _digit_reader(form, raw_bytes(cells)[0].reshape(len(rows), -1))
    valid = _read_time(scan, form, rows, digits) if form.has_clock else np.ones(len(rows), bool)
    if not form.has_date:
        return
    scan.dated[rows] = True
    year = digits("year")
    if len(form["year"]) == 2:
        year = full_year(year)
    if "first" in form:
        day, month = digits("first"), digits("second")
    else:
        day = digits("day")
        month = (
            np.full(len(rows), month_number(form["name"])) if "name" in form else digits("month")
        )
    if "year" in form and (zero := (day == 0) & (month <= 1) | (month == 0) & (day == 1)).any():
        # MySQL's and SAP's 0000-00-00, and 0 January 1900, which is how Excel shows a zero.
        zero &= valid & np.isin(year, [0, 1900, 2000])
        scan.date_s[rows[zero]] = ZERO_DATE_S
        valid = valid & ~zero
    if not valid.all():
        rows, year, month, day = rows[valid], year[valid], month[valid], day[valid]
    known_year = year if "year" in form else None
    if "first" in form:
        widths = len(form["first"]), len(form["year"])
        scan.unordered.append(_Unordered(rows, day, month, known_year, form["sep"] == ".", *widths))
    else:
        scan.set_dates(rows, known_year, month, day)


def _read_epoch_times(scan: DateScan, shape: str, rows: np.ndarray) -> None:
    """Parse Unix times and the like, after trying 12 or 14 digits as a date like 202201140610."""
    if form := match_shape(shape):
        _read_format(scan, form, rows)
        years = scan.date_s[rows] / (365.25 * DAY_S) + 1970
        rows = rows[~((years > 1890) & (years < 2101) | (years > 9999))]
    seconds, in_utc = numeric_dates.epoch_time_s(shape, scan.column.take(rows))
    scan.date_s[rows], scan.clock_s[rows] = seconds // DAY_S * DAY_S, seconds % DAY_S
    scan.offset_s[rows] = np.where(in_utc, 0, np.nan)


def scan_dates(column: pa.Array, date_1904: bool = False, only: str = "") -> DateScan:
    """Parse a column of dates and times. Dates like 03/04/2023 are left for `resolve_date_order`.

    `only` is "date" or "time" for a column that holds only dates or only times of day.
    """
    size, shapes = len(column), dict(by_shape(column))
    if any(ascii_digits(shape) != shape for shape in shapes):
        values, codes = distinct(column)
        column = pa.array([ascii_digits(text).strip() for text in values], pa.string()).take(codes)
        shapes = dict(by_shape(column))
    scan = DateScan(column, *np.full((3, size), np.nan), *np.zeros((4, size), bool))
    if only == "time" and (compact_s := numeric_dates.compact_time_s(shapes, column)) is not None:
        scan.clock_s = compact_s
        shapes = {shape: rows for shape, rows in shapes.items() if "9" not in shape}
    small = [rows for shape, rows in shapes.items() if DAY_FRACTION.fullmatch(shape)]
    # 0.75 is a spreadsheet's 18:00, unless the column also has times such as 18.30.
    fractions = "99.99" not in shapes and all(floats(column.take(r)).max() <= 1 for r in small)
    timed_serials = any(SERIAL.fullmatch(shape) and shape[5:] for shape in shapes)
    for shape, rows in shapes.items():
        if SERIAL.fullmatch(shape) or _is_last_serial(shape, column, rows):
            seconds = numeric_dates.serial_s(column.take(rows), date_1904)
            scan.date_s[rows], clock_s = seconds // DAY_S * DAY_S, seconds % DAY_S
            scan.clock_s[rows] = clock_s if timed_serials else np.nan
        elif numeric_dates.is_epoch_time(shape):
            _read_epoch_times(scan, shape, rows)
        elif fractions and DAY_FRACTION.fullmatch(shape):
            scan.clock_s[rows] = (floats(column.take(rows)) * DAY_S).round()
        elif form := match_shape(shape, only == "date"):
            _read_format(scan, form, rows)
        else:
            scan.open[rows] = bool(STILL_OPEN.fullmatch(fold(shape)))
            scan.unknown[rows] = bool(UNKNOWN.fullmatch(fold(shape)))
    return scan


def _is_last_serial(shape: str, column: pa.Array, rows: np.ndarray) -> bool:
    """Return whether the cells are 31 December 9999 as a spreadsheet's serial number."""
    return shape[:7] == "9" * 7 and bool(fullmatch(column.take(rows), r"2958465([.,]\d+)?").all())


def _example(
    groups: Sequence[tuple[DateScan, _Unordered]], test: Callable[..., np.ndarray]
) -> tuple[DateScan, int] | None:
    """Return the first cell, as (scan, row), whose two leading numbers pass `test`."""
    for scan, group in groups:
        if (hits := test(group.first, group.second)).any():
            return scan, int(group.rows[hits.argmax()])
    return None


def resolve_date_order(
    scans: Sequence[DateScan], day_first: bool | None, fallback: bool | None = None
) -> bool | None:
    """Decide the order of day and month for all `scans`, and fill in dates like 03/04/2023.

    `day_first` is the user's setting; `fallback` is the order of the source's other files. Returns
    whether the cells prove that the day comes first, or None if they prove nothing; dates with dots
    are no proof. Raises `DateOrderError` if the order cannot be decided.
    """
    proved = None
    for dotted in (False, True):
        groups = [(s, group) for s in scans for group in s.unordered if group.dotted == dotted]
        as_day = _example(groups, lambda a, b: (a > 12) & (a <= 31) & (b <= 12))
        as_month = _example(groups, lambda a, b: (b > 12) & (b <= 31) & (a <= 12))
        evident = bool(as_day) if bool(as_day) != bool(as_month) else None
        if dotted:
            order = bool(as_day) or day_first is not False
        elif day_first is None and as_day and as_month:
            raise DateOrderError([as_day, as_month], conflicting=True)
        else:
            proved = evident
            known = [order for order in (day_first, evident, fallback) if order is not None]
            if not known and (cell := _example(groups, lambda a, b: (a != b) & (a + b <= 24))):
                raise DateOrderError([cell], conflicting=False)
            order = known[0] if known else True
        for scan, group in groups:
            day, month = (group.first, group.second) if order else (group.second, group.first)
            scan.set_dates(group.rows, group.year, month, day)
    return proved
