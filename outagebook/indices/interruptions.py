"""An archive's interruptions with the customers served: what every index is summed from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage, Windows
from outagebook.analysis.groups import ALL
from outagebook.analysis.labels import Labels, column_labels
from outagebook.errors import InputError
from outagebook.indices.major_events import Major, find_major
from outagebook.indices.options import IndexRule, IndexSettings
from outagebook.indices.parts import column_named
from outagebook.indices.rules import Judged, judge
from outagebook.indices.served import Served, find_served, with_listed
from outagebook.indices.spans import Span, find_spans

_MOST_GROUPS = 2000


@dataclass(frozen=True)
class Ruled:
    rule: IndexRule
    judged: Judged
    major: Major


@dataclass(frozen=True)
class Interruptions:
    """`parts` are from `as_parts`, and `counts` is a table of the customers served."""

    parts: pd.DataFrame
    coverage: Coverage
    counts: pd.DataFrame
    settings: IndexSettings
    _ruled: dict[str, Ruled] = field(default_factory=dict)

    @cached_property
    def months(self) -> Windows:
        return self.coverage.months()

    @cached_property
    def spans(self) -> list[Span]:
        return find_spans(self.coverage)

    @cached_property
    def month(self) -> np.ndarray:
        """Each part's month, as a position in `months`."""
        return np.searchsorted(self.months.numbers, self.parts["month_number"]).astype(np.int32)

    @cached_property
    def groups(self) -> Labels:
        by = self.settings.by and column_named(self.parts, self.settings.by, "by")
        labels = with_listed(column_labels(self.parts, by), self.counts)
        if len(labels) > _MOST_GROUPS:
            raise InputError(
                f"params.yaml, indices.by: '{by}' has {len(labels):,} values; the limit is "
                f"{_MOST_GROUPS:,}. Use a wider class; single feeders are in worst_feeders.csv."
            )
        return labels

    @cached_property
    def group_names(self) -> list[str]:
        return [ALL, *(f"{self.settings.by}={name}" for name in self.groups.names[1:])]

    @cached_property
    def served(self) -> Served:
        everyone = np.ones(len(self.parts), bool)
        interrupted = self.tally(self.groups, everyone, np.fmax(self.parts["customers"], 1))
        return find_served(self.counts, self.months, self.groups, interrupted)

    def tally(
        self, labels: Labels, rows: np.ndarray, amounts: pd.Series | np.ndarray | None = None
    ) -> np.ndarray:
        """These parts' amounts, or their number, as [label, month]. NaN adds nothing."""
        cells = labels.codes[rows].astype(np.int64) * len(self.months) + self.month[rows]
        weights = None if amounts is None else np.nan_to_num(np.asarray(amounts)[rows])
        sums = np.bincount(cells, weights, len(labels) * len(self.months))
        return sums.reshape(len(labels), -1).astype(float)

    def by_group(
        self, rows: np.ndarray, amounts: pd.Series | np.ndarray | None = None
    ) -> np.ndarray:
        """`tally` for each group, the whole system first."""
        sums = self.tally(self.groups, rows, amounts)
        sums[0] = sums.sum(axis=0)
        return sums

    @cached_property
    def is_outside(self) -> np.ndarray:
        """The parts whose customers are not among those served, and so are in no index."""
        return self.served.outside[self.groups.codes, self.month]

    def under(self, rule: IndexRule) -> Ruled:
        if rule.name not in self._ruled:
            judged, system = judge(self.parts, rule), self.served.customers[0]
            judged = judged.without(self.is_outside, "its group has no count of customers")
            major = find_major(self.parts, judged.counts, rule.major_events, self.months, system)
            self._ruled[rule.name] = Ruled(rule, judged, major)
        return self._ruled[rule.name]

    @property
    def headline(self) -> Ruled:
        return self.under(self.settings.rules[0])

    @cached_property
    def this_month(self) -> int:
        """The scorecard's month, as a position: the last whole one, if there is any."""
        whole = np.flatnonzero(self.months.covered == 1)
        return int(whole[-1]) if len(whole) else int(self.months.covered.argmax())
