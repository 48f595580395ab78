"""Detects placeholder dates and numbers, like 1900-01-01 or 9999, that stand for missing values."""

import numpy as np

from outagebook.reading.cells.dates import DAY_S, year_month_day

YEAR_S = 365.25 * DAY_S
_FIRST_REAL_S = -65 * YEAR_S  # 1905: spreadsheets and most databases count from before it
_LAST_REAL_S = 129 * YEAR_S  # 2099
_ROUND_GAP_S = 2 * YEAR_S
_START_GAP_S = 5 * YEAR_S
_ANY_GAP_S = 20 * YEAR_S
_LAST_DAYS = ((2079, 6, 6), (2038, 1, 19), (2262, 4, 11), (1901, 12, 13))  # type limits


def is_epoch_day(date_s: np.ndarray) -> np.ndarray:
    """Return which dates are an epoch: before 1905, or 1970-01-01 (a day earlier in the west)."""
    return (date_s < _FIRST_REAL_S) | ((date_s >= -DAY_S) & (date_s <= 0))


def is_sentinel_day(date_s: np.ndarray) -> np.ndarray:
    """Return which dates are typical placeholders: a year's first or last days, a type's limit."""
    year, month, day = year_month_day(date_s)
    found = ((month == 1) & (day == 1)) | ((month == 12) & (day >= 30))
    for last in _LAST_DAYS:
        found |= (year == last[0]) & (month == last[1]) & (day == last[2])
    return found & ~np.isnan(date_s)


def _gap_s(dates_s: np.ndarray, others_s: np.ndarray) -> np.ndarray:
    """Return how far each date lies outside the span of the others."""
    if not others_s.size:
        return np.where(is_epoch_day(dates_s), np.inf, 0)
    return np.maximum(others_s.min() - dates_s, dates_s - others_s.max())


def _are_isolated(dates_s: np.ndarray, others_s: np.ndarray, gap_s: float) -> np.ndarray:
    """Return which dates are not linked to the others by steps of at most `gap_s`."""
    days_s = np.union1d(dates_s, others_s)
    cluster = np.cumsum(np.diff(days_s, prepend=days_s[0]) > gap_s)
    clusters, linked = (cluster[np.searchsorted(days_s, some_s)] for some_s in (dates_s, others_s))
    return ~np.isin(clusters, linked)


def placeholder_starts(
    date_s: np.ndarray, clock_s: np.ndarray, end_date_s: np.ndarray
) -> np.ndarray:
    """Return which starts are placeholders. Years outside 1900-2100 are left to the year check."""
    found = np.zeros(len(date_s), bool)
    first_s, last_s = (
        np.fmin.reduce(date_s, initial=np.inf),
        np.fmax.reduce(date_s, initial=-np.inf),
    )
    if first_s > 0 and last_s - first_s < _ROUND_GAP_S:
        return found
    at_midnight = ~(clock_s > 0) | (clock_s >= DAY_S - 60)
    suspect = is_epoch_day(date_s) | (date_s > _LAST_REAL_S)
    suspect[at_midnight] |= is_sentinel_day(date_s[at_midnight])
    # An old outage that ended soon after is real.
    suspect &= ~((end_date_s > date_s) & (end_date_s < date_s + YEAR_S) & (date_s > _FIRST_REAL_S))
    if not suspect.any():
        return found
    dates_s, others_s = date_s[suspect], np.unique(date_s[~suspect & ~np.isnan(date_s)])
    # A table with no times of day may well have an old outage on 1 January.
    gap_s = _START_GAP_S if (clock_s[~suspect] > 0).sum() > 4 else _ANY_GAP_S
    is_zero = is_epoch_day(dates_s) & _are_isolated(dates_s, others_s, _START_GAP_S)
    found[suspect] = is_zero | (_are_isolated(dates_s, others_s, gap_s) & bool(others_s.size))
    return found & (date_s > -70.01 * YEAR_S) & (date_s < 131 * YEAR_S)


def placeholder_ends(date_s: np.ndarray, start_date_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return which ends are placeholders for "not yet restored", and which for "not known"."""
    not_yet, not_known = np.zeros((2, len(date_s)), bool)
    rows = np.flatnonzero(abs(date_s - start_date_s) > _ROUND_GAP_S)
    if not rows.size:
        return not_yet, not_known
    starts_s = start_date_s[(start_date_s < _LAST_REAL_S) & ~is_epoch_day(start_date_s)]
    ends_s = date_s[rows]
    _, which, counts = np.unique(ends_s, return_inverse=True, return_counts=True)
    typical = is_sentinel_day(ends_s) | (counts[which] > 2)
    far = _gap_s(ends_s, starts_s) > np.where(typical, _ROUND_GAP_S, _ANY_GAP_S)
    later = ends_s > start_date_s[rows]
    far |= ~later & (is_sentinel_day(ends_s) | is_epoch_day(ends_s))
    # With two digits for the year, 31 December 9999 reads as 1999.
    later |= ends_s == np.datetime64("1999-12-31", "s").astype(float)
    not_yet[rows], not_known[rows] = far & later, far & ~later
    return not_yet, not_known


def placeholder_numbers(values: np.ndarray) -> np.ndarray:
    """Return which values are all nines or an integer type's limit, and far above the others."""
    limits = [10**digits - 1 for digits in range(4, 13)] + [
        2**15 - 1,
        2**16 - 1,
        2**31 - 1,
        2**32 - 1,
    ]
    large = values >= limits[0]
    if not large.any():
        return large
    suspect = np.isin(np.floor(values), limits)
    highest = np.fmax.reduce(values[~suspect], initial=0)
    return suspect & (values / 10 > highest) & (highest > 0)
