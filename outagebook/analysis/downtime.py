"""Hours out of service by asset and year, with overlapping outages counted once.

Counts go by incident, but downtime by the records that the failures are made of: each record's
hours go to its own group and asset, whatever its incident's are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from outagebook.analysis.coverage import DAY_S, Windows
from outagebook.analysis.groups import Groups
from outagebook.analysis.labels import (
    HOUR_MS,
    chunks,
    code_type,
    column_labels,
    milliseconds,
    natural_order,
    start_seconds,
    window_labels,
)
from outagebook.analysis.parts import Part, Parts
from outagebook.analysis.sums import Key, Summed, Sums, merged, number_key, text_key


@dataclass(frozen=True)
class Downtime:
    """One row for each group and asset that has records.

    Attributes
    ----------
    group, asset : numpy.ndarray
        Codes. Group 0 is `all`; asset 0 gathers the outages that name no asset.
    hours : numpy.ndarray, shape (rows, years)
    assets : tuple of str
        The name of each asset's code.
    """

    group: np.ndarray
    asset: np.ndarray
    hours: np.ndarray
    assets: tuple[str, ...]

    def by_group(self, groups: int) -> np.ndarray:
        """Hours summed over assets, shape (groups, years)."""
        total = np.zeros((groups, self.hours.shape[1]))
        np.add.at(total, self.group, self.hours)
        return total


@dataclass(frozen=True)
class RecordSums:
    """The failures' records, grouped by one column.

    Attributes
    ----------
    records : Sums
        By group and asset: all of them, those `counted` in the years, and those of them with
        `no_length`.
    out, out_whole : Sums
        The `ms` out by group, asset and a day of the year; and the same without groups.
    """

    records: Sums
    out: Sums
    out_whole: Sums

    def downtime(self, groups: Groups, years: Windows) -> Downtime:
        """Downtime within the covered years, carry-overs from before the period included.

        An outage of unknown length adds nothing. Outages that name no asset each count in full.
        """
        names = ("", *natural_order(self.records.seen("asset")))

        def pairs_of(sums: Sums) -> np.ndarray:
            return groups.of(sums) * np.int64(len(names)) + sums.labels("asset", names[1:]).codes

        def hours_of(sums: Sums, rows: np.ndarray) -> np.ndarray:
            total_ms = np.zeros((len(rows), len(years) + 1), np.int64)
            at = np.searchsorted(rows, pairs_of(sums)), sums.windows(years).codes
            np.add.at(total_ms, at, sums["ms"])
            return total_ms[:, 1:] / HOUR_MS

        pairs = np.unique(pairs_of(self.records))
        group, asset = np.divmod(pairs, len(names))
        assets, split = np.unique(asset), hours_of(self.out, pairs)
        whole = hours_of(self.out_whole, assets)
        if np.count_nonzero(assets) == np.count_nonzero(asset) and 0 in assets:
            # No asset is in two groups, so the groups add up to `all`, in the last digit too.
            whole[0] = split[asset == 0].cumsum(axis=0)[-1]
        return Downtime(
            np.r_[np.zeros_like(assets), group[group > 0]],
            np.r_[assets, asset[group > 0]],
            np.vstack([whole, split[group > 0]]),
            names,
        )


def record_sums(records: Parts, columns: Sequence[str | None]) -> dict[str | None, RecordSums]:
    """The sums by each of these columns."""
    parts = records.each(sum_records, *columns, also=["asset"], carry=True)
    whole = merged(parts, "out")
    return {
        column: RecordSums(merged(parts, f"records {at}"), merged(parts, f"out {at}"), whole)
        for at, column in enumerate(columns)
    }


def sum_records(part: Part, *columns: str | None) -> Summed:
    rows, asset = part.rows, text_key(part.rows, "asset")
    counted = window_labels(rows, part.years).codes > 0
    no_length = counted & np.isnan(rows["duration_h"].to_numpy(float))
    found = {}
    for at, column in enumerate(columns):
        keys = {"group": text_key(rows, column), "asset": asset}
        found[f"records {at}"] = Sums.of(keys, counted=counted, no_length=no_length)
        found[f"out {at}"], overlaps = _time_out(part, column, keys["group"], asset)
        if not overlaps:
            found["out"] = _without_groups(found[f"out {at}"])
    if "out" not in found:
        found["out"] = _time_out(part, None, text_key(rows, None), asset)[0]
    return found


def _without_groups(out: Sums) -> Sums:
    none = Key(np.zeros(len(out.cells), np.uint8), np.array([""], object))
    return Sums.of({"group": none, "asset": out.key("asset"), "day": out.key("day")}, ms=out["ms"])


def _time_out(part: Part, column: str | None, group: Key, asset: Key) -> tuple[Sums, bool]:
    """What the part's rows add to the time that the carried ones were out.

    The flag says whether some asset is in two groups, between which an overlap may hide.
    """
    carried = part.rows[:0] if part.carried is None else part.carried

    def codes(name: str | None, own: Key) -> np.ndarray:
        # A label that this part lacks becomes none, and overlaps nothing that is reported.
        labels = column_labels(carried, name, dict.fromkeys)
        return np.r_[labels.recode(labels.names, own.values[1:]).codes, own.codes]

    joint = codes(column, group) * np.int64(len(asset.values)) + codes("asset", asset)
    pair, pairs = number_key(joint)
    groups, assets = np.divmod(pairs, len(asset.values))
    start_s = np.r_[start_seconds(carried), start_seconds(part.rows)]
    hours = np.concatenate([rows["duration_h"].to_numpy(float) for rows in (carried, part.rows)])
    outages = pair.astype(code_type(len(pairs))), start_s, hours
    total_ms = _union_ms(outages, assets > 0, part.years)
    total_ms -= _union_ms([x[: len(carried)] for x in outages], assets > 0, part.years)
    row, year = np.nonzero(total_ms)
    keys = {
        "group": Key(groups[row], group.values),
        "asset": Key(assets[row], asset.values),
        "day": Key(year, part.years.start_s // DAY_S),
    }
    return Sums.of(keys, ms=total_ms[row, year]), bool((np.bincount(assets)[1:] > 1).any())


def _union_ms(outages: Sequence[np.ndarray], is_named: np.ndarray, years: Windows) -> np.ndarray:
    """Walk the outages in time order, keeping how far each pair's downtime already reaches.

    They are given as the number of their group and asset, their start and their hours.
    """
    total_ms = np.zeros((len(is_named), len(years)), np.int64)
    if not total_ms.size:
        return total_ms
    pairs, starts_s, duration_h = outages
    if (starts_s[1:] < starts_s[:-1]).any():
        order = np.argsort(starts_s, kind="stable")
        pairs, starts_s, duration_h = (x[order] for x in outages)

    origin_s = years.start_s[0]
    opens_ms, closes_ms = (years.start_s - origin_s) * 1000, (years.end_s - origin_s) * 1000
    span_ms = closes_ms[-1]
    reach_ms = np.zeros(len(is_named), np.int64)
    for rows in chunks(len(pairs)):
        order = np.argsort(pairs[rows], kind="stable")
        pair = pairs[rows][order].astype(np.int64)
        start_ms = (starts_s[rows][order] - origin_s) * 1000
        end_ms = np.clip(start_ms + milliseconds(duration_h[rows][order]), 0, span_ms)
        end_ms = end_ms.astype(np.int64)
        # Lifting each asset above the one before makes one running maximum serve them all.
        lift_ms = pair * span_ms
        earlier_ms = np.r_[0, np.maximum.accumulate(end_ms + lift_ms)[:-1]] - lift_ms
        covered_ms = np.where(is_named[pair], np.maximum(earlier_ms, reach_ms[pair]), 0)
        np.maximum.at(reach_ms, pair, end_ms)
        _spread(total_ms, pair, np.maximum(start_ms, covered_ms), end_ms, opens_ms, closes_ms)
    return total_ms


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
