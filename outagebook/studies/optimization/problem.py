"""The continuous problem that every method takes, and the solution that each gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from outagebook.studies.fuzzy import Floats

# A constraint counts as met up to this much; constraints should be of order one.
FEASIBLE = 1e-9


class Point(NamedTuple):
    """The objective and the constraints at one point. A constraint is met at or below 0."""

    value: float
    gradient: Floats
    constraints: Floats
    jacobian: Floats

    @property
    def violation(self) -> float:
        return float(self.constraints.max(initial=0.0))


@dataclass(frozen=True)
class Problem:
    """Minimise a smooth function over 0 <= x <= `upper`, subject to constraints.

    `evaluate` is also called a hair outside the bounds, to measure curvature.
    """

    evaluate: Callable[[Floats], Point]
    upper: Floats

    def clip(self, x: Floats) -> Floats:
        return np.minimum(np.maximum(x, 0), self.upper)

    def mirrored(self) -> "Problem":
        """The same problem in `upper` - x."""

        def evaluate(rest: Floats) -> Point:
            point = self.evaluate(self.upper - rest)
            return Point(point.value, -point.gradient, point.constraints, -point.jacobian)

        return Problem(evaluate, self.upper)

    def movable(self, x: Floats, gradient: Floats) -> np.ndarray:
        """Which variables can go downhill without leaving their bounds."""
        return ~((x <= 0) & (gradient >= 0) | (x >= self.upper) & (gradient <= 0))


class Run(NamedTuple):
    """Where a method stopped, and whether that was by its own test of convergence."""

    x: Floats
    converged: bool
    iterations: int


@dataclass(frozen=True)
class Solution:
    """A method's answer. It has `converged` only if it is also `feasible`."""

    method: str
    x: Floats
    value: float
    feasible: bool
    converged: bool
    iterations: int
    evaluations: int


def make_feasible(problem: Problem, x: Floats) -> Floats:
    """A nearby point that meets the constraints, by Newton steps (Klyuev, 2024, eq. 17).

    Where there is none, the last point tried.
    """
    for attempt in range(50):
        point = problem.evaluate(x)
        if point.violation <= 0:
            break
        # Constraints that are only just met are held, or the steps would hop between them.
        near = point.constraints > -min(1e-3, 10 * point.violation)
        wanted = -np.maximum(point.constraints[near] + 1e-13, 0)
        # Variables on a bound are usually there for a reason, so at first the others move.
        free = (x > 0) & (x < problem.upper) if attempt < 5 else problem.upper > 0
        step = np.zeros(len(x))
        while free.any():
            step[free] = np.linalg.lstsq(point.jacobian[near][:, free], wanted)[0]
            blocked = free & ~problem.movable(x, -step) & (step != 0)
            if not blocked.any():
                break
            free &= ~blocked
            step[:] = 0
        if not step.any() and attempt >= 5:
            break
        x = problem.clip(x + step)
    return x
