"""Lay out a scheme like a substation: horizontal busbars with vertical bays between them."""

import random
from cmath import pi, rect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations

import networkx as nx
import numpy as np

from outagebook.report.drawings.scheme_geometry import OVERHANG_PT, PAGE_PT, Branch, Layout, Wiring
from outagebook.studies.fuzzy import Floats

# Step 1: assign each junction a level, from the sources down.

Level = tuple[int, ...]  # steps from a source, then the depth within a switchyard


def switchyards(wiring: Wiring) -> list[nx.MultiGraph]:
    """Return the groups of junctions joined only by switches, ignoring those of radial feeders."""
    fed = nx.MultiGraph(wiring.graph)
    fed.add_edges_from(((), source) for source in wiring.sources)
    radial = {frozenset(ends) for ends in nx.bridges(fed)}
    inner = nx.MultiGraph()
    inner.add_nodes_from(wiring.graph)
    for branch in wiring.branches:
        ends = frozenset(branch.ends)
        both_feed = all(wiring.graph.degree(node) > 2 for node in ends)
        is_feeder = ends in radial and not (both_feed and ends <= set(wiring.buses))
        if branch.only_switches and ends.isdisjoint(wiring.sources) and not is_feeder:
            inner.add_edge(*branch.ends, branch)
    # Built afresh, since a subgraph's order changes from run to run.
    return [
        _subgraph(inner, [node for node in inner if node in nodes])
        for nodes in nx.connected_components(inner)
    ]


def is_ring(yard: nx.MultiGraph) -> bool:
    """Whether a switchyard is a ring bus."""
    return len(yard) > 3 and all(degree == 2 for _, degree in yard.degree)


def levels(wiring: Wiring, yards: Sequence[nx.MultiGraph]) -> dict[str, Level]:
    """Return the vertical level of each junction, counted from the sources."""
    yard_of = {node: number for number, yard in enumerate(yards) for node in yard}
    between = nx.Graph([yard_of[node] for node in branch.ends] for branch in wiring.branches)
    steps: dict[int, int] = {}
    starts = [yard_of[source] for source in wiring.sources]
    while starts := starts or [yard for yard in between if yard not in steps][:1]:
        for step, layer in enumerate(nx.bfs_layers(between, starts)):
            steps |= dict.fromkeys(layer, step)
        starts = []
    found: dict[str, Level] = {}
    for number, yard in enumerate(yards):
        fed = [n for n in yard if any(steps[yard_of[m]] < steps[number] for m in wiring.graph[n])]
        found |= {node: (steps[number], d) for node, d in _depths(yard, fed, wiring).items()}
    return found


def _subgraph(graph: nx.MultiGraph, nodes: Sequence[str]) -> nx.MultiGraph:
    subgraph = nx.MultiGraph()
    subgraph.add_nodes_from(nodes)
    subgraph.add_edges_from(graph.edges(nodes, keys=True))
    return subgraph


def _depths(yard: nx.MultiGraph, fed: Sequence[str], wiring: Wiring) -> dict[str, int]:
    """Return each junction's row in a switchyard.

    The sections of one bus share a row, a ring bus takes two, and bays lie between two buses.
    """
    if nx.is_tree(yard) and max(degree for _, degree in yard.degree) <= 2:
        return dict.fromkeys(yard, 0)
    mains = [node for node in yard if node in wiring.buses]
    if len(mains) != 2:
        mains = [node for node, degree in yard.degree if degree > 2]
    if len(mains) == 2:
        top, bottom = sorted(mains, key=lambda node: node not in fed)
        depths = nx.shortest_path_length(nx.restricted_view(yard, [bottom], []), top)
        depths[bottom] = max(depths.values()) + 1
        return {node: depths.get(node, depths[bottom] + 1) for node in yard}
    first = [*fed, *yard][0]
    if is_ring(yard):
        around = list(nx.dfs_preorder_nodes(yard, first))
        return {node: int(at >= len(around) / 2) for at, node in enumerate(around)}
    return dict(nx.shortest_path_length(yard, [*mains, first][0]))


# Step 2: order the wires from left to right. Each junction is a horizontal line and each wire is
# straight, so the order is the only choice left.

