"""Curves of cost against customer-hours: the plans that no cheaper plan equals."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

ROUNDING = 1e-10  # a relative difference that counts as none

Chosen = frozenset[int]  # positions in the list of all purchases
Point = TypeVar("Point")


class Plan(NamedTuple):
    cost: float
    customer_hours: float
    chosen: Chosen


def _unbeaten(costs: np.ndarray, hours: np.ndarray) -> list[int]:
    order = np.lexsort((hours, costs))
    best_before = np.minimum.accumulate(np.append(np.inf, hours[order]))[:-1]
    return order[hours[order] < best_before * (1 - ROUNDING)].tolist()


def curve_of(plans: Sequence[Plan]) -> list[Plan]:
    """The plans that are better than all cheaper ones, from the cheapest up."""
    costs, hours, _ = zip(*plans, strict=True)
    return [plans[at] for at in _unbeaten(np.array(costs), np.array(hours))]


def added(first: Sequence[Plan], second: Sequence[Plan], budget: float) -> list[Plan]:
    """The curve of two parts of a network that do not affect each other."""
    costs = np.add.outer([plan.cost for plan in first], [plan.cost for plan in second])
    hours = np.add.outer([p.customer_hours for p in first], [p.customer_hours for p in second])
    pairs = [divmod(at, len(second)) for at in _unbeaten(costs.ravel(), hours.ravel())]
    return [
        Plan(float(costs[a, b]), float(hours[a, b]), first[a].chosen | second[b].chosen)
        for a, b in pairs
        if costs[a, b] <= budget
    ]


def spread(plans: Sequence[Point], most: int) -> list[Point]:
    """At most so many plans, evenly along a curve and with both its ends."""
    kept = np.linspace(0, len(plans) - 1, min(most, len(plans))).round().astype(int)
    return [plans[at] for at in kept]
