"""Search the combinations of discrete measures for the cheapest plan and the cost frontier."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from outagebook.studies.optimization.costs import Option, Plan
from outagebook.studies.optimization.problem import FEASIBLE_TOL
from outagebook.studies.optimization.spec import OptimizationSpec
from outagebook.studies.scheme.build import SchemeBuilder
from outagebook.studies.scheme.cut_set_search import Structure, find_cut_sets

MAX_COMBINATIONS = 2048
MAX_WORK = 60_000_000  # in the steps of the search for cut sets
_AFFORDABLE_ORDER = 4
_FRONTIER_BUDGETS, _FRONTIER_TRIES, _FRONTIER_POINTS = 12, 12, 25

Chosen = tuple[int, ...]


class Planner:
    """Searches the combinations of a study's measures.

    Attributes
    ----------
    order : the limit on the order of cut sets, if any.
    options : the combinations looked at.
    exhaustive : whether those are all that the budget allows, so that the best is proven.
    """

    def __init__(self, spec: OptimizationSpec, builder: SchemeBuilder) -> None:
        self.spec, self._builder = spec, builder
        self.budget = math.inf if spec.budget_per_year is None else spec.budget_per_year
        self.options: dict[Chosen, Option] = {}
        self.order = builder.spec.max_order
        self._costs = [measure.annual_cost(spec.discount_rate) for measure in spec.measures]
        self._claims = [measure.claims for measure in spec.measures]
        self._structures: dict[Hashable, Structure] = {}
        self._plans: dict[Chosen, Plan] = {}
        self._work = 0

        self._choose_order()
        for position in range(len(spec.measures)):
            self.option((position,))
        self.exhaustive = self._list_all()
        if not self.exhaustive:
            self._improve_locally()

    def _choose_order(self) -> None:
        """Set one limit on the order of cut sets for all options, so that they compare fairly."""
        self.option(())
        (base,) = self._structures.values()
        self.order = self.order or base.order
        added = sum(bool(m.add or m.parallel) for m in self.spec.measures)
        # Each added element doubles the topologies, and slows the search of half of them.
        if self.order is None and base.work * 3**added > MAX_WORK:
            self.order, self._work = _AFFORDABLE_ORDER, 0
            self.options.clear()
            self._structures.clear()
            self.option(())

    def option(self, chosen: Chosen) -> Option:
        """Return the option with these measures. Options with one topology share their cut sets."""
        if chosen not in self.options:
            scheme = self._builder.unchecked(*(self.spec.measures[m] for m in chosen))
            links = [(e.start, e.end, e.capacity_mw, e.one_way, e.type) for e in scheme.elements]
            key = (*links, *((f.never, f.repair_h is None) for f in scheme.outages))
            if key not in self._structures:
                found = find_cut_sets(scheme, self.order)
                self._work += found.work
                self._structures[key] = replace(found, searches=[])
            structure = self._structures[key]
            self._work += 10 * (sum(map(len, structure.cut_sets)) + sum(map(len, structure.events)))
            self._work += 100 * len(scheme.components)
            self.options[chosen] = Option(self.spec, chosen, scheme, structure)
        return self.options[chosen]

    def best(self) -> Plan:
        """Return the cheapest plan within the budget and limits, or else the nearest to them."""
        affordable = [o for o in self.options.values() if o.affordable(self.budget)]
        best = None
        for bound, option in sorted(
            ((self._lower_bound(o), o) for o in affordable), key=lambda p: p[0]
        ):
            if best is not None and bound >= _rank(best):
                break
            plan = self._plan(option)
            best = plan if best is None else min(best, plan, key=_rank)
        assert best is not None  # doing nothing is always affordable
        return best

    def frontier(self, best: Plan) -> list[Plan]:
        """Return the most reliable plan found for each outlay, ignoring the budget and limits."""
        options = list(self.options.values())
        plans = [option.without_spending() for option in options]
        if self.spec.spending:
            most = max(option.fixed_cost for option in options)
            most += float(np.minimum(options[0].upper(math.inf), 4) @ options[0].halving_costs)
            most = min(most, 3 * best.outlay) or most
            for budget in np.linspace(0, max(most, best.outlay), _FRONTIER_BUDGETS + 1)[1:]:
                plans.append(_most_reliable(options, budget))
        front: list[Plan] = []
        for plan in sorted([best, *plans], key=lambda p: (p.outlay, p.unavailability)):
            if not front or plan.unavailability < front[-1].unavailability * (1 - 1e-6):
                front.append(plan)
        kept = np.linspace(0, len(front) - 1, _FRONTIER_POINTS).round()
        return [plan for n, plan in enumerate(front) if n in kept or plan is best]

    def _allowed(self, chosen: Chosen, budget: float) -> bool:
        clash = any(self._claims[a] & self._claims[b] for a, b in combinations(chosen, 2))
        return not clash and sum(self._costs[m] for m in chosen) <= budget * (1 + FEASIBLE_TOL)

    def _combinations(self, budget: float) -> list[Chosen] | None:
        found: list[Chosen] = [()]
        for measure in range(len(self._costs)):
            found += [(*c, measure) for c in found if self._allowed((*c, measure), budget)]
            if len(found) > MAX_COMBINATIONS:
                return None
        return found

    def _list_all(self) -> bool:
        """Look at every affordable combination, if the limits on work allow."""
        within = self._combinations(self.budget)
        work_each = self._work / len(self.options)
        if within is None or len(within) * work_each > 4 * MAX_WORK:
            return False
        for chosen in within:
            if chosen not in self.options and self._work > MAX_WORK:
                return False
            self.option(chosen)
        # Combinations past the budget only extend the curve, so they get little time.
        for chosen in self._combinations(math.inf) or []:
            if self._work < MAX_WORK / 20:
                self.option(chosen)
        return True

    def _improve_locally(self) -> None:
        """Add, drop or swap one measure at a time for as long as that helps."""
        current, allowed = None, self._work + MAX_WORK
        while (best := self.best()) is not current:
            current = best
            for chosen in self._neighbours(best.option.chosen):
                if self._work < allowed and self._allowed(chosen, self.budget):
                    self.option(chosen)

    def _neighbours(self, chosen: Chosen) -> Iterator[Chosen]:
        others = [m for m in range(len(self._costs)) if m not in chosen]
        for kept in [chosen, *(tuple(m for m in chosen if m != out) for out in chosen)]:
            yield kept
            yield from (tuple(sorted((*kept, added))) for added in others)

    def _lower_bound(self, option: Option) -> tuple[float, float]:
        """Bound an option's rank by that of a plan that gets all its spending for free."""
        relaxed = Plan(option, option.upper(self.budget))
        return relaxed.violation, option.fixed_cost + relaxed.energy_cost

    def _plan(self, option: Option) -> Plan:
        if option.chosen not in self._plans:
            # A second method keeps one solver's failure from ruling out a good option.
            methods = [] if self._lower_bound(option)[0] else ["scipy", "reduced-gradient"]
            found = []
            for method in methods:
                plan = option.plan(self.budget, method)
                assert plan.solution is not None
                if plan.solution.feasible:
                    found.append(plan)
                if plan.solution.converged:
                    break
            found = found or [option.plan(self.budget, reliability_only=True)]
            self._plans[option.chosen] = min(found, key=_rank)
            self._work += 10_000
        return self._plans[option.chosen]


def _rank(plan: Plan) -> tuple[float, float]:
    return plan.violation, plan.total_cost


def _most_reliable(options: list[Option], budget: float) -> Plan:
    bounds = [Plan(option, option.upper(budget)) for option in options if option.affordable(budget)]
    bounds.sort(key=lambda bound: bound.unavailability)
    best = options[0].without_spending()
    for bound in bounds[:_FRONTIER_TRIES]:
        if bound.unavailability < best.unavailability:
            plan = bound.option.plan(budget, reliability_only=True)
            best = min(best, plan, key=lambda p: p.unavailability)
    return best
