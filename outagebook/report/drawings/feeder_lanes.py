"""A single-line diagram of feeders whose nodes have no positions.

Each main line runs down a lane of its own, with its laterals to the right. A lower branch takes a
nearer lane, so that no sections cross.
"""

from collections.abc import Sequence
from typing import NamedTuple

from outagebook.report.drawings.feeder_sketch import (
    DOWN,
    LEFT,
    RIGHT,
    Label,
    Sketch,
    Sketcher,
    label_size,
    short,
    tie_name,
)
from outagebook.studies.feeders.result import NetworkJson, SectionJson

_ROW_PT = 24.0
_LONGEST_LATERAL = 3  # sections


class _Fork(NamedTuple):
    """Where a lane begins: with a section that leaves a node at a point, or with a source."""

    node: str
    first: SectionJson | None
    at: complex


class _Lanes(Sketcher):
    def __init__(self, data: NetworkJson, sections: Sequence[SectionJson]) -> None:
        super().__init__(data, sections)
        self._ends: dict[str, complex] = {}  # of the lanes that end in a tie
        self._weight: dict[str, tuple[bool, int]] = {}  # leads to a tie, and to so many sections
        for node in reversed(self.nodes):
            below = [self._weight[row["far"]] for row in self.leaving[node]]
            tied = bool(self.ties[node]) or any(tie for tie, _ in below)
            self._weight[node] = tied, sum(size + 1 for _, size in below)

    def arranged(self) -> Sketch:
        left = 0.0
        waiting = [_Fork(source, None, 0j) for source in reversed(self.sources)]
        while waiting:
            fork = waiting.pop()
            rows = self._main_line(fork)
            names = [short(name) for row in rows for name in (row["name"], row["far"])]
            margin_pt = max((label_size(name).real for name in names), default=0) + 14
            top, labelled = complex(left + margin_pt, fork.at.imag), len(self.sketch.labels)
            waiting += self._add_lane(fork, rows, top)
            left = max([top.real + 20, *map(_right_edge, self.sketch.labels[labelled:])])
        self._join_ties()
        return self.sketch

    def _main_line(self, fork: _Fork) -> list[SectionJson]:
        """A lane's sections: always towards a tie, or else the most sections."""
        rows = [fork.first] if fork.first else []
        while leaving := self.leaving[node := rows[-1]["far"] if rows else fork.node]:
            main = max(leaving, key=lambda row: self._weight[row["far"]])
            if self._is_busbar(node):
                main = leaving[0]
            elif self._lateral(main):
                break
            rows.append(main)
        return rows

    def _is_busbar(self, node: str) -> bool:
        breakers = [
            mark
            for row in self.leaving[node]
            for mark in self.devices(row, node)
            if mark.kind == "breaker"
        ]
        return node in self.sources or len(breakers) > 1

    def _lateral(self, row: SectionJson) -> list[SectionJson]:
        """The sections from this one on, if they are a short chain with nothing on the way."""
        rows = [row]
        while len(rows) <= _LONGEST_LATERAL:
            node = rows[-1]["far"]
            if self.ties[node] or self.undrawn[node] or len(self.leaving[node]) > 1:
                break
            if not self.leaving[node]:
                return rows
            [following] = self.leaving[node]
            is_switched = self.devices(following, node) and not self.is_transformer(following)
            if self.loads[node] or is_switched:
                break
            rows.append(following)
        return []

    def _add_lane(self, fork: _Fork, rows: Sequence[SectionJson], at: complex) -> list[_Fork]:
        """Draw a lane from its top, and give the branches that leave it, the lowest last."""
        forks: list[_Fork] = []
        if fork.first is None:
            self.add_source(fork.node, at)
            at, forks = self._add_node(fork.node, rows[0], at)
        elif self._is_busbar(fork.node):
            self.sketch.busbars.append((fork.at, at + 10))
        else:
            self.sketch.wires.append((fork.at, at))
        for row, following in zip(rows, [*rows[1:], None], strict=True):
            far = at + DOWN * max(self.room_pt(row) + 12, 30)
            self.add_section(row, at, far)
            gap_pt = 13 if self._is_busbar(row["far"]) else 4
            self.sketch.labels.append(Label(short(row["far"]), far, (LEFT,), "node", gap_pt))
            at, own = self._add_node(row["far"], following, far)
            forks += own
        return forks

    def _add_node(
        self, node: str, main: SectionJson | None, top: complex
    ) -> tuple[complex, list[_Fork]]:
        """Draw all that hangs on a node, a row for each; give its lowest point and its branches."""
        is_busbar = self._is_busbar(node)
        others = [row for row in self.leaving[node] if row is not main]
        laterals = [] if is_busbar else [rows for row in others if (rows := self._lateral(row))]
        branches = [row for row in others if is_busbar or not self._lateral(row)]
        points: list[complex] = []

        def next_row() -> complex:
            points.append(top + DOWN * _ROW_PT * len(points))
            return points[-1]

        if self.loads[node]:
            self.sketch.wires.append((at := next_row(), at + 8))
            self.add_load(node, at + 8, RIGHT)
        for rows in laterals:
            self._add_lateral(rows, next_row())
        if more := self.undrawn[node]:
            self.sketch.wires.append((at := next_row(), at + 14))
            self.sketch.labels.append(Label(f"{more:,} not drawn", at + 14, (RIGHT,), "node"))
        ends_in_tie = not main and len(self.ties[node]) == 1
        for tie in [] if ends_in_tie else self.ties[node]:
            self.add_tie_stub(tie, node, next_row(), RIGHT)
        bottom = next_row() if branches or not points else points[-1]
        if ends_in_tie:
            self._ends[node] = bottom
        self.sketch.wires.append((top, bottom))
        self.sketch.dots += points
        if is_busbar:
            self.sketch.busbars.append((bottom - 10, bottom + 10))
        return bottom, [_Fork(node, row, bottom) for row in reversed(branches)]

    def _add_lateral(self, rows: Sequence[SectionJson], at: complex) -> None:
        for row in rows:
            far = at + max(self.room_pt(row) + 2, label_size(short(row["name"])).real + 10)
            self.add_section(row, at, far)
            at = far
        if self.loads[node := rows[-1]["far"]]:
            self.add_load(node, at, RIGHT)
        else:
            self.sketch.dots.append(at)
            self.sketch.labels.append(Label(short(node), at, (RIGHT,), "node"))

    def _join_ties(self) -> None:
        """Join two lanes' ends under all that lies between them; any other tie is a stub."""
        floors = [point for ends in self.sketch.sections.values() for point in ends]
        floors += self.sketch.dots
        pairs = []
        for node, at in self._ends.items():
            [tie] = self.ties[node]
            if not all(end in self._ends for end in tie["ends"]):
                self.add_tie_stub(tie, node, at, DOWN)
                floors.append(at + 45 * DOWN)
            elif node == tie["ends"][0]:
                left, right = sorted(map(self._ends.__getitem__, tie["ends"]), key=lambda p: p.real)
                pairs.append((tie, left, right))
        for tie, left, right in sorted(pairs, key=lambda pair: (pair[2] - pair[1]).real):
            y = min(p.imag for p in floors if left.real <= p.real <= right.real) - _ROW_PT - 2
            corners = [complex(left.real, y), complex(right.real, y)]
            self.add_tie(tie, [left, *corners, right], tie_name(tie).strip())
            floors += corners


def _right_edge(label: Label) -> float:
    width = label_size(label.text).real
    beyond = {RIGHT: label.gap_pt + width, LEFT: 0.0}.get(label.sides[0], width / 2)
    return label.at.real + beyond


def in_lanes(data: NetworkJson, sections: Sequence[SectionJson]) -> Sketch:
    """The sections, laid out in lanes."""
    return _Lanes(data, sections).arranged()
