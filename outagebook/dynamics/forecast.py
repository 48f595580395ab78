"""Forecasts of the annual rate by several methods, judged by how they would have done."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.rates import log_linear_fit, ratio
from outagebook.dynamics.rolling import rolling_models

METHODS = ("mean", "last value", "Poisson trend", "A_k", "combination")
MEAN, LAST_VALUE, TREND, MODEL, COMBINATION = range(len(METHODS))
# Years that must be known before any forecast, and before one counts in the back-test.
FEWEST_YEARS = 2
FEWEST_TRAINING_YEARS = 4
# Back-test errors that a method needs before they set its weight or its interval.
FEWEST_ERRORS = 3
# The weight that an error keeps for each year of its age, so that methods can follow a change.
DISCOUNT = 0.9
# A method with twice the mean squared error of another gets a quarter of its weight.
SHARPNESS = 2.0
# A single method is published if its root mean squared error is below this share of the
# combination's. A smaller lead in so few years is mostly luck.
CLEAR_LEAD = 0.8
# A forecast from n years has a variance of about 1 + LEARNING_YEARS / n times that from very many.
LEARNING_YEARS = 4.0


@dataclass(frozen=True)
class Forecasts:
    """What each method forecast at the end of each year, knowing only the years up to it.

    Attributes
    ----------
    rate, low, high : numpy.ndarray, shape (methods, years, horizon)
        In the order of `METHODS`; [m, k, 0] is the forecast for the year after k. NaN where the
        method had too little data.
    spread, df : numpy.ndarray, shape (methods, years, horizon)
        The standard error of the rate's square root, and its degrees of freedom.
    error : numpy.ndarray, shape (methods, years, horizon)
        Forecast less outcome, where the forecast counts in the back-test.
    outcome : numpy.ndarray, shape (years, horizon)
    weight : numpy.ndarray, shape (methods - 1, years)
        Each single method's share in the combination.
    published : numpy.ndarray, shape (years,)
        The position in `METHODS` of the method to publish.
    """

    rate: np.ndarray
    low: np.ndarray
    high: np.ndarray
    spread: np.ndarray
    df: np.ndarray
    error: np.ndarray
    outcome: np.ndarray
    weight: np.ndarray
    published: np.ndarray


def forecast_rates(
    rates: ArrayLike,
    exposure: ArrayLike | None = None,
    horizon_years: int = 3,
    order: int = 3,
    window: int | None = None,
    level: float = 0.9,
) -> Forecasts:
    """Forecast from every year of a series; the last year's forecasts are the ones to report.

    Parameters
    ----------
    rates : array_like, shape (years,)
        Consecutive complete years, with NaN for a missing one.
    exposure : array_like, shape (years,), optional
        Weights the trend, and keeps intervals at least as wide as Poisson counts scatter. NaN
        where it is not known.
    horizon_years : int
    order, window : int
        Of A_k, as in `rolling_models`.
    level : float
        Probability of the intervals.

    Notes
    -----
    Errors are measured between square roots of rates, which scatter alike at any level of a
    count. docs/methods.md gives the weights, the rule for publishing and the intervals.
    """
    series = np.asarray(rates, float)
    size = np.full(len(series), np.nan) if exposure is None else np.asarray(exposure, float)
    known = ~np.isnan(series)
    ahead = np.arange(len(series))[:, None] + np.arange(1, horizon_years + 1)
    outcome = np.r_[series, np.full(horizon_years, np.nan)][ahead]
    tested = np.where((known.cumsum() >= FEWEST_TRAINING_YEARS)[:, None], outcome, np.nan)

    single = _single_methods(series, size, ahead, order, window)
    single[:, ~known | (known.cumsum() < FEWEST_YEARS)] = np.nan
    inflation = 1 + LEARNING_YEARS / np.maximum(known.cumsum(), 1)
    weight = _weights(single, tested, inflation)
    combined = (weight[..., None] * np.nan_to_num(single)).sum(axis=0)
    rate = np.concatenate([single, np.where(np.isnan(single[MEAN]), np.nan, combined)[None]])

    squares, count, effective = _past_errors(rate, tested, inflation)
    spread, df = _spread(series, squares, count, effective)
    # The root of a Poisson count has a variance of 1/4. That is known, so it needs no Student's t.
    upper = (1 + level) / 2
    poisson = np.sqrt(ratio(0.25, size))[:, None] * special.ndtri(upper)
    spread = np.fmax(spread, poisson / special.stdtrit(df, upper))
    low, high = rate_interval(rate, spread, df, level)
    published = _choose(rate[..., 0], squares[..., 0], count[..., 0])
    return Forecasts(rate, low, high, spread, df, rate - tested, outcome, weight, published)


def rate_interval(
    rate: ArrayLike, spread: ArrayLike, df: ArrayLike, level: float = 0.9
) -> tuple[np.ndarray, np.ndarray]:
    """(sqrt(rate) -+ t spread)^2, and never below 0."""
    half = special.stdtrit(df, (1 + level) / 2) * spread
    return np.maximum(np.sqrt(rate) - half, 0) ** 2, (np.sqrt(rate) + half) ** 2


def _single_methods(
    series: np.ndarray, exposure: np.ndarray, ahead: np.ndarray, order: int, window: int | None
) -> np.ndarray:
    known = ~np.isnan(series)
    filled = np.nan_to_num(series)
    forecasts = np.empty((COMBINATION, *ahead.shape))
    forecasts[MEAN] = ratio(filled.cumsum(), known.cumsum())[:, None]
    forecasts[LAST_VALUE] = series[:, None]

    # Published years have no exposure; they weigh as much as the archive's first year.
    measured = exposure[exposure > 0]
    size = np.where(exposure > 0, exposure, measured[0] if len(measured) else 1.0)
    so_far = np.tri(len(series)) * size * known
    level, slope = log_linear_fit(np.arange(len(series)), so_far * filled, so_far)
    forecasts[TREND] = np.exp(level[:, None] + slope[:, None] * ahead)
    forecasts[TREND, known.cumsum() < FEWEST_TRAINING_YEARS] = np.nan

    row = rolling_models(series, order, window).last_row
    state = np.r_[np.full(order, np.nan), series][ahead[:, :1] + np.arange(order)]
    for step in range(ahead.shape[1]):
        forecasts[MODEL, :, step] = np.maximum((row * state).sum(axis=1), 0)
        state = np.c_[state[:, 1:], forecasts[MODEL, :, step]]
    return forecasts


def _past_errors(
    rate: np.ndarray, tested: np.ndarray, inflation: np.ndarray
) -> tuple[np.ndarray, ...]:
    """The errors known at each year: their discounted mean square, number and effective number.

    Early forecasts rested on fewer years, so their errors are rescaled to the present length.
    """
    errors = (np.sqrt(rate) - np.sqrt(tested)) / np.sqrt(inflation)[:, None]
    years, horizon = tested.shape
    age = np.arange(years)[:, None, None] - np.arange(years)[:, None] - np.arange(1, horizon + 1)
    memory = np.where(age >= 0, DISCOUNT ** np.maximum(age, 0), 0.0)

    def total(weights: np.ndarray, terms: np.ndarray) -> np.ndarray:
        return np.einsum("koh,moh->mkh", weights, terms)

    seen = (~np.isnan(errors)).astype(float)
    mass = total(memory, seen)
    squares = ratio(total(memory, np.nan_to_num(errors) ** 2), mass) * inflation[:, None]
    return squares, total(memory > 0, seen), ratio(mass**2, total(memory**2, seen))


def _weights(single: np.ndarray, tested: np.ndarray, inflation: np.ndarray) -> np.ndarray:
    """Shares that fall with the one-year back-test error; at first, half mean, half last value."""
    squares, count, _ = (x[..., 0] for x in _past_errors(single[..., :1], tested[:, :1], inflation))
    ready = (count >= FEWEST_ERRORS) & ~np.isnan(single[..., 0])
    squares = np.where(ready, squares + 1e-30, np.inf)
    untested = ~ready.any(axis=0)
    squares[MEAN, untested] = squares[LAST_VALUE, untested] = 1.0
    merit = (squares.min(axis=0) / squares) ** SHARPNESS
    return merit / merit.sum(axis=0)


def _spread(
    series: np.ndarray, squares: np.ndarray, count: np.ndarray, effective: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """From the back-test; with too few errors, from the scatter of the series itself."""
    n = (~np.isnan(series)).cumsum()
    roots = np.sqrt(np.nan_to_num(series))
    scatter = ratio(np.maximum((roots**2).cumsum() - ratio(roots.cumsum() ** 2, n), 0), n - 1)
    enough = count >= FEWEST_ERRORS
    variance = np.where(enough, squares, (scatter * (1 + ratio(1, n)))[:, None])
    df = np.where(enough, effective, np.maximum(n - 1, 1)[:, None])
    return np.sqrt(variance), df


def _choose(rate: np.ndarray, squares: np.ndarray, count: np.ndarray) -> np.ndarray:
    """The combination, unless a single method has clearly done better."""
    score = np.where((count >= 2 * FEWEST_ERRORS) & ~np.isnan(rate), squares, np.inf)
    best = score[:COMBINATION].argmin(axis=0)
    leads = score[:COMBINATION].min(axis=0) < CLEAR_LEAD**2 * squares[COMBINATION]
    return np.where(leads, best, COMBINATION)
