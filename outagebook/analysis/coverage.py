"""The days that an archive covers, cut into calendar years, months and weeks."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

DAY_S = 86_400
WEEK_S = 7 * DAY_S


@dataclass(frozen=True)
class Windows:
    """Calendar years, months or weeks, each cut to the covered days.

    Attributes
    ----------
    year, month : numpy.ndarray
        Where each window lies; `month` is 1 for years.
    start_s, end_s : numpy.ndarray
        Local time in seconds since 1970; the end is exclusive.
    year_s : numpy.ndarray
        Length of the window's whole calendar year, s.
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

    def take(self, wanted: np.ndarray) -> "Windows":
        return Windows(*(values[wanted] for values in vars(self).values()))


@dataclass(frozen=True)
class Coverage:
    """The reporting period, both ends inclusive, less the years and months that it lacks.

    A month is numbered 12 x year + month - 1.
    """

    first: date
    last: date
    missing_years: tuple[int, ...] = ()
    missing_months: tuple[int, ...] = ()

    @property
    def days(self) -> int:
        """How many days are covered."""
        months = self.months()
        return int((months.end_s - months.start_s).sum()) // DAY_S

    def years(self) -> Windows:
        """The covered years, in order."""
        years = self._windows("Y")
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
        return self._without_missing(self._windows("M"))

    def _without_missing(self, windows: Windows) -> Windows:
        return windows.take(~np.isin(windows.year * 12 + windows.month - 1, self.missing_months))

    def weeks(self) -> Windows:
        """Each covered year cut every seven days; its last week takes in up to three more."""
        years = self._windows("Y")
        counts = np.maximum(np.rint((years.end_s - years.start_s) / WEEK_S).astype(int), 1)
        year = np.repeat(np.arange(len(years)), counts)
        week = np.arange(len(year)) - (counts.cumsum() - counts)[year]
        start_s = years.start_s[year] + week * WEEK_S
        end_s = np.where(week == counts[year] - 1, years.end_s[year], start_s + WEEK_S)
        month = start_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12 + 1
        whole = np.ones(len(year))
        weeks = Windows(years.year[year], month, start_s, end_s, years.year_s[year], whole)
        return self._without_missing(weeks)

    def _windows(self, unit: str) -> Windows:
        days = np.array([self.first, self.last], dtype="datetime64[D]")
        first, last = days.astype(f"datetime64[{unit}]")
        pieces = np.arange(first, last + 1)
        pieces = pieces[~np.isin(_calendar_year(pieces), self.missing_years)]
        years = pieces.astype("datetime64[Y]")
        start_s = np.maximum(_seconds(pieces), _seconds(days)[0])
        end_s = np.minimum(_seconds(pieces + 1), _seconds(days + 1)[1])
        return Windows(
            year=_calendar_year(pieces),
            month=pieces.astype("datetime64[M]").astype(np.int64) % 12 + 1,
            start_s=start_s,
            end_s=end_s,
            year_s=_seconds(years + 1) - _seconds(years),
            covered=(end_s - start_s) / (_seconds(pieces + 1) - _seconds(pieces)),
        )


def _seconds(times: np.ndarray) -> np.ndarray:
    return times.astype("datetime64[s]").astype(np.int64)


def _calendar_year(times: np.ndarray) -> np.ndarray:
    return times.astype("datetime64[Y]").astype(np.int64) + 1970