_CROSSING_COST, _OVERLAP_COST = 1.0, 20.0
_LENGTH_COST = 0.01  # for each wire's width that a junction spans
MAX_WIRES = 120  # more keep their first order, since the search takes too long
_RESTART_BUDGET = 150  # the fewer the wires, the more fresh starts this buys


@dataclass(frozen=True, eq=False)
class Wire:
    """A straight wire from the level `top` to `bottom`, which joins the junctions `nodes`."""

    nodes: tuple[str, ...]
    top: float
    bottom: float

    def joins(self, other: "Wire") -> bool:
        """Whether `other` is connected to it below its top."""
        return not set(self.nodes[1:] or self.nodes).isdisjoint(other.nodes)


class WireOrdering:
    """Searches for the left-to-right order of the wires that has the fewest crossings.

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
        lines += [(y, list(line)) for y, line in rings]
        most = max(len(line) for _, line in lines)
        self._members = np.array([np.resize([*map(wires.index, line)], most) for _, line in lines])
        passing = [[w.top < y < w.bottom and w not in line for w in wires] for y, line in lines]
        self._passing = np.array(passing).nonzero()
        pairs = combinations(enumerate(level.values()), 2)
        same_level = [(a, b) for (a, y), (b, other_y) in pairs if y == other_y]
        self._neighbours = np.array(same_level, dtype=int).reshape(-1, 2).T

    def best(self) -> tuple[list[Wire], list[str]]:
        """Return the wires in order, and the junctions that overlap another on their level."""
        place = self._depth_first(0)
        if len(self._wires) <= MAX_WIRES:
            place = self._improved(place)
            for seed in range(min(1 + _RESTART_BUDGET // len(self._wires), 10)):
                for start in (self._barycentric(seed), self._depth_first(seed + 1)):
                    if conflicts := self._conflict_cost(place):
                        other = self._improved(start)
                        place = other if self._conflict_cost(other) < conflicts else place
        if np.dot(place - place.mean(), self._depth_first(0)) < 0:
            place = -place  # the mirror image is nearer to the file's order
        clashing = self._neighbours[1][self._clashes(*self._extents(place[None]))[0]]
        return [self._wires[i] for i in np.argsort(place)], [self._nodes[i] for i in clashing]

    def _depth_first(self, seed: int) -> Floats:
        """Rank the wires depth first, so a tree has no crossings. Seed 0 keeps the file's order."""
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

    def _barycentric(self, seed: int) -> Floats:
        """Rank the wires by repeated averaging of random positions, which unfolds a ring."""
        rng = random.Random(seed)
        x = np.array([rng.random() for _ in self._wires])
        meets = np.array(
            [[bool({*a.nodes} & {*b.nodes}) for a in self._wires] for b in self._wires]
        )
        for _ in self._wires:
            x = meets @ x / meets.sum(axis=1)
        return x.round(9).argsort(kind="stable").argsort().astype(float)

    def _improved(self, place: Floats) -> Floats:
        """Move each wire in turn to its best rank, until no move lowers the cost."""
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

    def _conflict_cost(self, place: Floats) -> float:
        return float(self._cost(place[None], length=0)[0])

    def _extents(self, places: Floats) -> tuple[Floats, Floats]:
        ranks = places[:, self._members]
        return ranks.min(axis=2), ranks.max(axis=2)

    def _clashes(self, first: Floats, last: Floats) -> np.ndarray:
        a, b = self._neighbours
        return (first[:, a] < last[:, b]) & (first[:, b] < last[:, a])

    def _cost(self, places: Floats, length: float = _LENGTH_COST) -> Floats:
        first, last = self._extents(places)
        line, wire = self._passing
        crossed = (first[:, line] < places[:, wire]) & (places[:, wire] < last[:, line])
        overlaps = self._clashes(first, last).sum(axis=1)
        cost = _CROSSING_COST * crossed.sum(axis=1) + _OVERLAP_COST * overlaps
        return cost + length * (last - first).sum(axis=1)


