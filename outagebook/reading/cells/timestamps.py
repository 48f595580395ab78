"""Converts timestamps between seconds since 1970 and pandas, and from local time to UTC."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

# Seconds since 1970 of 1700 and 2250: what lies outside cannot be a date of an outage.
_RANGE_S = (-8.5e9, 8.8e9)


def as_times(seconds: np.ndarray) -> pd.DatetimeIndex:
    """Convert seconds since 1970 to naive timestamps; NaN becomes NaT."""
    whole = np.where(np.isnan(seconds), float(np.iinfo(np.int64).min), seconds).astype(np.int64)
    return pd.DatetimeIndex(whole.view("M8[s]"))


def as_seconds(times: pd.Series | pd.DatetimeIndex) -> np.ndarray:
    """Convert timestamps to seconds since 1970, in UTC if they have a zone; NaT becomes NaN."""
    index = pd.DatetimeIndex(times).as_unit("s")
    seconds = index.asi8.astype(float)
    seconds[index.isna()] = np.nan
    return seconds


def _within_calendar(utc_s: np.ndarray, timezone: str) -> np.ndarray:
    """Keep placeholders such as 0001-01-01 within the years 1 to 9999, on the local clock too."""
    limits = dt.datetime.min, dt.datetime.max.replace(microsecond=0)
    first_s, last_s = ((limit - dt.datetime(1970, 1, 1)).total_seconds() for limit in limits)
    early, late = (ZoneInfo(timezone).utcoffset(limit) or dt.timedelta() for limit in limits)
    return utc_s.clip(
        first_s - min(early.total_seconds(), 0), last_s - max(late.total_seconds(), 0)
    )


def to_utc(
    wall_s: np.ndarray, offset_s: np.ndarray, timezone: str, not_before_s: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Convert local times to UTC seconds, and mark those in an hour that DST repeats or skips.

    A stated `offset_s` overrides `timezone`. A repeated hour is read as its first occurrence unless
    that lies before `not_before_s`; a skipped hour gets the offset from before the change.
    """
    utc_s = wall_s - np.nan_to_num(offset_s)
    changed = np.zeros(len(wall_s), bool)
    if timezone == "UTC":
        return _within_calendar(utc_s, timezone), changed

    def offsets(at_s: np.ndarray) -> np.ndarray:
        times = as_times(at_s).tz_localize(timezone, ambiguous="NaT", nonexistent="NaT")
        return at_s - as_seconds(times)

    zoned = np.isnan(offset_s) & (wall_s > _RANGE_S[0]) & (wall_s < _RANGE_S[1])
    utc_s[zoned] -= offsets(wall_s[zoned])
    changed = zoned & np.isnan(utc_s)
    wall = wall_s[changed]
    before, after = wall - offsets(wall - 86_400), wall - offsets(wall + 86_400)
    second_pass = not_before_s is not None and (before < not_before_s[changed]) & (after > before)
    utc_s[changed] = np.where(second_pass, after, before)
    return _within_calendar(utc_s, timezone), changed
