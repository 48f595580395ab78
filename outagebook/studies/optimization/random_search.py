"""Random search and random descent for a function with bounds only (Klyuev, 2024, eq. 29-31)."""

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.descent import Objective
from outagebook.studies.optimization.problem import Iterate, Problem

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
