"""One group's forecasts, their back-test, and the notes on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.tables.building import GroupRow, table
from outagebook.dynamics.forecast import COMBINATION, FEWEST_ERRORS, METHODS, Forecasts
from outagebook.dynamics.outlook import JudgedYear
from outagebook.dynamics.tables.series import AnnualSeries
from outagebook.findings import Finding, note


@dataclass(frozen=True, kw_only=True)
class ForecastRow(GroupRow):
    year: int
    method: str
    rate: float
    rate_low: float
    rate_high: float
    published: bool
    horizon_years: int
    weight: float
    unit: str


@dataclass(frozen=True, kw_only=True)
class BacktestRow(GroupRow):
    method: str
    horizon_years: int
    forecasts: int
    rmse: float
    mae: float
    bias: float
    interval_coverage: float
    published: bool


def forecast_table(series: AnnualSeries, forecasts: Forecasts) -> pd.DataFrame:
    """What each method forecasts from the last year."""
    rows = [
        ForecastRow(
            group=series.group,
            year=series.years[-1] + step + 1,
            method=METHODS[method],
            rate=forecasts.rate[method, -1, step],
            rate_low=forecasts.low[method, -1, step],
            rate_high=forecasts.high[method, -1, step],
            published=method == forecasts.published[-1],
            horizon_years=step + 1,
            weight=1.0 if method == COMBINATION else forecasts.weight[method, -1],
            unit=series.unit,
        )
        for step, method in np.argwhere(~np.isnan(forecasts.rate[:, -1].T))
    ]
    return table(rows, ForecastRow)


def backtest_table(group: str, forecasts: Forecasts) -> pd.DataFrame:
    """How each method would have done, at each horizon."""
    inside = (forecasts.low <= forecasts.outcome) & (forecasts.outcome <= forecasts.high)
    rows = []
    for step in range(forecasts.error.shape[2]):
        tested = ~np.isnan(forecasts.error[..., step])
        # Methods are scored on the same years, unless that would leave hardly any.
        shared = tested[tested.sum(axis=1) >= FEWEST_ERRORS].all(axis=0)
        for method, own in enumerate(tested):
            origins = own & shared if (own & shared).sum() >= FEWEST_ERRORS else own
            errors = forecasts.error[method, origins, step]
            if not len(errors):
                continue
            row = BacktestRow(
                group=group,
                method=METHODS[method],
                horizon_years=step + 1,
                forecasts=len(errors),
                rmse=np.sqrt((errors**2).mean()),
                mae=np.abs(errors).mean(),
                bias=errors.mean(),
                interval_coverage=inside[method, origins, step].mean(),
                published=method == forecasts.published[-1],
            )
            rows.append(row)
    return table(rows, BacktestRow)


def forecast_notes(past: Sequence[JudgedYear]) -> Iterator[Finding]:
    if len(past) < FEWEST_ERRORS:
        yield note("forecast.untested")
    for side in ("above", "below"):
        if outside := [int(row["year"]) for row in past if row["verdict"] == side]:
            yield note("forecast.outside", side=side, outside=outside)
