"""Protection zones of a feeder: which device clears a fault, and when each load is restored.

A zone is all that can be reached without crossing a switch. Zones form a tree, numbered like the
points, and every load of a zone fares alike. So a fault's effect is a few steps, each of which
holds for one zone and all that it feeds, and no fault needs a walk through the network.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from outagebook.studies.feeders.network import (
    BREAKER,
    FUSE,
    NO_PARENT,
    Operation,
    Switch,
    Tie,
    Tree,
    sum_downstream,
)

Step = tuple[int, float, float]  # a zone, and the interruptions and hours added from it on
Ways = dict[int, list[tuple[float, int]]]  # by zone: a tie's hours, and another zone
_NEGLIGIBLE = 1e-15  # the share of faults that is no longer followed through failing fuses


class Zones:
    """The zones of a tree. A tie's end that is not in the tree counts as always supplied."""

    def __init__(
        self, tree: Tree, switches: Iterable[Switch], ties: Iterable[Tie], operation: Operation
    ) -> None:
        self._operation = operation
        self.of_point: list[int] = []
        self.parent: list[int] = []
        self._clears: list[float] = []  # the share of faults that a zone's own switch clears
        self._protector: list[int] = []  # the nearest zone, from this one up, whose switch can trip
        self._remote: list[int] = []  # and whose switch is remote-controlled
        self._divide(tree, switches)
        self._size = sum_downstream(self.parent, ((zone, 1) for zone in range(len(self.parent))))
        ways = self._ties_by_zone(tree, ties)
        self._manual_transfers = self._transfers(ways, [True] * len(self.parent))
        self._remote_transfers = self._transfers(
            ways, [z == top for z, top in enumerate(self._remote)]
        )

    def _divide(self, tree: Tree, switches: Iterable[Switch]) -> None:
        shares = {BREAKER: 1.0, FUSE: self._operation.fuse_success}
        clears: dict[int, float] = {}
        remote = set()
        for switch in switches:
            point = tree.point_below(switch)
            clears[point] = max(clears.get(point, 0.0), shares.get(switch.kind, 0.0))
            if switch.remote:
                remote.add(point)
        for point, above in enumerate(tree.parent):
            if above != NO_PARENT and point not in clears:
                self.of_point.append(self.of_point[above])
                continue
            zone, is_source = len(self.parent), above == NO_PARENT
            parent = NO_PARENT if is_source else self.of_point[above]
            self.of_point.append(zone)
            self.parent.append(parent)
            self._clears.append(1.0 if is_source else clears[point])
            self._protector.append(zone if self._clears[zone] else self._protector[parent])
            inherited = NO_PARENT if is_source else self._remote[parent]
            self._remote.append(zone if point in remote else inherited)

    def _ties_by_zone(self, tree: Tree, ties: Iterable[Tie]) -> Ways:
        """List the ties downstream of each zone, quickest first.

        Each comes with the zone where the paths from its two ends to the source meet. A slower tie
        is kept only if they meet nearer the source.
        """
        parents, ends = np.array(self.parent), []
        for tie in ties:
            nodes = [node for node in (tie.start, tie.end) if node in tree.nodes]
            zones = sorted(self.of_point[tree.nodes[node]] for node in nodes)
            meeting = NO_PARENT
            if len(zones) == 2:
                meeting = int(parents[zones[0] + 1 : zones[1] + 1].min(initial=zones[0]))
            hours = self._operation.tie_switching_h if tie.switching_h is None else tie.switching_h
            if tie.remote:
                hours = min(hours, self._operation.remote_switching_h)
            ends += [(hours, meeting, zone) for zone in zones]
        ways: Ways = {}
        for hours, meeting, zone in sorted(ends):
            while zone > meeting and (zone not in ways or meeting < ways[zone][-1][1]):
                ways.setdefault(zone, []).append((hours, meeting))
                zone = self.parent[zone]
        return ways

    def _transfers(self, ways: Ways, can_open: Sequence[bool]) -> Ways:
        """Find, for each zone that is cut off, the first zones beyond it that can be back-fed.

        Each comes with the hours of its quickest tie.
        """
        transfers: Ways = defaultdict(list)
        for zone in filter(can_open.__getitem__, ways):
            dead = self.parent[zone]
            while hours := [time for time, meeting in ways[zone] if meeting < dead]:
                transfers[dead].append((hours[0], zone))
                if can_open[dead]:
                    break
                dead = self.parent[dead]
        return transfers

    def trips_source(self, zone: int) -> bool:
        """Whether no breaker or fuse stands between the zone and its source."""
        return self.parent[self._protector[zone]] == NO_PARENT

    def steps(self, zone: int, switching_h: float, outage_h: float) -> Iterator[Step]:
        """Yield the expected effect of one fault in a zone, as increments by zone.

        A load's interruptions and hours are the sum of the increments on its path from the source.
        """
        manual_h = min(switching_h, outage_h)
        remote_h = min(self._operation.remote_switching_h, manual_h)
        works = self._operation.transfer_probability
        yield zone, 0.0, outage_h - manual_h

        transferred_h = {}
        for tie_h, beyond in self._manual_transfers.get(zone, ()):
            transferred_h[beyond] = min(max(switching_h, tie_h), outage_h)
            yield beyond, 0.0, works * (transferred_h[beyond] - outage_h)

        for tripped, share in self._trips(zone):
            still_dead = max(tripped, self._remote[zone])  # once the remote switches have opened
            yield tripped, share, share * remote_h
            yield still_dead, 0.0, share * (manual_h - remote_h)
            for tie_h, beyond in self._remote_transfers.get(still_dead, ()):
                else_h = outage_h if self._feeds(zone, beyond) else manual_h
                else_h = next(
                    (h for z, h in transferred_h.items() if self._feeds(z, beyond)), else_h
                )
                yield beyond, 0.0, share * works * min(max(remote_h, tie_h) - else_h, 0.0)

    def _trips(self, zone: int) -> Iterator[tuple[int, float]]:
        """Yield each zone whose switch may clear a fault here, with that probability."""
        passing = 1.0
        while passing > _NEGLIGIBLE:
            zone = self._protector[zone]
            yield zone, passing * self._clears[zone]
            passing *= 1 - self._clears[zone]
            zone = self.parent[zone]

    def _feeds(self, zone: int, other: int) -> bool:
        return zone <= other < zone + self._size[zone]
