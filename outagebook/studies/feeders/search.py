"""The search for the curve of one group of feeders."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from outagebook.studies.feeders.curves import Chosen, Plan, curve_of

_MOST_PLANS = 100_000  # that are listed in order to try them all


@dataclass(frozen=True)
class Search:
    """`sites` hold positions in `costs`; a plan has at most one of each site."""

    sites: Sequence[Sequence[int]]
    costs: Sequence[float]
    customer_hours: Callable[[Chosen], float]
    budget: float

    def curve(self, most_trials: int) -> tuple[list[Plan], bool]:
        """The curve, and whether every affordable plan was tried."""
        if every := self._affordable(min(most_trials, _MOST_PLANS)):
            return curve_of([self._plan(chosen) for chosen in every]), True
        start = [plan for plan in self._stripped() if plan.cost <= self.budget]
        return self._improved(curve_of(start), most_trials), False

    def _cost(self, chosen: Chosen) -> float:
        return sum(self.costs[at] for at in sorted(chosen))

    def _plan(self, chosen: Chosen) -> Plan:
        return Plan(self._cost(chosen), self.customer_hours(chosen), chosen)

    def _affordable(self, most: int) -> list[Chosen]:
        """Every plan within the budget, or none if they are too many."""
        plans: list[tuple[float, Chosen]] = [(0.0, frozenset())]
        for site in self.sites:
            plans += [
                (cost + self.costs[at], chosen | {at})
                for cost, chosen in plans
                for at in site
                if cost + self.costs[at] <= self.budget
            ]
            if len(plans) > max(most, 1):
                return []
        return [chosen for _, chosen in plans]

    def _stripped(self) -> Iterator[Plan]:
        """From the dearest at each site down to nothing, each time without what saves least for
        its cost. Buying upwards would never start on a tie and its disconnector, as each is
        useless alone.
        """
        plan = self._plan(frozenset(max(site, key=self.costs.__getitem__) for site in self.sites))
        yield plan
        queue = [(0.0, at) for at in sorted(plan.chosen)]
        while queue:
            _, at = heapq.heappop(queue)
            without = self._plan(plan.chosen - {at})
            worth = (without.customer_hours - plan.customer_hours) / (self.costs[at] or 1e-12)
            if queue and (worth, at) > queue[0]:
                heapq.heappush(queue, (worth, at))
            else:
                plan = without
                yield plan

    def _improved(self, curve: list[Plan], most_trials: int) -> list[Plan]:
        """Try the neighbours of the curve's plans until none is better: first those that differ
        at one site, then those that also drop a purchase.
        """
        tried = {plan.chosen for plan in curve}
        explored: set[tuple[bool, Chosen]] = set()
        while len(tried) < most_trials:
            tasks = ((swaps, plan.chosen) for swaps in (False, True) for plan in curve)
            if (task := next((task for task in tasks if task not in explored), None)) is None:
                break
            explored.add(task)
            swaps, chosen = task
            found = []
            for base in [chosen - {at} for at in sorted(chosen)] if swaps else [chosen]:
                for near in self._one_site_changed(base):
                    if near not in tried and self._cost(near) <= self.budget:
                        tried.add(near)
                        found.append(self._plan(near))
                if len(tried) >= most_trials:
                    break
            curve = curve_of([*curve, *found])
        return curve

    def _one_site_changed(self, chosen: Chosen) -> Iterator[Chosen]:
        for site in self.sites:
            others = chosen.difference(site)
            yield others
            yield from (others | {at} for at in site)
