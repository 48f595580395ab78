"""The penalty method: meet constraints by a series of bounded problems (Klyuev, 2024, eq. 25)."""

from collections.abc import Callable

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.descent import Objective
from outagebook.studies.optimization.problem import Iterate, Problem

MAX_ROUNDS = 25

Inner = Callable[[Objective, Problem, Floats], Iterate]


def penalised(problem: Problem, weight: float, shift: Floats | float = 0.0) -> Objective:
    """Return the objective plus `weight` times the square of each violated constraint."""

    def function(x: Floats) -> tuple[float, Floats]:
        point = problem.evaluate(x)
        excess = np.maximum(point.constraints + shift, 0)
        value = point.value + weight * float(excess @ excess)
        return value, point.gradient + 2 * weight * excess @ point.jacobian

    return function


def with_penalty(inner: Inner, problem: Problem, x: Floats, tolerance: float = 1e-6) -> Iterate:
    """Minimise Zangwill's penalty function with `inner` until the constraints are met.

    Alone, the penalty meets them only as its weight grows without limit, which leaves a valley
    too narrow for steepest descent or a random search. So each round also shifts the
    constraints by what they missed (Powell's method), and the weight can stay moderate.
    """
    weight, shift = 1.0, np.zeros(len(problem.evaluate(x).constraints))
    iterations, last_violation = 0, np.inf
    for _ in range(MAX_ROUNDS):
        x, converged, count = inner(penalised(problem, weight, shift), problem, x)
        iterations += count
        new_shift = np.maximum(shift + problem.evaluate(x).constraints, 0)
        violation = np.abs(new_shift - shift).max(initial=0)
        if violation < tolerance:
            return Iterate(x, converged, iterations)
        shift = new_shift
        if violation > last_violation / 2 and weight < 1e6:
            weight, shift = weight * 4, shift / 4
        last_violation = violation
    return Iterate(x, False, iterations)
