"""The order and the places, from left to right, of the wires of a single-line diagram.

Each junction is a level line and each wire is straight, so the only choice is the wires' order.
"""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from outagebook.studies.fuzzy import Floats

_CROSSING, _CLASH = 1.0, 20.0
_LENGTH = 0.01  # for each wire's width that a junction spans
MAX_WIRES = 120  # more keep their first order, since the search takes too long
_WORK = 150  # the fewer the wires, the more fresh starts this buys


@dataclass(frozen=True, eq=False)
class Wire:
    """It runs from the level `top` to `bottom`, and joins the junctions `nodes`."""

    nodes: tuple[str, ...]
    top: float
    bottom: float

    def joins(self, other: "Wire") -> bool:
        """Whether `other` is connected to it below its top."""
        return not set(self.nodes[1:] or self.nodes).isdisjoint(other.nodes)


class Ordering:
    """Looks for the order with the fewest crossings.

    `rings` are groups of wires, each with a level, between which no other should pass.
    """

    def __init__(
        self,
        wires: Sequence[Wire],
        level: Mapping[str, int],
        rings: Sequence[tuple[float, Sequence[Wire]]],
    ) -> None:
        self._wires, self._nodes = wires, list(level)
        lines = [(float(level[node]), [w for w in wires if node in w.nodes]) for node in level]
        lines += [(y, list(own)) for y, own in rings]
        most = max(len(own) for _, own in lines)
        self._members = np.array([np.resize([*map(wires.index, own)], most) for _, own in lines])
        passing = [[w.top < y < w.bottom and w not in own for w in wires] for y, own in lines]
        self._passing = np.array(passing).nonzero()
        pairs = combinations(enumerate(level.values()), 2)
        alike = [(a, b) for (a, y), (b, other_y) in pairs if y == other_y]
        self._neighbours = np.array(alike, dtype=int).reshape(-1, 2).T

    def best(self) -> tuple[list[Wire], list[str]]:
        """The wires in order, and junctions that would overlap another on their level."""
        place = self._walk(0)
        if len(self._wires) <= MAX_WIRES:
            place = self._improved(place)
            for seed in range(min(1 + _WORK // len(self._wires), 10)):
                for start in (self._smoothed(seed), self._walk(seed + 1)):
                    if flaws := self._flaws(place):
                        other = self._improved(start)
                        place = other if self._flaws(other) < flaws else place
        if np.dot(place - place.mean(), self._walk(0)) < 0:
            place = -place  # the mirror image is nearer to the file's order
        clashing = self._neighbours[1][self._clashes(*self._extents(place[None]))[0]]
        return [self._wires[i] for i in np.argsort(place)], [self._nodes[i] for i in clashing]

    def _walk(self, seed: int) -> Floats:
        """Depth first, which leaves a tree without crossings. Seed 0 keeps the file's order."""
        wires = list(self._wires)
        if seed:
            random.Random(seed).shuffle(wires)
        wires.sort(key=lambda wire: wire.top == wire.bottom)  # a coupler leads on to the next bus
        order: dict[Wire, int] = {}
        pending = sorted(wires, key=lambda wire: wire.top)[::-1]
        while pending:
            if (wire := pending.pop()) not in order:
                order[wire] = len(order)
                pending += [other for other in wires[::-1] if wire.joins(other)]
        return np.array([order[wire] for wire in self._wires], dtype=float)

    def _smoothed(self, seed: int) -> Floats:
        """From random places, each wire drifts towards those it meets. This unfolds a ring."""
        rng = random.Random(seed)
        x = np.array([rng.random() for _ in self._wires])
        meets = np.array(
            [[bool({*a.nodes} & {*b.nodes}) for a in self._wires] for b in self._wires]
        )
        for _ in self._wires:
            x = meets @ x / meets.sum(axis=1)
        return x.round(9).argsort(kind="stable").argsort().astype(float)

    def _improved(self, place: Floats) -> Floats:
        """Move each wire in turn to its best place, until none gains."""
        count, gained = len(place), True
        while gained:
            gained = False
            for wire in range(count):
                closed = place - (place > place[wire])
                tried = closed + (closed >= np.arange(count)[:, None])
                tried[:, wire] = np.arange(count)
                cost = self._cost(tried)
                if cost.min() < cost[int(place[wire])] - 1e-9:
                    place, gained = tried[cost.round(9).argmin()], True
        return place

    def _flaws(self, place: Floats) -> float:
        return float(self._cost(place[None], length=0)[0])

    def _extents(self, places: Floats) -> tuple[Floats, Floats]:
        own = places[:, self._members]
        return own.min(axis=2), own.max(axis=2)

    def _clashes(self, first: Floats, last: Floats) -> np.ndarray:
        a, b = self._neighbours
        return (first[:, a] < last[:, b]) & (first[:, b] < last[:, a])

    def _cost(self, places: Floats, length: float = _LENGTH) -> Floats:
        first, last = self._extents(places)
        line, wire = self._passing
        crossed = (first[:, line] < places[:, wire]) & (places[:, wire] < last[:, line])
        cost = _CROSSING * crossed.sum(axis=1) + _CLASH * self._clashes(first, last).sum(axis=1)
        return cost + length * (last - first).sum(axis=1)


def columns(room: Mapping[Wire, float]) -> dict[Wire, float]:
    """Places that make the junctions short, with the wires above each centred on those below.

    `room` has the wires in their order, and the width that each needs.
    """
    from scipy.optimize import linprog
    from scipy.sparse import dok_array

    order = list(room)
    cost = [1e-4] * len(order)  # to the left, where nothing else decides
    limits: list[tuple[dict[int, float], float]] = []  # each sum is at most its bound
    for (i, a), (j, b) in combinations(enumerate(order), 2):
        shared_height = min(a.bottom, b.bottom) - max(a.top, b.top)
        in_line = a.top < a.bottom and b.top < b.bottom and set(a.nodes) & set(b.nodes)
        if shared_height > 0 or (shared_height == 0 and not in_line):
            limits.append(({i: 1, j: -1}, -(room[a] + room[b]) / 2))
    for node in dict.fromkeys(node for wire in order for node in wire.nodes):
        own = {i: wire for i, wire in enumerate(order) if node in wire.nodes}
        first, last = len(cost), len(cost) + 1
        cost += [-1, 1]
        for i in own:
            limits += [({first: 1, i: -1}, 0), ({i: 1, last: -1}, 0)]
        above = [i for i, w in own.items() if w.top < w.bottom and _ends_at(w, node)]
        below = [i for i, w in own.items() if w.top < w.bottom and i not in above]
        if above and below and all(node not in w.nodes[1:-1] for w in own.values()):
            gap = dict.fromkeys(above, 1 / len(above)) | dict.fromkeys(below, -1 / len(below))
            for sign in (1, -1):
                limits.append(({i: sign * x for i, x in gap.items()} | {len(cost): -1}, 0))
            cost.append(0.2)
    matrix = dok_array((len(limits), len(cost)))
    for row, (terms, _) in enumerate(limits):
        for column, factor in terms.items():
            matrix[row, column] = factor
    solved = linprog(cost, matrix.tocsr(), [bound for _, bound in limits])
    return {wire: round(float(x), 2) for wire, x in zip(order, solved.x, strict=False)}


def _ends_at(wire: Wire, node: str) -> bool:
    """Whether it comes down to the junction. A source's or a load's stub ends between levels."""
    return wire.nodes[-1] == node and wire.bottom % 1 == 0
