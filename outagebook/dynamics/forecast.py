"""Forecast the annual failure rate by several methods, combined by their back-test errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.rates import ratio
from outagebook.dynamics.forecast_methods import (
    MIN_TRAINING_YEARS,
    MIN_YEARS,
    exponential_smoothing,
    forecast_cap,
    input_model_forecast,
    model_forecast,
    running_mean,
    trend_forecast,
)

METHODS = (
    *("mean", "last value", "Poisson trend", "A_k"),
    *("smoothing", "A_k with inputs", "combination"),
)
MEAN, LAST_VALUE, TREND, MODEL, SMOOTHING, WITH_INPUTS, COMBINATION = range(len(METHODS))
# Back-test errors that a method needs before they give it a weight.
MIN_ERRORS = 3
# The weight that an error keeps for each year of its age, so that methods can follow a change.
DISCOUNT = 0.9
# Another method's weight against that of smoothing, when their records are equal.
PRIOR_WEIGHT = 0.2
# How fast a better record earns weight; 0.5 would take the errors as independent and normal.
SHARPNESS = 0.4
# A single method is published if its root mean squared error is below this share of the
# combination's. A smaller lead in so few years is mostly luck.
CLEAR_LEAD = 0.8
# The share by which the variance of a forecast is presumed to grow with each further year ahead.
YEARLY_DRIFT = 0.25
# That presumption counts as this many errors.
PRESUMED_ERRORS = 2.0
# The inputs steer the published forecast if their joint p is below this.
INPUTS_ALPHA = 0.05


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
    inputs: ArrayLike | None = None,
) -> Forecasts:
    """Forecast from every year of a series; the last year's forecasts are the ones to report.

    Parameters
    ----------
    rates : array_like, shape (years,)
        Failure rates of consecutive complete years, in any one unit (such as failures per 100 km-
        year), with NaN for a missing year.
    exposure : array_like, shape (years,), optional
        In the unit that the rates are per; NaN where unknown. It weights the trend, and keeps the
        intervals at least as wide as those of Poisson counts.
    horizon_years : int
        How many years ahead to forecast.
    order, window : int
        Of A_k, in years, as in `rolling_models`.
    level : float
        Probability of the prediction intervals, from 0 to 1.
    inputs : array_like, shape (years + horizon_years, inputs), optional
        The drivers in the series' years and in those ahead; NaN where not given.

    Returns
    -------
    Forecasts
        In the unit of `rates`.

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
    tested = np.where((known.cumsum() >= MIN_TRAINING_YEARS)[:, None], outcome, np.nan)

    drivers = None if inputs is None else np.asarray(inputs, float)
    driven = input_model_forecast(series, drivers, horizon_years, order, window)
    rate = np.full((len(METHODS), *ahead.shape), np.nan)
    rate[MEAN], rate[LAST_VALUE] = running_mean(series)[:, None], series[:, None]
    rate[TREND] = trend_forecast(series, size, horizon_years)
    rate[MODEL] = model_forecast(series, horizon_years, order, window)
    rate[SMOOTHING] = exponential_smoothing(series)[:, None]
    rate = np.minimum(rate, forecast_cap(series, horizon_years))
    rate[:, ~known | (known.cumsum() < MIN_YEARS)] = np.nan

    weight = _combination_weights(rate[:COMBINATION, :, :1], tested[:, :1])
    combined = (weight[..., None] * np.nan_to_num(rate[:COMBINATION])).sum(axis=0)
    rate[COMBINATION] = np.where(np.isnan(rate[SMOOTHING]), np.nan, combined)
    past = _past_errors(rate, tested)
    published = np.where(driven.p < INPUTS_ALPHA, WITH_INPUTS, _best_method(rate[..., 0], past))

    spread, df = _standard_errors(series, _past_errors(rate, outcome))
    rate[WITH_INPUTS], spread[WITH_INPUTS], df[WITH_INPUTS] = (
        driven.rate,
        driven.spread,
        driven.df,
    )
    # The root of a Poisson count has a variance of 1/4. That is known, so it needs no Student's t.
    upper = (1 + level) / 2
    poisson = np.sqrt(ratio(0.25, size))[:, None] * special.ndtri(upper)
    spread = np.fmax(spread, poisson / special.stdtrit(df, upper))
    low, high = rate_interval(rate, spread, df, level)
    # A later year is never surer than an earlier one, even where a falling rate nears 0.
    high = np.maximum(high, low + np.maximum.accumulate(high - low, axis=-1))
    return Forecasts(rate, low, high, spread, df, rate - tested, outcome, weight, published)


