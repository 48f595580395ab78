"""Numerical minimisation methods of Klyuev (2024): gradient, penalty and random search."""

from collections.abc import Callable

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.problem import FEASIBLE_TOL, Iterate, Problem, make_feasible

# Gradient methods for a function with bounds only (eq. 13-14 and 26-28).

Objective = Callable[[Floats], tuple[float, Floats]]
Direction = Callable[[Floats, Floats, np.ndarray], Floats]

GRADIENT_TOL = 1e-7  # a gradient below this counts as zero
_DIFF_STEP = 1e-6


def steepest_descent(function: Objective, problem: Problem, x: Floats) -> Iterate:
    """Step against the gradient g by h = g'g / g'Hg (eq. 14). Eq. 13 lacks that minus."""

    def direction(x: Floats, gradient: Floats, free: np.ndarray) -> Floats:
        return _to_minimum(function, x, gradient, np.where(free, -gradient, 0))

    return _descend(function, problem, x, direction, max_iterations=3000)


def davidon_fletcher_powell(function: Objective, problem: Problem, x: Floats) -> Iterate:
    """Build up the inverse Hessian from gradients: add A, and subtract B (eq. 27 adds it)."""
    inverse = np.eye(len(x))
    last: tuple[Floats, Floats, np.ndarray] | None = None

    def direction(x: Floats, gradient: Floats, free: np.ndarray) -> Floats:
        nonlocal inverse, last
        if last is None or (free != last[2]).any():
            inverse = np.diag(free.astype(float))
        else:
            step, change = x - last[0], np.where(free, gradient - last[1], 0)
            scaled = inverse @ change
            if step @ change > 0 and change @ scaled > 0:
                inverse += np.outer(step, step) / (step @ change)
                inverse -= np.outer(scaled, scaled) / (change @ scaled)
        last = x, gradient, free
        # The update is sound only if each step ends near the minimum along its line.
        return _to_minimum(function, x, gradient, -inverse @ gradient)

    return _descend(function, problem, x, direction, max_iterations=500)


def newton(function: Objective, problem: Problem, x: Floats) -> Iterate:
    """Solve H dx = -g (eq. 28), with H from differences of the gradient."""

    def direction(x: Floats, gradient: Floats, free: np.ndarray) -> Floats:
        probes = np.eye(len(x))[free] * _DIFF_STEP
        hessian = np.array([function(x + p)[1] - gradient for p in probes])[:, free] / _DIFF_STEP
        # Curvature taken as positive keeps the step downhill far from the minimum.
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        step = np.zeros(len(x))
        step[free] = -axes @ (axes.T @ gradient[free] / np.maximum(np.abs(curvatures), 1e-8))
        return step

    return _descend(function, problem, x, direction, max_iterations=200)


def curvature(function: Objective, x: Floats, gradient: Floats, direction: Floats) -> float:
    """The second derivative along `direction`, from one more gradient."""
    probe = _DIFF_STEP / (float(np.linalg.norm(direction)) or 1.0)
    return float((function(x + probe * direction)[1] - gradient) @ direction / probe)


def newton_step_length(slope: float, d2: float, direction: Floats) -> float:
    """Return the multiple of `direction` at which the slope should vanish, else a unit step."""
    return float(-slope / d2) if d2 > 0 else 1 / (float(np.linalg.norm(direction)) or 1.0)


def _to_minimum(function: Objective, x: Floats, gradient: Floats, direction: Floats) -> Floats:
    second_derivative = curvature(function, x, gradient, direction)
    return direction * newton_step_length(float(gradient @ direction), second_derivative, direction)


def _descend(
    function: Objective, problem: Problem, x: Floats, direction: Direction, max_iterations: int
) -> Iterate:
    value, gradient = function(x)
    for iteration in range(max_iterations):
        free = problem.movable(x, gradient)
        slope = np.abs(gradient[free]).max(initial=0)
        if slope < GRADIENT_TOL:
            return Iterate(x, True, iteration)
        # A bound can bend a good direction uphill; the plain gradient then takes over.
        for step in (direction(x, gradient, free), -gradient / slope):
            if lower := _backtrack(function, problem, x, value, gradient, step):
                x, value, gradient = lower
                break
        else:
            return Iterate(x, bool(slope < 100 * GRADIENT_TOL), iteration)  # limited by rounding
    return Iterate(x, False, max_iterations)


def _backtrack(
    function: Objective, problem: Problem, x: Floats, value: float, gradient: Floats, step: Floats
) -> tuple[Floats, float, Floats] | None:
    """Halve the step until it achieves enough of the predicted decrease (Armijo's rule)."""
    for halvings in range(40):
        trial = problem.clip(x + step / 2**halvings)
        predicted = gradient @ (trial - x)
        if predicted < 0:
            new_value, new_gradient = function(trial)
            if new_value < value + 1e-4 * predicted:
                return trial, new_value, new_gradient
    return None


# The penalty method, which meets constraints by a series of problems with bounds only (eq. 25).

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


# Random search and random descent for a function with bounds only (eq. 29-31).

MAX_STEPS = 20_000


def random_search(
    function: Objective,
    problem: Problem,
    x: Floats,
    rng: np.random.Generator,
    keep_going: bool = False,
    least_radius: float = 1e-4,
) -> Iterate:
    """Try points on a sphere around the best so far, and move to any that is lower.

    The paper's radius is fixed. Here it halves after a run of failures and grows a little with
    each success; the search has converged once it is below `least_radius`. With `keep_going`
    this is random descent, which repeats a successful step until the function rises.
    """
    value, radius, failures = function(x)[0], 0.5, 0
    step = None
    for count in range(MAX_STEPS):
        if radius < least_radius:
            return Iterate(x, True, count)
        if step is None:
            step = rng.standard_normal(len(x))
            # With several variables resting on bounds, few directions lead downhill.
            held = ((x <= 0) | (x >= problem.upper)) & (rng.random(len(x)) < 0.7)
            step = step if held.all() else np.where(held, 0, step)
            step *= radius / np.linalg.norm(step)
        trial = problem.clip(x + step)
        if (trial_value := function(trial)[0]) < value:
            x, value, failures = trial, trial_value, 0
            radius = min(radius * 1.1, problem.upper.max())
            step = step if keep_going else None
        else:
            step, failures = None, failures + 1
            if failures >= 8 + 4 * len(x):
                radius, failures = radius / 2, 0
    return Iterate(x, False, MAX_STEPS)


# The reduced gradient method (eq. 15-23). A slack variable turns each constraint into an equation
# W(Z) = 0. One variable for each equation is dependent and follows the others; when it meets a
# bound, another takes its place.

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
