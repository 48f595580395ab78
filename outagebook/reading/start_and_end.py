"""Reads the start and end time of each row of a table, in UTC."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from outagebook.findings import Finding
from outagebook.reading import date_and_time, placeholders
from outagebook.reading.am_pm_and_zones import (
    apply_am_pm_and_zones,
    lost_am_pm_warnings,
    summer_time_questions,
)
from outagebook.reading.cells.date_preprocessing import (
    apply_date_formats,
    mark_utc_offsets,
    split_ranges,
)
from outagebook.reading.cells.dates import DAY_S, DateScan, resolve_date_order, scan_dates
from outagebook.reading.cells.timestamps import to_utc
from outagebook.reading.date_and_time import DateTimes, combine_scans
from outagebook.reading.date_parts import date_columns, time_cells
from outagebook.reading.headers import TIME_FIELDS, date_or_time
from outagebook.reading.hour_ranges import spell_out_hour_ranges
from outagebook.reading.layout import Table
from outagebook.reading.options import TimedOptions
from outagebook.reading.swapped_dates import repair_swapped_dates
from outagebook.reading.year_first import read_year_first, year_first_evidence


@dataclass(frozen=True)
class StartAndEnd:
    """The rows' starts and ends in UTC seconds (NaN if unknown), and masks of special cases.

    `day_first` is the date order that the cells prove.
    `beside` has the positions of the AM/PM and time zone columns that were used.
    `hashed_s` has the start or the end on which made ids rest, where that is another: they take a
    header's CET for a fixed offset.
    """

    start_s: np.ndarray
    end_s: np.ndarray
    open: np.ndarray
    unreadable_end: np.ndarray
    in_clock_change: np.ndarray
    lacks_time: np.ndarray
    undated_end: np.ndarray
    ends_next_day: np.ndarray
    day_first: bool | None
    placeholder_end: np.ndarray
    beside: set[int]
    findings: list[Finding]
    hashed_s: dict[str, np.ndarray]


def _scan(columns: Sequence[pa.Array], kinds: Sequence[str], date_1904: bool) -> list[DateScan]:
    return [scan_dates(c, date_1904, kind) for c, kind in zip(columns, kinds, strict=True)]


def _scans(
    table: Table, options: TimedOptions, findings: list[Finding]
) -> dict[str, list[DateScan]]:
    """Parse the columns of the start and of the end, splitting ranges like `9:00-17:00`."""
    body, positions, scans = table.body, table.matched.positions, {}
    kinds: Sequence[str] = ()
    may_be_ranges = set(positions.get("end", ())) <= set(positions.get("start", ()))
    cells = {name: time_cells(table, name) for name in TIME_FIELDS}
    for name in reversed(TIME_FIELDS):
        kinds = ("date", "time") if len(cells[name]) == 2 else [""] * len(cells[name])
        if name == "end" and len(cells[name]) == 1 and len(cells["start"]) == 2:
            is_date = (
                len(date_columns(table, name)) == 3 or date_or_time(table.header(name)) == "date"
            )
            kinds = ["date" if is_date else "time"]
        columns = [apply_date_formats(column, options.date_format) for column in cells[name]]
        columns = [mark_utc_offsets(column, may_be_ranges) for column in columns]
        if name == "start" and may_be_ranges and columns:
            columns[-1], doubtful = spell_out_hour_ranges(columns[-1], options.hour_ranges)
            if doubtful.any():
                yes = {"hour_ranges": True}
                findings.append(table.finding("doubtful_cells.hour_ranges", doubtful, name, yes))
        scans[name] = _scan(columns, kinds, body.date_1904)
    if may_be_ranges:
        cuts = [split_ranges(scan) for scan in scans["start"]]
        if any(cuts):
            nothing = pa.repeat("", body.height)
            starts_and_ends = [
                cut or (s.column, nothing) for cut, s in zip(cuts, scans["start"], strict=True)
            ]
            for name, columns in zip(
                TIME_FIELDS, map(list, zip(*starts_and_ends, strict=True)), strict=True
            ):
                scans[name] = _scan(columns, kinds, body.date_1904)
    return scans


def _apply_year_first(
    table: Table, scans: dict[str, list[DateScan]], options: TimedOptions
) -> list[Finding]:
    """Read dates like 23/01/14 with the year first if the setting or the dates say so, or ask."""
    is_open = options.year_first is None and bool(scans["start"])
    evidence = year_first_evidence(scans["start"][0]) if is_open else "none"
    is_sure = evidence == "sure" and options.day_first is None
    if options.year_first or is_sure:
        read_year_first(scans["start"] + scans["end"])
    if evidence == "none":
        return []
    rows = scans["start"][0].dated
    if is_sure:
        return [table.finding("doubtful_cells.read_year_first", rows, "start")]
    return [table.finding("doubtful_cells.year_first", rows, "start", {"year_first": True})]


def _clear_placeholders(
    table: Table, start: DateTimes, end: DateTimes, end_scans: list[DateScan]
) -> tuple[np.ndarray, list[Finding]]:
    """Clear placeholder dates in place. Return the rows whose end was one, and warnings."""
    date_and_time.drop_dummy_dates(end)
    no_start = placeholders.placeholder_starts(start.date_s, start.clock_s, end.date_s)
    start.clear(no_start)
    not_yet, not_known = placeholders.placeholder_ends(end.date_s, start.date_s)
    not_known |= date_and_time.zero_ends(end, end_scans) & ~np.isnan(start.date_s)
    end.clear(not_yet | not_known)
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


def _local_s(times: DateTimes, date_s: np.ndarray) -> np.ndarray:
    return np.where(times.unreadable, np.nan, date_s + np.nan_to_num(times.clock_s))


def read_start_and_end(
    table: Table, options: TimedOptions, fallback: bool | None = None
) -> StartAndEnd:
    """Parse a table's starts and ends, and convert them to UTC.

    `fallback` is whether the day comes first in the source's other tables.
    """
    size, typed = table.body.height, table.body.delimiter is None
    findings: list[Finding] = []
    scans = _scans(table, options, findings)
    findings += _apply_year_first(table, scans, options)
    with table.parsing("start"):
        day_first = resolve_date_order(scans["start"] + scans["end"], options.day_first, fallback)
    date_scans = scans["start"][:1] + scans["end"][:1]
    if len(date_columns(table, "start")) < 3:  # a month in its own column is not swapped
        findings += repair_swapped_dates(table, date_scans, options.swapped_dates)
    extras = apply_am_pm_and_zones(table, scans, options.timezone)
    start = combine_scans(scans["start"], size, typed)
    for scan in scans["end"]:
        date_and_time.fill_missing_years(scan, start.date_s)
    end = combine_scans(scans["end"], size, typed)
    placeholder_end, placeholder_warnings = _clear_placeholders(table, start, end, scans["end"])

    if not extras.has_am_pm:
        findings += lost_am_pm_warnings(table, start, end)

    def in_utc(
        name: str, wall_s: np.ndarray, offset_s: np.ndarray, not_before_s: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        utc_s, changed = to_utc(wall_s, offset_s, options.timezone, not_before_s)
        for zone, at in extras.regions.get(name, ()):
            utc_s[at], changed[at] = to_utc(wall_s[at], offset_s[at], zone, not_before_s[at])
        return utc_s, changed

    if not table.has("end"):  # a range names its zone once
        start.offset_s = np.where(np.isnan(start.offset_s), end.offset_s, start.offset_s)
    start_wall_s = _local_s(start, start.date_s)
    start_s, start_changed = in_utc("start", start_wall_s, start.offset_s, np.full(size, np.nan))
    undated = np.isnan(end.date_s) & ~np.isnan(end.clock_s)
    if options.timezone == "UTC":  # a bare time of day is by the start's clock
        end.offset_s = np.where(undated & np.isnan(end.offset_s), start.offset_s, end.offset_s)
    end_wall_s = _local_s(end, np.where(undated, start.date_s, end.date_s))
    end_s, end_changed = in_utc("end", end_wall_s, end.offset_s, start_s)
    next_day = undated & (end_s < start_s)
    that_night = np.any([s.midnight_in_words for s in scans["end"]], axis=0) & (end_s < start_s)
    if (next_day | that_night).any():
        end_wall_s += (next_day | that_night) * DAY_S
        end_s, end_changed = in_utc("end", end_wall_s, end.offset_s, start_s)

    findings += summer_time_questions(table, start_s, end_s, options.timezone)

    # Without both times of day, the difference is a duration only if both are whole days apart.
    lacks_time = start.lacks_time | end.lacks_time
    whole_days = start.lacks_time & end.lacks_time & (end_s != start_s)
    end_s[lacks_time & ~whole_days & ~(end.date_s < start.date_s)] = np.nan
    hashed_s = {}
    for name, (offset_s, rows) in extras.fixed_s.items():
        utc_s, wall_s = (start_s, start_wall_s) if name == "start" else (end_s, end_wall_s)
        hashed_s[name] = utc_s.copy()
        hashed_s[name][rows] = np.where(np.isnan(utc_s[rows]), np.nan, wall_s[rows] - offset_s)
    return StartAndEnd(
        start_s,
        end_s,
        end.open,
        end.unreadable,
        start_changed | end_changed,
        lacks_time,
        undated,
        next_day,
        day_first,
        placeholder_end,
        extras.used,
        findings + extras.findings + placeholder_warnings,
        hashed_s,
    )
