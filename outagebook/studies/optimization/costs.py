"""The annual cost of a scheme with some measures taken, as a function of the spending.

Each spending multiplies unavailabilities by a log-convex factor, so the sum over cut sets, and with
it the cost, is convex in the spending: a local minimum is the minimum. `EventTerms` says where that
does not hold.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from outagebook.studies.catalogue import HOURS_PER_YEAR
from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.problem import FEASIBLE_TOL, Point, Problem, Solution
from outagebook.studies.optimization.solvers import minimise
from outagebook.studies.optimization.spec import OptimizationSpec, Spending
from outagebook.studies.scheme import cut_set_sums
from outagebook.studies.scheme.cut_set_search import Structure
from outagebook.studies.scheme.events import Event, EventFigures
from outagebook.studies.scheme.model import CommonMode, Element, NodeFault, Scheme, failure_cut_ends

MAX_HALVINGS = 30.0
_TINY = 1e-300
Component = TypeVar("Component", Element, NodeFault, CommonMode)


class Option:
    """One combination of discrete measures, whose continuous spending is yet to be chosen.

    Spending is counted in halvings: multiples of each item's halving cost.

    Attributes
    ----------
    chosen : positions in the file's measures.
    fixed_cost : their cost a year.
    """

    def __init__(
        self, spec: OptimizationSpec, chosen: tuple[int, ...], scheme: Scheme, structure: Structure
    ) -> None:
        self.spec, self.chosen, self.scheme = spec, chosen, scheme
        self.fixed_cost = sum(spec.measures[m].annual_cost(spec.discount_rate) for m in chosen)
        self.halving_costs = np.array([item.halving_cost_per_year for item in spec.spending])
        self.energy_mwh = (scheme.total_mw or 0) * HOURS_PER_YEAR
        self._floor = np.array([item.floor for item in spec.spending])

        components = scheme.components
        corner = ("low", "mid", "high").index(spec.design_for)
        q = failure_cut_ends([component.failure for component in components], [0, 1])[0][:, corner]
        acts = np.zeros((len(components) + 1, len(spec.spending)), dtype=int)
        acts[:-1] = [[c.name in item.elements for item in spec.spending] for c in components]

        # Cut sets on which each spending acts equally often are one term of the polynomial.
        matrix = cut_set_sums.as_matrix(
            [cut for cut_sets in structure.cut_sets for cut in cut_sets]
        )
        load = np.repeat(np.arange(len(scheme.loads)), [len(c) for c in structure.cut_sets])
        self._powers, term = np.unique(acts[matrix].sum(axis=1), axis=0, return_inverse=True)
        by_load = np.zeros((len(scheme.loads), len(self._powers)))
        np.add.at(by_load, (load, term), cut_set_sums.products(matrix, q))
        # The loads' weights in the scheme's unavailability, then in that under each limit.
        alone = dict(zip([each.label for each in scheme.loads], np.eye(len(by_load)), strict=True))
        limited = [alone.get(limit.load or "", scheme.shares) for limit in spec.limits]
        weights = np.array([scheme.shares, *limited])
        self._terms = weights @ by_load
        events = [event for of_load in structure.events for event in of_load]
        self._events = EventTerms(scheme, events, spec.spending, corner) if events else None
        self._event_weights = np.repeat(weights, [len(e) for e in structure.events], axis=1)
        self.convex = self._events is None or self._events.convex
        self._log_limits = np.log([limit.unavailability for limit in spec.limits])

    def factors(self, halvings: Floats) -> Floats:
        """Return the factor by which each spending multiplies its rate or repair time."""
        return self._floor + (1 - self._floor) * np.exp2(-halvings)

    def unavailability(self, halvings: Floats) -> tuple[Floats, Floats]:
        """Return the unavailability of the scheme and under each limit, and their Jacobian."""
        factors = self.factors(halvings)
        terms = self._terms * np.exp(self._powers @ np.log(factors))
        values, slopes = terms.sum(axis=1), terms @ self._powers
        if self._events:
            more, steeper = self._events.at(np.log(factors))
            values += self._event_weights @ more
            slopes += self._event_weights @ steeper
        return values, slopes * (np.log(2) * (self._floor / factors - 1))

    def log_violations(self, unavailability: Floats) -> Floats:
        """Return log(unavailability / allowed) for each limit; above 0 it is violated."""
        return np.log(unavailability[1:] + _TINY) - self._log_limits

    def upper(self, budget: float) -> Floats:
        """Return the upper bound of each spending, if it alone got the rest of the budget."""
        left = max(budget - self.fixed_cost, 0)
        most = np.array([min(item.max_per_year or np.inf, left) for item in self.spec.spending])
        return np.minimum(most / self.halving_costs, MAX_HALVINGS)

    def problem(self, budget: float, reliability_only: bool = False) -> Problem:
        """Pose the problem of least annual cost, or of least unavailability, within the budget.

        Objectives and limits are logarithms, so tolerances are relative whatever the currency.
        """
        left = budget - self.fixed_cost
        upper = self.upper(budget + left)  # a bound that coincided with the budget would jam it
        loss_cost = self.energy_mwh * self.spec.energy_cost_per_mwh
        share = (self.halving_costs / left)[None] if 0 < left < upper @ self.halving_costs else None
        least_cost = 1e-6 * self.halving_costs.min(initial=1e6)  # keeps a cost of 0 smooth

        def evaluate(halvings: Floats) -> Point:
            unavailability, slopes = self.unavailability(halvings)
            log_slopes = slopes / (unavailability[:, None] + _TINY)
            if reliability_only:
                value, gradient = np.log(unavailability[0] + _TINY), log_slopes[0]
                constraints, jacobian = np.empty(0), slopes[:0]
            else:
                spent = self.fixed_cost + self.halving_costs @ np.maximum(halvings, 0)
                cost = spent + loss_cost * unavailability[0] + least_cost
                value, gradient = (
                    np.log(cost),
                    (self.halving_costs + loss_cost * slopes[0]) / cost,
                )
                constraints, jacobian = self.log_violations(unavailability), log_slopes[1:]
            if share is not None:
                constraints = np.concatenate([constraints, share @ halvings - 1])
                jacobian = np.concatenate([jacobian, share])
            return Point(float(value), gradient, constraints, jacobian)

        return Problem(evaluate, upper)

    def affordable(self, budget: float) -> bool:
        return self.fixed_cost <= budget * (1 + FEASIBLE_TOL)

    def plan(self, budget: float, method: str = "scipy", reliability_only: bool = False) -> "Plan":
        """Solve for the best spending on this option."""
        problem = self.problem(budget, reliability_only)
        solution = minimise(problem, method, self.spec.seed)
        if not self.convex:  # spending nothing may be a local minimum, so start from the most too
            other = minimise(problem.mirrored(), method, self.spec.seed)
            if other.converged and (other.value < solution.value - 1e-9 or not solution.feasible):
                solution = replace(other, x=problem.upper - other.x)
        return Plan(self, np.where(solution.x < 1e-12, 0, solution.x), solution)

    def without_spending(self) -> "Plan":
        """This option with no spending."""
        return Plan(self, np.zeros(len(self.halving_costs)))


@dataclass(frozen=True, eq=False)
class Plan:
    """An option with its spending. All costs are per year."""

    option: Option
    halvings: Floats
    solution: Solution | None = None

    @cached_property
    def unavailabilities(self) -> Floats:
        """The unavailability of the scheme, then that under each limit."""
        return self.option.unavailability(self.halvings)[0]

    @property
    def unavailability(self) -> float:
        return float(self.unavailabilities[0])

    @property
    def outlay(self) -> float:
        return float(self.option.fixed_cost + self.option.halving_costs @ self.halvings)

    @property
    def energy_cost(self) -> float:
        return self.unavailability * self.option.energy_mwh * self.option.spec.energy_cost_per_mwh

    @property
    def total_cost(self) -> float:
        return self.outlay + self.energy_cost

    @property
    def violation(self) -> float:
        """How far the worst limit is missed, as a logarithm; 0 if all are met."""
        worst = float(self.option.log_violations(self.unavailabilities).max(initial=0))
        return worst if worst > 2 * FEASIBLE_TOL else 0.0

    def scheme(self) -> Scheme:
        """Return the scheme with the plan's measures and spending applied."""
        spending = self.option.spec.spending
        effects = list(zip(spending, self.option.factors(self.halvings).tolist(), strict=True))

        def improved(component: Component) -> Component:
            failure, active = component.failure, component.operation.active
            for item, factor in effects:
                if component.name in item.elements:
                    failure = failure.scaled(**{item.lowers: factor})
                    active = active.scaled(rate=factor) if item.lowers == "rate" else active
            operation = replace(component.operation, active=active)
            return replace(component, failure=failure, operation=operation)

        scheme = self.option.scheme
        return replace(
            scheme,
            elements=[improved(element) for element in scheme.elements],
            node_faults=[improved(fault) for fault in scheme.node_faults],
            common_modes=[improved(group) for group in scheme.common_modes],
        )


