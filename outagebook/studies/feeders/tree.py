"""The network with its ties open, as a tree from each source."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from outagebook.studies.feeders.network import Section, Switch

NONE = -1  # the parent of a source


class Tree:
    """Nodes and sections alike are numbered points, so that a switch lies just above one point.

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
            top = self.nodes[source] = self._add(source, NONE)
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
        """The section's node towards the source, and its far one."""
        point = self.sections[section]
        return self.names[self.parent[point]], self.names[point + 1]

    def point_below(self, switch: Switch) -> int:
        """The first point that the switch feeds: its section, or the node at the far end."""
        point = self.sections[switch.section]
        return point if self.names[self.parent[point]] == switch.at_node else point + 1

    def path(self, point: int) -> list[int]:
        """The points from this one to its source."""
        points = []
        while point != NONE:
            points.append(point)
            point = self.parent[point]
        return points


def totals_below(parent: Sequence[int], amounts: Iterable[tuple[int, float]]) -> list[float]:
    """For each member of a tree, the sum of the amounts at it and at all that it feeds."""
    totals = [0.0] * len(parent)
    for at, amount in amounts:
        totals[at] += amount
    for at in reversed(range(len(parent))):
        if parent[at] != NONE:
            totals[parent[at]] += totals[at]
    return totals


def totals_above(parent: Sequence[int], amounts: Sequence[float]) -> list[float]:
    """For each member of a tree, the sum of the amounts on its path from the source."""
    totals = list(amounts)
    for at, above in enumerate(parent):
        if above != NONE:
            totals[at] += totals[above]
    return totals
