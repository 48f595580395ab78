"""Gradient methods for a function with bounds only (Klyuev, 2024, eq. 13-14 and 26-28)."""

from collections.abc import Callable

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.problem import Problem, Run

Smooth = Callable[[Floats], tuple[float, Floats]]
Direction = Callable[[Floats, Floats, np.ndarray], Floats]

FLAT = 1e-7  # a gradient below this counts as zero
_PROBE = 1e-6


def steepest_descent(function: Smooth, problem: Problem, x: Floats) -> Run:
    """Step against the gradient g by h = g'g / g'Hg (eq. 14). Eq. 13 lacks that minus."""

    def direction(x: Floats, gradient: Floats, free: np.ndarray) -> Floats:
        return _to_minimum(function, x, gradient, np.where(free, -gradient, 0))

    return _descend(function, problem, x, direction, max_iterations=3000)


def davidon_fletcher_powell(function: Smooth, problem: Problem, x: Floats) -> Run:
    """Build up the inverse Hessian from gradients: add A, and subtract B (eq. 27 adds it)."""
    inverse = np.eye(len(x))
    last: tuple[Floats, Floats, np.ndarray] | None = None

    def direction(x: Floats, gradient: Floats, free: np.ndarray) -> Floats:
        nonlocal inverse, last
        if last is None or (free != last[2]).any():
            inverse = np.diag(free.astype(float))
        else:
            moved, turned = x - last[0], np.where(free, gradient - last[1], 0)
            bent = inverse @ turned
            if moved @ turned > 0 and turned @ bent > 0:
                inverse += np.outer(moved, moved) / (moved @ turned)
                inverse -= np.outer(bent, bent) / (turned @ bent)
        last = x, gradient, free
        # The update is sound only if each step ends near the minimum along its line.
        return _to_minimum(function, x, gradient, -inverse @ gradient)

    return _descend(function, problem, x, direction, max_iterations=500)


def newton(function: Smooth, problem: Problem, x: Floats) -> Run:
    """Solve H dx = -g (eq. 28), with H from differences of the gradient."""

    def direction(x: Floats, gradient: Floats, free: np.ndarray) -> Floats:
        probes = np.eye(len(x))[free] * _PROBE
        hessian = np.array([function(x + p)[1] - gradient for p in probes])[:, free] / _PROBE
        # Curvature taken as positive keeps the step downhill far from the minimum.
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        step = np.zeros(len(x))
        step[free] = -axes @ (axes.T @ gradient[free] / np.maximum(np.abs(curvatures), 1e-8))
        return step

    return _descend(function, problem, x, direction, max_iterations=200)


def curvature(function: Smooth, x: Floats, gradient: Floats, direction: Floats) -> float:
    """The second derivative along `direction`, from one more gradient."""
    probe = _PROBE / (float(np.linalg.norm(direction)) or 1.0)
    return float((function(x + probe * direction)[1] - gradient) @ direction / probe)


def newton_length(slope: float, bend: float, direction: Floats) -> float:
    """The multiple of `direction` where the slope should vanish; a unit step if it will not."""
    return float(-slope / bend) if bend > 0 else 1 / (float(np.linalg.norm(direction)) or 1.0)


def _to_minimum(function: Smooth, x: Floats, gradient: Floats, direction: Floats) -> Floats:
    bend = curvature(function, x, gradient, direction)
    return direction * newton_length(float(gradient @ direction), bend, direction)


def _descend(
    function: Smooth, problem: Problem, x: Floats, direction: Direction, max_iterations: int
) -> Run:
    value, gradient = function(x)
    for iteration in range(max_iterations):
        free = problem.movable(x, gradient)
        slope = np.abs(gradient[free]).max(initial=0)
        if slope < FLAT:
            return Run(x, True, iteration)
        # A bound can bend a good direction uphill; the plain gradient then takes over.
        for step in (direction(x, gradient, free), -gradient / slope):
            if lower := _backtrack(function, problem, x, value, gradient, step):
                x, value, gradient = lower
                break
        else:
            return Run(x, bool(slope < 100 * FLAT), iteration)  # rounding hides any further gain
    return Run(x, False, max_iterations)


def _backtrack(
    function: Smooth, problem: Problem, x: Floats, value: float, gradient: Floats, step: Floats
) -> tuple[Floats, float, Floats] | None:
    """Halve the step until it gains a fair part of what the slope promises (Armijo's rule)."""
    for halvings in range(40):
        trial = problem.clip(x + step / 2**halvings)
        promised = gradient @ (trial - x)
        if promised < 0:
            new_value, new_gradient = function(trial)
            if new_value < value + 1e-4 * promised:
                return trial, new_value, new_gradient
    return None
