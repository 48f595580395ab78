"""Where everything in a single-line diagram stands. A point is x + iy, in points, with y upward."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from outagebook.report import style
from outagebook.report.drawings.scheme_branches import Branch
from outagebook.studies.scheme.result import ComponentJson

PAGE_PT = 72 * style.WIDTH_IN
SYMBOL_PT = 17.0
STUB_PT = 24.0  # from a junction to the middle of its source's or load's symbol
OVERHANG_PT = 13.0  # of a busbar beyond its last wire


@dataclass(frozen=True)
class Piece:
    """The stretch of wire that stands for one element, in the order of its `from` and `to`."""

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
class Sketch:
    """`junctions` has the two ends of each, and `busbars` names those that are drawn thick.

    `rings` are the closed paths of ring buses, which are thick too.
    """

    wires: list[Sequence[complex]] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)
    junctions: dict[str, tuple[complex, complex]] = field(default_factory=dict)
    busbars: list[str] = field(default_factory=list)
    rings: list[Sequence[complex]] = field(default_factory=list)
    dots: list[complex] = field(default_factory=list)
    terminals: list[Terminal] = field(default_factory=list)
    symbol_pt: float = SYMBOL_PT

    def add_elements(self, branch: Branch, start: complex, end: complex) -> None:
        """Share a straight stretch of a branch's wire among its elements."""
        count = len(branch.rows)
        cuts = [start + (end - start) * n / count for n in range(count + 1)]
        for row, node, (a, b) in zip(branch.rows, branch.nodes, pairwise(cuts), strict=False):
            self.pieces.append(Piece(row, a, b) if row["from"] == node else Piece(row, b, a))
        # Without a dot, two lines in series would look like one.
        for cut, rows in zip(cuts[1:], pairwise(branch.rows), strict=False):
            if not any(map(symbol_of, rows)):
                self.dots.append(cut)

    def add_terminal(self, kind: str, node: str, root: complex, way: complex) -> None:
        at = root + way * STUB_PT * self.symbol_pt / SYMBOL_PT
        self.terminals.append(Terminal(kind, node, root, at))
        self.wires.append([root, at])


def symbol_of(row: ComponentJson) -> str | None:
    """None for a line, a cable or an element of no stated type, which are plain wire."""
    return row["type"] if row["type"] in ("breaker", "disconnector", "transformer") else None


def direction(start: complex, end: complex) -> complex:
    return (end - start) / abs(end - start) if end != start else 1
