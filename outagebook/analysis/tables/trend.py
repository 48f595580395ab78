"""The table of each group's whole period: its rate and its trend."""

from dataclasses import dataclass

import pandas as pd

from outagebook.analysis.rates import Trend, poisson_rate, poisson_trend
from outagebook.analysis.tables.building import GroupRow, noted, table

# Matches the 95% intervals beside the verdicts.
_ALPHA = 0.05


@dataclass(frozen=True, kw_only=True)
class TrendRow(GroupRow):
    failures: int
    exposure: float
    unit: str
    rate: float
    rate_low: float
    rate_high: float
    years: int
    dispersion: float
    dispersion_p: float
    overdispersed: bool | None
    trend_per_year: float
    trend_low: float
    trend_high: float
    p: float
    verdict: str
    note: str
    note_code: str


def trend_table(annual: pd.DataFrame) -> pd.DataFrame:
    """One row for each group of the archive's annual rates."""
    rows = [_row(group, own) for group, own in annual.groupby("group", sort=False)]
    return table(rows, TrendRow).astype({"overdispersed": "boolean"})


def _row(group: str, annual: pd.DataFrame) -> TrendRow:
    whole = annual[annual["complete"] & (annual["exposure"] > 0)]
    trend = poisson_trend(whole["year"], whole["failures"], whole["exposure"])
    failures, exposure = annual["failures"].sum(), annual["exposure"].sum()
    rate = poisson_rate(failures, exposure)
    return TrendRow(
        group=group,
        failures=failures,
        exposure=exposure,
        unit=annual["unit"].iloc[0],
        rate=float(rate.rate),
        rate_low=float(rate.low),
        rate_high=float(rate.high),
        years=len(whole),
        dispersion=trend.dispersion,
        dispersion_p=trend.dispersion_p,
        overdispersed=None if trend.obstacle else trend.dispersion_p < _ALPHA,
        trend_per_year=trend.per_year,
        trend_low=trend.low,
        trend_high=trend.high,
        p=trend.p,
        verdict=_verdict(trend),
        **noted(trend.obstacle),
    )


def _verdict(trend: Trend) -> str:
    if trend.obstacle:
        return "not tested"
    if trend.p >= _ALPHA:
        return "no clear trend"
    return "rising" if trend.per_year > 0 else "falling"
