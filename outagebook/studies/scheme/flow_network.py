"""Reduce a scheme to a flow network, and find which loads it can serve, by priority.

Components in series are merged into one *block*, since it does not matter which of them fails.
Sets of blocks and of loads are bit masks. Power is in whole watts, so that 0.1 + 0.2 MW fit
into 0.3 MW.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from outagebook.studies.scheme.model import Scheme

SUPPLY = 0  # the vertex behind all the sources


@dataclass(frozen=True, eq=False)
class _Link:
    start: str
    end: str
    forward_w: int
    backward_w: int
    members: tuple[int, ...]

    def leaving(self, node: str) -> "_Link":
        if self.start == node:
            return self
        return _Link(self.end, self.start, self.backward_w, self.forward_w, self.members)


@dataclass(frozen=True)
class Flow:
    """A dispatch: the spare capacity of each arc, the blocks it may use, the loads it sheds."""

    spare_w: list[int]
    used: int
    shed: int


def bits(mask: int) -> Iterator[int]:
    """Yield the positions of a mask's set bits, in rising order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def networks(scheme: Scheme) -> list["FlowNetwork"]:
    """Return one network for each load, or one for all if they compete for capacity."""
    total_w = sum(_watts(load.mw) for load in scheme.loads)
    limits = [e.capacity_mw for e in scheme.elements if e.capacity_mw is not None]
    if any(_watts(limit) < total_w for limit in limits):
        return [FlowNetwork(scheme, range(len(scheme.loads)), limited=True)]
    return [FlowNetwork(scheme, [position], limited=False) for position in range(len(scheme.loads))]


def _watts(mw: float | None) -> int:
    return 1 if mw is None else max(1, round(mw * 1e6))


