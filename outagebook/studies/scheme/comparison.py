"""How firmly one variant of a scheme beats another, given the uncertainty of the data."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from outagebook.studies.fuzzy import AlphaCuts, Floats
from outagebook.studies.scheme import cut_set_sums
from outagebook.studies.scheme.analysis import Reliability
from outagebook.studies.scheme.cut_set_search import CutSet
from outagebook.studies.scheme.model import Failure, ends_of


@dataclass(frozen=True)
class Comparison:
    """The load-weighted unavailability of a better variant against that of a worse one.

    Attributes
    ----------
    gain : cuts that enclose the worse variant's unavailability minus the better one's, when a
        component that both have unchanged takes the same value in both.
    firmness : 1 if the gain is positive for all the data in range, 0 if it is not even at the
        most likely values; in between, 1 minus the level above which it is.
    overlap : the height at which the two membership functions cross: the possibility of the
        opposite ranking if the two variants had no data in common.
    """

    gain: AlphaCuts
    firmness: float
    overlap: float


def compare(better: Reliability, worse: Reliability) -> Comparison:
    """Compare two variants by their sums over cut sets.

    Parameters
    ----------
    better, worse : Reliability
        Components are the same in both if their names and their failure data are.

    Returns
    -------
    Comparison
    """
    keys = [[(c.name, c.failure) for c in r.scheme.components] for r in (worse, better)]
    numbers = {key: n for n, key in enumerate(dict.fromkeys([*keys[0], *keys[1]]))}
    failures = [failure for _, failure in numbers]
    worse_ids, better_ids = ([numbers[key] for key in side] for side in keys)
    worse_terms, better_terms = _terms(worse, worse_ids), _terms(better, better_ids)

    difference = defaultdict(float, worse_terms)
    for cut, weight in better_terms.items():
        difference[cut] -= weight
    paired = _Difference(difference, set(worse_ids) & set(better_ids), failures)
    worse_alone = _Difference(worse_terms, set(), failures)
    better_alone = _Difference(better_terms, set(), failures)

    alpha = better.overall.unavailability.alpha
    gain = AlphaCuts(alpha, *np.array([paired.cut(level) for level in alpha]).T)
    return Comparison(
        gain,
        firmness=round(1 - _level_above_zero(lambda level: paired.cut(level)[0]), 4),
        overlap=_level_above_zero(lambda a: worse_alone.cut(a)[0] - better_alone.cut(a)[1]),
    )


def _terms(result: Reliability, ids: list[int]) -> dict[CutSet, float]:
    terms: dict[CutSet, float] = defaultdict(float)
    for share, cut_sets in zip(result.scheme.shares, result.structure.cut_sets, strict=True):
        for cut in cut_sets:
            terms[tuple(sorted(ids[member] for member in cut))] += share
    return terms


class _Difference:
    """A signed sum of products, grouped by their shared factors to keep its intervals narrow."""

    def __init__(self, terms: dict[CutSet, float], shared: set[int], failures: list[Failure]):
        terms = {cut: weight for cut, weight in terms.items() if abs(weight) > 1e-12}
        groups: dict[CutSet, int] = {}
        common = [tuple(m for m in cut if m in shared) for cut in terms]
        self.group = np.array([groups.setdefault(c, len(groups)) for c in common], dtype=np.intp)
        self.common = cut_set_sums.as_matrix(list(groups))
        self.own = cut_set_sums.as_matrix(
            [tuple(m for m in cut if m not in shared) for cut in terms]
        )
        self.weight = np.array(list(terms.values()))
        self.failures = failures

    def cut(self, level: float) -> tuple[float, float]:
        ends = ends_of(self.failures, [level])[0].T
        own = np.sort([self.weight * cut_set_sums.products(self.own, q) for q in ends], axis=0)
        factors = [np.bincount(self.group, end) for end in own]
        corners: Floats = np.array(
            [factor * cut_set_sums.products(self.common, q) for factor in factors for q in ends]
        )
        return float(corners.min(axis=0).sum()), float(corners.max(axis=0).sum())


def _level_above_zero(rising: Callable[[float], float]) -> float:
    """The level from which a rising function is positive; 1 if it never is."""
    if rising(0.0) > 0:
        return 0.0
    low, high = 0.0, 1.0
    for _ in range(15):
        middle = (low + high) / 2
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return round(high, 4)
