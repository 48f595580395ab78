"""Over-dispersion of failure counts by storms, and intervals of rates that allow for it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.coverage import Coverage, Windows
from outagebook.analysis.exposure import Fleet
from outagebook.analysis.labels import tally, window_labels
from outagebook.analysis.rates import Rate, poisson_rate, poisson_trend, ratio

# From this many complete years on, their scatter about the trend counts too.
FEWEST_YEARS = 5
# One great storm leaves few degrees of freedom; they are taken as at least this many.
_FEWEST_STORM_DF = 4.0


@dataclass(frozen=True)
class Clustering:
    """The variance of a count over its mean, at least 1, for each of several series.

    Attributes
    ----------
    whole : numpy.ndarray, shape (series,)
    by_year : numpy.ndarray, shape (series, years)
        The whole period's, or the year's own if that is larger.
    """

    whole: np.ndarray
    by_year: np.ndarray


def clustered_rate(
    failures: ArrayLike, exposure: ArrayLike, clustering: ArrayLike, level: float = 0.95
) -> Rate:
    """N / E with an interval for counts whose variance is `clustering` times their mean.

    Parameters
    ----------
    failures : array_like
        Counts N.
    exposure : array_like
        E, in any unit. Where it is 0 the results are NaN.
    clustering : array_like
        phi, at least 1, as from `count_clustering`.
    level : float
        Confidence level.

    Notes
    -----
    The exact Poisson limits of N / phi, times phi: as if failures came phi at a time.
    """
    limits = poisson_rate(np.divide(failures, clustering), np.divide(exposure, clustering), level)
    return Rate(ratio(np.asarray(failures, float), exposure), limits.low, limits.high)


def allowance(dispersion: ArrayLike, df: ArrayLike) -> np.ndarray:
    """An estimated dispersion with its excess over 1 multiplied by (t / z)^2, for its error."""
    inflation = (special.stdtrit(np.fmax(df, 1), 0.975) / special.ndtri(0.975)) ** 2
    return 1 + np.fmax(np.subtract(dispersion, 1), 0) * inflation


def weekly_clustering(failures: np.ndarray, weeks: Windows) -> Clustering:
    """Pearson's dispersion of weekly counts about their year's mean, with its `allowance`.

    Parameters
    ----------
    failures : numpy.ndarray, shape (series, weeks)
    weeks : Windows

    Notes
    -----
    The degrees of freedom are the number of weeks that carry the scatter: (sum x)^2 / sum x^2
    over Pearson's terms x. Seasons count as scatter, which errs on the safe side.
    """
    year = np.unique(weeks.year, return_inverse=True)[1]
    in_year = year[:, None] == np.arange(year.max(initial=-1) + 1)
    length_s = weeks.end_s - weeks.start_s
    totals = failures @ in_year.astype(float)
    expected = totals[:, year] * (length_s / (length_s @ in_year)[year])
    terms = np.nan_to_num(ratio((failures - expected) ** 2, expected))
    df = np.where(totals > 0, in_year.sum(axis=0) - 1, 0)
    sums = np.array([terms @ in_year, terms**2 @ in_year, df])
    whole = _dispersion(*sums.sum(axis=2))
    return Clustering(whole, np.maximum(_dispersion(*sums), whole[:, None]))


def _dispersion(pearson: np.ndarray, squares: np.ndarray, df: np.ndarray) -> np.ndarray:
    effective = np.fmax(ratio(pearson**2, squares), _FEWEST_STORM_DF)
    return allowance(ratio(pearson, df), np.fmin(effective, df))


def count_clustering(failures: np.ndarray, exposure: np.ndarray, coverage: Coverage) -> Clustering:
    """The larger of `weekly_clustering` and the dispersion of the complete years about the trend.

    Parameters
    ----------
    failures : numpy.ndarray, shape (series, weeks)
        Counts.
    exposure : numpy.ndarray, shape (series, years)
        In any unit.
    coverage : Coverage
        Gives the weeks and the years.
    """
    years, weeks = coverage.years(), coverage.weeks()
    weekly = weekly_clustering(failures, weeks)
    by_year = failures @ (weeks.year[:, None] == years.year).astype(float)
    complete = np.where(years.covered == 1, exposure, 0.0)
    tested = (complete > 0).sum(axis=1)
    annual = np.ones(len(failures))
    for series in np.flatnonzero(tested >= FEWEST_YEARS):
        trend = poisson_trend(years.year, by_year[series], complete[series])
        annual[series] = allowance(trend.dispersion, tested[series] - 2)
    return Clustering(np.maximum(weekly.whole, annual), np.maximum(weekly.by_year, annual[:, None]))


def class_clustering(
    events: pd.DataFrame,
    register: pd.DataFrame | None,
    coverage: Coverage,
    where: Mapping[str, str],
) -> float:
    """`count_clustering` of these failures, which are those of the assets that match `where`."""
    weekly = tally(window_labels(events, coverage.weeks()))[1:]
    exposure = Fleet.of(register).select(where).exposure(coverage.years())
    return float(count_clustering(weekly[None], exposure[None], coverage).whole[0])
