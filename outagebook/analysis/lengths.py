"""What is summed of the failures for the tables of how long they last."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from outagebook.analysis.cluster_tests import FEWEST_CLUSTERS
from outagebook.analysis.coverage import Windows
from outagebook.analysis.empirical import Durations, Lots
from outagebook.analysis.groups import Groups
from outagebook.analysis.labels import day_labels, milliseconds
from outagebook.analysis.parts import Part, Parts, only
from outagebook.analysis.sample import Sample, is_usable, pool, samples_by
from outagebook.analysis.sums import Summed, Sums, day_key, merged, number_key, text_key


def sum_lengths(part: Part, group_by: str | None) -> Summed:
    rows = part.begun_in(part.weeks)
    found = {"failures": Sums.of({"group": text_key(rows, group_by), "day": day_key(rows)})}
    found |= _lengths(rows, group_by, "duration_h", rows["open"].to_numpy(bool))
    if "switching_h" in rows:
        found |= _lengths(rows, group_by, "switching_h", np.zeros(len(rows), bool))
    return found


def _lengths(rows: pd.DataFrame, group_by: str | None, column: str, is_open: np.ndarray) -> Summed:
    usable = is_usable(rows[column].to_numpy(float))
    ended, still = only(rows, usable & ~is_open), only(rows, usable & is_open)
    keys, open_keys = (
        {
            "group": text_key(own, group_by),
            "day": day_key(own),
            "hours": number_key(own[column].to_numpy(float)),
        }
        for own in (ended, still)
    )
    group, day, hours = keys.values()
    total_ms = milliseconds(ended[column].to_numpy(float))
    return {
        f"{column} days": Sums.of({"group": group, "day": day}, ms=total_ms),
        f"{column} ended": Sums.of({"group": group, "hours": hours}),
        f"{column} open": Sums.of(open_keys),
        # How many of a day's outages lie beyond a quantile cannot be counted before it is known.
        f"{column} listed": Sums.listing(keys),
    }


@dataclass(frozen=True)
class LengthSums:
    """`failures` are all that count, by group and day, whether or not their length is known."""

    parts: Sequence[Summed]
    failures: Sums
    weeks: Windows

    @classmethod
    def of(cls, failures: Parts, group_by: str | None) -> "LengthSums":
        parts = failures.each(sum_lengths, group_by, also=["switching_h"])
        return cls(parts, merged(parts, "failures"), failures.coverage.weeks())

    def durations(self, column: str, groups: Groups) -> list[Durations]:
        """Each group's lengths in a column."""
        daily, ended, still = (
            merged(self.parts, f"{column} {name}") for name in ("days", "ended", "open")
        )
        open_keys = {name: still.key(name) for name in ended.axes}
        samples = samples_by(ended, Sums.of(open_keys, n=still["n"]))
        own_samples = [samples.get((value,), Sample.of([])) for value in groups.values]
        listings = [part[f"{column} listed"] for part in self.parts]
        day, days = daily.key("day")
        open_h, open_days, found = still.values("hours"), still.values("day"), []
        for value, sample, own, own_open in zip(
            [None, *groups.values],
            [pool(list(samples.values())), *own_samples],
            groups.entries(daily),
            groups.entries(still),
            strict=True,
        ):
            counts, total_ms = (
                np.bincount(day[own], daily[x][own], len(days)) for x in ("n", "ms")
            )
            lots = Lots(
                self._clusters(days), counts, total_ms, partial(_beyond, listings, days, value)
            )
            each = np.repeat(own_open, still["n"][own_open])
            found.append(
                Durations.of_lots(sample, lots, open_h[each], self._clusters(open_days[each]))
            )
        return found

    def _clusters(self, days: np.ndarray) -> np.ndarray:
        """Each day's week, or the day if the failures span too few weeks for a bootstrap."""
        if self._is_by_week:
            return day_labels(days, self.weeks).codes
        return np.searchsorted(self.failures.axes["day"], days)

    @cached_property
    def _is_by_week(self) -> bool:
        weekly = np.bincount(self.failures.windows(self.weeks).codes)
        return int(np.count_nonzero(weekly)) >= 2 * FEWEST_CLUSTERS


def _beyond(
    listings: Sequence[Sums], days: np.ndarray, group: str | None, limit_h: float
) -> np.ndarray:
    """For each of the days, how many outages of a group, or of all, took longer than this."""
    found = np.zeros(len(days), np.int64)
    for listing in listings:
        groups, own_days, hours = listing.axes.values()
        wanted = np.flatnonzero((groups == group) | (group is None))
        # A group's outages of one day lie together, the shortest first.
        firsts = (wanted[:, None] * len(own_days) + np.arange(len(own_days))) * len(hours)
        edges = [firsts + np.searchsorted(hours, limit_h, side="right"), firsts + len(hours)]
        longer, end = np.searchsorted(listing.cells, np.array(edges, listing.cells.dtype))
        found[np.searchsorted(days, own_days)] += (end - longer).sum(axis=0)
    return found
