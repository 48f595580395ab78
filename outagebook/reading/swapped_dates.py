"""Dates that a spreadsheet half swapped.

Opening 03/01/2022 and 14/01/2022 under another country's settings, Excel makes 1 March of the
first and leaves the second as text. So every real date has a day up to 12, and no text date has.
"""

from collections.abc import Sequence

import numpy as np

from outagebook.findings import Finding
from outagebook.reading.cells.dates import DateScan, calendar_parts, midnight_s
from outagebook.reading.cells.text import fits
from outagebook.reading.layout import Table

# Chance gives a day up to 12 to this many real dates in a row less than once in a thousand.
_SURE_DATES = 8


def _real_dates(scan: DateScan) -> np.ndarray:
    year = calendar_parts(scan.date_s)[0]
    return fits(scan.column, r"\d{4}-.*|\d{5}(\.\d+)?") & (year > 1970) & (year < 2079)


def _swapped_s(scan: DateScan, real: np.ndarray) -> np.ndarray:
    year, month, day = calendar_parts(scan.date_s[real])
    date_s = scan.date_s.copy()
    date_s[real] = midnight_s(year, day, month)
    return date_s


def _wandering_s(columns_s: Sequence[np.ndarray]) -> float:
    """How far the dates jump from row to row, and from start to end."""
    first = columns_s[0][~np.isnan(columns_s[0])]
    return float(abs(np.diff(first)).sum() + np.nansum(abs(columns_s[-1] - columns_s[0])))


def unswap(table: Table, scans: Sequence[DateScan], setting: bool | None) -> list[Finding]:
    """Swap the days and months back where `setting` or the table says so; else ask, if in doubt."""
    texts = [group for scan in scans for group in scan.unordered]
    looks_so = bool(texts) and all((np.maximum(g.first, g.second) > 12).all() for g in texts)
    if setting is False or not (looks_so or setting):
        return []
    scans = [scan for scan in scans if not np.isnan(scan.date_s).all()]
    reals = [_real_dates(scan) for scan in scans]
    days = [calendar_parts(s.date_s[real])[2] for s, real in zip(scans, reals, strict=True)]
    if not scans or any((own > 12).any() for own in days):
        return []
    swapped_s = [_swapped_s(scan, real) for scan, real in zip(scans, reals, strict=True)]
    moved = np.any(
        [abs(s.date_s - new) > 0 for s, new in zip(scans, swapped_s, strict=True)], axis=0
    )
    if not moved.any():
        return []
    now_s, then_s = _wandering_s([scan.date_s for scan in scans]), _wandering_s(swapped_s)
    dates = len(np.unique(scans[0].date_s[reals[0]]))
    sure = (dates >= 3 and 2 * then_s < now_s) or (dates >= _SURE_DATES and then_s < 1.5 * now_s)
    if setting or (sure and table.body.delimiter is None):
        for scan, date_s in zip(scans, swapped_s, strict=True):
            scan.date_s = date_s
        return [] if setting else [table.finding("doubtful_cells.swapped_back", moved)]
    if dates < 2 or 2 * now_s < then_s:
        return []
    return [table.finding("doubtful_cells.swapped", moved, setting={"swapped_dates": True})]
