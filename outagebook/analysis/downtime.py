"""Hours out of service by asset and year, with overlapping outages counted once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Windows
from outagebook.analysis.groups import Groups
from outagebook.analysis.labels import (
    HOUR_MS,
    Labels,
    chunks,
    code_type,
    combinations_seen,
    joint_codes,
    milliseconds,
    no_labels,
    start_seconds,
)


@dataclass(frozen=True)
class Downtime:
    """One row for each group and asset that has records.

    Attributes
    ----------
    group, asset : numpy.ndarray
        Codes. Group 0 is `all`; asset 0 gathers the outages that name no asset.
    hours : numpy.ndarray, shape (rows, years)
    """

    group: np.ndarray
    asset: np.ndarray
    hours: np.ndarray

    def by_group(self, groups: int) -> np.ndarray:
        """Hours summed over assets, shape (groups, years)."""
        total = np.zeros((groups, self.hours.shape[1]))
        np.add.at(total, self.group, self.hours)
        return total


def annual_downtime(
    events: pd.DataFrame, years: Windows, groups: Groups, assets: Labels
) -> Downtime:
    """Downtime within the covered years, carry-overs from before the period included.

    An outage of unknown length adds nothing. Outages that name no asset each count in full.
    """
    split = _merge(events, years, groups.labels, assets)
    named = split.asset[split.asset > 0]
    if len(np.unique(named)) == len(named):
        # No asset is in two groups, so no overlap is hidden between groups.
        codes, rows = np.unique(split.asset, return_inverse=True)
        whole = Downtime(np.zeros_like(codes), codes, np.zeros((len(codes), len(years))))
        np.add.at(whole.hours, rows, split.hours)
    else:
        whole = _merge(events, years, no_labels(len(events)), assets)
    grouped = split.group > 0
    return Downtime(
        np.r_[whole.group, split.group[grouped]],
        np.r_[whole.asset, split.asset[grouped]],
        np.vstack([whole.hours, split.hours[grouped]]),
    )


def _merge(events: pd.DataFrame, years: Windows, groups: Labels, assets: Labels) -> Downtime:
    """Walk the records in time order, keeping how far each asset's downtime already reaches."""
    pairs = combinations_seen(groups, assets).index
    group, asset = np.divmod(pairs.to_numpy(), len(assets))
    total_ms = np.zeros((len(pairs), len(years)), np.int64)
    if not total_ms.size:
        return Downtime(group, asset, total_ms / HOUR_MS)
    starts_s, duration_h = start_seconds(events), events["duration_h"].to_numpy(float)
    if (starts_s[1:] < starts_s[:-1]).any():
        order = np.argsort(starts_s)
        starts_s, duration_h = starts_s[order], duration_h[order]
        groups, assets = (Labels(x.codes[order], x.names) for x in (groups, assets))

    origin_s = years.start_s[0]
    opens_ms, closes_ms = (years.start_s - origin_s) * 1000, (years.end_s - origin_s) * 1000
    span_ms = closes_ms[-1]
    reach_ms = np.zeros(len(pairs), np.int64)
    for rows in chunks(len(events)):
        pair = pairs.get_indexer(joint_codes([groups, assets], rows))
        order = np.argsort(pair.astype(code_type(len(pairs))), kind="stable")
        pair = pair[order]
        start_ms = (starts_s[rows][order] - origin_s) * 1000
        end_ms = np.clip(start_ms + milliseconds(duration_h[rows][order]), 0, span_ms)
        end_ms = end_ms.astype(np.int64)
        # Lifting each asset above the one before makes one running maximum serve them all.
        lift_ms = pair * span_ms
        earlier_ms = np.r_[0, np.maximum.accumulate(end_ms + lift_ms)[:-1]] - lift_ms
        covered_ms = np.where(asset[pair] > 0, np.maximum(earlier_ms, reach_ms[pair]), 0)
        np.maximum.at(reach_ms, pair, end_ms)
        _spread(total_ms, pair, np.maximum(start_ms, covered_ms), end_ms, opens_ms, closes_ms)
    return Downtime(group, asset, total_ms / HOUR_MS)


def _spread(
    total_ms: np.ndarray,
    pair: np.ndarray,
    start_ms: np.ndarray,
    end_ms: np.ndarray,
    opens_ms: np.ndarray,
    closes_ms: np.ndarray,
) -> None:
    """Add each interval to the years that it touches."""
    first = np.searchsorted(closes_ms, start_ms.min(), side="right")
    for year in range(first, np.searchsorted(opens_ms, end_ms.max())):
        within_ms = np.minimum(end_ms, closes_ms[year]) - np.maximum(start_ms, opens_ms[year])
        np.add.at(total_ms[:, year], pair, np.maximum(within_ms, 0))
