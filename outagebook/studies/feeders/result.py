"""Build the JSON result of a feeders study. A list of three is ``[low, mid, high]``."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypedDict

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.feeders.indices import Effects, FeederModel, caidi_bound_h
from outagebook.studies.feeders.network import HIGH, LOW, MID, Load
from outagebook.studies.feeders.placement import Placement, thin_out
from outagebook.studies.feeders.spec import PlaceSpec
from outagebook.studies.fuzzy import Corners

_CURVE_POINTS = 60


class SumsJson(TypedDict):
    """Indices of a set of loads; None where they lack customers or average power."""

    customers: float
    saifi: Corners | None
    saidi_h: Corners | None
    energy_not_supplied_mwh_per_year: Corners | None


class FeederJson(SumsJson):
    name: str
    caidi_h: float | None  # on the most likely data


class LoadJson(TypedDict):
    node: str
    feeder: str
    customer_type: str
    customers: float
    average_mw: float | None
    peak_mw: float | None
    failures_per_year: float
    outage_h_per_year: float
    failures_per_year_range: Corners
    outage_h_per_year_range: Corners


class SectionJson(TypedDict):
    """`near` is its node towards the source. Its shares of the indices sum to the system's."""

    name: str
    near: str
    far: str
    type: str
    per_km: bool
    feeder: str
    faults_per_year: float
    saifi: float
    saidi_h: float
    energy_not_supplied_mwh_per_year: float


class SwitchJson(TypedDict):
    name: str
    kind: str
    section: str
    at_node: str
    remote: bool


class TieJson(TypedDict):
    name: str
    ends: list[str]
    remote: bool


class ComponentJson(TypedDict):
    type: str
    rate_per_year: Corners
    rate_is_per: str
    outage_h: Corners
    switching_h: Corners
    origin: str


class IndicesJson(TypedDict):
    customers: float
    saifi: Corners
    saidi_h: Corners
    caidi_h: Corners | None  # None if no customer is ever interrupted
    asai: Corners
    energy_not_supplied_mwh_per_year: Corners | None
    aens_kwh_per_year: Corners | None


class NetworkJson(IndicesJson):
    feeders: list[FeederJson]
    loads: list[LoadJson]
    sections: list[SectionJson]  # each after the one that feeds it
    switches: list[SwitchJson]
    ties: list[TieJson]
    sources: list[str]
    positions: dict[str, list[float]]
    components: list[ComponentJson]


class ObservedJson(TypedDict):
    """The archive's mean SAIFI and SAIDI, and those of each complete year."""

    records: str
    customers_served: float
    years: float
    saifi: float
    saidi_h: float
    by_year: dict[str, list[float]]


class PurchaseJson(TypedDict):
    what: str
    device: str
    cost: float


class PointJson(TypedDict):
    cost: float
    saidi_h: float
    buy: list[str]


class PlacementJson(TypedDict):
    budget: float | None
    currency: str
    is_exact: bool
    cost: float
    buy: list[PurchaseJson]
    curve: list[PointJson]
    planned: NetworkJson


class Result(NetworkJson):
    kind: str
    title: str
    restore_by: str
    fuse_success: float
    transfer_probability: float
    observed: ObservedJson | None
    placement: PlacementJson | None


def network_json(model: FeederModel) -> NetworkJson:
    """Compute the indices of the system, and of each feeder, load and section."""
    network, corners = model.network, model.at_corners()
    feeder_of = model.feeder_of_points()
    loads = [
        _load(load, feeder_of[model.tree.nodes[load.node]], at, corners)
        for at, load in enumerate(network.loads)
    ]
    indices = _indices(model, loads, corners)
    return {
        **indices,
        "feeders": _feeders(loads),
        "loads": loads,
        "sections": _sections(model, corners[MID], feeder_of, indices["customers"]),
        "switches": [
            SwitchJson(
                name=s.name, kind=s.kind, section=s.section, at_node=s.at_node, remote=s.remote
            )
            for s in network.switches
        ],
        "ties": [
            TieJson(name=t.name, ends=[t.start, t.end], remote=t.remote) for t in network.ties
        ],
        "sources": list(dict.fromkeys(source.node for source in network.sources)),
        "positions": {at.node: [at.x, at.y] for at in network.positions},
        "components": [
            ComponentJson(
                type=name,
                rate_per_year=component.rate_per_year.corners,
                rate_is_per="km" if component.per_km else "unit",
                outage_h=component.outage_h.corners,
                switching_h=component.switching_h.corners,
                origin=component.origin,
            )
            for name, component in model.components.items()
        ],
    }


