"""The tables of how often failures happen."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage, Windows
from outagebook.analysis.downtime import annual_downtime
from outagebook.analysis.exposure import Fleet
from outagebook.analysis.groups import Groups, find_groups
from outagebook.analysis.labels import column_labels, window_labels
from outagebook.analysis.rates import Trend, poisson_rate, poisson_trend
from outagebook.analysis.tables.assets import (
    asset_downtime_table,
    equipment_table,
    worst_assets_table,
)
from outagebook.analysis.tables.building import stack, table
from outagebook.analysis.tables.causes import cause_tables
from outagebook.analysis.tables.customers import customer_tables

ANNUAL = (
    *("group", "year", "failures", "exposure", "unit", "rate", "rate_low", "rate_high"),
    *("complete", "downtime_h", "origin"),
)
MONTHLY = (
    *("group", "year", "month", "failures", "exposure", "unit", "rate", "rate_low", "rate_high"),
    *("covered", "rolling_failures", "rolling_rate", "rolling_low", "rolling_high"),
)
TREND = (
    *("group", "failures", "exposure", "unit", "rate", "rate_low", "rate_high", "years"),
    *("dispersion", "dispersion_p", "overdispersed"),
    *("trend_per_year", "trend_low", "trend_high", "p", "verdict", "note"),
)
# Matches the 95% intervals beside the verdicts.
_ALPHA = 0.05


def frequency_tables(
    events: pd.DataFrame,
    register: pd.DataFrame | None,
    coverage: Coverage,
    *,
    group_by: str | None = None,
    published: pd.DataFrame | None = None,
    customers_served: float | Mapping[int, float] | None = None,
    interruptions: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    """Rates by year and month, trends, causes, equipment, assets and customer indices.

    Parameters
    ----------
    events, register, coverage
        The failures, the assets and the period; docs/api.md lists the columns.
    group_by : str, optional
        The column whose values get results of their own, beside `all`.
    published : pandas.DataFrame, optional
        Columns group, year and rate. Only years before the archive's first are joined.
    customers_served : float or mapping of year to float, optional
    interruptions : pandas.DataFrame, optional
        Like `events`, with `customers`, and with the momentary outages too.

    Returns
    -------
    dict of pandas.DataFrame
        annual, monthly, trend, causes, cause_classes, equipment, worst_assets, asset_downtime,
        customer_indices and major_event_days.
    """
    years, months = coverage.years(), coverage.months()
    month_labels = window_labels(events, months)
    counted = month_labels.codes > 0
    groups = find_groups(events, register, group_by, counted)
    fleet = Fleet.of(register)
    fleets = [fleet.select(groups.where(position)) for position in range(len(groups))]
    assets = column_labels(events, "asset")
    downtime = annual_downtime(events, years, groups, assets)

    by_month = groups.tally(month_labels)[:, 1:]
    by_year = by_month @ (months.year[:, None] == years.year)
    annual = _rates(groups, fleets, years, by_year).assign(
        complete=np.tile(years.covered == 1, len(groups)),
        downtime_h=downtime.by_group(len(groups)).ravel(),
        origin="archive",
    )

    classes, class_downtime = groups, downtime
    if "equipment" in events and group_by != "equipment":
        equipment = find_groups(events, register, "equipment", counted)
        if len(equipment) > 1:
            classes, class_downtime = equipment, annual_downtime(events, years, equipment, assets)
    return {
        "annual": _join_published(annual, published, groups),
        "monthly": _monthly(_rates(groups, fleets, months, by_month), months, len(groups)),
        "trend": _trend(annual),
        **cause_tables(events, counted, groups),
        "equipment": equipment_table(events, counted, classes, fleet, years, class_downtime),
        "worst_assets": worst_assets_table(assets, counted, fleet, years, downtime),
        "asset_downtime": asset_downtime_table(downtime, assets, years),
        **customer_tables(interruptions, coverage, customers_served),
    }


def _rates(
    groups: Groups, fleets: Sequence[Fleet], windows: Windows, failures: np.ndarray
) -> pd.DataFrame:
    exposure = np.concatenate([fleet.exposure(windows) for fleet in fleets])
    return pd.DataFrame(
        {
            "group": np.repeat(groups.names, len(windows)),
            "year": np.tile(windows.year, len(groups)),
            "failures": failures.ravel(),
            "exposure": exposure,
            "unit": np.repeat([fleet.unit for fleet in fleets], len(windows)),
            **poisson_rate(failures.ravel(), exposure).columns(),
        }
    )


def _join_published(
    annual: pd.DataFrame, published: pd.DataFrame | None, groups: Groups
) -> pd.DataFrame:
    parts = [annual]
    if published is not None and len(annual):
        units = dict(zip(annual["group"], annual["unit"], strict=True))
        series = published[["group", "year", "rate"]].dropna()
        series = series.astype({"group": str, "year": np.int64, "rate": float})
        earlier = series[series["group"].isin(units) & (series["year"] < annual["year"].min())]
        parts.append(
            earlier.assign(unit=earlier["group"].map(units), complete=True, origin="published")
        )
    joined = stack(parts, ANNUAL).astype({"failures": "Int64"})
    position = pd.Index(groups.names).get_indexer(joined["group"])
    return joined.iloc[np.lexsort((joined["year"], position))].reset_index(drop=True)


def _monthly(rates: pd.DataFrame, months: Windows, groups: int) -> pd.DataFrame:
    """Add the rate over each twelve months in a row that are all wholly covered."""
    serial = months.year * 12 + months.month
    lag = serial[None, :] - serial[:, None]
    within = ((lag >= 0) & (lag < 12) & (months.covered == 1)[:, None]).astype(float)
    whole = np.tile(within.sum(axis=0) == 12, groups)
    failures, exposure = (
        np.einsum(
            "gm,mk->gk", rates[name].to_numpy(float).reshape(groups, len(months)), within
        ).ravel()
        for name in ("failures", "exposure")
    )
    rolling = poisson_rate(failures, exposure * whole)
    monthly = rates.assign(
        month=np.tile(months.month, groups),
        covered=np.tile(months.covered, groups),
        rolling_failures=pd.array(np.where(whole, failures, np.nan), "Int64"),
        rolling_rate=rolling.rate,
        rolling_low=rolling.low,
        rolling_high=rolling.high,
    )
    return stack([monthly], MONTHLY)


def _trend(annual: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for group, own in annual.groupby("group", sort=False):
        whole = own[own["complete"] & (own["exposure"] > 0)]
        trend = poisson_trend(whole["year"], whole["failures"], whole["exposure"])
        failures, exposure = own["failures"].sum(), own["exposure"].sum()
        rate = poisson_rate(failures, exposure)
        rows.append(
            {
                "group": group,
                "failures": failures,
                "exposure": exposure,
                "unit": own["unit"].iloc[0],
                **{name: float(value) for name, value in rate.columns().items()},
                "years": len(whole),
                "dispersion": trend.dispersion,
                "dispersion_p": trend.dispersion_p,
                "overdispersed": None if trend.note else trend.dispersion_p < _ALPHA,
                "trend_per_year": trend.per_year,
                "trend_low": trend.low,
                "trend_high": trend.high,
                "p": trend.p,
                "verdict": _verdict(trend),
                "note": trend.note,
            }
        )
    return table(rows, TREND).astype({"overdispersed": "boolean"})


def _verdict(trend: Trend) -> str:
    if trend.note:
        return "not tested"
    if trend.p >= _ALPHA:
        return "no clear trend"
    return "rising" if trend.per_year > 0 else "falling"
