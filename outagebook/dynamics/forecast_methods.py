"""Annual rate forecasts: mean, smoothing, trend, and autoregression with or without inputs.

Each forecasts from every year of a series, using only the years up to that one.
"""

from dataclasses import dataclass

import numpy as np

from outagebook.analysis.rates import log_linear_fit, ratio
from outagebook.dynamics.inputs import MIN_DF_TO_FORECAST, fit_inputs, forecast_with_inputs
from outagebook.dynamics.rolling import rolling_models

# Years that must be known before any forecast, and before one counts in the back-test.
MIN_YEARS = 2
MIN_TRAINING_YEARS = 4
# The newest year's weight in the smoothed level.
SMOOTHING_WEIGHT = 0.5
# A lone year this many median deviations above the median is a storm, not a new level.
SPIKE_DEVIATIONS = 2.2
# For each year ahead, a forecast may pass the highest rate so far by this share of it.
GROWTH_LIMIT = 0.25


def running_mean(series: np.ndarray) -> np.ndarray:
    """Return the mean of the known rates up to each year."""
    return ratio(np.nan_to_num(series).cumsum(), (~np.isnan(series)).cumsum())


def exponential_smoothing(series: np.ndarray) -> np.ndarray:
    """Smooth the square roots of the rates exponentially, after capping isolated storm years."""
    known = ~np.isnan(series)
    roots = np.sqrt(series[known])
    # Row k is the series as it was known in its k-th year.
    seen = np.tri(len(roots), dtype=bool)
    past = np.where(seen, roots, 0.0)
    median = _running_median(past)
    usual = median + SPIKE_DEVIATIONS * _running_median(np.abs(past - median))
    padded = np.pad(past, ((0, 0), (1, 1)))
    highest = np.maximum(usual, np.maximum(padded[:, :-2], padded[:, 2:]))
    past = np.where(usual > median, np.minimum(past, highest), past)
    weights = SMOOTHING_WEIGHT * (1 - SMOOTHING_WEIGHT) ** np.maximum(seen.cumsum(axis=0) - 1, 0)
    weights[:, :1] /= SMOOTHING_WEIGHT
    levels = np.full(len(series), np.nan)
    levels[known] = (weights * past).sum(axis=1) ** 2
    return levels


def _running_median(rows: np.ndarray) -> np.ndarray:
    """Return a column with the median of the first k + 1 values of each row k."""
    k = np.arange(len(rows))
    ordered = np.sort(np.where(k <= k[:, None], rows, np.inf))
    return (ordered[k, k // 2] + ordered[k, (k + 1) // 2])[:, None] / 2


def trend_forecast(series: np.ndarray, exposure: np.ndarray, horizon_years: int) -> np.ndarray:
    """Extrapolate the Poisson trend of the years so far; shape (years, horizon)."""
    known, years = ~np.isnan(series), np.arange(len(series))
    # Published years have no exposure; they weigh as much as the archive's first year.
    measured = exposure[exposure > 0]
    size = np.where(exposure > 0, exposure, measured[0] if len(measured) else 1.0)
    so_far = np.tri(len(series)) * np.where(known, size, 0.0)
    level, slope = log_linear_fit(years, so_far * np.nan_to_num(series), so_far)
    ahead = years[:, None] + np.arange(1, horizon_years + 1)
    rates = np.exp(np.minimum(level[:, None] + slope[:, None] * ahead, 700))
    rates[known.cumsum() < MIN_TRAINING_YEARS] = np.nan
    return rates


def model_forecast(
    series: np.ndarray, horizon_years: int, order: int, window: int | None
) -> np.ndarray:
    """Iterate each year's A_k, clipping at 0; shape (years, horizon)."""
    row = rolling_models(series, order, window).last_row
    last_years = np.arange(1, len(series) + 1)[:, None] + np.arange(order)
    state = np.r_[np.full(order, np.nan), series][last_years]
    for _ in range(horizon_years):
        state = np.c_[state, np.maximum((row * state[:, -order:]).sum(axis=1), 0)]
    return state[:, order:]


def forecast_cap(series: np.ndarray, horizon_years: int) -> np.ndarray:
    """Return the highest rate that may be forecast from each year; shape (years, horizon)."""
    growth = 1 + GROWTH_LIMIT * np.arange(1, horizon_years + 1)
    return np.fmax.accumulate(series)[:, None] * growth


@dataclass(frozen=True)
class InputModelForecasts:
    """Forecasts by the model with inputs; shape (years, horizon), and (years,) for `p`.

    `spread` and `df` are those of the rate's square root; `p` tests whether the inputs matter.
    """

    rate: np.ndarray
    spread: np.ndarray
    df: np.ndarray
    p: np.ndarray


def input_model_forecast(
    series: np.ndarray,
    inputs: np.ndarray | None,
    horizon_years: int,
    order: int,
    window: int | None,
) -> InputModelForecasts:
    """Forecast from each year that has an identifiable model and an input for the next year."""
    rate, spread, df = np.full((3, len(series), horizon_years), np.nan)
    forecasts = InputModelForecasts(rate, spread, df, np.full(len(series), np.nan))
    if inputs is None:
        return forecasts
    cap = forecast_cap(series, horizon_years)
    for end in range(order, len(series) + 1):
        last_rates, future = series[end - order : end], inputs[end : end + horizon_years]
        if np.isnan(last_rates).any() or np.isnan(future[0]).all():
            continue
        model = fit_inputs(series[:end], inputs[:end], order, window)
        if model and model.identifiable and model.df >= MIN_DF_TO_FORECAST:
            forecast, at = forecast_with_inputs(model, last_rates, future), end - 1
            # The cap applies to the autoregression, not to the effect of the user's inputs.
            rate[at] = np.clip(forecast.rate, 0, cap[at] + np.maximum(forecast.from_inputs, 0))
            spread[at] = forecast.error / (2 * np.sqrt(np.maximum(rate[at], forecast.error)))
            df[at], forecasts.p[at] = model.df, model.p
    return forecasts
