"""Trends in annual rates: a test that allows for autocorrelation, and recent changes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from outagebook.analysis.rates import Trend, log_linear_fit, poisson_trend, ratio

# The correlations between neighbouring years that are weighed, and their prior weights.
_CORRELATIONS = np.linspace(-0.2, 0.9, 12)
_PRIOR = 1 - _CORRELATIONS**2
# The last years that are searched for a slope, and for a step up or down from the five before.
_SLOPE_YEARS, _STEP_YEARS, _BEFORE_STEP_YEARS = range(4, 11), range(2, 5), 5
# Up to ten stretches are tried, so each must pass a stricter level than 0.05.
TURN_ALPHA = 0.01


@dataclass(frozen=True)
class SerialTrend:
    """The interval and p of a `Trend`, and the correlation of neighbouring years about it."""

    low: float = np.nan
    high: float = np.nan
    p: float = np.nan
    autocorrelation: float = np.nan


@dataclass(frozen=True)
class Turn:
    """The rate has risen, or fallen, since `year`. `p` is of that one stretch."""

    year: int
    rising: bool
    p: float


def serial_trend(
    years: ArrayLike, failures: ArrayLike, exposure: ArrayLike, level: float = 0.95
) -> SerialTrend:
    """Widen `poisson_trend` for years that resemble their neighbours; all NaN without a trend.

    Parameters
    ----------
    years, failures, exposure : array_like
        One entry a year; exposure in any unit. Years without exposure are left out.
    level : float
        Confidence level.

    Notes
    -----
    Pearson's residuals are taken to correlate as rho^lag. A short series fixes rho badly, so
    the slope's t distribution is averaged over rho, weighted by the restricted likelihood.
    The result is never surer than that of `poisson_trend`.
    """
    plain = poisson_trend(years, failures, exposure, level)
    if plain.obstacle:
        return SerialTrend()
    year, count, size = _with_exposure(years, failures, exposure)
    lag, year, df = np.abs(year[:, None] - year).astype(int), year - year.mean(), len(year) - 2
    (intercept,), (slope,) = log_linear_fit(year, count[None], size[None])
    root = np.sqrt(size * np.exp(intercept + slope * year))
    residuals = np.nan_to_num(ratio(count - root**2, root))
    design = np.c_[root, root * year]
    correlation = _CORRELATIONS[:, None, None] ** lag
    factor = np.linalg.cholesky(correlation)
    # The last diagonal entry of R is the size of the residuals after the generalised fit.
    whitened = np.linalg.solve(factor, np.c_[design, residuals][None])
    diagonal = np.fmax(np.abs(np.diagonal(np.linalg.qr(whitened).R, axis1=1, axis2=2)), 1e-100)
    log_likelihood = -np.log(np.diagonal(factor, axis1=1, axis2=2)).sum(axis=1)
    log_likelihood -= np.log(diagonal) @ [1, 1, df]
    weights = special.softmax(log_likelihood + np.log(_PRIOR))
    to_slope = np.linalg.pinv(design)[1]
    errors = diagonal[:, 2] * np.sqrt(correlation @ to_slope @ to_slope / df)

    def beyond(distance: float) -> float:
        return float(2 * weights @ special.stdtr(df, -distance / errors))

    widest = 2 * special.stdtrit(df, (1 + level) / 2) * errors.max()
    half = widest * optimize.brentq(lambda share: beyond(share * widest) - (1 - level), 0, 1)
    low, high = np.expm1(np.minimum([slope - half, slope + half], 700)).tolist()
    return SerialTrend(
        low=min(low, plain.low),
        high=max(high, plain.high),
        p=max(beyond(abs(slope)), plain.p),
        autocorrelation=float(weights @ _CORRELATIONS),
    )


def recent_turn(years: ArrayLike, failures: ArrayLike, exposure: ArrayLike) -> Turn | None:
    """The clearest slope or step of the last years, if it is beyond chance.

    At least two earlier years stay outside a slope, which would otherwise be the whole trend.

    Parameters
    ----------
    years, failures, exposure : array_like
        One entry a year; exposure in any unit. Years without exposure are left out.
    """
    year, count, size = _with_exposure(years, failures, exposure)
    found: list[tuple[Trend, int]] = []
    for last in (n for n in _SLOPE_YEARS if n <= len(year) - 2):
        trend = poisson_trend(year[-last:], count[-last:], size[-last:])
        # The turn is at the stretch's lowest year if it rises, and its highest if it falls.
        against = np.sign(trend.per_year) * (count / size)[-last:-1]
        found.append((trend, len(year) - 2 - int(np.argmin(against[::-1]))))
    for last in (n for n in _STEP_YEARS if n <= len(year) - 3):
        after = (np.arange(len(year)) >= len(year) - last)[-last - _BEFORE_STEP_YEARS :]
        trend = poisson_trend(after, count[-len(after) :], size[-len(after) :])
        found.append((trend, len(year) - last - 1))
    clear = [(trend, since) for trend, since in found if trend.p < TURN_ALPHA]
    if not clear:
        return None
    trend, since = min(clear, key=lambda pair: pair[0].p)
    return Turn(int(year[since]), trend.per_year > 0, trend.p)


def _with_exposure(years: ArrayLike, failures: ArrayLike, exposure: ArrayLike) -> np.ndarray:
    return np.array([years, failures, exposure], float)[:, np.asarray(exposure, float) > 0]