def _load(load: Load, feeder: str, at: int, corners: Sequence[Effects]) -> LoadJson:
    # Sorted, as ends that are equal but for rounding may come out crossed.
    failures = sorted(effects.failures_per_year[at] for effects in corners)
    hours = sorted(effects.outage_h_per_year[at] for effects in corners)
    return {
        "node": load.node,
        "feeder": load.feeder or feeder,
        "customer_type": load.customer_type,
        "customers": load.customers,
        "average_mw": load.average_mw,
        "peak_mw": load.peak_mw,
        "failures_per_year": failures[MID],
        "outage_h_per_year": hours[MID],
        "failures_per_year_range": failures,
        "outage_h_per_year_range": hours,
    }


def _sums(loads: Sequence[LoadJson]) -> SumsJson:
    def weighted(weights: Sequence[float], ranges: Sequence[Corners]) -> Corners:
        pairs = list(zip(weights, ranges, strict=True))
        return [sum(weight * ends[at] for weight, ends in pairs) for at in (LOW, MID, HIGH)]

    customers = sum(load["customers"] for load in loads)
    shares = [load["customers"] / (customers or 1) for load in loads]
    power_mw = [mw for load in loads if (mw := load["average_mw"]) is not None]
    failures = [load["failures_per_year_range"] for load in loads]
    hours = [load["outage_h_per_year_range"] for load in loads]
    return {
        "customers": customers,
        "saifi": weighted(shares, failures) if customers else None,
        "saidi_h": weighted(shares, hours) if customers else None,
        "energy_not_supplied_mwh_per_year": weighted(power_mw, hours) if power_mw else None,
    }


def _indices(
    model: FeederModel, loads: Sequence[LoadJson], corners: Sequence[Effects]
) -> IndicesJson:
    sums = _sums(loads)
    saifi, saidi_h, energy = (
        sums["saifi"],
        sums["saidi_h"],
        sums["energy_not_supplied_mwh_per_year"],
    )
    assert saifi and saidi_h  # a network without customers is refused
    caidi_h = None
    if saifi[MID]:
        caidi_h = [saidi_h[MID] / saifi[MID]] * 3
        if corners[LOW] is not corners[HIGH]:
            caidi_h[LOW] = min(caidi_h[MID], caidi_bound_h(model, corners[LOW], longest=False))
            caidi_h[HIGH] = max(caidi_h[MID], caidi_bound_h(model, corners[HIGH], longest=True))
    return {
        "customers": sums["customers"],
        "saifi": saifi,
        "saidi_h": saidi_h,
        "caidi_h": caidi_h,
        "asai": [1 - hours / HOURS_PER_YEAR for hours in reversed(saidi_h)],
        "energy_not_supplied_mwh_per_year": energy,
        "aens_kwh_per_year": energy and [1000 * mwh / sums["customers"] for mwh in energy],
    }


def _feeders(loads: Sequence[LoadJson]) -> list[FeederJson]:
    by_feeder = defaultdict(list)
    for load in loads:
        by_feeder[load["feeder"]].append(load)
    feeders: list[FeederJson] = []
    for name, sums in zip(by_feeder, map(_sums, by_feeder.values()), strict=True):
        saifi, saidi_h = sums["saifi"], sums["saidi_h"]
        caidi_h = saidi_h[MID] / saifi[MID] if saifi and saidi_h and saifi[MID] else None
        feeders.append({"name": name, **sums, "caidi_h": caidi_h})
    return feeders


def _sections(
    model: FeederModel, effects: Effects, feeder_of: Sequence[str], customers: float
) -> list[SectionJson]:
    tree, rows = model.tree, {}
    each = zip(model.network.sections, effects.faults_per_year, effects.impact, strict=True)
    for section, rate, impact in each:
        near, far = tree.ends(section.name)
        rows[section.name] = SectionJson(
            name=section.name,
            near=near,
            far=far,
            type=section.type,
            per_km=model.components[section.type].per_km,
            feeder=feeder_of[tree.sections[section.name]],
            faults_per_year=rate,
            saifi=rate * impact.customers / customers,
            saidi_h=rate * impact.customer_hours / customers,
            energy_not_supplied_mwh_per_year=rate * impact.energy_mwh,
        )
    return [rows[name] for name in tree.sections]


def placement_json(model: FeederModel, placement: Placement, spec: PlaceSpec) -> PlacementJson:
    """Describe the best plan, the curve of cost against SAIDI, and the network as planned."""
    bought = placement.bought(placement.curve[-1])
    planned = network_json(model.with_devices([purchase.device for purchase in bought]))
    return {
        "budget": spec.budget,
        "currency": spec.currency,
        "is_exact": placement.is_exact,
        "cost": placement.curve[-1].cost,
        "buy": [PurchaseJson(what=p.what, device=p.device.name, cost=p.cost) for p in bought],
        "curve": [
            PointJson(
                cost=plan.cost,
                saidi_h=plan.customer_hours / planned["customers"],
                buy=[purchase.what for purchase in placement.bought(plan)],
            )
            for plan in thin_out(placement.curve, _CURVE_POINTS)
        ],
        "planned": planned,
    }
