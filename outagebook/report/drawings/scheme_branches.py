"""A scheme as it is drawn: junctions, and between them branches of elements in series."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

from outagebook.studies.scheme.result import ComponentJson, SchemeJson


@dataclass(frozen=True, eq=False)
class Branch:
    """`rows[i]` joins `nodes[i]` to `nodes[i + 1]`."""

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
    """`sources` and `loads` are nodes, and `buses` those nodes that can fail."""

    branches: Sequence[Branch]
    sources: Sequence[str]
    loads: Sequence[str]
    buses: Collection[str]

    @cached_property
    def graph(self) -> nx.MultiGraph:
        """The junctions. An edge's key is its branch."""
        return nx.MultiGraph((*branch.ends, branch, {}) for branch in self.branches)

    def is_busbar(self, node: str) -> bool:
        """Whether it can fail, or gathers enough circuits to be one."""
        circuits = self.graph.degree(node) + (node in self.sources) + (node in self.loads)
        return node in self.buses or circuits >= 3


def wiring_of(data: SchemeJson, nodes: Collection[str]) -> Wiring:
    """Of the part of a scheme that lies between `nodes`."""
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
            parts = [(path[: cut + 1], rows[:cut]), (path[cut:], rows[cut:])]
            branches += [Branch(tuple(path), tuple(rows)) for path, rows in parts if rows]
    return Wiring(branches, sources, loads, buses)


def _other_end(row: ComponentJson, node: str) -> str:
    return row["to"] if row["from"] == node else row["from"]
