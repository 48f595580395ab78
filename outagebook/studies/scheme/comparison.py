"""Comparing the unavailability of two designs of a supply network, given fuzzy failure data."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.fuzzy import AlphaCuts, Floats
from outagebook.studies.scheme import cut_set_sums
from outagebook.studies.scheme.analysis import Reliability
from outagebook.studies.scheme.cut_set_search import CutSet
from outagebook.studies.scheme.events import ALONE, Event, EventFigures
from outagebook.studies.scheme.model import Scheme, failure_cut_ends


@dataclass(frozen=True)
class Comparison:
    """The load-weighted unavailability of a better variant against that of a worse one.

    Parameters
    ----------
    gain : AlphaCuts
        Encloses the worse variant's unavailability minus the better one's, as a fraction of time. A
        component that both have unchanged takes the same value in both.
    firmness : float
        1 if the gain is positive for all data in range, and 0 if not even at the most likely
        values. In between, it is 1 minus the membership level above which it is.
    overlap : float
        The height, from 0 to 1, at which the two membership functions cross: the possibility of the
        opposite ranking if the variants had no data in common.
    """

    gain: AlphaCuts
    firmness: float
    overlap: float


def compare(better: Reliability, worse: Reliability) -> Comparison:
    """Compare two variants by their sums over cut sets and other events.

    Parameters
    ----------
    better, worse : Reliability
        Components are the same in both if their names and their failure data are.

    Returns
    -------
    Comparison
    """
    factors = _Factors([worse, better])
    (worse_ids, better_ids), (worse_terms, better_terms) = factors.ids, factors.terms

    difference = defaultdict(float, worse_terms)
    for cut, weight in better_terms.items():
        difference[cut] -= weight
    paired = _Difference(difference, set(worse_ids) & set(better_ids), factors)
    worse_alone = _Difference(worse_terms, set(), factors)
    better_alone = _Difference(better_terms, set(), factors)

    alpha = better.overall.unavailability.alpha
    gain = AlphaCuts(alpha, *np.array([paired.cut(level) for level in alpha]).T)
    return Comparison(
        gain,
        firmness=round(1 - _level_above_zero(lambda level: paired.cut(level)[0]), 4),
        overlap=_level_above_zero(lambda a: worse_alone.cut(a)[0] - better_alone.cut(a)[1]),
    )


class _Factors:
    """The numbers that the variants' sums multiply, each distinct one with an id.

    Attributes
    ----------
    ids, terms : by variant, the ids that it uses, and the weight of each product of them.
    """

    def __init__(self, results: list[Reliability]) -> None:
        self._results = results
        self._events = [sorted({e for load in r.structure.events for e in load}) for r in results]
        keys = [_keys(r.scheme, events) for r, events in zip(results, self._events, strict=True)]
        row_of = {key: row for row, key in enumerate(chain(*keys))}
        self.ids = [[row_of[key] for key in side] for side in keys]
        self.terms = list(map(_terms, results, self._events, self.ids))

    def ends(self, level: float) -> Floats:
        """By id, the lower and the upper end at this level."""
        rows = []
        for result, events in zip(self._results, self._events, strict=True):
            rows.append(failure_cut_ends([c.failure for c in result.scheme.components], [level])[0])
            found = EventFigures.of(events, result.scheme.outages, [level])
            three = [found.rate_per_year, found.chance, found.duration_h / HOURS_PER_YEAR]
            rows.append(np.stack(three, axis=1).reshape(-1, 2))
        return np.vstack(rows)


def _keys(scheme: Scheme, events: list[Event]) -> list[Hashable]:
    """Return the keys that identify equal factors: one per component, then three per event."""
    components, outages = scheme.components, scheme.outages

    def of(outage: int, *data: str) -> Hashable:
        if outage == ALONE:
            return None
        position, state = scheme.owner(outage)
        values = [getattr(outages[outage], key) for key in data] or [outages[outage]]
        return components[position].name, state, *values

    keys = [of(position) for position in range(len(components))]
    for _, begins, during in events:
        duration = of(begins, "repair_h"), of(during, "repair_h")
        keys += [of(begins, "rate_per_year", "chance"), of(during), duration]
    return keys


def _terms(result: Reliability, events: list[Event], ids: list[int]) -> dict[CutSet, float]:
    terms: dict[CutSet, float] = defaultdict(float)
    first = len(result.scheme.components)
    rows = {event: range(first + 3 * n, first + 3 * n + 3) for n, event in enumerate(events)}
    for load, share in enumerate(result.scheme.shares):
        of_events = [rows[event] for event in result.structure.events[load]]
        for product in [*result.structure.cut_sets[load], *of_events]:
            terms[tuple(sorted(ids[row] for row in product))] += share
    return terms


class _Difference:
    """A signed sum of products, grouped by their shared factors to keep its intervals narrow."""

    def __init__(self, terms: dict[CutSet, float], shared: set[int], factors: _Factors):
        terms = {cut: weight for cut, weight in terms.items() if abs(weight) > 1e-12}
        groups: dict[CutSet, int] = {}
        common = [tuple(m for m in cut if m in shared) for cut in terms]
        self.group = np.array([groups.setdefault(c, len(groups)) for c in common], dtype=np.intp)
        self.common = cut_set_sums.as_matrix(list(groups))
        self.unshared = cut_set_sums.as_matrix(
            [tuple(m for m in cut if m not in shared) for cut in terms]
        )
        self.weight = np.array(list(terms.values()))
        self.factors = factors

    def cut(self, level: float) -> tuple[float, float]:
        ends = self.factors.ends(level).T
        unshared = np.sort(
            [self.weight * cut_set_sums.products(self.unshared, q) for q in ends], axis=0
        )
        factors = [np.bincount(self.group, end) for end in unshared]
        corners: Floats = np.array(
            [factor * cut_set_sums.products(self.common, q) for factor in factors for q in ends]
        )
        return float(corners.min(axis=0).sum()), float(corners.max(axis=0).sum())


def _level_above_zero(rising: Callable[[float], float]) -> float:
    """Bisect for the level at which an increasing function turns positive; 1 if never."""
    if rising(0.0) > 0:
        return 0.0
    low, high = 0.0, 1.0
    for _ in range(15):
        middle = (low + high) / 2
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return round(high, 4)
