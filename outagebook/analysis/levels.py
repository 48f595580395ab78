"""What is summed of the failures to compare the levels of factors."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse

from outagebook.analysis.cluster_tests import Clusters
from outagebook.analysis.coverage import Windows
from outagebook.analysis.factors import Factor, level_key
from outagebook.analysis.groups import Groups
from outagebook.analysis.labels import Labels, natural_order
from outagebook.analysis.parts import Part, only
from outagebook.analysis.sample import Sample, is_usable, pool, samples_by
from outagebook.analysis.sums import Key, Summed, Sums, day_key, merged, number_key, text_key

# Logarithms are added as whole multiples of this.
_LOG_STEP = 2.0**-32


def sum_levels(part: Part, group_by: str | None, *factors: str) -> Summed:
    """A factor's sums bear its position. Those with `steps` of ln hours are of what has ended."""
    rows = part.begun_in(part.weeks)
    usable, is_open = is_usable(rows["duration_h"].to_numpy(float)), rows["open"].to_numpy(bool)
    ended, still = only(rows, usable & ~is_open), only(rows, usable & is_open)
    of_all, of_ended, of_open = (
        [{"group": group, "level": level_key(name, own, part.months)} for name in factors]
        for own in (rows, ended, still)
        for group in [text_key(own, group_by)]
    )
    hours, open_hours = (number_key(own["duration_h"].to_numpy(float)) for own in (ended, still))
    steps = np.rint(np.log(hours.values) / _LOG_STEP).astype(np.int64)[hours.codes]
    all_days, day, asset = day_key(rows), day_key(ended), text_key(ended, "asset")
    nameless = np.flatnonzero(asset.codes == 0)
    found = {"failures": Sums.of({"group": text_key(rows, group_by)})}
    for at, keys in enumerate(of_ended):
        daily = {**keys, "day": day}
        unnamed = {name: Key(key.codes[nameless], key.values) for name, key in daily.items()}
        found |= {
            f"failures {at}": Sums.of({**of_all[at], "day": all_days}),
            f"ended {at}": Sums.of({**keys, "hours": hours}),
            f"open {at}": Sums.of({**of_open[at], "hours": open_hours}),
            f"days {at}": Sums.of(daily, steps=steps),
            f"assets {at}": Sums.of({**keys, "asset": asset}, steps=steps),
            f"nameless {at}": Sums.of(unnamed, steps=steps[nameless]),
        }
    for at, other in combinations(range(len(factors)), 2):
        found[f"mix {at} {other}"] = Sums.of({**of_ended[at], "other": of_ended[other]["level"]})
    return found


@dataclass(frozen=True)
class _Entries:
    """Sums by level and cluster, both as codes, with the positions of each group's entries."""

    sums: Sums
    level: Labels
    cluster: Labels
    by_group: Sequence[np.ndarray]

    def matrix(self, position: int, levels: Sequence[str], total: str) -> sparse.csr_array:
        """One group's total by these levels and by cluster."""
        lookup = np.full(len(self.level), -1)
        lookup[[self.level.code(level) for level in levels]] = range(len(levels))
        own = self.by_group[position]
        own = own[lookup[self.level.codes[own]] >= 0]
        at = lookup[self.level.codes[own]], self.cluster.codes[own]
        values = self.sums[total][own].astype(float)
        return sparse.csr_array((values, at), (len(levels), len(self.cluster)))

    def clusters(self, position: int, levels: Sequence[str]) -> Clusters:
        counts, steps = (self.matrix(position, levels, total) for total in ("n", "steps"))
        return Clusters(counts, steps * _LOG_STEP)


@dataclass(frozen=True)
class LevelSums:
    """One factor's merged sums, as each group's tests need them. `at` is the factor's position."""

    parts: Sequence[Summed]
    at: int
    factor: Factor
    groups: Groups
    weeks: Windows
    _mixes: dict[int, _Entries] = field(default_factory=dict)

    def samples(self) -> list[dict[str, Sample]]:
        """For each group, the durations of each level that has any, in natural order."""
        positions = {value: at for at, value in enumerate(self.groups.values, start=1)}
        found: list[dict[str, list[Sample]]] = [{} for _ in range(len(self.groups))]
        for (group, value), sample in samples_by(self._sums("ended"), self._sums("open")).items():
            for position in {0, positions.get(group, 0)} if value else ():
                found[position].setdefault(self.factor.level_of(value), []).append(sample)
        return [{level: pool(own[level]) for level in natural_order(own)} for own in found]

    def by_week(self, position: int, levels: Sequence[str]) -> Clusters:
        """Within one group, these levels' ln hours summed by week."""
        return self._weeks.clusters(position, levels)

    def by_asset(self, position: int, levels: Sequence[str]) -> Clusters | None:
        """The same by asset, if any is named. Outages that name none go by their week."""
        if len(self._assets.cluster) == 1:
            return None
        named = self._assets.clusters(position, levels)
        counts, sums = named.counts[:, 1:], named.sums[:, 1:]
        if self._nameless.sums.cells.size:
            more = self._nameless.clusters(position, levels)
            counts, sums = (
                sparse.hstack(both, "csr") for both in ([counts, more.counts], [sums, more.sums])
            )
        return Clusters(counts, sums)

    def mix(self, position: int, levels: Sequence[str], other: "LevelSums") -> sparse.csr_array:
        """Within one group, how many ended outages these levels have of each level of another."""
        if other.at not in self._mixes:
            sums = merged(self.parts, "mix {} {}".format(*sorted([self.at, other.at])))
            own, others = ("level", "other") if self.at < other.at else ("other", "level")
            self._mixes[other.at] = self._entries(sums, other.factor.of(sums, others), own)
        return self._mixes[other.at].matrix(position, levels, "n")

    def _sums(self, name: str) -> Sums:
        return merged(self.parts, f"{name} {self.at}")

    def _entries(self, sums: Sums, cluster: Labels, level: str = "level") -> _Entries:
        return _Entries(sums, self.factor.of(sums, level), cluster, self.groups.entries(sums))

    @cached_property
    def _weeks(self) -> _Entries:
        return self._entries(sums := self._sums("days"), sums.windows(self.weeks))

    @cached_property
    def _nameless(self) -> _Entries:
        return self._entries(sums := self._sums("nameless"), sums.windows(self.weeks))

    @cached_property
    def _assets(self) -> _Entries:
        sums = self._sums("assets")
        return self._entries(sums, sums.labels("asset", natural_order(sums.seen("asset"))))
