"""A column of moments, or a column of dates and one of times, as days and times of day."""

from dataclasses import dataclass

import numpy as np

from outagebook.reading.cells.dates import DAY_S, DateScan, calendar_parts, midnight_s
from outagebook.reading.placeholders import YEAR_S, is_round_day, is_zero_day


@dataclass
class Moments:
    date_s: np.ndarray
    clock_s: np.ndarray
    offset_s: np.ndarray
    open: np.ndarray
    unreadable: np.ndarray
    lacks_time: np.ndarray

    def forget(self, rows: np.ndarray) -> None:
        self.date_s[rows] = self.clock_s[rows] = np.nan
        self.lacks_time[rows] = self.unreadable[rows] = False


def _unreadable(scan: DateScan) -> np.ndarray:
    nothing = np.isnan(scan.date_s) & np.isnan(scan.clock_s) & ~scan.open & ~scan.unknown
    return nothing | scan.impossible


def _is_zero(scan: DateScan) -> np.ndarray:
    """A 0 as a workbook shows it; on the first day of 1900 it is 24:00."""
    return np.isnan(scan.date_s) & ~scan.dated & ((scan.clock_s == 0) | (scan.clock_s == DAY_S))


def _own_dates_s(date: DateScan, time: DateScan) -> np.ndarray:
    """The dates that a column of times states; NaN where it only needed some date."""
    own_s = time.date_s
    if np.isnan(own_s).all():
        return own_s
    both = ~np.isnan(own_s) & ~np.isnan(date.date_s)
    dummy = is_zero_day(own_s)
    if both.any() and np.ptp(own_s[both]) == 0:
        # One day throughout: that of typing the times, or a program's own, like 2000-01-01.
        dummy |= both.sum() > 2 and np.ptp(date.date_s[both]) > 31 * DAY_S
        dummy |= is_round_day(own_s) & (abs(own_s - date.date_s) > YEAR_S)
    return np.where(dummy, np.nan, own_s)


def join_scans(scans: list[DateScan], size: int, typed: bool) -> Moments:
    if not scans:
        return Moments(*np.full((3, size), np.nan), *np.zeros((3, size), bool))
    if len(scans) == 1:
        (scan,) = scans
        lacks_time = np.isnan(scan.clock_s) & ~np.isnan(scan.date_s)
        # A workbook gives midnight as a bare date, so only a column with no time at all lacks it.
        lacks_time &= not typed or bool(np.isnan(scan.clock_s).all())
        parts = (scan.date_s, scan.clock_s, scan.offset_s, scan.open)
        return Moments(*parts, _unreadable(scan), lacks_time)
    date, time = scans
    own_s = _own_dates_s(date, time)
    date_s = np.where(np.isnan(own_s), date.date_s, own_s)
    clock_s = np.where(np.isnan(time.clock_s) & (date.clock_s > 0), date.clock_s, time.clock_s)
    # Access writes midnight as its first day alone.
    clock_s[np.isnan(clock_s) & is_zero_day(time.date_s) & ~np.isnan(date_s)] = 0
    clock_s[_is_zero(date)] = 0
    lacks_time = np.isnan(clock_s) & np.isnan(own_s) & ~np.isnan(date_s)
    # A time that states its own date needs no other.
    unreadable = (_unreadable(date) & np.isnan(own_s)) | _unreadable(time)
    return Moments(date_s, clock_s, time.offset_s, date.open | time.open, unreadable, lacks_time)


def lend_years(scan: DateScan, start_date_s: np.ndarray) -> None:
    """An end with no year has its start's, or the next if that is nearer."""
    for rows, month, day in scan.yearless:
        start_s = start_date_s[rows]
        year = calendar_parts(start_s)[0]
        same_s, next_s = (midnight_s(year + later, month, day) for later in (0, 1))
        is_next = ~(same_s >= start_s) & (next_s - start_s < YEAR_S / 2)
        scan.date_s[rows] = np.where(is_next, next_s, same_s) + 0 * start_s


def drop_dummy_dates(end: Moments) -> None:
    """Ends that all stand on a system's first day, at real times of day, have no date."""
    dummy = is_zero_day(end.date_s)
    if dummy.any() and not (end.date_s > 0).any():
        times = np.unique(end.clock_s[dummy & (end.clock_s > 0)])
        if len(times) > 1 or (len(times) and np.nanmax(end.date_s) < -DAY_S):
            end.date_s[dummy] = np.nan


def zero_ends(end: Moments, scans: list[DateScan]) -> np.ndarray:
    """Which ends are a bare 0 or 00:00:00, where no other end is a bare time of day."""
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
