"""Data model of a radial network (sections, switches, ties, loads) and its tree structure.

The `place` of an item is the file and row that it was read from, for messages.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from outagebook.studies.fuzzy import Triangular

BREAKER, FUSE, DISCONNECTOR = SWITCH_KINDS = ("breaker", "fuse", "disconnector")
# What else a switch's kind may be called. Faults are permanent, so a recloser is a breaker.
KIND_WORDS = {
    **dict.fromkeys([BREAKER, "cb", "circuit breaker", "recloser"], BREAKER),
    FUSE: FUSE,
    **dict.fromkeys([DISCONNECTOR, "disconnect", "disconnect switch", "isolator"], DISCONNECTOR),
    **dict.fromkeys(["load break switch", "ds", "ls", "lbs"], DISCONNECTOR),
}
JOINT = "(joint)"  # the type of a section that only joins two nodes, and never fails
LOW, MID, HIGH = range(3)  # the corners of fuzzy data


def switch_kind(text: str) -> str:
    """Normalise a kind of switch to one of `SWITCH_KINDS`; unknown text is returned as it is."""
    return KIND_WORDS.get(" ".join(re.split(r"[-_\s]+", text.casefold())), text)


class Section(NamedTuple):
    """A line or a transformer. Either end may be the one towards the source."""

    name: str
    start: str
    end: str
    type: str
    length_km: float | None = None
    place: str = ""


class Switch(NamedTuple):
    """A closed device between a section and the node at one of its ends."""

    name: str
    kind: str
    section: str
    at_node: str
    remote: bool = False
    place: str = ""


class Tie(NamedTuple):
    """A normally open point. Its `switching_h` is counted from the moment of the fault."""

    name: str
    start: str
    end: str
    switching_h: float | None = None
    remote: bool = False
    place: str = ""


class Source(NamedTuple):
    node: str
    place: str = ""


class Load(NamedTuple):
    node: str
    customers: float
    average_mw: float | None = None
    peak_mw: float | None = None
    customer_type: str = ""
    feeder: str = ""
    place: str = ""


class Position(NamedTuple):
    node: str
    x: float
    y: float
    place: str = ""


@dataclass(frozen=True)
class Network:
    sections: Sequence[Section] = ()
    switches: Sequence[Switch] = ()
    ties: Sequence[Tie] = ()
    sources: Sequence[Source] = ()
    loads: Sequence[Load] = ()
    positions: Sequence[Position] = ()


@dataclass(frozen=True)
class Component:
    """The failure data of one type of section. `outage_h` is its repair or replacement time."""

    rate_per_year: Triangular
    per_km: bool
    outage_h: Triangular
    switching_h: Triangular
    origin: str = ""

    @property
    def is_crisp(self) -> bool:
        return self.rate_per_year.is_crisp and self.outage_h.is_crisp and self.switching_h.is_crisp

    def size_of(self, section: Section) -> float:
        """Return the multiplier of the rate: the length in km, or 1 for a rate per unit."""
        return (section.length_km or 0.0) if self.per_km else 1.0


@dataclass(frozen=True)
class Operation:
    """The operating assumptions: success of fuses and transfers, and switching times."""

    fuse_success: float = 1.0
    transfer_probability: float = 1.0
    remote_switching_h: float = 0.0
    tie_switching_h: float = 0.0  # for a tie that has no time of its own


NO_PARENT = -1  # the parent of a source


class Tree:
    """The network with its ties open, as a tree from each source.

    Nodes and sections alike are numbered points, so that a switch lies just above one point.

    Points are numbered depth first: all that a point feeds follows it without a gap, and of two
    points on one path the one nearer the source has the lower number.

    Attributes
    ----------
    parent : for each point, the next one towards its source.
    nodes, sections : the point of each name that a source reaches.
    names : the name of each point.
    loops : each section that closes a loop, with the node at which it does.
    """

    def __init__(self, sections: Iterable[Section], sources: Iterable[str]) -> None:
        self.parent: list[int] = []
        self.names: list[str] = []
        self.nodes: dict[str, int] = {}
        self.sections: dict[str, int] = {}
        self.loops: list[tuple[Section, str]] = []
        touching = defaultdict(list)
        for section in sections:
            touching[section.start].append((section, section.end))
            touching[section.end].append((section, section.start))
        roots = dict.fromkeys(sources)
        for source in roots:
            top = self.nodes[source] = self._add(source, NO_PARENT)
            waiting = [(top, *way) for way in reversed(touching[source])]
            while waiting:
                above, section, node = waiting.pop()
                if section.name in self.sections:
                    continue
                point = self.sections[section.name] = self._add(section.name, above)
                if node in self.nodes or node in roots:
                    self.loops.append((section, node))
                else:
                    below = self.nodes[node] = self._add(node, point)
                    waiting += [(below, *way) for way in reversed(touching[node])]

    def _add(self, name: str, parent: int) -> int:
        self.parent.append(parent)
        self.names.append(name)
        return len(self.parent) - 1

    def ends(self, section: str) -> tuple[str, str]:
        """Return the section's node towards the source, then its far node."""
        point = self.sections[section]
        return self.names[self.parent[point]], self.names[point + 1]

    def point_below(self, switch: Switch) -> int:
        """Return the first point that a switch feeds: its section, or the node at the far end."""
        point = self.sections[switch.section]
        return point if self.names[self.parent[point]] == switch.at_node else point + 1

    def path(self, point: int) -> list[int]:
        """List the points from this one to its source."""
        points = []
        while point != NO_PARENT:
            points.append(point)
            point = self.parent[point]
        return points


def sum_downstream(parent: Sequence[int], amounts: Iterable[tuple[int, float]]) -> list[float]:
    """Sum, for each member of a tree, the amounts at it and at all that it feeds."""
    totals = [0.0] * len(parent)
    for at, amount in amounts:
        totals[at] += amount
    for at in reversed(range(len(parent))):
        if parent[at] != NO_PARENT:
            totals[parent[at]] += totals[at]
    return totals


def sum_upstream(parent: Sequence[int], amounts: Sequence[float]) -> list[float]:
    """Sum, for each member of a tree, the amounts on its path from the source."""
    totals = list(amounts)
    for at, above in enumerate(parent):
        if above != NO_PARENT:
            totals[at] += totals[above]
    return totals
