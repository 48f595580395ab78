"""Failure rates: the exact interval, the trend and over-dispersion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.notes import ResultWithNote
from outagebook.findings import note

FEWEST_TREND_YEARS = 3


@dataclass(frozen=True)
class Rate:
    """Failures per unit of exposure, with an interval. Arrays, shaped like the input."""

    rate: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def columns(self) -> dict[str, np.ndarray]:
        """The three values under the names that the tables use."""
        return {"rate": self.rate, "rate_low": self.low, "rate_high": self.high}


@dataclass(frozen=True)
class Trend(ResultWithNote):
    """A log-linear trend. Without an estimate the numbers are NaN and `note` says why.

    Attributes
    ----------
    per_year, low, high : float
        Relative change of the rate in a year (-0.05 is a fall of 5%), and its interval.
    p : float
        Two-sided p of no trend.
    dispersion, dispersion_p : float
        Pearson's chi-square about the trend over its degrees of freedom (1 for Poisson
        counts), and the chance of a value so large.
    """

    per_year: float = np.nan
    low: float = np.nan
    high: float = np.nan
    p: float = np.nan
    dispersion: float = np.nan
    dispersion_p: float = np.nan


def poisson_rate(failures: ArrayLike, exposure: ArrayLike, level: float = 0.95) -> Rate:
    """N / E with the exact Poisson interval.

    Parameters
    ----------
    failures : array_like
        Counts N.
    exposure : array_like
        E, in any unit. Where it is 0 the results are NaN.
    level : float
        Confidence level.

    Notes
    -----
    The limits are chi-square quantiles with 2N and 2N + 2 degrees of freedom, over 2E.
    """
    count = np.asarray(failures, float)
    tail = (1 - level) / 2
    low = np.where(count > 0, special.gammaincinv(np.where(count > 0, count, 1), tail), 0.0)
    high = special.gammaincinv(count + 1, 1 - tail)
    return Rate(ratio(count, exposure), ratio(low, exposure), ratio(high, exposure))


def log_linear_fit(
    years: np.ndarray, failures: np.ndarray, exposure: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Poisson maximum likelihood for ln rate = level + slope * year, one fit for each row.

    Parameters
    ----------
    years : numpy.ndarray, shape (years,)
        Counted from any nearby origin.
    failures, exposure : numpy.ndarray, shape (fits, years)
        A year with no exposure and no failures is left out of that fit.

    Returns
    -------
    level, slope : numpy.ndarray, shape (fits,)
        NaN where the likelihood has no maximum: there is no failure, or all are in the first
        year, or all in the last.
    """
    used = exposure > 0
    total = failures.sum(axis=1)
    centre = ratio((failures * years).sum(axis=1), total)
    offsets = np.where(used, years - centre[:, None], 0.0)
    exists = (offsets.min(axis=1) < -1e-9) & (offsets.max(axis=1) > 1e-9)
    offsets[~exists] = 0.0
    reach = np.maximum(np.abs(offsets).max(axis=1), 1.0)
    slope = np.zeros(len(total))
    # The slope puts the expected failures' mean year on the observed one. A step is limited
    # because Newton's method overshoots on a steep series.
    for _ in range(200):
        weights = exposure * np.exp(slope[:, None] * offsets)
        step = -ratio((weights * offsets).sum(axis=1), (weights * offsets**2).sum(axis=1))
        step = np.clip(np.where(exists, step, 0.0), -2 / reach, 2 / reach)
        slope += step
        if np.abs(step).max(initial=0) < 1e-12:
            break
    scale = ratio(total, (exposure * np.exp(slope[:, None] * offsets)).sum(axis=1))
    slope[~exists] = np.nan
    return np.log(np.where(exists, scale, np.nan)) - slope * centre, slope


def poisson_trend(
    years: ArrayLike, failures: ArrayLike, exposure: ArrayLike, level: float = 0.95
) -> Trend:
    """Test annual counts for a steady relative change, allowing for over-dispersion.

    Parameters
    ----------
    years, failures, exposure : array_like
        One entry a year. Years without exposure are left out.
    level : float
        Confidence level.

    Notes
    -----
    The interval is the wider of the Poisson one and the quasi-Poisson one, whose variance is
    scaled by the dispersion and which uses Student's t. The p is the larger of the two.
    """
    used = np.asarray(exposure, float) > 0
    year, count, size = (np.asarray(x, float)[used] for x in (years, failures, exposure))
    if len(year) < FEWEST_TREND_YEARS:
        return Trend(obstacle=note("trend.few_years", needed=FEWEST_TREND_YEARS, found=len(year)))
    year = year - year.mean()
    (intercept,), (slope,) = log_linear_fit(year, count[None], size[None])
    if np.isnan(slope):
        return Trend(obstacle=note("trend.few_failures"))
    expected = size * np.exp(intercept + slope * year)
    df = len(year) - 2
    pearson = np.nansum(ratio((count - expected) ** 2, expected))
    error = (expected * (year - np.average(year, weights=expected)) ** 2).sum() ** -0.5
    scaled_error = max(error * np.sqrt(pearson / df), 1e-100)
    upper = (1 + level) / 2
    half = max(special.ndtri(upper) * error, special.stdtrit(df, upper) * scaled_error)
    tail = max(special.ndtr(-abs(slope) / error), special.stdtr(df, -abs(slope) / scaled_error))
    per_year, low, high = np.expm1(np.minimum([slope, slope - half, slope + half], 700)).tolist()
    return Trend(
        per_year, low, high, float(2 * tail), pearson / df, float(special.chdtrc(df, pearson))
    )


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> np.ndarray:
    """The quotient, and NaN where the denominator is not positive."""
    return np.divide(numerator, np.where(np.asarray(denominator) > 0, denominator, np.nan))
