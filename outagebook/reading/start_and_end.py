"""The start and end of each row of a table, from one column or from a date and a time."""

from dataclasses import dataclass

import numpy as np

from outagebook.reading.cells.clock import to_utc
from outagebook.reading.cells.dates import DAY_S, DateScan, scan_dates, settle_order
from outagebook.reading.headers import words_of
from outagebook.reading.layout import Table
from outagebook.reading.options import TimedOptions


@dataclass(frozen=True)
class StartAndEnd:
    """Times in UTC seconds, NaN where none is known."""

    start_s: np.ndarray
    end_s: np.ndarray
    open: np.ndarray
    unreadable_end: np.ndarray
    in_clock_change: np.ndarray
    lacks_time: np.ndarray
    undated_end: np.ndarray
    ends_next_day: np.ndarray
    day_first: bool | None


@dataclass(frozen=True)
class _Joined:
    date_s: np.ndarray
    clock_s: np.ndarray
    offset_s: np.ndarray
    open: np.ndarray
    unreadable: np.ndarray
    lacks_time: np.ndarray


def _unreadable(scan: DateScan) -> np.ndarray:
    return np.isnan(scan.date_s) & np.isnan(scan.clock_s) & ~scan.open & ~scan.unknown


def _join(scans: list[DateScan], size: int, typed: bool) -> _Joined:
    if not scans:
        return _Joined(*np.full((3, size), np.nan), *np.zeros((3, size), bool))
    if len(scans) == 1:
        (scan,) = scans
        unreadable = _unreadable(scan) | scan.impossible
        lacks_time = np.isnan(scan.clock_s) & ~np.isnan(scan.date_s)
        # A workbook gives midnight as a bare date, so only a column with no time at all lacks it.
        lacks_time &= not typed or bool(np.isnan(scan.clock_s).all())
        return _Joined(scan.date_s, scan.clock_s, scan.offset_s, scan.open, unreadable, lacks_time)
    date, time = scans
    date_s = np.where(np.isnan(time.date_s), date.date_s, time.date_s)
    own_clock = np.where(date.clock_s > 0, date.clock_s, np.nan)
    clock_s = np.where(np.isnan(time.clock_s), own_clock, time.clock_s)
    unreadable = _unreadable(date) | _unreadable(time) | date.impossible | time.impossible
    lacks_time = np.isnan(clock_s) & np.isnan(time.date_s) & ~np.isnan(date_s)
    return _Joined(date_s, clock_s, time.offset_s, date.open | time.open, unreadable, lacks_time)


def _wall_s(moment: _Joined, date_s: np.ndarray) -> np.ndarray:
    return np.where(moment.unreadable, np.nan, date_s + np.nan_to_num(moment.clock_s))


def read_start_and_end(
    table: Table, options: TimedOptions, fallback: bool | None = None
) -> StartAndEnd:
    """`fallback` is the order of day and month that the source's other tables showed."""
    body = table.body
    scans = {
        field: [scan_dates(body.columns[at], body.date_1904) for at in positions]
        for field in ("start", "end")
        for positions in [table.matched.positions.get(field, ())]
    }
    with table.explaining("start"):
        shown = settle_order(scans["start"] + scans["end"], options.day_first, fallback)
    for field in filter(table.has, scans):
        if {"utc", "gmt"} & set(words_of(table.header(field))[-1:]):
            np.nan_to_num(scans[field][-1].offset_s, copy=False)  # the header states the offset
    start, end = (_join(own, body.height, body.delimiter is None) for own in scans.values())

    start_wall_s = _wall_s(start, start.date_s)
    start_s, start_changed = to_utc(start_wall_s, start.offset_s, options.timezone)
    undated = np.isnan(end.date_s) & ~np.isnan(end.clock_s)
    end_wall_s = _wall_s(end, np.where(undated, start.date_s, end.date_s))
    end_s, end_changed = to_utc(end_wall_s, end.offset_s, options.timezone, start_s)
    next_day = undated & (end_s < start_s)
    if next_day.any():
        end_wall_s += next_day * DAY_S
        end_s, end_changed = to_utc(end_wall_s, end.offset_s, options.timezone, start_s)

    # Without both times of day, the difference is a length only if both are whole days apart.
    lacks_time = start.lacks_time | end.lacks_time
    whole_days = start.lacks_time & end.lacks_time & (end_s != start_s)
    end_s[lacks_time & ~whole_days & ~(end.date_s < start.date_s)] = np.nan
    changed = start_changed | end_changed
    return StartAndEnd(
        start_s, end_s, end.open, end.unreadable, changed, lacks_time, undated, next_day, shown
    )
