"""Tells whether 23/01/14 has the year first: from row to row, days vary more than years."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from outagebook.reading.cells.dates import DateScan, full_year, midnight_s

# So many different years beside so few days of the month do not come by chance.
_ENOUGH_DAYS = 8


def year_first_evidence(scan: DateScan) -> Literal["sure", "doubt", "none"]:
    """Judge whether a column's dates with two-digit years have the year first."""
    groups = [group for group in scan.unordered if group.year_digits == 2 and group.rows.size]
    if not groups or not all(group.first_digits == 2 for group in groups):
        return "none"
    first, month, years = (
        np.concatenate([getattr(group, name) for group in groups])
        for name in ("first", "second", "year")
    )
    valid = ~np.isnan(midnight_s(full_year(first), month, years % 100))
    if valid.mean() < 0.95:
        return "none"
    if (first > 31).mean() > 0.5:
        return "sure"
    span, span_if_first = np.ptp(years[valid]), np.ptp(full_year(first[valid]))
    # Monthly tables are dated the first of each month.
    if span <= span_if_first or (first == 1).all():
        return "none"
    is_sure = len(np.unique(years)) >= _ENOUGH_DAYS and span > 3 * span_if_first
    return "sure" if is_sure else "doubt"


def read_year_first(scans: Sequence[DateScan]) -> None:
    """Read the scans' dates with two-digit years as year, month and day."""
    for scan in scans:
        for group in scan.unordered:
            if group.year is not None and group.year_digits == 2:
                scan.set_dates(group.rows, full_year(group.first), group.second, group.year % 100)
        scan.unordered = [group for group in scan.unordered if group.year_digits != 2]