def wire_positions(widths: Mapping[Wire, float]) -> dict[Wire, float]:
    """Return each wire's x, from a linear programme that keeps the junctions short.

    The wires above a junction are centred on those below it. `widths` has the wires in order, with
    the width that each needs.
    """
    from scipy.optimize import linprog
    from scipy.sparse import dok_array

    order = list(widths)
    cost = [1e-4] * len(order)  # to the left, where nothing else decides
    limits: list[tuple[dict[int, float], float]] = []  # each sum is at most its bound
    for (i, a), (j, b) in combinations(enumerate(order), 2):
        shared_height = min(a.bottom, b.bottom) - max(a.top, b.top)
        in_line = a.top < a.bottom and b.top < b.bottom and set(a.nodes) & set(b.nodes)
        if shared_height > 0 or (shared_height == 0 and not in_line):
            limits.append(({i: 1, j: -1}, -(widths[a] + widths[b]) / 2))
    for node in dict.fromkeys(node for wire in order for node in wire.nodes):
        attached = {i: wire for i, wire in enumerate(order) if node in wire.nodes}
        first, last = len(cost), len(cost) + 1
        cost += [-1, 1]
        for i in attached:
            limits += [({first: 1, i: -1}, 0), ({i: 1, last: -1}, 0)]
        above = [i for i, w in attached.items() if w.top < w.bottom and _ends_at(w, node)]
        below = [i for i, w in attached.items() if w.top < w.bottom and i not in above]
        if above and below and all(node not in w.nodes[1:-1] for w in attached.values()):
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
    """Whether a wire comes down to the junction. A source's or load's stub ends between levels."""
    return wire.nodes[-1] == node and wire.bottom % 1 == 0


# Step 3: turn the levels and the order into coordinates.

_ELEMENT_PT, _LEVEL_PT, _STUB_LEVEL_PT, _LABELS_PT = 36.0, 46.0, 72.0, 90.0
_CLEARANCE_PT, _RING_PT = 12.0, 84.0
_HOP = [rect(6, pi * (step / 9 - 0.5)) for step in range(10)]  # of a wire over one that it crosses
# Tried in turn: whether it runs sideways, the least width of a column, and its width in pages.
_FORMATS = ((False, 90, 1.0), (False, 44, 1.1), (True, 32, 1.1), (False, 44, 1.4), (True, 32, 1.4))

Widths = Mapping[str, float]


def grid_layout(wiring: Wiring, element_pt: Widths, node_pt: Widths) -> Layout | None:
    """Lay out a scheme from the top down or, if that is too wide, from left to right.

    None if neither fits the page, or if the scheme is a mesh that would come out as a tangle.
    `element_pt` and `node_pt` are the widths of the labels.
    """
    wires = len(wiring.branches) + len(wiring.sources) + len(wiring.loads)
    if wires > MAX_WIRES * (2 if nx.is_forest(wiring.graph) else 1):  # a tree needs no search
        return None
    yards = switchyards(wiring)
    ranks = levels(wiring, yards)
    has_switches = any(branch.only_switches for branch in wiring.branches)
    for attempt in range(1, 7 if has_switches else 4):
        distinct = sorted(set(ranks.values()))
        grid = _Grid(wiring, yards, {node: distinct.index(rank) for node, rank in ranks.items()})
        order, clashing = WireOrdering(grid.wires, grid.level, grid.rings()).best()
        if not clashing:
            for sideways, column_pt, pages in _FORMATS:
                layout = _LayoutBuilder(
                    grid, order, element_pt, node_pt, sideways, column_pt
                ).build()
                if _fits(layout, pages * PAGE_PT):
                    return layout
            break
        ranks[clashing[0]] += (attempt,)  # a level of its own, just below
    return None


def _fits(layout: Layout, width_pt: float) -> bool:
    points = [point for wire in layout.wires for point in wire]
    x, y = [point.real for point in points], [point.imag for point in points]
    return max(x) - min(x) + _LABELS_PT <= width_pt and max(y) - min(y) <= 5 * width_pt


