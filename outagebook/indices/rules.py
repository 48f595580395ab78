"""What a rule makes of each part."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive.row_choices import matching
from outagebook.archive.status import PLANNED
from outagebook.indices.options import ANEEL_CODE, IndexRule
from outagebook.indices.parts import column_named


@dataclass(frozen=True)
class Judged:
    """Each part's three tests. `exclusion` is a position in `reasons`, of which 0 is none."""

    is_long: np.ndarray
    is_wanted: np.ndarray  # unplanned, or planned under a rule that takes those
    exclusion: np.ndarray
    reasons: tuple[str, ...]

    @property
    def counts(self) -> np.ndarray:
        return self.is_long & self.is_wanted & (self.exclusion == 0)

    @property
    def is_momentary(self) -> np.ndarray:
        return ~self.is_long & self.is_wanted & (self.exclusion == 0)

    def without(self, rows: np.ndarray, reason: str) -> "Judged":
        exclusion = np.where(rows, len(self.reasons), self.exclusion)
        return replace(self, exclusion=exclusion, reasons=(*self.reasons, reason))


def matching_labels(column: pd.Series, values: Sequence[str]) -> np.ndarray:
    """For each of a column's labels, and last for the empty cell: whether it is one of `values`."""
    return matching(pa.array([*column.cat.categories, ""], pa.string()), values)


def _filters(parts: pd.DataFrame, rule: IndexRule) -> Iterator[tuple[str, np.ndarray]]:
    """Each column that excludes, and which of its labels do."""
    only = dict(rule.only)
    if rule.preset == "aneel" and ANEEL_CODE in parts and ANEEL_CODE not in rule.columns:
        only[ANEEL_CODE] = ("0", "")
    for name, values in rule.without.items():
        column = column_named(parts, name, "rules")
        yield column, matching_labels(parts[column], values)
    for name, values in only.items():
        column = column_named(parts, name, "rules")
        yield column, ~matching_labels(parts[column], values)


def judge(parts: pd.DataFrame, rule: IndexRule) -> Judged:
    """A part of unknown length is long enough, and so is one that is still on."""
    minutes = parts["minutes"].to_numpy()
    if rule.at_least_min is None:
        is_short = minutes <= rule.longer_than_min
    else:
        is_short = minutes < rule.at_least_min
    exclusion, reasons = np.zeros(len(parts), np.int32), [""]
    for column, excludes in _filters(parts, rule):
        labels = np.array([*parts[column].cat.categories, "empty"], object)
        codes = np.where(excludes, len(reasons) + excludes.cumsum() - 1, 0).astype(np.int32)
        reasons += [f"{column} is {label}" for label in labels[excludes]]
        exclusion = np.where(exclusion > 0, exclusion, codes[parts[column].cat.codes.to_numpy()])
    is_wanted = (parts["status"] != PLANNED).to_numpy() | rule.planned
    return Judged(~is_short | parts["open"].to_numpy(), is_wanted, exclusion, tuple(reasons))


def rule_text(rule: IndexRule) -> str:
    """The rule in a phrase, like `unplanned interruptions over 5 min, without origin upstream`."""
    kind = "planned and unplanned" if rule.planned else "unplanned"
    limit = rule.limit_text if rule.at_least_min is None else f"of {rule.limit_text}"
    phrases = [f"{kind} interruptions {limit}"]
    phrases += [f"not where {name} is {' or '.join(own)}" for name, own in rule.without.items()]
    phrases += [f"only where {name} is {' or '.join(own)}" for name, own in rule.only.items()]
    if rule.preset == "aneel" and ANEEL_CODE not in rule.columns:
        phrases.append(f"only where {ANEEL_CODE}, if the archive has it, is 0")
    return ", ".join(phrases)
