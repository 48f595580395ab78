"""The days that an archive covers, cut into reporting years, months and weeks."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from outagebook.analysis.calendar import month_of, year_bounds, year_of

DAY_S = 86_400
WEEK_S = 7 * DAY_S


@dataclass(frozen=True)
class Windows:
    """Reporting years, months or weeks, each cut to the covered days.

    Attributes
    ----------
    year, month : numpy.ndarray
        Each window's reporting year, and the calendar month in which it begins.
    start_s, end_s : numpy.ndarray
        Local time in seconds since 1970; the end is exclusive.
    year_s : numpy.ndarray
        Length of the window's whole year, s.
    covered : numpy.ndarray
        The share of the year or month that is covered; exactly 1 for a whole one or a week.
    """

    year: np.ndarray
    month: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    year_s: np.ndarray
    covered: np.ndarray

    def __len__(self) -> int:
        return len(self.year)

    @property
    def numbers(self) -> np.ndarray:
        """The month in which each window begins, as 12 x calendar year + month - 1."""
        return _month_numbers(self.start_s.astype("datetime64[s]"))

    def take(self, wanted: np.ndarray) -> "Windows":
        return Windows(*(values[wanted] for values in vars(self).values()))


@dataclass(frozen=True)
class Coverage:
    """The reporting period, both ends inclusive, less the years and months that it lacks.

    Attributes
    ----------
    first, last : datetime.date
        Local days.
    missing_years : tuple of int
        Reporting years, each named by the calendar year in which it begins.
    missing_months : tuple of int
        Each is numbered 12 x calendar year + month - 1.
    first_month : int
        The month, 1 to 12, in which a reporting year begins.
    """

    first: date
    last: date
    missing_years: tuple[int, ...] = ()
    missing_months: tuple[int, ...] = ()
    first_month: int = 1

    @property
    def first_year(self) -> int:
        return year_of(month_of(self.first), self.first_month)

    @property
    def last_year(self) -> int:
        return year_of(month_of(self.last), self.first_month)

    def days_of(self, year: int) -> tuple[date, date]:
        """The first and the last day of the period within a year."""
        first, last = year_bounds(year, self.first_month)
        return max(first, self.first), min(last, self.last)

    @property
    def days(self) -> int:
        """How many days are covered."""
        months = self.months()
        return int((months.end_s - months.start_s).sum()) // DAY_S

    def years(self) -> Windows:
        """The covered years, in order."""
        years = self._windows(12)
        if not self.missing_months:
            return years
        # An asset is taken to serve evenly through the year, so that a hole only scales it.
        months = self.months()
        covered_s = (months.end_s - months.start_s) @ (months.year[:, None] == years.year)
        years = years.take(covered_s > 0)
        share = covered_s[covered_s > 0] / (years.end_s - years.start_s)
        return replace(years, year_s=years.year_s / share, covered=years.covered * share)

    def months(self) -> Windows:
        """The covered months, in order."""
        months = self._windows(1)
        return months.take(~np.isin(months.numbers, self.missing_months))

    def weeks(self) -> Windows:
        """The covered days, cut every seven from each new year and from each missing month's end.

        The last week of such a stretch takes in up to three days more.
        """
        months = self.months()
        begins = np.ones(len(months), bool)
        begins[1:] = (months.start_s[1:] > months.end_s[:-1]) | (np.diff(months.year) > 0)
        spans, span_end_s = months.take(begins), months.end_s[np.roll(begins, -1)]
        counts = np.maximum(np.rint((span_end_s - spans.start_s) / WEEK_S).astype(int), 1)
        span = np.repeat(np.arange(len(spans)), counts)
        week = np.arange(len(span)) - (counts.cumsum() - counts)[span]
        start_s = spans.start_s[span] + week * WEEK_S
        end_s = np.where(week == counts[span] - 1, span_end_s[span], start_s + WEEK_S)
        month = _month_numbers(start_s.astype("datetime64[s]")) % 12 + 1
        whole = np.ones(len(span))
        return Windows(spans.year[span], month, start_s, end_s, spans.year_s[span], whole)

    def _windows(self, size: int) -> Windows:
        """Windows of `size` months each."""
        first, shift = month_of(self.first), self.first_month - 1
        months = np.arange(first - (first - shift) % size, month_of(self.last) + 1, size)
        months = months[~np.isin(year_of(months, self.first_month), self.missing_years)]
        year = year_of(months, self.first_month)
        new_year = year * 12 + shift
        days = np.array([self.first, self.last], dtype="datetime64[D]")
        start_s = np.maximum(_month_start_s(months), _seconds(days)[0])
        end_s = np.minimum(_month_start_s(months + size), _seconds(days + 1)[1])
        return Windows(
            year=year,
            month=months % 12 + 1,
            start_s=start_s,
            end_s=end_s,
            year_s=_month_start_s(new_year + 12) - _month_start_s(new_year),
            covered=(end_s - start_s) / (_month_start_s(months + size) - _month_start_s(months)),
        )


def _seconds(times: np.ndarray) -> np.ndarray:
    return times.astype("datetime64[s]").astype(np.int64)


def _month_numbers(times: np.ndarray) -> np.ndarray:
    return times.astype("datetime64[M]").astype(np.int64) + 1970 * 12


def _month_start_s(months: np.ndarray) -> np.ndarray:
    return _seconds((months - 1970 * 12).astype("datetime64[M]"))
