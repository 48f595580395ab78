"""Whether a year, or the part of it so far, lies outside what was forecast for it."""

from typing import TypedDict

import numpy as np
import pandas as pd

from outagebook.analysis.rates import ratio
from outagebook.dynamics.forecast import METHODS, Forecasts, rate_interval
from outagebook.dynamics.forecast_methods import FEWEST_TRAINING_YEARS


class JudgedYear(TypedDict):
    """`verdict` is above, within or below; `months` is under 12 for a part year."""

    year: int
    observed: float
    expected: float
    low: float
    high: float
    verdict: str
    months: float
    method: str


def past_years(years: np.ndarray, forecasts: Forecasts) -> list[JudgedYear]:
    """Each complete year against the forecast that would have been published the year before."""
    rows = []
    for origin, method in enumerate(forecasts.published):
        at = (method, origin, 0)
        if not np.isnan(forecasts.error[at]):
            expected = (forecasts.rate[at], forecasts.low[at], forecasts.high[at])
            rows.append(
                _judge(years[origin] + 1, 12.0, forecasts.outcome[origin, 0], *expected, method)
            )
    return rows


def year_so_far(years: np.ndarray, forecasts: Forecasts, monthly: pd.DataFrame) -> list[JudgedYear]:
    """The part year after the series against the forecast for it; nothing if there is none.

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
    season, variance = _season(monthly[monthly["year"].isin(years)], covered)
    months = current["covered"].sum()
    counting = 0.25 / exposure * max(1 - season * months / 12, 0)
    spread = np.sqrt(season * forecasts.spread[at] ** 2 + max(variance, counting))
    expected = season * forecasts.rate[at]
    low, high = rate_interval(expected, spread, forecasts.df[at])
    observed = current["failures"].sum() / exposure
    return [_judge(years[-1] + 1, months, observed, expected, float(low), float(high), method)]


def _season(history: pd.DataFrame, covered: dict[int, float]) -> tuple[float, float]:
    """These months' rate over the whole year's, and the variance of their root about that."""
    share = history["month"].map(covered).fillna(0.0).to_numpy(float)
    year = np.unique(history["year"], return_inverse=True)[1]
    failures, exposure = (history[name].to_numpy(float) for name in ("failures", "exposure"))
    part = ratio(np.bincount(year, failures * share), np.bincount(year, exposure * share))
    whole = ratio(np.bincount(year, failures), np.bincount(year, exposure))
    used = ~np.isnan(part)
    part, whole = part[used], whole[used]
    if len(part) < FEWEST_TRAINING_YEARS or not whole.sum():
        return 1.0, 0.0
    season = part.sum() / whole.sum()
    squares = ((np.sqrt(part) - np.sqrt(season * whole)) ** 2).sum()
    return season, squares / (len(part) - 1) * (1 + 1 / len(part))


def _judge(
    year: int, months: float, observed: float, expected: float, low: float, high: float, method: int
) -> JudgedYear:
    verdict = "within"
    if not np.isclose(observed, np.clip(observed, low, high), rtol=1e-9, atol=0):
        verdict = "above" if observed > high else "below"
    return JudgedYear(
        year=year,
        observed=observed,
        expected=expected,
        low=low,
        high=high,
        verdict=verdict,
        months=months,
        method=METHODS[method],
    )