def rate_interval(
    rate: ArrayLike, spread: ArrayLike, df: ArrayLike, level: float = 0.9
) -> tuple[np.ndarray, np.ndarray]:
    """Return the prediction interval (sqrt(rate) -+ t spread)^2, never below 0."""
    half = special.stdtrit(df, (1 + level) / 2) * spread
    return np.maximum(np.sqrt(rate) - half, 0) ** 2, (np.sqrt(rate) + half) ** 2


@dataclass(frozen=True)
class _PastErrors:
    """The errors known at each year: discounted mean square, count and effective count."""

    squares: np.ndarray
    count: np.ndarray
    effective: np.ndarray


def _past_errors(rate: np.ndarray, tested: np.ndarray) -> _PastErrors:
    errors = np.sqrt(rate) - np.sqrt(tested)
    years, horizon = tested.shape
    age = np.arange(years)[:, None, None] - np.arange(years)[:, None] - np.arange(1, horizon + 1)
    memory = np.where(age >= 0, DISCOUNT ** np.maximum(age, 0), 0.0)

    def total(weights: np.ndarray, terms: np.ndarray) -> np.ndarray:
        return np.einsum("koh,moh->mkh", weights, terms)

    seen = (~np.isnan(errors)).astype(float)
    mass = total(memory, seen)
    squares = ratio(total(memory, np.nan_to_num(errors) ** 2), mass)
    return _PastErrors(squares, total(memory > 0, seen), ratio(mass**2, total(memory**2, seen)))


def _combination_weights(single: np.ndarray, tested: np.ndarray) -> np.ndarray:
    """Weight each method by how much its one-year errors have beaten those of smoothing."""
    errors = _past_errors(single, tested)
    # Each method is set against smoothing on the years that it forecast itself.
    baseline = _past_errors(np.where(np.isnan(single), np.nan, single[SMOOTHING]), tested)
    lead = np.log((baseline.squares + 1e-30) / (errors.squares + 1e-30))
    score = np.log(PRIOR_WEIGHT) + SHARPNESS * errors.effective * lead
    score = np.where((errors.count >= MIN_ERRORS) & ~np.isnan(single), score, -np.inf)[..., 0]
    score[SMOOTHING] = 0.0
    return special.softmax(score, axis=0)


def _standard_errors(series: np.ndarray, past: _PastErrors) -> tuple[np.ndarray, np.ndarray]:
    """Return the standard errors of sqrt(rate), and their degrees of freedom.

    They come from each method's past errors, with the series' variance counted as one more.
    """
    n = (~np.isnan(series)).cumsum()
    roots = np.sqrt(np.nan_to_num(series))
    scatter = ratio(np.maximum((roots**2).cumsum() - ratio(roots.cumsum() ** 2, n), 0), n - 1)
    errors, squares = np.nan_to_num(past.effective), np.nan_to_num(past.squares)
    first = errors[..., :1]
    next_year = (first * squares[..., :1] + (scatter * (1 + ratio(1, n)))[:, None]) / (first + 1)
    # Errors further ahead are fewer and overlap, so they lean on those of the next year.
    steps = np.arange(errors.shape[-1])
    presumed, independent = next_year * (1 + YEARLY_DRIFT * steps), errors / (1 + steps)
    variance = (independent * squares + PRESUMED_ERRORS * presumed) / (
        independent + PRESUMED_ERRORS
    )
    variance[..., :1] = next_year
    df = np.repeat(first + 1, len(steps), axis=-1)
    return np.sqrt(np.maximum.accumulate(variance, axis=-1)), df


def _best_method(rate: np.ndarray, past: _PastErrors) -> np.ndarray:
    """Choose the combination for each year, unless a single method has clearly done better."""
    squares, count = past.squares[..., 0], past.count[..., 0]
    score = np.where((count >= 2 * MIN_ERRORS) & ~np.isnan(rate), squares, np.inf)
    leads = score[:COMBINATION].min(axis=0) < CLEAR_LEAD**2 * squares[COMBINATION]
    return np.where(leads, score[:COMBINATION].argmin(axis=0), COMBINATION)
