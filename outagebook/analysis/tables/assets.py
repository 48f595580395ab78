"""The tables `worst_assets` and `asset_downtime`."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Windows
from outagebook.analysis.downtime import Downtime
from outagebook.analysis.exposure import PER_ASSET, PER_LENGTH, PER_YEAR, Fleet
from outagebook.analysis.labels import natural_order
from outagebook.analysis.rates import ratio
from outagebook.analysis.shrinkage import shrunk_rates
from outagebook.analysis.sums import seen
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


def asset_downtime_table(downtime: Downtime, years: Windows) -> pd.DataFrame:
    """Hours out for each asset and year that had any."""
    named = (downtime.group == 0) & (downtime.asset > 0)
    hours = downtime.hours[named]
    row, year = np.nonzero(hours)
    return pd.DataFrame(
        {
            "asset": np.array(downtime.assets, object)[downtime.asset[named][row]],
            "year": years.year[year],
            "downtime_h": hours[row, year],
            "complete": years.covered[year] == 1,
        }
    )


def worst_assets_table(
    by_asset: pd.DataFrame,
    records: pd.DataFrame,
    downtime: Downtime,
    fleet: Fleet,
    years: Windows,
    repeats: float,
    storms: float,
) -> pd.DataFrame:
    """Every asset that was in service or failed, the worst for its length first.

    `by_asset` counts the failures, and `records` their records. `repeats` and `storms` are
    as in `shrunk_rates`.
    """
    failures = by_asset.set_index("asset")["n"]
    whole = downtime.group == 0
    hours = np.bincount(
        downtime.asset[whole], downtime.hours[whole].sum(axis=1), len(downtime.assets)
    )
    failed = list(dict.fromkeys(seen(by_asset, "asset") + seen(records, "asset", "counted")))
    if fleet.unit == PER_YEAR:
        exposure = pd.Series(years.covered.sum(), failed, float)
    else:
        exposure = fleet.by_asset(years)
    names = natural_order([*failed, *exposure.index[exposure > 0].tolist()])
    count = failures.reindex(names, fill_value=0).to_numpy()
    size = exposure.reindex(names, fill_value=0.0).to_numpy()
    length_km = None
    if fleet.unit == PER_LENGTH:
        # The mean over its time in service, as a line may have been lengthened.
        served = replace(fleet, unit=PER_ASSET).by_asset(years)
        length_km = ratio(100 * size, served.reindex(names, fill_value=0.0).to_numpy())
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
            "downtime_h": pd.Series(hours, downtime.assets)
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
