"""Tables by asset and by class of equipment."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Windows
from outagebook.analysis.downtime import Downtime
from outagebook.analysis.exposure import PER_ASSET, PER_YEAR, Fleet
from outagebook.analysis.groups import Groups
from outagebook.analysis.labels import Labels, flag_labels, natural_order, tally
from outagebook.analysis.parts import Parts
from outagebook.analysis.rates import poisson_rate, ratio
from outagebook.analysis.shrinkage import shrunk_rates
from outagebook.analysis.tables.building import Notes, Row, columns, noted, stack
from outagebook.findings import note

YEAR_H = 8760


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
    assets: Labels, counted: np.ndarray, fleet: Fleet, parts: Parts, downtime: Downtime
) -> pd.DataFrame:
    """Every asset that was in service or failed, the highest shrunk rate first."""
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
    shrunk, unexposed = shrunk_rates(count, size), note("asset.no_exposure")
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
            "note": np.where(size > 0, "", unexposed.text),
            "note_code": np.where(size > 0, "", unexposed.code),
        }
    ).sort_values("shrunk_rate", ascending=False, kind="stable")
    return stack([frame.assign(rank=np.arange(1, len(frame) + 1))], columns(AssetRow))


def equipment_table(
    events: pd.DataFrame,
    counted: np.ndarray,
    classes: Groups,
    fleet: Fleet,
    parts: Parts,
    downtime: Downtime,
) -> pd.DataFrame:
    """Failures, repair time and probabilities for each class, after Klyuev's Table 1.

    A probability is one asset's hours in a year over 8760.
    """
    failures = classes.tally(flag_labels(counted))[:, 1]
    duration_h = events["duration_h"].to_numpy(float)
    closed = counted & ~events["open"].to_numpy(bool)
    no_length = parts.counted & parts.records["duration_h"].isna().to_numpy()
    unknown = classes.of(parts.records).tally(flag_labels(no_length))[:, 1]
    switching_h = np.full(len(classes), np.nan)
    if "switching_h" in events:
        switching_h = _mean_h(classes, events["switching_h"].to_numpy(float), counted)

    fleets = [fleet.select(classes.where(position)) for position in range(len(classes))]
    exposure = np.array([part.exposure(parts.years).sum() for part in fleets])
    asset_years = np.array(
        [replace(part, unit=PER_ASSET).exposure(parts.years).sum() for part in fleets]
    )
    if fleet.unit == PER_YEAR:
        asset_years[:] = np.nan
    per_asset_year = ratio(failures, asset_years)
    downtime_h = downtime.by_group(len(classes)).sum(axis=1)
    notes = [
        _equipment_notes(fleet, classes.column if position else None, count)
        for position, count in enumerate(unknown.tolist())
    ]
    by_equipment = classes.column == "equipment"
    return pd.DataFrame(
        {
            "equipment": ["all", *classes.labels.names[1:]] if by_equipment else classes.names,
            "failures": failures,
            "exposure": exposure,
            "unit": [part.unit for part in fleets],
            **poisson_rate(failures, exposure).columns(),
            "asset_years": asset_years,
            "failures_per_asset_year": per_asset_year,
            "repair_h": _mean_h(classes, duration_h, closed),
            "switching_h": switching_h,
            "downtime_h": downtime_h,
            "probability_disconnection": per_asset_year * switching_h / YEAR_H,
            "probability_downtime": ratio(downtime_h, asset_years) / YEAR_H,
        }
    ).join(pd.DataFrame(notes))


def _mean_h(classes: Groups, hours: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    known = flag_labels(wanted & ~np.isnan(hours))
    return ratio(classes.tally(known, hours=hours)[:, 1], classes.tally(known)[:, 1])


def _equipment_notes(fleet: Fleet, column: str | None, unknown: int) -> Notes:
    notes = []
    if fleet.unit == PER_YEAR:
        notes.append(note("equipment.no_register"))
    elif column and not fleet.knows(column):
        notes.append(note("equipment.shared_exposure", column=column))
    if unknown:
        notes.append(note("equipment.unknown_length", failures=unknown))
    return noted(*notes)
