"""The start and end of each row of a table, from one column or from a date and a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from outagebook.findings import Finding
from outagebook.reading import date_and_time, placeholders
from outagebook.reading.cells.clock import to_utc
from outagebook.reading.cells.date_rewrites import cut_ranges, in_iso, with_plain_offsets
from outagebook.reading.cells.dates import DAY_S, DateScan, scan_dates, settle_order
from outagebook.reading.date_and_time import Moments, join_scans
from outagebook.reading.headers import TIME_FIELDS, part_of_moment
from outagebook.reading.layout import Table
from outagebook.reading.options import TimedOptions
from outagebook.reading.swapped_dates import unswap
from outagebook.reading.time_columns import complete_times, twelve_hours


@dataclass(frozen=True)
class StartAndEnd:
    """Times in UTC seconds, NaN where none is known. `beside` are the other columns used."""

    start_s: np.ndarray
    end_s: np.ndarray
    open: np.ndarray
    unreadable_end: np.ndarray
    in_clock_change: np.ndarray
    lacks_time: np.ndarray
    undated_end: np.ndarray
    ends_next_day: np.ndarray
    day_first: bool | None
    false_end: np.ndarray
    beside: set[int]
    findings: list[Finding]


def _scan(columns: Sequence[pa.Array], parts: Sequence[str], date_1904: bool) -> list[DateScan]:
    return [scan_dates(c, date_1904, part) for c, part in zip(columns, parts, strict=True)]


def _scans(table: Table, options: TimedOptions) -> dict[str, list[DateScan]]:
    body, positions, scans = table.body, table.matched.positions, {}
    parts: Sequence[str] = ()
    may_be_ranges = set(positions.get("end", ())) <= set(positions.get("start", ()))
    for name in reversed(TIME_FIELDS):
        own = positions.get(name, ())
        parts = ("date", "time") if len(own) == 2 else [""] * len(own)
        if name == "end" and len(own) == 1 and len(positions.get("start", ())) == 2:
            parts = ["date" if part_of_moment(table.names[own[0]]) == "date" else "time"]
        columns = [in_iso(body.columns[at], options.date_format) for at in own]
        columns = [with_plain_offsets(column, may_be_ranges) for column in columns]
        scans[name] = _scan(columns, parts, body.date_1904)
    if may_be_ranges:
        cuts = [cut_ranges(scan) for scan in scans["start"]]
        if any(cuts):
            nothing = pa.repeat("", body.height)
            halves = [
                cut or (s.column, nothing) for cut, s in zip(cuts, scans["start"], strict=True)
            ]
            for name, columns in zip(
                TIME_FIELDS, map(list, zip(*halves, strict=True)), strict=True
            ):
                scans[name] = _scan(columns, parts, body.date_1904)
    return scans


def _without_placeholders(
    table: Table, start: Moments, end: Moments, end_scans: list[DateScan]
) -> tuple[np.ndarray, list[Finding]]:
    """Forget the dates that stand for none. Gives the rows whose end was one."""
    date_and_time.drop_dummy_dates(end)
    no_start = placeholders.false_starts(start.date_s, start.clock_s, end.date_s)
    start.forget(no_start)
    not_yet, not_known = placeholders.false_ends(end.date_s, start.date_s)
    not_known |= date_and_time.zero_ends(end, end_scans) & ~np.isnan(start.date_s)
    end.forget(not_yet | not_known)
    end.open = end.open | not_yet
    of_end = "end" if table.has("end") else "start"
    kinds = {"no_start": (no_start, "start"), "not_yet": (not_yet, of_end)}
    kinds["not_known"] = (not_known, of_end)
    findings = [
        table.finding(f"doubtful_cells.{kind}", rows, name)
        for kind, (rows, name) in kinds.items()
        if rows.any()
    ]
    return not_yet | not_known, findings


def _wall_s(moment: Moments, date_s: np.ndarray) -> np.ndarray:
    return np.where(moment.unreadable, np.nan, date_s + np.nan_to_num(moment.clock_s))


def read_start_and_end(
    table: Table, options: TimedOptions, fallback: bool | None = None
) -> StartAndEnd:
    """`fallback` is the order of day and month that the source's other tables showed."""
    size, typed = table.body.height, table.body.delimiter is None
    scans = _scans(table, options)
    with table.explaining("start"):
        shown = settle_order(scans["start"] + scans["end"], options.day_first, fallback)
    findings = unswap(table, scans["start"][:1] + scans["end"][:1], options.swapped_dates)
    beside = complete_times(table, scans, options.timezone)
    start = join_scans(scans["start"], size, typed)
    for scan in scans["end"]:
        date_and_time.lend_years(scan, start.date_s)
    end = join_scans(scans["end"], size, typed)
    false_end, stand_ins = _without_placeholders(table, start, end, scans["end"])

    if not beside.has_halves:
        findings += twelve_hours(table, start, end)

    def in_utc(
        name: str, wall_s: np.ndarray, offset_s: np.ndarray, not_before_s: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        utc_s, changed = to_utc(wall_s, offset_s, options.timezone, not_before_s)
        for zone, at in beside.regions.get(name, ()):
            utc_s[at], changed[at] = to_utc(wall_s[at], offset_s[at], zone, not_before_s[at])
        return utc_s, changed

    if not table.has("end"):  # a range names its zone once
        start.offset_s = np.where(np.isnan(start.offset_s), end.offset_s, start.offset_s)
    start_wall_s = _wall_s(start, start.date_s)
    start_s, start_changed = in_utc("start", start_wall_s, start.offset_s, np.full(size, np.nan))
    undated = np.isnan(end.date_s) & ~np.isnan(end.clock_s)
    if options.timezone == "UTC":  # a bare time of day is by the start's clock
        end.offset_s = np.where(undated & np.isnan(end.offset_s), start.offset_s, end.offset_s)
    end_wall_s = _wall_s(end, np.where(undated, start.date_s, end.date_s))
    end_s, end_changed = in_utc("end", end_wall_s, end.offset_s, start_s)
    next_day = undated & (end_s < start_s)
    that_night = np.any([s.midnight_in_words for s in scans["end"]], axis=0) & (end_s < start_s)
    if (next_day | that_night).any():
        end_wall_s += (next_day | that_night) * DAY_S
        end_s, end_changed = in_utc("end", end_wall_s, end.offset_s, start_s)

    # Without both times of day, the difference is a length only if both are whole days apart.
    lacks_time = start.lacks_time | end.lacks_time
    whole_days = start.lacks_time & end.lacks_time & (end_s != start_s)
    end_s[lacks_time & ~whole_days & ~(end.date_s < start.date_s)] = np.nan
    return StartAndEnd(
        start_s,
        end_s,
        end.open,
        end.unreadable,
        start_changed | end_changed,
        lacks_time,
        undated,
        next_day,
        shown,
        false_end,
        beside.used,
        findings + beside.findings + stand_ins,
    )
