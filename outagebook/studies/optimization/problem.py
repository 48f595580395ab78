"""Types for a continuous constrained minimisation: `Problem`, `Point` and `Solution`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from outagebook.studies.fuzzy import Floats

# A constraint counts as met up to this much; constraints should be of order one.
FEASIBLE_TOL = 1e-9


class Point(NamedTuple):
    """The objective and the constraints, evaluated at one point x.

    Parameters
    ----------
    value : float
        The objective, in any unit.
    gradient : numpy.ndarray, shape (variables,)
    constraints : numpy.ndarray, shape (constraints,)
        Each is met at or below 0, and should be scaled to order one.
    jacobian : numpy.ndarray, shape (constraints, variables)
        The derivatives of the constraints.
    """

    value: float
    gradient: Floats
    constraints: Floats
    jacobian: Floats

    @property
    def violation(self) -> float:
        return float(self.constraints.max(initial=0.0))


@dataclass(frozen=True)
class Problem:
    """The minimisation of a smooth function over 0 <= x <= `upper`, subject to constraints.

    Parameters
    ----------
    evaluate : callable
        Takes x and returns a `Point`. It is also called slightly outside the bounds, to measure
        curvature.
    upper : numpy.ndarray, shape (variables,)
        The upper bounds, in the units of x.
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
        """Return a mask of the variables that can move downhill within their bounds."""
        return ~((x <= 0) & (gradient >= 0) | (x >= self.upper) & (gradient <= 0))


class Iterate(NamedTuple):
    """Where a method stopped, and whether its convergence test was met."""

    x: Floats
    converged: bool
    iterations: int


@dataclass(frozen=True)
class Solution:
    """The result of `minimise`.

    Parameters
    ----------
    method : str
        The key in `METHODS`.
    x : numpy.ndarray, shape (variables,)
        The best point found.
    value : float
        The objective at `x`.
    feasible : bool
        Whether `x` meets the constraints.
    converged : bool
        Whether the method converged to a feasible point.
    iterations, evaluations : int
        The method's steps, and its calls of `Problem.evaluate`.
    """

    method: str
    x: Floats
    value: float
    feasible: bool
    converged: bool
    iterations: int
    evaluations: int


def make_feasible(problem: Problem, x: Floats) -> Floats:
    """Move x onto the constraints by Newton steps (Klyuev, 2024, eq. 17).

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
