"""The tables by asset."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Windows
from outagebook.analysis.downtime import Downtime
from outagebook.analysis.exposure import PER_ASSET, PER_LENGTH, PER_YEAR, Fleet
from outagebook.analysis.labels import Labels, flag_labels, natural_order, tally
from outagebook.analysis.parts import Parts
from outagebook.analysis.rates import ratio
from outagebook.analysis.shrinkage import shrunk_rates
from outagebook.analysis.tables.building import Row, columns, stack
from outagebook.findings import note


@dataclass(frozen=True, kw_only=True)
class AssetRow(Row):
    rank: int
    asset: str
    failures: int
    exposure: float
    unit: str
    rate: float
    shrunk_rate: float
    shrunk_low: float
    shrunk_high: float
    downtime_h: float
    note: str
    relative_rate: float
    relative_low: float
    relative_high: float
    length_km: float
    length_exponent: float
    note_code: str


def asset_downtime_table(downtime: Downtime, assets: Labels, years: Windows) -> pd.DataFrame:
    """Hours out for each asset and year that had any."""
    named = (downtime.group == 0) & (downtime.asset > 0)
    hours = downtime.hours[named]
    row, year = np.nonzero(hours)
    return pd.DataFrame(
        {
            "asset": np.array(assets.names, object)[downtime.asset[named][row]],
            "year": years.year[year],
            "downtime_h": hours[row, year],
            "complete": years.covered[year] == 1,
        }
    )


def worst_assets_table(
    assets: Labels,
    counted: np.ndarray,
    fleet: Fleet,
    parts: Parts,
    downtime: Downtime,
    repeats: float,
    storms: float,
) -> pd.DataFrame:
    """Every asset that was in service or failed, the worst for its length first.

    `repeats` and `storms` are as in `shrunk_rates`.
    """
    failures = pd.Series(tally(assets, flag_labels(counted))[:, 1], assets.names).iloc[1:]
    whole = downtime.group == 0
    hours = np.bincount(downtime.asset[whole], downtime.hours[whole].sum(axis=1), len(parts.assets))
    failed = natural_order([*failures.index[failures > 0], *parts.values("asset")])
    if fleet.unit == PER_YEAR:
        exposure = pd.Series(parts.years.covered.sum(), failed, float)
    else:
        exposure = fleet.by_asset(parts.years)
    names = natural_order([*failed, *exposure.index[exposure > 0].tolist()])
    count = failures.reindex(names, fill_value=0).to_numpy()
    size = exposure.reindex(names, fill_value=0.0).to_numpy()
    length_km = None
    if fleet.unit == PER_LENGTH:
        # The mean over its time in service, as a line may have been lengthened.
        years = replace(fleet, unit=PER_ASSET).by_asset(parts.years)
        length_km = ratio(100 * size, years.reindex(names, fill_value=0.0).to_numpy())
    shrunk = shrunk_rates(count, size, length_km=length_km, repeats=repeats, storms=storms)
    unexposed = note("asset.no_exposure")
    frame = pd.DataFrame(
        {
            "asset": names,
            "failures": count,
            "exposure": size,
            "unit": fleet.unit,
            "rate": ratio(count, size),
            "shrunk_rate": shrunk.rate,
            "shrunk_low": shrunk.low,
            "shrunk_high": shrunk.high,
            "downtime_h": pd.Series(hours, parts.assets.names)
            .reindex(names, fill_value=0.0)
            .to_numpy(),
            "relative_rate": shrunk.relative.rate,
            "relative_low": shrunk.relative.low,
            "relative_high": shrunk.relative.high,
            "length_km": np.nan if length_km is None else length_km,
            "length_exponent": shrunk.length_exponent,
            "note": np.where(size > 0, "", unexposed.text),
            "note_code": np.where(size > 0, "", unexposed.code),
        }
    ).sort_values(["relative_rate", "shrunk_rate"], ascending=False, kind="stable")
    return stack([frame.assign(rank=np.arange(1, len(frame) + 1))], columns(AssetRow))
