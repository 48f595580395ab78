"""Compare the observed rate of a year, or of the year to date, with its forecast interval."""

from typing import TypedDict

import numpy as np
import pandas as pd

from outagebook.analysis.rates import ratio
from outagebook.dynamics.forecast import METHODS, Forecasts, rate_interval
from outagebook.dynamics.forecast_methods import MIN_TRAINING_YEARS


class OutlookRow(TypedDict):
    """A year against its forecast: `verdict` is above, within or below the interval.

    `months` is under 12 for a partial year.
    """

    year: int
    observed: float
    expected: float
    low: float
    high: float
    verdict: str
    months: float
    method: str


def past_years(years: np.ndarray, forecasts: Forecasts) -> list[OutlookRow]:
    """Compare each complete year with the forecast that the year before would have published."""
    rows = []
    for origin, method in enumerate(forecasts.published):
        at = (method, origin, 0)
        if not np.isnan(forecasts.error[at]):
            expected = (forecasts.rate[at], forecasts.low[at], forecasts.high[at])
            rows.append(
                _compare(years[origin] + 1, 12.0, forecasts.outcome[origin, 0], *expected, method)
            )
    return rows


def year_to_date(
    years: np.ndarray, forecasts: Forecasts, monthly: pd.DataFrame
) -> list[OutlookRow]:
    """Compare the partial year after the series with its forecast; empty if there is none.

    The forecast is scaled by how the same months compared with their whole years in the past.
    The interval widens by how much that varied, and at least by the scatter of a smaller count.
    """
    method = forecasts.published[-1]
    at = (method, -1, 0)
    monthly = monthly.assign(year=monthly.get("reporting_year", monthly["year"]))
    current = monthly[monthly["year"] == years[-1] + 1]
    exposure = current["exposure"].sum()
    if not exposure > 0 or np.isnan(forecasts.rate[at]):
        return []
    covered = dict(zip(current["month"], current["covered"], strict=True))
    season, variance = _seasonal_factor(monthly[monthly["year"].isin(years)], covered)
    months = current["covered"].sum()
    counting = 0.25 / exposure * max(1 - season * months / 12, 0)
    spread = np.sqrt(season * forecasts.spread[at] ** 2 + max(variance, counting))
    expected = season * forecasts.rate[at]
    low, high = rate_interval(expected, spread, forecasts.df[at])
    observed = current["failures"].sum() / exposure
    return [_compare(years[-1] + 1, months, observed, expected, float(low), float(high), method)]


def _seasonal_factor(history: pd.DataFrame, covered: dict[int, float]) -> tuple[float, float]:
    """Return the ratio of these months' rate to the year's, and the variance of its square root."""
    share = history["month"].map(covered).fillna(0.0).to_numpy(float)
    year = np.unique(history["year"], return_inverse=True)[1]
    failures, exposure = (history[name].to_numpy(float) for name in ("failures", "exposure"))
    of_months = ratio(np.bincount(year, failures * share), np.bincount(year, exposure * share))
    of_year = ratio(np.bincount(year, failures), np.bincount(year, exposure))
    used = ~np.isnan(of_months)
    of_months, of_year = of_months[used], of_year[used]
    if len(of_months) < MIN_TRAINING_YEARS or not of_year.sum():
        return 1.0, 0.0
    season = of_months.sum() / of_year.sum()
    squares = ((np.sqrt(of_months) - np.sqrt(season * of_year)) ** 2).sum()
    return season, squares / (len(of_months) - 1) * (1 + 1 / len(of_months))


def _compare(
    year: int, months: float, observed: float, expected: float, low: float, high: float, method: int
) -> OutlookRow:
    verdict = "within"
    if not np.isclose(observed, np.clip(observed, low, high), rtol=1e-9, atol=0):
        verdict = "above" if observed > high else "below"
    return OutlookRow(
        year=year,
        observed=observed,
        expected=expected,
        low=low,
        high=high,
        verdict=verdict,
        months=months,
        method=METHODS[method],
    )
