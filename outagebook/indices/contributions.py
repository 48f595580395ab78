"""The rows behind one group's indices over one span, each with what it adds to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.options import ANEEL_CODE, IndexRule
from outagebook.indices.rules import Judged
from outagebook.indices.spans import Span

FIGURES = ["saifi", "saidi_min", "saifi_without_med", "saidi_without_med_min"]


@dataclass(frozen=True)
class Contributions:
    """All the parts, whether they count or not, and for each the customers `served` then."""

    parts: pd.DataFrame
    rule: IndexRule
    judged: Judged
    served: np.ndarray
    is_major: np.ndarray
    knows_major: bool
    coverage: Coverage

    @classmethod
    def of(cls, book: Interruptions, rule: IndexRule, group: int, span: Span) -> "Contributions":
        ruled, (first, end, _) = book.under(rule), span.months.indices(len(book.months))
        within = (book.month >= first) & (book.month < end)
        rows = np.flatnonzero(within & (book.groups.codes == group) if group else within)
        whole = cls(
            book.parts,
            rule,
            ruled.judged,
            book.served.customers[group][book.month],
            ruled.major.of_parts,
            bool(ruled.major.is_known[span.months].all()),
            book.coverage,
        )
        return whole.take(rows)

    def take(self, rows: np.ndarray) -> "Contributions":
        own = self.judged
        judged = Judged(own.is_long[rows], own.is_wanted[rows], own.exclusion[rows], own.reasons)
        parts = self.parts.take(rows).reset_index(drop=True)
        served, is_major = self.served[rows], self.is_major[rows]
        return Contributions(
            parts, self.rule, judged, served, is_major, self.knows_major, self.coverage
        )

    def shares(self, counts: np.ndarray, served: np.ndarray, is_major: np.ndarray) -> np.ndarray:
        """What each part would add to each of FIGURES, as [part, figure]."""
        amounts = np.nan_to_num(self.parts[["customers", "customer_minutes"]].to_numpy(float))
        whole = amounts * (counts / served)[:, None]
        return np.hstack([whole, whole * ~is_major[:, None]])

    @cached_property
    def own_shares(self) -> np.ndarray:
        return self.shares(self.judged.counts, self.served, self.is_major)

    @property
    def columns(self) -> list[str]:
        """The columns that the rule reads, as it names them."""
        coded = self.rule.preset == "aneel" and ANEEL_CODE in self.parts
        return [*self.rule.columns, *([ANEEL_CODE] if coded else [])]

    @property
    def why_not(self) -> np.ndarray:
        """Why each part does not count, or ''."""
        judged = self.judged
        excluded = np.array(judged.reasons, object)[judged.exclusion]
        short = np.where(judged.is_long, "", f"momentary: not {self.rule.limit_text}")
        return np.where(judged.is_wanted, np.where(judged.exclusion, excluded, short), "planned")
