"""Gradient methods with bounds: steepest descent, DFP, Newton (Klyuev, 2024, eq. 13-14, 26-28)."""

from collections.abc import Callable

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.problem import Iterate, Problem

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
