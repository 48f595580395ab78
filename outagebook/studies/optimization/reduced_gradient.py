"""The reduced gradient method (Klyuev, 2024, eq. 15-23).

A slack variable turns each constraint into an equation W(Z) = 0. One variable for each equation
is dependent and follows the others; when it meets a bound, another takes its place.
"""

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.descent import GRADIENT_TOL, curvature, newton_step_length
from outagebook.studies.optimization.problem import FEASIBLE_TOL, Iterate, Problem, make_feasible

MAX_ITERATIONS = 2000
_ON_BOUND = 1e-9


def reduced_gradient(problem: Problem, x: Floats) -> Iterate:
    """Enter the feasible region, then descend without leaving it."""
    x, n = make_feasible(problem, x), len(x)
    for iteration in range(MAX_ITERATIONS):
        point = problem.evaluate(x)
        if point.violation > FEASIBLE_TOL:
            return Iterate(x, False, iteration)
        m = len(point.constraints)
        z = np.append(x, np.maximum(-point.constraints, 0))
        upper = np.append(problem.upper, np.full(m, np.inf))
        matrix = np.hstack([point.jacobian, np.eye(m)])
        gradient = np.append(point.gradient, np.zeros(m))
        dependent = _choose_dependent(matrix, np.minimum(z, upper - z), n)

        # Eq. 18-19: the gradient along the surface W = 0.
        multipliers = np.linalg.solve(matrix[:, dependent].T, gradient[dependent])
        descent = multipliers @ matrix - gradient
        descent[(z <= _ON_BOUND) & (descent < 0) | (upper - z <= _ON_BOUND) & (descent > 0)] = 0
        descent[dependent] = 0
        slope = np.abs(descent).max()
        if slope < 10 * GRADIENT_TOL:
            return Iterate(x, True, iteration)
        descent[dependent] = -np.linalg.solve(matrix[:, dependent], matrix @ descent)

        # Eq. 20-23: Newton's step, or the step to the first bound if that is shorter.
        moving = np.abs(descent) > 1e-12 * slope
        room = np.where(descent > 0, upper - z, z)[moving] / np.abs(descent[moving])
        length = min(_newton_step(problem, x, descent[:n], multipliers), room.min())
        for halvings in range(30):
            trial = _follow(problem, z + descent * length / 2**halvings, dependent)
            reached = problem.evaluate(trial)
            if reached.violation <= FEASIBLE_TOL and reached.value < point.value:
                x = trial
                break
        else:
            return Iterate(x, bool(slope < 1000 * GRADIENT_TOL), iteration)  # limited by rounding
    return Iterate(x, False, MAX_ITERATIONS)


def _choose_dependent(matrix: Floats, room: Floats, n: int) -> list[int]:
    """Columns that span the equations: slacks in use first, then the variables with most effect."""
    weights = np.clip(room, 1e-8, 1.0)
    weights[n:][room[n:] > 1e-6] = 1e6
    remaining, chosen = matrix * weights, []
    for _ in range(len(matrix)):
        chosen.append(int(np.argmax(np.linalg.norm(remaining, axis=0))))
        axis = remaining[:, chosen[-1]] / np.linalg.norm(remaining[:, chosen[-1]])
        remaining = remaining - np.outer(axis, axis @ remaining)
        remaining[:, chosen] = 0
    return chosen


def _newton_step(problem: Problem, x: Floats, direction: Floats, multipliers: Floats) -> float:
    def lagrangian(at: Floats) -> tuple[float, Floats]:
        # Its curvature is the objective's along the curved surface.
        point = problem.evaluate(at)
        value = point.value - float(multipliers @ point.constraints)
        return value, point.gradient - multipliers @ point.jacobian

    slope = float(problem.evaluate(x).gradient @ direction)
    return newton_step_length(
        slope, curvature(lagrangian, x, lagrangian(x)[1], direction), direction
    )


def _follow(problem: Problem, z: Floats, dependent: list[int]) -> Floats:
    """Bring the dependent variables back onto W = 0 by Newton's method (eq. 17)."""
    n = len(problem.upper)
    for _ in range(10):
        z[:n] = problem.clip(z[:n])
        point = problem.evaluate(z[:n])
        residual = point.constraints + z[n:]
        if np.abs(residual).max(initial=0) < 1e-13:
            break
        matrix = np.hstack([point.jacobian, np.eye(len(residual))])
        z[dependent] -= np.linalg.lstsq(matrix[:, dependent], residual)[0]
    return make_feasible(problem, problem.clip(z[:n]))
