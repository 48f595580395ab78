"""Combines the date and time columns of a start or an end, and removes filler dates and zeros."""

from dataclasses import dataclass

import numpy as np

from outagebook.reading.cells.dates import DAY_S, DateScan, midnight_s, year_month_day
from outagebook.reading.placeholders import YEAR_S, is_epoch_day, is_sentinel_day


@dataclass
class DateTimes:
    """The start or the end of each row. The arrays are as in `DateScan`.

    `lacks_time` marks the rows that have a date but no time of day.
    """

    date_s: np.ndarray
    clock_s: np.ndarray
    offset_s: np.ndarray
    open: np.ndarray
    unreadable: np.ndarray
    lacks_time: np.ndarray

    def clear(self, rows: np.ndarray) -> None:
        self.date_s[rows] = self.clock_s[rows] = np.nan
        self.lacks_time[rows] = self.unreadable[rows] = False


def _unreadable(scan: DateScan) -> np.ndarray:
    nothing = np.isnan(scan.date_s) & np.isnan(scan.clock_s) & ~scan.open & ~scan.unknown
    return nothing | scan.impossible


def _is_zero(scan: DateScan) -> np.ndarray:
    """Return which cells are a workbook's 0, shown as 00:00, or as 24:00 on 1 January 1900."""
    return np.isnan(scan.date_s) & ~scan.dated & ((scan.clock_s == 0) | (scan.clock_s == DAY_S))


def _dates_in_time_column(date: DateScan, time: DateScan) -> np.ndarray:
    """Return the dates that a column of times states; NaN where the date is only a filler."""
    stated_s = time.date_s
    if np.isnan(stated_s).all():
        return stated_s
    both = ~np.isnan(stated_s) & ~np.isnan(date.date_s)
    dummy = is_epoch_day(stated_s)
    if both.any() and np.ptp(stated_s[both]) == 0:
        # One day throughout: the day of data entry, or a program's default like 2000-01-01.
        dummy |= both.sum() > 2 and np.ptp(date.date_s[both]) > 31 * DAY_S
        dummy |= is_sentinel_day(stated_s) & (abs(stated_s - date.date_s) > YEAR_S)
    return np.where(dummy, np.nan, stated_s)


def combine_scans(scans: list[DateScan], size: int, typed: bool) -> DateTimes:
    """Combine no column, one column, or a date and a time column, of `size` rows.

    `typed` is true for formats with typed cells, such as workbooks.
    """
    if not scans:
        return DateTimes(*np.full((3, size), np.nan), *np.zeros((3, size), bool))
    if len(scans) == 1:
        (scan,) = scans
        lacks_time = np.isnan(scan.clock_s) & ~np.isnan(scan.date_s)
        # A workbook gives midnight as a bare date, so only a column with no time at all lacks it.
        lacks_time &= not typed or bool(np.isnan(scan.clock_s).all())
        arrays = (scan.date_s, scan.clock_s, scan.offset_s, scan.open)
        return DateTimes(*arrays, _unreadable(scan), lacks_time)
    date, time = scans
    stated_s = _dates_in_time_column(date, time)
    date_s = np.where(np.isnan(stated_s), date.date_s, stated_s)
    clock_s = np.where(np.isnan(time.clock_s) & (date.clock_s > 0), date.clock_s, time.clock_s)
    # Access writes midnight as its first day alone.
    clock_s[np.isnan(clock_s) & is_epoch_day(time.date_s) & ~np.isnan(date_s)] = 0
    clock_s[_is_zero(date)] = 0
    lacks_time = np.isnan(clock_s) & np.isnan(stated_s) & ~np.isnan(date_s)
    # A time that states its own date needs no other.
    unreadable = (_unreadable(date) & np.isnan(stated_s)) | _unreadable(time)
    return DateTimes(date_s, clock_s, time.offset_s, date.open | time.open, unreadable, lacks_time)


def fill_missing_years(scan: DateScan, start_date_s: np.ndarray) -> None:
    """Give each end without a year its start's year, or the next year if that is nearer."""
    for rows, month, day in scan.yearless:
        start_s = start_date_s[rows]
        year = year_month_day(start_s)[0]
        same_s, next_s = (midnight_s(year + later, month, day) for later in (0, 1))
        is_next = ~(same_s >= start_s) & (next_s - start_s < YEAR_S / 2)
        scan.date_s[rows] = np.where(is_next, next_s, same_s) + 0 * start_s


def drop_dummy_dates(end: DateTimes) -> None:
    """Remove the ends' dates if they are only an epoch day, like 1899-12-30, before a time."""
    dummy = is_epoch_day(end.date_s)
    if dummy.any() and not (end.date_s > 0).any():
        times = np.unique(end.clock_s[dummy & (end.clock_s > 0)])
        if len(times) > 1 or (len(times) and np.nanmax(end.date_s) < -DAY_S):
            end.date_s[dummy] = np.nan


def zero_ends(end: DateTimes, scans: list[DateScan]) -> np.ndarray:
    """Return which ends are a 0 or 00:00:00 that stands for a missing value.

    That holds only if no other end is a time of day without a date.
    """
    undated = np.isnan(end.date_s) & ~np.isnan(end.clock_s) & ~end.unreadable
    if not undated.any():
        return undated
    zero = undated & ((end.clock_s == 0) | (end.clock_s == DAY_S))
    in_dates = _is_zero(scans[0]) if len(scans) == 2 else np.zeros(len(zero), bool)
    if (undated & ~zero).any():
        return in_dates
    texts = np.array(scans[-1].column.to_pylist())
    # A typed 24:00 or 00:00 is meant; a program writes 0, or the seconds too.
    written = np.isin(texts, ["00:00:00", "24:00:00", "000000", "0:00:00", "12:00:00 AM"])
    others_dated = not np.isnan(end.date_s).all()
    return in_dates | (zero & (np.isin(texts, ["0", "0.0", "0,0"]) | (written & others_dated)))