class _Grid:
    """The wires of a scheme on their levels. A bay between two busbars is a single wire."""

    def __init__(
        self, wiring: Wiring, yards: Sequence[nx.MultiGraph], level: Mapping[str, int]
    ) -> None:
        self.wiring, self.yards, self.level = wiring, yards, level
        self.terminals = {Wire((n,), level[n] - 0.4, level[n]): "source" for n in wiring.sources}
        self.terminals |= {Wire((n,), level[n], level[n] + 0.4): "load" for n in wiring.loads}
        self.taps = {  # where a circuit leaves a bay
            node
            for yard in yards
            for node in yard
            if yard.degree(node) == 2
            and min(map(level.__getitem__, yard[node])) < level[node]
            and max(map(level.__getitem__, yard[node])) > level[node]
        }
        inner = {branch for yard in yards for _, _, branch in yard.edges(keys=True)}
        down = {
            b: b.reversed() if level[b.ends[0]] > level[b.ends[1]] else b for b in wiring.branches
        }
        onward = {b.ends[0]: b for given, b in down.items() if given in inner}
        self.branches: dict[Wire, list[Branch]] = {}
        for given, first in down.items():
            if given not in inner or first.ends[0] not in self.taps:
                bay = [first]
                while given in inner and bay[-1].ends[1] in self.taps:
                    bay.append(onward[bay[-1].ends[1]])
                nodes = (first.ends[0], *(branch.ends[1] for branch in bay))
                self.branches[Wire(nodes, level[nodes[0]], level[nodes[-1]])] = bay
        self.wires = [*self.terminals, *self.branches]

    def rings(self) -> list[tuple[float, list[Wire]]]:
        """Return the two sides of each ring bus, with a level between its rows."""
        upright = [wire for wire in self.branches if wire.top < wire.bottom]
        rings = [ring for ring in self.yards if is_ring(ring) and self.taps.isdisjoint(ring)]
        sides = [[w for w in upright if all(map(ring.has_node, w.nodes))] for ring in rings]
        return [(pair[0].top + 0.2, pair) for pair in sides if pair]

    def loops(self) -> list[list[Wire]]:
        """Return the sides of the ring buses that lie in just two rows, and so form a rectangle."""
        rings = [sides for _, sides in self.rings() if len(sides) == 2]
        return [[a, b] for a, b in rings if (a.top, a.bottom) == (b.top, b.bottom)]

    def gap(self, branch: Branch) -> int:
        """Return the level below which a branch's symbols go, clear of any busbar it crosses."""
        top, bottom = branch.ends
        return self.level[top] if top in self.wiring.sources else self.level[bottom] - 1

    def clearances(self, branch: Branch) -> tuple[float, float]:
        """Return the bare wire needed above and below a branch's symbols, in points."""
        top, bottom = (self.level[node] - self.gap(branch) for node in branch.ends)
        return _CLEARANCE_PT if top < 0 else 0, _CLEARANCE_PT if bottom > 1 else 0


