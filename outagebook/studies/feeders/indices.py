"""Compute load-point and customer reliability indices of radial feeders, fault by fault.

The analytical method of Billinton and Allan, Reliability Evaluation of Power Systems, 1996.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from outagebook.studies.feeders.network import (
    BREAKER,
    HIGH,
    LOW,
    MID,
    NO_PARENT,
    Component,
    Network,
    Operation,
    Switch,
    Tie,
    Tree,
    sum_downstream,
    sum_upstream,
)
from outagebook.studies.feeders.zones import Zones


class FaultImpact(NamedTuple):
    """The customers interrupted, customer-hours and energy lost by one fault of a section."""

    customers: float
    customer_hours: float
    energy_mwh: float


@dataclass(frozen=True)
class Effects:
    """Yearly results for low, mid or high data: two lists by load, then two by section."""

    failures_per_year: Sequence[float]
    outage_h_per_year: Sequence[float]
    faults_per_year: Sequence[float]
    impact: Sequence[FaultImpact]

    @property
    def customer_hours_per_year(self) -> float:
        pairs = zip(self.faults_per_year, self.impact, strict=True)
        return sum(rate * impact.customer_hours for rate, impact in pairs)


@dataclass(frozen=True)
class FeederModel:
    """A validated network with its failure data. Its sources reach every section."""

    network: Network
    tree: Tree
    components: Mapping[str, Component]
    operation: Operation

    def with_devices(self, devices: Sequence[Switch | Tie]) -> "FeederModel":
        switches = [*self.network.switches, *(d for d in devices if isinstance(d, Switch))]
        ties = [*self.network.ties, *(d for d in devices if isinstance(d, Tie))]
        return replace(self, network=replace(self.network, switches=switches, ties=ties))

    def zones(self) -> Zones:
        return Zones(self.tree, self.network.switches, self.network.ties, self.operation)

    def at_corners(self) -> list[Effects]:
        """Return the effects with all data low, most likely and high."""
        if all(component.is_crisp for component in self.components.values()):
            return [self.effects()] * 3
        return [self.effects(corner) for corner in (LOW, MID, HIGH)]

    def effects(self, corner: int = MID) -> Effects:
        """Sum the effects of all faults, with the data at the corner LOW, MID or HIGH."""
        zones, loads = self.zones(), self.network.loads
        load_zones = [zones.of_point[self.tree.nodes[load.node]] for load in loads]
        placed = list(zip(load_zones, loads, strict=True))
        customers = sum_downstream(zones.parent, ((z, load.customers) for z, load in placed))
        power_mw = sum_downstream(zones.parent, ((z, load.average_mw or 0) for z, load in placed))

        # Sections of one type in one zone fail alike.
        groups, rates = [], []
        group_rates: dict[tuple[int, str], float] = defaultdict(float)
        for section in self.network.sections:
            component = self.components[section.type]
            groups.append((zones.of_point[self.tree.sections[section.name]], section.type))
            rates.append(component.rate_per_year.corners[corner] * component.size_of(section))
            group_rates[groups[-1]] += rates[-1]

        failures, hours, impact = [0.0] * len(zones.parent), [0.0] * len(zones.parent), {}
        for (zone, kind), rate in group_rates.items():
            component = self.components[kind]
            times_h = component.switching_h.corners[corner], component.outage_h.corners[corner]
            interrupted = customer_hours = energy_mwh = 0.0
            for beyond, share, added_h in zones.steps(zone, *times_h):
                failures[beyond] += rate * share
                hours[beyond] += rate * added_h
                interrupted += share * customers[beyond]
                customer_hours += added_h * customers[beyond]
                energy_mwh += added_h * power_mw[beyond]
            impact[zone, kind] = FaultImpact(
                interrupted, max(customer_hours, 0.0), max(energy_mwh, 0.0)
            )

        failures, hours = sum_upstream(zones.parent, failures), sum_upstream(zones.parent, hours)
        return Effects(
            [failures[zone] for zone in load_zones],
            [max(hours[zone], 0.0) for zone in load_zones],  # steps that cancel may round below 0
            rates,
            [impact[group] for group in groups],
        )

    def feeder_of_points(self) -> list[str]:
        """Name each point's feeder: the first breaker on its path that is some load's nearest.

        So an incomer starts no feeder, and a recloser no new one. A load on a busbar, which
        several breakers leave, does not count. With no such breaker, the name is the source's.
        """
        tree = self.tree
        breakers = {tree.point_below(s): s.name for s in self.network.switches if s.kind == BREAKER}
        nearest: list[int] = []
        for point, above in enumerate(tree.parent):
            nearest.append(point if point in breakers or above == NO_PARENT else nearest[above])
        leaving = Counter(tree.parent[point] for point in breakers)
        loaded = (tree.nodes[load.node] for load in self.network.loads)
        heads = {nearest[point] for point in loaded if leaving[point] < 2} & set(breakers)
        head: list[int] = []
        for point, above in enumerate(tree.parent):
            starts = above == NO_PARENT or (point in heads and head[above] not in heads)
            head.append(point if starts else head[above])
        return [breakers.get(point, tree.names[point]) for point in head]


def caidi_bound_h(model: FeederModel, effects: Effects, longest: bool) -> float:
    """Return the least or greatest CAIDI that the types' rates allow, at the times of `effects`.

    CAIDI is a mean of the types' own durations, weighted by their rates. It is greatest when the
    types above some duration have their high rates and the others their low ones.
    """
    customers: dict[str, float] = defaultdict(float)  # for each unit of the type's rate
    hours: dict[str, float] = defaultdict(float)
    for section, impact in zip(model.network.sections, effects.impact, strict=True):
        if (size := model.components[section.type].size_of(section)) and impact.customers:
            customers[section.type] += size * impact.customers
            hours[section.type] += size * impact.customer_hours
    rates = {kind: model.components[kind].rate_per_year for kind in customers}
    all_hours = sum(rate.low * hours[kind] for kind, rate in rates.items())
    all_customers = sum(rate.low * customers[kind] for kind, rate in rates.items())
    totals = [(all_hours, all_customers)]
    for kind in sorted(rates, key=lambda kind: hours[kind] / customers[kind], reverse=longest):
        all_hours += (rates[kind].high - rates[kind].low) * hours[kind]
        all_customers += (rates[kind].high - rates[kind].low) * customers[kind]
        totals.append((all_hours, all_customers))
    return (max if longest else min)(h / n for h, n in totals if n)
