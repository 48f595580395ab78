"""Detects and repairs dates whose day and month Excel swapped.

When it opens 03/01/2022 and 14/01/2022 under another locale, Excel makes 1 March of the first and
leaves the second as text. So every date cell has a day up to 12, and no text cell has. If no day
was over 12, no text is left, and only the order of the rows and their ends can show it.
"""

from collections.abc import Sequence

import numpy as np

from outagebook.findings import Finding
from outagebook.reading.cells.dates import DAY_S, DateScan, midnight_s, year_month_day
from outagebook.reading.cells.text import fullmatch
from outagebook.reading.layout import Table

# Chance gives a day up to 12 to this many real dates in a row less than once in a thousand.
_ENOUGH_DATES = 8


def _date_cells(scan: DateScan) -> np.ndarray:
    """Return which cells the spreadsheet stored as dates rather than as text."""
    year = year_month_day(scan.date_s)[0]
    return fullmatch(scan.column, r"\d{4}-.*|\d{5}(\.\d+)?") & (year > 1970) & (year < 2079)


def _swapped_s(scan: DateScan, real: np.ndarray) -> np.ndarray:
    """Return the dates with day and month exchanged in the rows `real`."""
    year, month, day = year_month_day(scan.date_s[real])
    date_s = scan.date_s.copy()
    date_s[real] = midnight_s(year, day, month)
    return date_s


def _total_jumps_s(columns_s: Sequence[np.ndarray]) -> float:
    """Sum the jumps between dates from row to row, and from start to end."""
    first = columns_s[0][~np.isnan(columns_s[0])]
    return float(abs(np.diff(first)).sum() + np.nansum(abs(columns_s[-1] - columns_s[0])))


def _has_late_day(scan: DateScan) -> bool:
    """Return whether a first few dates rule a swap out, as in nearly every table."""
    return bool((year_month_day(scan.date_s[:100])[2] > 12).any())


def _all_look_swapped(old_s: Sequence[np.ndarray], new_s: Sequence[np.ndarray]) -> bool:
    """Return whether a swap puts the rows in order, or makes nights of outages of a month."""
    old, new = (columns_s[0][~np.isnan(columns_s[0])] for columns_s in (old_s, new_s))
    if len(old) < 4:
        return False
    was_long = abs(old_s[-1] - old_s[0]) >= 28 * DAY_S
    is_short = (new_s[-1] >= new_s[0]) & (new_s[-1] - new_s[0] <= 3 * DAY_S)
    if was_long.any() and is_short[was_long].all():
        return True
    old_jumps_s, new_jumps_s = _total_jumps_s([old]), _total_jumps_s([new])
    days = np.unique(year_month_day(old)[2])
    is_ordered = new_jumps_s <= np.ptp(new) and old_jumps_s > 1.5 * np.ptp(old)
    is_unlikely = len(np.unique(old)) >= 2 * _ENOUGH_DATES and 2 * new_jumps_s < old_jumps_s
    return len(days) > 1 and bool(is_ordered or is_unlikely)


def repair_swapped_dates(
    table: Table, scans: Sequence[DateScan], setting: bool | None
) -> list[Finding]:
    """Swap days and months back in `scans` if `setting` or the data says so.

    Returns a warning if the data decided it, or a question if the data leaves doubt.
    """
    texts = [group for scan in scans for group in scan.unordered]
    looks_swapped = bool(texts) and all((np.maximum(g.first, g.second) > 12).all() for g in texts)
    is_open = looks_swapped or setting or not (texts or any(map(_has_late_day, scans)))
    if setting is False or not is_open:
        return []
    scans = [scan for scan in scans if not np.isnan(scan.date_s).all()]
    reals = [_date_cells(scan) for scan in scans]
    days = [year_month_day(s.date_s[real])[2] for s, real in zip(scans, reals, strict=True)]
    if not scans or any((column_days > 12).any() for column_days in days):
        return []
    swapped_s = [_swapped_s(scan, real) for scan, real in zip(scans, reals, strict=True)]
    moved = np.any(
        [abs(s.date_s - new) > 0 for s, new in zip(scans, swapped_s, strict=True)], axis=0
    )
    if not moved.any():
        return []
    if not (looks_swapped or setting):
        if not _all_look_swapped([scan.date_s for scan in scans], swapped_s):
            return []
        yes = {"swapped_dates": True}
        return [table.finding("doubtful_cells.all_swapped", moved, "start", yes)]
    old_s, new_s = _total_jumps_s([scan.date_s for scan in scans]), _total_jumps_s(swapped_s)
    dates = len(np.unique(scans[0].date_s[reals[0]]))
    sure = (dates >= 3 and 2 * new_s < old_s) or (dates >= _ENOUGH_DATES and new_s < 1.5 * old_s)
    if setting or (sure and table.body.delimiter is None):
        for scan, date_s in zip(scans, swapped_s, strict=True):
            scan.date_s = date_s
        return [] if setting else [table.finding("doubtful_cells.swapped_back", moved)]
    if dates < 2 or 2 * old_s < new_s:
        return []
    return [table.finding("doubtful_cells.swapped", moved, setting={"swapped_dates": True})]