class FlowNetwork:
    """A scheme reduced to the arcs and vertices that can carry power to the given loads.

    Attributes
    ----------
    loads : their positions in the scheme.
    blocks : the components of each block.
    head, capacity_w, mask : by arc; arc ``a ^ 1`` is the reverse of arc ``a``, and `mask` holds
        the arc's block, or 0 if it never fails.
    arcs_into : by vertex, the arcs that end there with the vertex each comes from.
    targets : by load, its vertex and its watts.
    work : vertices visited so far, a measure of time that is the same on every machine.
    """

    def __init__(self, scheme: Scheme, loads: Sequence[int], limited: bool) -> None:
        self.loads, self.limited, self.work = list(loads), limited, 0
        self.blocks: list[tuple[int, ...]] = []
        self.head: list[int] = []
        self.capacity_w: list[int] = []
        self.mask: list[int] = []
        self.arcs_into: list[list[tuple[int, int]]] = [[]]
        self._arcs_of: list[list[int]] = []
        self._usual_paths: dict[tuple[int, int], list[int]] = {}

        served = [scheme.loads[position] for position in loads]
        ample_w = sum(_watts(load.mw) for load in served)
        kept = [*scheme.sources, *(load.node for load in served)]
        links, faults = _reduce(scheme, set(kept), ample_w)

        # A node that can fail is two vertices, with its faults on the arc between them.
        entry, way_out = {}, {}
        for node in dict.fromkeys([*kept, *(n for link in links for n in (link.start, link.end))]):
            entry[node] = way_out[node] = self._vertex()
            if faults[node]:
                way_out[node] = self._vertex()
                self._block(faults[node], [(entry[node], way_out[node], ample_w, 0)])
        self._block((), [(SUPPLY, entry[node], ample_w, 0) for node in scheme.sources])
        for link in links:
            start, end = link.start, link.end
            if faults[start] or faults[end]:
                arcs = [
                    (way_out[start], entry[end], link.forward_w, 0),
                    (way_out[end], entry[start], link.backward_w, 0),
                ]
            else:
                arcs = [(entry[start], entry[end], link.forward_w, link.backward_w)]
            self._block(link.members, arcs)
        self.targets = [(way_out[load.node], _watts(load.mw)) for load in served]

    def _vertex(self) -> int:
        self.arcs_into.append([])
        return len(self.arcs_into) - 1

    def _block(self, members: tuple[int, ...], arcs: list[tuple[int, int, int, int]]) -> None:
        mask = 1 << len(self.blocks) if members else 0
        first = len(self.head)
        for tail, head, forward_w, backward_w in arcs:
            self.arcs_into[head].append((len(self.head), tail))
            self.arcs_into[tail].append((len(self.head) + 1, head))
            self.head += [head, tail]
            self.capacity_w += [forward_w, backward_w]
            self.mask += [mask, mask]
        if members:
            self.blocks.append(members)
            self._arcs_of.append(list(range(first, len(self.head), 2)))

    def dispatch(self, failed: int = 0) -> Flow:
        """Serve each load in turn if it fits beside those before it, which may be rerouted."""
        spare_w = self.capacity_w.copy()
        for block in bits(failed):
            for arc in self._arcs_of[block]:
                spare_w[arc] = spare_w[arc + 1] = 0
        used = shed = 0
        for position, (vertex, watts) in enumerate(self.targets):
            trial = spare_w.copy()
            touched = self._push(trial, SUPPLY, vertex, watts)
            if touched is None:
                shed |= 1 << position
            else:
                spare_w, used = trial, used | touched
        return Flow(spare_w, used, shed)

    def without(self, flow: Flow, block: int, failed: int) -> Flow:
        """Return the dispatch after `block` fails too. `failed` already includes it."""
        if len(self.targets) == 1:
            return self.dispatch(failed)  # a fresh path is shorter than a rerouted one
        # If the block's power finds a detour, the same loads are served.
        spare_w, used = flow.spare_w.copy(), flow.used
        for arc in self._arcs_of[block]:
            carried_w = self.capacity_w[arc] - spare_w[arc]
            spare_w[arc] = spare_w[arc + 1] = 0
            along = arc if carried_w > 0 else arc + 1
            touched = self._push(spare_w, self.head[along ^ 1], self.head[along], abs(carried_w))
            if touched is None:
                return self.dispatch(failed)
            used |= touched
        return Flow(spare_w, used & ~failed, flow.shed)

    def _push(self, spare_w: list[int], origin: int, target: int, watts: int) -> int | None:
        """Send power between two vertices; return the blocks used, or None if it does not fit."""
        touched = 0
        while watts:
            path = self._path(spare_w, origin, target)
            if path is None:
                return None
            sent_w = min(watts, *map(spare_w.__getitem__, path))
            for arc in path:
                spare_w[arc] -= sent_w
                spare_w[arc ^ 1] += sent_w
                touched |= self.mask[arc]
            watts -= sent_w
        return touched

    def _path(self, spare_w: list[int], origin: int, target: int) -> list[int] | None:
        """Find a path with spare capacity: the cached one if it still has, or else a shortest."""
        usual = self._usual_paths.get((origin, target))
        if usual and all(map(spare_w.__getitem__, usual)):
            self.work += len(usual)
            return usual
        onward, queue = {target: -1}, [target]
        for vertex in queue:
            for arc, tail in self.arcs_into[vertex]:
                if spare_w[arc] and tail not in onward:
                    onward[tail] = arc
                    queue.append(tail)
            if origin in onward:
                break
        self.work += len(queue)
        if origin not in onward:
            return None
        path, vertex = [], origin
        while vertex != target:
            path.append(onward[vertex])
            vertex = self.head[onward[vertex]]
        if origin == SUPPLY:
            self._usual_paths.setdefault((origin, target), path)
        return path


def _reduce(
    scheme: Scheme, kept: set[str], ample_w: int
) -> tuple[list[_Link], dict[str, tuple[int, ...]]]:
    """Drop dead ends and merge chains; return the remaining links and each node's faults."""
    faults: dict[str, tuple[int, ...]] = defaultdict(tuple)
    for position, fault in enumerate(scheme.node_faults, len(scheme.elements)):
        if not fault.failure.never:
            faults[fault.node] += (position,)
    at: dict[str, list[_Link]] = defaultdict(list)

    def attach(link: _Link) -> None:
        if link.start != link.end:
            at[link.start].append(link)
            at[link.end].append(link)

    for position, element in enumerate(scheme.elements):
        limit_w = ample_w if element.capacity_mw is None else _watts(element.capacity_mw)
        members = () if element.failure.never else (position,)
        back_w = 0 if element.one_way else limit_w
        attach(_Link(element.start, element.end, limit_w, back_w, members))

    pending = list(at)
    while pending:
        node = pending.pop()
        if node in kept or len(at[node]) > 2:
            continue
        outward = [link.leaving(node) for link in at[node]]
        for link, leaving in zip(at.pop(node), outward, strict=True):
            at[leaving.end].remove(link)
            pending.append(leaving.end)
        if len(outward) == 2:
            a, b = outward
            forward_w, backward_w = min(a.backward_w, b.forward_w), min(b.backward_w, a.forward_w)
            attach(_Link(a.end, b.end, forward_w, backward_w, a.members + faults[node] + b.members))
    return list(dict.fromkeys(link for links in at.values() for link in links)), faults
