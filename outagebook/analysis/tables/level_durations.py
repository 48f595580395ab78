"""The durations of a factor's levels in every group, gathered in a few passes over the records."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse

from outagebook.analysis.cluster_tests import Clusters, LogSums
from outagebook.analysis.groups import Groups
from outagebook.analysis.labels import Labels, code_type, column_labels
from outagebook.analysis.sample import Sample, pool, split_samples


@dataclass(frozen=True)
class LevelDurations:
    """`closed` marks the counted failures of known length that have ended."""

    groups: Groups
    duration_h: np.ndarray
    is_open: np.ndarray
    closed: np.ndarray
    weeks: Labels
    assets: Labels | None
    _sums: dict[tuple[Labels, Labels], LogSums] = field(default_factory=dict)

    @classmethod
    def of(cls, events: pd.DataFrame, groups: Groups, weeks: Labels) -> "LevelDurations":
        hours, is_open = events["duration_h"].to_numpy(float), events["open"].to_numpy(bool)
        closed = (weeks.codes > 0) & ~is_open & (hours > 0) & (hours < np.inf)
        return cls(groups, hours, is_open, closed, weeks, _asset_clusters(events, weeks, closed))

    def samples(self, factor: Labels) -> list[dict[str, Sample]]:
        """For each group, the durations of each level that has any, in natural order."""
        wanted = (self.weeks.codes > 0) & (factor.codes > 0)
        cells = split_samples(self.duration_h, self.is_open, wanted, factor, self.groups.labels)
        by_group: list[dict[str, Sample]] = [{} for _ in range(len(self.groups))]
        parts = defaultdict(list)
        for (level, position), sample in cells.items():
            by_group[position][factor.names[level]] = sample
            parts[factor.names[level]].append(sample)
        by_group[0] = {level: pool(own) for level, own in parts.items()}
        return by_group

    def clusters(
        self, position: int, factor: Labels, levels: Sequence[str], by: Labels
    ) -> Clusters:
        """Within one group, these levels' ln hours, summed by the codes of `by`."""
        key = (factor, by)
        if key not in self._sums:
            self._sums[key] = LogSums.of(
                self.duration_h, self.closed, self.groups.labels, factor, by
            )
        cells = self._sums[key]
        group, code, cluster = cells.codes
        own = slice(*np.searchsorted(group, [position, position + 1])) if position else slice(None)
        lookup = np.full(len(factor), -1)
        lookup[[factor.code(level) for level in levels]] = range(len(levels))
        level = lookup[code[own]]
        at, shape = (level[level >= 0], cluster[own][level >= 0]), (len(levels), len(by))
        counts, sums = (
            sparse.csr_array((x[own][level >= 0], at), shape) for x in (cells.counts, cells.sums)
        )
        return Clusters(counts, sums)


def _asset_clusters(events: pd.DataFrame, weeks: Labels, closed: np.ndarray) -> Labels | None:
    """The assets, if any is named. Outages that name none are clustered by their week."""
    assets = column_labels(events, "asset")
    if not assets.codes[closed].any():
        return None
    names = (*assets.names, *weeks.names)
    codes, nameless = assets.codes.astype(code_type(len(names))), assets.codes == 0
    codes[nameless] = weeks.codes[nameless].astype(codes.dtype) + len(assets)
    return Labels(codes, names)
