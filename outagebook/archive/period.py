"""The period that the figures cover, and the years within it that the archive lacks."""

import calendar
import datetime as dt
from collections.abc import Collection
from typing import TypedDict

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.status import month_numbers
from outagebook.errors import InputError

# With this many records in a usual year, chance leaves a year empty less than once in a hundred.
_TOO_MANY_TO_VANISH = 5


def settle_coverage(
    records: pd.DataFrame,
    first: dt.date | None = None,
    last: dt.date | None = None,
    missing_years: Collection[int] = (),
    covered_years: Collection[int] = (),
) -> Coverage:
    """By default from the first to the last month with a record.

    A year with no record of any kind is missing, unless records are so rare that a quiet year is
    likely. `missing_years` and `covered_years` overrule that.
    """
    earliest, latest = records["start_local"].min(), records["start_local"].max()
    first = first or dt.date(earliest.year, earliest.month, 1)
    last = last or dt.date(
        latest.year, latest.month, calendar.monthrange(latest.year, latest.month)[1]
    )
    if last < first or latest.date() < first or earliest.date() > last:
        raise InputError(
            f"params.yaml, period: {first} to {last} holds no record; they run from "
            f"{earliest.date()} to {latest.date()}. Change the period."
        )
    counts = np.bincount(records["year"].to_numpy(np.intp), minlength=last.year + 1)
    usual = np.median(counts[counts > 0])

    def expected(year: int) -> float:
        days = (min(last, dt.date(year, 12, 31)) - max(first, dt.date(year, 1, 1))).days + 1
        return usual * days / 365

    missing = [
        year
        for year in range(first.year, last.year + 1)
        if year in missing_years
        or (
            not counts[year] and expected(year) >= _TOO_MANY_TO_VANISH and year not in covered_years
        )
    ]
    if len(missing) > last.year - first.year:
        raise InputError(
            f"params.yaml, period: the archive covers no year of {first} to {last}. Change the "
            "period, or its `missing_years` and `covered_years`."
        )
    return Coverage(first, last, tuple(missing))


def in_period(events: pd.DataFrame, coverage: Coverage) -> np.ndarray:
    start = events["start_local"]
    after_last = pd.Timestamp(coverage.last) + pd.Timedelta(days=1)
    inside = (start >= pd.Timestamp(coverage.first)) & (start < after_last)
    if coverage.missing_years:
        inside &= ~events["year"].isin(coverage.missing_years)
    return inside.to_numpy()


def with_period(records: pd.DataFrame, coverage: Coverage) -> pd.DataFrame:
    return records.assign(in_period=in_period(records, coverage))


def records_by_month(records: pd.DataFrame, coverage: Coverage) -> pd.Series:
    """Records of any status in each month of the period, indexed by 12 x year + month - 1."""
    first, last = (day.year * 12 + day.month - 1 for day in (coverage.first, coverage.last))
    counts = np.bincount(month_numbers(records["start_local"]), minlength=last + 1)
    return pd.Series(counts[first : last + 1], range(first, last + 1))


class StoredPeriod(TypedDict):
    first: str
    last: str
    missing_years: list[int]


def coverage_as_json(coverage: Coverage) -> StoredPeriod:
    missing = list(coverage.missing_years)
    return {"first": str(coverage.first), "last": str(coverage.last), "missing_years": missing}


def coverage_of(period: StoredPeriod) -> Coverage:
    first, last = map(dt.date.fromisoformat, (period["first"], period["last"]))
    return Coverage(first, last, tuple(period["missing_years"]))
