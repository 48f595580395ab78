"""Which short circuits, stuck breakers, maintenance and common causes interrupt each load."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache

from outagebook.errors import InputError
from outagebook.studies.fuzzy import Triangular
from outagebook.studies.scheme.events import ALONE, Event, Mode
from outagebook.studies.scheme.flow_network import Network, bits, networks
from outagebook.studies.scheme.model import CommonMode, Element, Failure, Scheme, State
from outagebook.wording import some

Losses = Iterator[tuple[Event, int]]  # each event with the mask of the loads that it interrupts


def find_events(scheme: Scheme, max_work: int) -> tuple[list[list[Event]], int] | None:
    """The events of each load, and the work done; None if that would pass `max_work`.

    Raises
    ------
    InputError
        If an event involves a component that has only an unavailability.
    """
    found: list[list[Event]] = [[] for _ in scheme.loads]
    if not scheme.is_operated:
        return found, 0
    work, zones = 0, Zones(scheme)
    for network in networks(_all_fallible(scheme)):
        for event, lost in _Search(scheme, zones, network).losses():
            if work + network.work > max_work:
                return None
            for load in bits(lost):
                found[network.loads[load]].append(event)
        work += network.work
    involved = {position for events in found for event in events for position in event[1:]}
    components = enumerate(scheme.components)
    if untimed := [c.name for n, c in components if n in involved and c.failure.unavailability]:
        raise InputError(
            f"{some(untimed)}: an overlap with switching, maintenance or a common mode depends on "
            "the repair time. Give rate_per_year with repair_h in place of unavailability."
        )
    return [sorted(events) for events in found], work


def _all_fallible(scheme: Scheme) -> Scheme:
    """A network drops what never fails, yet that too can be tripped or maintained."""
    failure = Failure(unavailability=Triangular.of(1))
    return replace(
        scheme,
        elements=[replace(element, failure=failure) for element in scheme.elements],
        node_faults=[replace(fault, failure=failure) for fault in scheme.node_faults],
    )


class Zones:
    """What protection disconnects for a short circuit. Components go by their positions."""

    def __init__(self, scheme: Scheme) -> None:
        self._components, self._sources = scheme.components, set(scheme.sources)
        self._at: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for position, element in enumerate(scheme.elements):
            self._at[element.start].append((position, element.end))
            self._at[element.end].append((position, element.start))
        self._faults = list(enumerate(scheme.node_faults, len(scheme.elements)))
        self.breakers = {
            n for n, element in enumerate(scheme.elements) if element.type == "breaker"
        }

    def around(self, faulted: int, stuck: int = ALONE, isolated: Collection[int] = ()) -> set[int]:
        """All that is reached without crossing a breaker or a source, with those breakers."""
        component = self._components[faulted]
        assert not isinstance(component, CommonMode)
        closed = self._sources | {fault.node for n, fault in self._faults if n in isolated}
        if isinstance(component, Element):
            pending = [node for node in (component.start, component.end) if node not in closed]
        else:
            pending = [component.node]
        zone = {faulted}
        while pending:
            closed.add(node := pending.pop())
            for position, beyond in self._at[node]:
                zone.add(position)
                opens = position in self.breakers and position != stuck
                if not opens and position not in isolated and beyond not in closed:
                    pending.append(beyond)
        return zone


class _Search:
    """The events of the loads of one network."""

    def __init__(self, scheme: Scheme, zones: Zones, network: Network) -> None:
        self._scheme, self._zones, self._network = scheme, zones, network
        self._outages = scheme.outages
        self._dispatch = cache(network.dispatch)
        self._mask = {n: 1 << b for b, block in enumerate(network.blocks) for n in block}
        position = {component.name: n for n, component in enumerate(scheme.components)}
        self._groups = {
            position[group.name]: {position[name] for name in group.members}
            for group in scheme.common_modes
            if not group.failure.never
        }
        self._mask |= {n: self._blocks(members) for n, members in self._groups.items()}

    def losses(self) -> Losses:
        for position in range(len(self._scheme.components)):
            if position in self._groups:
                yield from self._common(position)
            if self._happens(position, "maintenance"):
                yield from self._maintained(position)
            if self._happens(position, "active"):
                yield from self._short_circuit(position)

    def _common(self, group: int) -> Losses:
        yield Event("common-mode", group), self._lost([group])
        for other, lost in self._next_losses([group]):
            if self._happens(other, "forced"):
                yield Event("common-mode", group, other), lost
                if other not in self._groups:  # or else it has its own turn
                    yield Event("common-mode", other, group), lost

    def _maintained(self, position: int) -> Losses:
        during = self._scheme.outage(position, "maintenance")
        for other, lost in self._next_losses([position]):
            if self._happens(other, "forced"):
                mode: Mode = "common-mode" if other in self._groups else "maintenance"
                yield Event(mode, other, during), lost

    def _short_circuit(self, faulted: int) -> Losses:
        outage, zone = self._scheme.outage, self._zones.around(faulted)
        begins, forced, tripped = outage(faulted, "active"), self._lost([faulted]), self._lost(zone)
        yield Event("active", begins), tripped & ~forced
        spared = ~forced & ~tripped
        for breaker in zone & self._zones.breakers - {faulted}:
            if self._happens(breaker, "stuck"):
                lost = self._lost(self._zones.around(faulted, stuck=breaker))
                yield Event("stuck", begins, outage(breaker, "stuck")), lost & spared
        for other, lost in self._next_losses(zone):
            lost &= spared & ~self._lost([faulted, other])
            if other in self._groups:
                members = self._groups[other]
                if faulted not in members:  # the members are isolated, which may shrink the zone
                    lost &= self._lost([other, *self._zones.around(faulted, isolated=members)])
                    yield Event("common-mode", begins, other), lost
                continue
            if self._happens(other, "forced"):
                yield Event("active+forced", begins, other), lost
            if self._happens(other, "maintenance"):
                yield Event("active+maintenance", begins, outage(other, "maintenance")), lost

    def _happens(self, position: int, state: State) -> bool:
        return not self._outages[self._scheme.outage(position, state)].never

    def _blocks(self, components: Iterable[int]) -> int:
        mask = 0
        for position in components:
            mask |= self._mask.get(position, 0)
        return mask

    def _lost(self, out: Iterable[int]) -> int:
        return self._dispatch(self._blocks(out)).shed

    def _next_losses(self, out: Collection[int]) -> Iterator[tuple[int, int]]:
        """Each component with the loads that are lost with it and `out`, but not with either."""
        failed = self._blocks(out)
        flow = self._dispatch(failed)
        for block in bits(flow.used):
            if lost := self._network.without(flow, block, failed | 1 << block).shed & ~flow.shed:
                for position in self._network.blocks[block]:
                    yield position, lost & ~self._lost([position])
        for group in self._groups:
            yield group, self._lost([*out, group]) & ~flow.shed & ~self._lost([group])
