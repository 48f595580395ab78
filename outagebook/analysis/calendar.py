"""Reporting years, which begin in any month and are named by the calendar year of that month.

A month is numbered 12 x calendar year + month - 1.
"""

import datetime as dt
from typing import TypeVar

_Months = TypeVar("_Months")  # a number, or an array of them


def month_of(day: dt.date) -> int:
    return day.year * 12 + day.month - 1


def first_day(month: int) -> dt.date:
    return dt.date(month // 12, month % 12 + 1, 1)


def last_day(month: int) -> dt.date:
    return first_day(month + 1) - dt.timedelta(days=1)


def year_of(month: _Months, first_month: int) -> _Months:
    """The reporting year of a month's number."""
    return (month - (first_month - 1)) // 12  # type: ignore[operator, return-value]


def months_of(year: int, first_month: int) -> range:
    return range(year * 12 + first_month - 1, (year + 1) * 12 + first_month - 1)


def year_bounds(year: int, first_month: int) -> tuple[dt.date, dt.date]:
    """A reporting year's first and last day."""
    months = months_of(year, first_month)
    return first_day(months[0]), last_day(months[-1])
