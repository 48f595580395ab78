"""A scheme laid out as a substation is drawn: level busbars, with upright bays between them."""

from cmath import pi, rect
from collections.abc import Mapping, Sequence
from itertools import accumulate

import networkx as nx

from outagebook.report.drawings.scheme_branches import Branch, Wiring
from outagebook.report.drawings.scheme_columns import MAX_WIRES, Ordering, Wire, columns
from outagebook.report.drawings.scheme_levels import is_ring, levels, switchyards
from outagebook.report.drawings.scheme_sketch import OVERHANG_PT, PAGE_PT, Sketch

_ELEMENT_PT, _LEVEL_PT, _STUB_LEVEL_PT, _LABELS_PT = 36.0, 46.0, 72.0, 90.0
_CLEARANCE_PT, _RING_PT = 12.0, 84.0
_HOP = [rect(6, pi * (step / 9 - 0.5)) for step in range(10)]  # of a wire over one that it crosses
# Tried in turn: whether it runs sideways, the least width of a column, and its width in pages.
_FORMS = ((False, 90, 1.0), (False, 44, 1.1), (True, 32, 1.1), (False, 44, 1.4), (True, 32, 1.4))

Widths = Mapping[str, float]


def grid_sketch(wiring: Wiring, element_pt: Widths, node_pt: Widths) -> Sketch | None:
    """From the top down, or if that is too wide from left to right.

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
        order, clashing = Ordering(grid.wires, grid.level, grid.rings()).best()
        if not clashing:
            for sideways, column_pt, pages in _FORMS:
                sketch = _Sketcher(grid, order, element_pt, node_pt, sideways, column_pt).sketch()
                if _fits(sketch, pages * PAGE_PT):
                    return sketch
            break
        ranks[clashing[0]] += (attempt,)  # a level of its own, just below
    return None


def _fits(sketch: Sketch, width_pt: float) -> bool:
    points = [point for wire in sketch.wires for point in wire]
    x, y = [point.real for point in points], [point.imag for point in points]
    return max(x) - min(x) + _LABELS_PT <= width_pt and max(y) - min(y) <= 5 * width_pt


class _Grid:
    """The wires. One that is a bay between two busbars holds several branches, from the top."""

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
        """The two sides of each ring bus, with a level between its rows."""
        upright = [wire for wire in self.branches if wire.top < wire.bottom]
        rings = [ring for ring in self.yards if is_ring(ring) and self.taps.isdisjoint(ring)]
        sides = [[w for w in upright if all(map(ring.has_node, w.nodes))] for ring in rings]
        return [(own[0].top + 0.2, own) for own in sides if own]

    def loops(self) -> list[list[Wire]]:
        """The sides of those rings that lie in just two rows, and so make a rectangle."""
        rings = [sides for _, sides in self.rings() if len(sides) == 2]
        return [[a, b] for a, b in rings if (a.top, a.bottom) == (b.top, b.bottom)]

    def gap(self, branch: Branch) -> int:
        """The level below which a branch's symbols stand, clear of any busbar that it crosses."""
        top, bottom = branch.ends
        return self.level[top] if top in self.wiring.sources else self.level[bottom] - 1

    def clearances(self, branch: Branch) -> tuple[float, float]:
        """Plain wire above and below a branch's symbols, where it runs on past another level."""
        top, bottom = (self.level[node] - self.gap(branch) for node in branch.ends)
        return _CLEARANCE_PT if top < 0 else 0, _CLEARANCE_PT if bottom > 1 else 0


class _Sketcher:
    """Gives a grid its measures. `x` runs along the busbars, and `y` away from the sources."""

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
        self.x = columns({wire: self._room(wire) for wire in order})
        self.loops = grid.loops()
        corners = {node for sides in self.loops for wire in sides for node in wire.nodes}
        self.on_loop = {n for yard in grid.yards if not corners.isdisjoint(yard) for n in yard}
        self.y = self._heights()
        self.spans: dict[str, tuple[float, float]] = {}
        self.drawn = Sketch()

    def sketch(self) -> Sketch:
        for node in self.grid.level:
            self._add_junction(node)
        for wire, kind in self.grid.terminals.items():
            root = self._point(self.x[wire], self.y[self.grid.level[wire.nodes[0]]])
            way = self._point(0, 1 if kind == "load" else -1)
            self.drawn.add_terminal(kind, wire.nodes[0], root, way)
        for wire in self.grid.branches:
            (self._add_upright if wire.top < wire.bottom else self._add_coupler)(wire)
        for one, other in self.loops:
            top, bottom = self.y[int(one.top)], self.y[int(one.bottom)]
            # The first stretch is drawn twice, which closes the last corner.
            path = [(one, top), (other, top), (other, bottom), (one, bottom)] * 2
            self.drawn.rings.append([self._point(self.x[side], y) for side, y in path[:6]])
        return self.drawn

    def _point(self, x: float, y: float) -> complex:
        return complex(y, -x) if self.sideways else complex(x, -y)

    def _room(self, wire: Wire) -> float:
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
        own = {wire: x for wire, x in self.x.items() if node in wire.nodes}
        # A wire counts once for each of its two halves, above and below.
        halves = [x for w, x in own.items() for end in (w.top, w.bottom) if end != level]
        taps = sorted(set(halves)) or [sum(own.values()) / len(own)]
        is_busbar = node in wiring.buses or (wiring.is_busbar(node) and node not in self.grid.taps)
        is_busbar &= node not in self.on_loop  # the ring is thick, and what leaves it is not
        overhang = OVERHANG_PT if is_busbar else 0
        first, last = self.spans[node] = taps[0] - overhang, taps[-1] + overhang
        y = self.y[level]
        self.drawn.junctions[node] = self._point(first, y), self._point(last, y)
        if is_busbar:
            self.drawn.busbars.append(node)
        for tap in taps:
            ways = halves.count(tap) + (min(own.values()) < tap) + (max(own.values()) > tap)
            if is_busbar or ways != 2:
                self.drawn.dots.append(self._point(tap, y))

    def _add_coupler(self, wire: Wire) -> None:
        x, y = self.x[wire], self.y[int(wire.top)]
        start, end = (min(self.spans[node], key=lambda end: abs(end - x)) for node in wire.nodes)
        self.drawn.wires.append([self._point(start, y), self._point(end, y)])
        stops = [start, end, *(at for w, at in self.x.items() if w.top < wire.top < w.bottom)]
        middle = (max(at for at in stops if at < x) + min(at for at in stops if at > x)) / 2
        half = (self._room(wire) - 10) / (2 if start < end else -2)
        stretch = self._point(middle - half, y), self._point(middle + half, y)
        self.drawn.add_elements(self.grid.branches[wire][0], *stretch)

    def _add_upright(self, wire: Wire) -> None:
        x = self.x[wire]
        path = [self._point(x, self.y[int(wire.top)])]
        for node, level in sorted(self.grid.level.items(), key=lambda item: item[1]):
            own = [at for other, at in self.x.items() if node in other.nodes]
            passes = wire.top < level < wire.bottom and node not in wire.nodes
            if passes and min(own) < x < max(own):
                path += [self._point(x + hop.real, self.y[level] + hop.imag) for hop in _HOP]
        self.drawn.wires.append([*path, self._point(x, self.y[int(wire.bottom)])])
        for branch in self.grid.branches[wire]:
            top, bottom = self.y[self.grid.gap(branch) :][:2]
            above, below = self.grid.clearances(branch)
            stretch = self._point(x, top + above), self._point(x, bottom - below)
            self.drawn.add_elements(branch, *stretch)
