"""Which devices to buy: the least SAIDI for every cost up to a budget.

What is bought on one feeder does nothing for another, unless it is a tie between the two. So each
group of feeders that offered ties join is searched alone, and the groups' curves are added up.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

from outagebook.errors import InputError
from outagebook.studies.feeders.curves import ROUNDING, Chosen, Plan, added, spread
from outagebook.studies.feeders.indices import Model
from outagebook.studies.feeders.network import BREAKER, Network, Switch, Tie
from outagebook.studies.feeders.offers import Purchase, Site
from outagebook.studies.feeders.search import Search
from outagebook.studies.feeders.tree import NONE, Tree

MOST_WORK = 2_000_000  # sections evaluated, which the groups share by their numbers of sites
_LARGEST = 10_000_000  # a feeder's sections times its sites, summed
_MOST_POINTS = 2000  # of a curve


@dataclass(frozen=True)
class Placement:
    """The curve from the cheapest plan up, and whether it is proven the best."""

    curve: Sequence[Plan]
    purchases: Sequence[Purchase]
    is_exact: bool

    def bought(self, plan: Plan) -> list[Purchase]:
        return [self.purchases[at] for at in sorted(plan.chosen)]


@dataclass
class _Feeder:
    """A part of the network whose faults interrupt no load outside it."""

    model: Model
    offered: dict[int, Purchase] = field(default_factory=dict)
    known: dict[Chosen, float] = field(default_factory=dict)

    def customer_hours(self, chosen: Chosen) -> float:
        own = chosen.intersection(self.offered)
        if own not in self.known:
            model = self.model.with_devices([self.offered[at].part for at in own])
            self.known[own] = model.effects().customer_hours_per_year
        return self.known[own]


def place(
    model: Model, sites: Sequence[Site], budget: float = math.inf, most_work: int = MOST_WORK
) -> Placement:
    """The best plan for each cost within the budget, on the most likely data."""
    budget *= 1 + ROUNDING
    purchases = [purchase for site in sites for purchase in site]
    costs, numbers = [purchase.cost for purchase in purchases], iter(range(len(purchases)))
    heads = _heads(model)
    feeders = {head: _Feeder(own) for head, own in _split(model, heads).items()}
    group_of = {head: head for head in feeders}
    sites_at = defaultdict(list)
    for site in sites:
        positions = list(islice(numbers, len(site)))
        touched = sorted(_heads_of(site[0].part, model.tree, heads) & feeders.keys())
        for head in touched:
            feeders[head].offered.update(zip(positions, site, strict=True))
        if touched:
            sites_at[touched[0]].append(positions)
        if touched[1:]:
            kept, merged = (group_of[head] for head in touched)
            group_of = {head: kept if g == merged else g for head, g in group_of.items()}
    if sum(len(f.model.network.sections) * len(sites_at[h]) for h, f in feeders.items()) > _LARGEST:
        raise InputError(
            f"place: {len(sites):,} places are too many to search on feeders of this size. Name "
            "the places in the offers, or study fewer feeders at a time."
        )

    groups = defaultdict(list)
    for head, group in group_of.items():
        groups[group].append(head)
    curve, is_exact = [Plan(0.0, 0.0, frozenset())], True
    for members in groups.values():
        own, own_sites = [feeders[h] for h in members], [s for h in members for s in sites_at[h]]
        size = max(len(feeder.model.network.sections) for feeder in own)
        trials = most_work * len(own_sites) // (size * len(sites) or 1)
        found, all_tried = Search(own_sites, costs, partial(_sum, own), budget).curve(trials)
        curve = added(curve, found, budget)
        is_exact &= all_tried and len(curve) <= _MOST_POINTS
        curve = spread(curve, _MOST_POINTS)
        for feeder in own:
            feeder.known.clear()
    return Placement(curve, purchases, is_exact)


def _sum(feeders: Sequence[_Feeder], chosen: Chosen) -> float:
    return sum(feeder.customer_hours(chosen) for feeder in feeders)


def _heads(model: Model) -> list[int]:
    """For each point, the first of its feeder. A source that a fault can trip is one feeder."""
    tree = model.tree
    breakers = {tree.point_below(s) for s in model.network.switches if s.kind == BREAKER}
    trippable = {above for point, above in enumerate(tree.parent) if point not in breakers}
    heads: list[int] = []
    for point, above in enumerate(tree.parent):
        starts = above == NONE or (tree.parent[above] == NONE and above not in trippable)
        heads.append(point if starts else heads[above])
    return heads


def _heads_of(part: Switch | Tie, tree: Tree, heads: Sequence[int]) -> set[int]:
    if isinstance(part, Switch):
        return {heads[tree.sections[part.section]]}
    return {heads[tree.nodes[part.start]], heads[tree.nodes[part.end]]}


def _split(model: Model, heads: Sequence[int]) -> dict[int, Model]:
    """Each feeder as a network of its own."""
    tree, network = model.tree, model.network
    sections, loads, devices = defaultdict(list), defaultdict(list), defaultdict(list)
    for section in network.sections:
        sections[heads[tree.sections[section.name]]].append(section)
    for load in network.loads:
        loads[heads[tree.nodes[load.node]]].append(load)
    parts: list[Switch | Tie] = [*network.switches, *network.ties]
    for part in parts:
        for head in _heads_of(part, tree, heads):
            devices[head].append(part)
    models = {}
    for head, own in sections.items():
        own_tree = Tree(own, [tree.names[tree.path(head)[-1]]])
        bare = replace(model, network=Network(own, loads=loads[head]), tree=own_tree)
        models[head] = bare.with_devices(devices[head])
    return models