class _LayoutBuilder:
    """Turns a grid into coordinates. `x` runs along the busbars, `y` away from the sources."""

    def __init__(
        self,
        grid: _Grid,
        order: Sequence[Wire],
        element_pt: Widths,
        node_pt: Widths,
        sideways: bool,
        column_pt: float,
    ) -> None:
        self.grid, self.sideways = grid, sideways
        self.label_pt = {wire: node_pt[wire.nodes[0]] for wire in grid.terminals}
        for wire, bay in grid.branches.items():
            self.label_pt[wire] = max(element_pt.get(r["name"], 0) for b in bay for r in b.rows)
        widest_pt = max((pt for w, pt in self.label_pt.items() if w.top < w.bottom), default=0)
        self.column_pt = column_pt if sideways else max(column_pt, widest_pt + 22)
        self.x = wire_positions({wire: self._width(wire) for wire in order})
        self.loops = grid.loops()
        corners = {node for sides in self.loops for wire in sides for node in wire.nodes}
        self.on_loop = {n for yard in grid.yards if not corners.isdisjoint(yard) for n in yard}
        self.y = self._heights()
        self.spans: dict[str, tuple[float, float]] = {}
        self.layout = Layout()

    def build(self) -> Layout:
        for node in self.grid.level:
            self._add_junction(node)
        for wire, kind in self.grid.terminals.items():
            root = self._point(self.x[wire], self.y[self.grid.level[wire.nodes[0]]])
            way = self._point(0, 1 if kind == "load" else -1)
            self.layout.add_terminal(kind, wire.nodes[0], root, way)
        for wire in self.grid.branches:
            (self._add_upright if wire.top < wire.bottom else self._add_coupler)(wire)
        for one, other in self.loops:
            top, bottom = self.y[int(one.top)], self.y[int(one.bottom)]
            # The first stretch is drawn twice, which closes the last corner.
            path = [(one, top), (other, top), (other, bottom), (one, bottom)] * 2
            self.layout.rings.append([self._point(self.x[side], y) for side, y in path[:6]])
        return self.layout

    def _point(self, x: float, y: float) -> complex:
        return complex(y, -x) if self.sideways else complex(x, -y)

    def _width(self, wire: Wire) -> float:
        if wire.top < wire.bottom:
            return self.column_pt
        each_pt = _ELEMENT_PT if self.sideways else max(_ELEMENT_PT, self.label_pt[wire])
        return len(self.grid.branches[wire][0].rows) * each_pt + 10

    def _heights(self) -> list[float]:
        gaps = [_LEVEL_PT] * max(self.grid.level.values())
        for wire in self.grid.wires:
            label_pt = self.label_pt[wire] if self.sideways else 0
            if wire in self.grid.terminals:
                needs = {int(wire.top // 1): max(_STUB_LEVEL_PT, label_pt + 50)}
            else:
                bay = self.grid.branches[wire] if wire.top < wire.bottom else []
                each_pt = max(_ELEMENT_PT, label_pt + 12)
                needs = {
                    self.grid.gap(b): len(b.rows) * each_pt + sum(self.grid.clearances(b))
                    for b in bay
                }
            gaps = [max(gap, needs.get(level, 0)) for level, gap in enumerate(gaps)]
        for side, _ in self.loops:
            gaps[int(side.top)] = max(gaps[int(side.top)], _RING_PT)
        return [0.0, *accumulate(gaps)]

    def _add_junction(self, node: str) -> None:
        wiring, level = self.grid.wiring, self.grid.level[node]
        xs = {wire: x for wire, x in self.x.items() if node in wire.nodes}
        # A wire counts once for each of its two halves, above and below.
        halves = [x for w, x in xs.items() for end in (w.top, w.bottom) if end != level]
        taps = sorted(set(halves)) or [sum(xs.values()) / len(xs)]
        is_busbar = node in wiring.buses or (wiring.is_busbar(node) and node not in self.grid.taps)
        is_busbar &= node not in self.on_loop  # the ring is thick, and what leaves it is not
        overhang = OVERHANG_PT if is_busbar else 0
        first, last = self.spans[node] = taps[0] - overhang, taps[-1] + overhang
        y = self.y[level]
        self.layout.junctions[node] = self._point(first, y), self._point(last, y)
        if is_busbar:
            self.layout.busbars.append(node)
        for tap in taps:
            ways = halves.count(tap) + (min(xs.values()) < tap) + (max(xs.values()) > tap)
            if is_busbar or ways != 2:
                self.layout.dots.append(self._point(tap, y))

    def _add_coupler(self, wire: Wire) -> None:
        x, y = self.x[wire], self.y[int(wire.top)]
        start, end = (min(self.spans[node], key=lambda end: abs(end - x)) for node in wire.nodes)
        self.layout.wires.append([self._point(start, y), self._point(end, y)])
        stops = [start, end, *(at for w, at in self.x.items() if w.top < wire.top < w.bottom)]
        middle = (max(at for at in stops if at < x) + min(at for at in stops if at > x)) / 2
        half = (self._width(wire) - 10) / (2 if start < end else -2)
        segment = self._point(middle - half, y), self._point(middle + half, y)
        self.layout.add_elements(self.grid.branches[wire][0], *segment)

    def _add_upright(self, wire: Wire) -> None:
        x = self.x[wire]
        path = [self._point(x, self.y[int(wire.top)])]
        for node, level in sorted(self.grid.level.items(), key=lambda item: item[1]):
            attached_x = [at for other, at in self.x.items() if node in other.nodes]
            passes = wire.top < level < wire.bottom and node not in wire.nodes
            if passes and min(attached_x) < x < max(attached_x):
                path += [self._point(x + hop.real, self.y[level] + hop.imag) for hop in _HOP]
        self.layout.wires.append([*path, self._point(x, self.y[int(wire.bottom)])])
        for branch in self.grid.branches[wire]:
            top, bottom = self.y[self.grid.gap(branch) :][:2]
            above, below = self.grid.clearances(branch)
            segment = self._point(x, top + above), self._point(x, bottom - below)
            self.layout.add_elements(branch, *segment)
