"""Whole columns of times that went wrong: starts that cannot be read, and parts left unread."""

import numpy as np

from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.reading.cells.dates import DateScan, scan_dates
from outagebook.reading.cells.text import fold, is_filled, mostly_fits
from outagebook.reading.layout import Table
from outagebook.reading.start_and_end import StartAndEnd
from outagebook.reading.time_columns import is_half_column
from outagebook.wording import some

_FEWEST_ROWS = 3
_HOUR_HEADERS = {"hour", "start hour", "час", "hora", "stunde", "heure"}


class UnreadableStarts(InputError):
    """No cell of the column that was taken for the start holds one."""


def _cause(scan: DateScan) -> str:
    if scan.yearless or any(group.year is None for group in scan.unordered):
        return "its dates have no year. Add the year to them."
    if not np.isnan(scan.date_s).all():
        return (
            "its dates only stand in for none. Under `columns`, name the column that has the real "
            "ones, or write `start: [date header, time header]`."
        )
    if not np.isnan(scan.clock_s).all() and not scan.dated.any():
        return (
            "it has times of day, but no dates. Under `columns`, write "
            "`start: [date header, time header]`."
        )
    return (
        "no cell is a date in a known form. Give the form, like `date_format: '%d/%m/%Y %H:%M'` "
        "(with `outagebook read`, --date-format), or name another column under `columns`."
    )


def refuse_unread_starts(table: Table, times: StartAndEnd) -> None:
    """If every start fails, the fault is the column's and not its rows'."""
    if not np.isnan(times.start_s).all():
        return
    columns = [table.body.columns[at] for at in table.matched.positions["start"]]
    scans = [scan_dates(column, table.body.date_1904) for column in columns]
    stated = ~scans[0].unknown
    if stated.sum() < _FEWEST_ROWS:
        return
    # With sound dates, it is the column of times that failed.
    at = int(len(scans) == 2 and (scans[0].dated.any() or not np.isnan(scans[0].date_s).all()))
    at = at if np.isnan(scans[at].clock_s).all() else 0
    header = table.names[table.matched.positions["start"][at]]
    shown = dict.fromkeys(f"'{text[:60]}'" for text in columns[at].filter(stated)[:3].to_pylist())
    cause = _cause(scans[at]).replace("is a date", "is a time of day") if at else _cause(scans[0])
    raise UnreadableStarts(f"{table.body.shown}, column '{header}' ({some(shown)}): {cause}")


def unused_times(table: Table, times: StartAndEnd, beside: set[int]) -> list[Finding]:
    """Unread columns that look like what the starts or ends lack."""
    positions = table.matched.positions
    used = {at for own in positions.values() for at in own} | beside
    has_start = ~np.isnan(times.start_s)
    wanting = {
        "time of day": (times.lacks_time, r"(?i)\d\d?[:h]\d\d(:\d\d)?( ?[ap]\.?m\.?)?"),
        "date of the end": (times.undated_end, r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}( 00:00:00)?"),
    }
    first_dates = table.body.columns[positions["start"][0]].to_numpy
    findings = []
    for at in sorted(set(range(len(table.names))) - used):
        cells, header = table.body.columns[at], table.names[at] or f"number {at + 1}"
        for part, (lacking, pattern) in wanting.items():
            if part == "time of day" and fold(header) in _HOUR_HEADERS:
                pattern += r"|[01]?\d|2[0-4]"
            if 2 * lacking.sum() > has_start.sum() and mostly_fits(cells, pattern):
                rows = lacking & has_start & is_filled(cells)
                differs = cells.to_numpy(zero_copy_only=False) != first_dates(zero_copy_only=False)
                # An end's date is the start's in many rows; that of a report or an export is not.
                if part != "time of day" and differs[rows].all():
                    continue
                if (rows := rows & differs).any():
                    code = "doubtful_cells.unused_time"
                    findings.append(table.finding(code, rows, header=header, part=part))
        is_half = is_half_column(cells) and _is_all_morning(table)
        if is_half and (rows := has_start & is_filled(cells)).any():
            findings.append(table.finding("doubtful_cells.unused_half", rows, header=header))
    return findings


def _is_all_morning(table: Table) -> bool:
    clock_s = scan_dates(table.body.columns[table.matched.positions["start"][-1]]).clock_s
    return not np.isnan(clock_s).all() and np.nanmax(clock_s) < 13 * 3600
