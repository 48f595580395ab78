"""Reduces a scheme to junctions and branches, and defines the shapes and symbols of its diagram.

A point is the complex number x + iy, in typographic points, with y upward.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import networkx as nx

from outagebook.report import style
from outagebook.studies.scheme.result import ComponentJson, SchemeJson


@dataclass(frozen=True, eq=False)
class Branch:
    """Elements in series between two junctions. `rows[i]` joins `nodes[i]` to `nodes[i + 1]`."""

    nodes: tuple[str, ...]
    rows: tuple[ComponentJson, ...]

    @property
    def ends(self) -> tuple[str, str]:
        return self.nodes[0], self.nodes[-1]

    @property
    def only_switches(self) -> bool:
        return all(row["type"] in ("breaker", "disconnector") for row in self.rows)

    def reversed(self) -> "Branch":
        return Branch(self.nodes[::-1], self.rows[::-1])


@dataclass(frozen=True)
class Wiring:
    """A scheme reduced to branches. `sources`, `loads` and `buses` (which can fail) are nodes."""

    branches: Sequence[Branch]
    sources: Sequence[str]
    loads: Sequence[str]
    buses: Collection[str]

    @cached_property
    def graph(self) -> nx.MultiGraph:
        """The graph of the junctions, in which an edge's key is its branch."""
        return nx.MultiGraph((*branch.ends, branch, {}) for branch in self.branches)

    def is_busbar(self, node: str) -> bool:
        """Whether a node is drawn as a busbar: it can fail, or joins three or more circuits."""
        circuits = self.graph.degree(node) + (node in self.sources) + (node in self.loads)
        return node in self.buses or circuits >= 3


def wiring_of(data: SchemeJson, nodes: Collection[str]) -> Wiring:
    """Reduce the elements between `nodes` to junctions and branches."""
    rows_at: dict[str, list[ComponentJson]] = defaultdict(list)
    for row in data["elements"]:
        if row.get("from") in nodes and row.get("to") in nodes:
            rows_at[row["from"]].append(row)
            rows_at[row["to"]].append(row)
    sources = [node for node in dict.fromkeys(data["sources"]) if node in rows_at]
    loads = [n for n in dict.fromkeys(load["node"] for load in data["loads"]) if n in rows_at]
    buses = {row["node"] for row in data["elements"] if row.get("node") in rows_at}
    junctions = {*sources, *loads, *buses, *data["positions"]}
    junctions |= {node for node, rows in rows_at.items() if len(rows) != 2}

    branches, done = [], set()
    for start in sorted(rows_at, key=lambda node: node not in junctions):
        for first in rows_at[start]:
            if first["name"] in done:
                continue
            path, rows = [start, _other_end(first, start)], [first]
            while path[-1] not in junctions and path[-1] != start:
                rows += [row for row in rows_at[path[-1]] if row is not rows[-1]]
                path.append(_other_end(rows[-1], path[-1]))
            done |= {row["name"] for row in rows}
            cut = len(rows) // 2 if path[-1] == start else 0  # a loop needs two ends
            halves = [(path[: cut + 1], rows[:cut]), (path[cut:], rows[cut:])]
            branches += [Branch(tuple(path), tuple(rows)) for path, rows in halves if rows]
    return Wiring(branches, sources, loads, buses)


def _other_end(row: ComponentJson, node: str) -> str:
    return row["to"] if row["from"] == node else row["from"]


PAGE_PT = 72 * style.WIDTH_IN
SYMBOL_PT = 17.0
STUB_PT = 24.0  # from a junction to the middle of its source's or load's symbol
OVERHANG_PT = 13.0  # of a busbar beyond its last wire


@dataclass(frozen=True)
class Segment:
    """The length of wire that stands for one element, running from its `from` to its `to`."""

    row: ComponentJson
    start: complex
    end: complex

    @property
    def middle(self) -> complex:
        return (self.start + self.end) / 2

    @property
    def way(self) -> complex:
        return direction(self.start, self.end)


@dataclass(frozen=True)
class Terminal:
    """A source or a load, whose symbol is `at` the end of a stub from `root`."""

    kind: str
    node: str
    root: complex
    at: complex


@dataclass
class Layout:
    """The geometry of a single-line diagram, ready to be drawn.

    `junctions` has the two ends of each junction, and `busbars` names those drawn thick. `rings`
    are the closed paths of ring buses, which are thick too.
    """

    wires: list[Sequence[complex]] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)
    junctions: dict[str, tuple[complex, complex]] = field(default_factory=dict)
    busbars: list[str] = field(default_factory=list)
    rings: list[Sequence[complex]] = field(default_factory=list)
    dots: list[complex] = field(default_factory=list)
    terminals: list[Terminal] = field(default_factory=list)
    symbol_pt: float = SYMBOL_PT

    def add_elements(self, branch: Branch, start: complex, end: complex) -> None:
        """Divide a straight length of a branch's wire equally among its elements."""
        count = len(branch.rows)
        cuts = [start + (end - start) * n / count for n in range(count + 1)]
        for row, node, (a, b) in zip(branch.rows, branch.nodes, pairwise(cuts), strict=False):
            self.segments.append(Segment(row, a, b) if row["from"] == node else Segment(row, b, a))
        # Without a dot, two lines in series would look like one.
        for cut, rows in zip(cuts[1:], pairwise(branch.rows), strict=False):
            if not any(map(symbol_of, rows)):
                self.dots.append(cut)

    def add_terminal(self, kind: str, node: str, root: complex, way: complex) -> None:
        at = root + way * STUB_PT * self.symbol_pt / SYMBOL_PT
        self.terminals.append(Terminal(kind, node, root, at))
        self.wires.append([root, at])


def symbol_of(row: ComponentJson) -> str | None:
    """Return an element's symbol; None for a line, cable or untyped element, drawn as wire."""
    return row["type"] if row["type"] in ("breaker", "disconnector", "transformer") else None


def direction(start: complex, end: complex) -> complex:
    """Return the unit vector from `start` to `end`, or 1 if they coincide."""
    return (end - start) / abs(end - start) if end != start else 1
