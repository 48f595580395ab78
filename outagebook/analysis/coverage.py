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
        months = self._windows("M")
        return months.take(~np.isin(months.year * 12 + months.month - 1, self.missing_months))

    def weeks(self) -> Windows:
        """The covered days, cut every seven from each new year and from each missing month's end.

        The last week of such a stretch takes in up to three days more.
        """
        months = self.months()
        begins = np.ones(len(months), bool)
        begins[1:] = (months.start_s[1:] > months.end_s[:-1]) | (months.month[1:] == 1)
        spans, span_end_s = months.take(begins), months.end_s[np.roll(begins, -1)]
        counts = np.maximum(np.rint((span_end_s - spans.start_s) / WEEK_S).astype(int), 1)
        span = np.repeat(np.arange(len(spans)), counts)
        week = np.arange(len(span)) - (counts.cumsum() - counts)[span]
        start_s = spans.start_s[span] + week * WEEK_S
        end_s = np.where(week == counts[span] - 1, span_end_s[span], start_s + WEEK_S)
        month = start_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12 + 1
        whole = np.ones(len(span))
        return Windows(spans.year[span], month, start_s, end_s, spans.year_s[span], whole)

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