class EventTerms:
    """The unavailability from switching, maintenance and common modes, as spending changes it.

    Attributes
    ----------
    convex : False if spending shortens one of two overlapping outages. That gains little while
        the other is much the shorter, and more later.
    """

    def __init__(
        self, scheme: Scheme, events: Sequence[Event], spending: Sequence[Spending], corner: int
    ) -> None:
        figures = EventFigures.of(events, scheme.outages, [0, 1])
        self._per_hour = figures.failures_per_year[:, corner] / HOURS_PER_YEAR
        self._begins_h, self._during_h = figures.begins_h[:, corner], figures.during_h[:, corner]
        self._counts = figures.unavailability[:, corner] > 0

        # By outage and spending, 1 if it acts. The last row is for an event that comes alone.
        on_rate, on_time = np.zeros((2, len(scheme.outages) + 1, len(spending)))
        for column, item in enumerate(spending):
            for position, component in enumerate(scheme.components):
                if component.name in item.elements and item.lowers == "rate":
                    on_rate[[position, scheme.outage(position, "active")], column] = 1
                elif component.name in item.elements:
                    on_time[position, column] = 1
        begins, during = [e.begins for e in events], [e.during for e in events]
        self._on_frequency = on_rate[begins] + on_rate[during] + on_time[during]
        self._on_begins, self._on_during = on_time[begins], on_time[during]
        self.convex = not (self._on_begins + self._on_during)[np.isfinite(self._during_h)].any()

    def at(self, log_factors: Floats) -> tuple[Floats, Floats]:
        """Return each event's unavailability, and its derivatives by the factors' logarithms."""
        begins_h = np.where(self._counts, self._begins_h, 1) * np.exp(self._on_begins @ log_factors)
        during_h = np.where(self._counts, self._during_h, 1) * np.exp(self._on_during @ log_factors)
        begins_share = 1 / (1 + begins_h / during_h)
        frequency = self._counts * self._per_hour * np.exp(self._on_frequency @ log_factors)
        values = frequency * begins_h * begins_share
        powers = self._on_during + begins_share[:, None] * (self._on_begins - self._on_during)
        return values, values[:, None] * (self._on_frequency + powers)
