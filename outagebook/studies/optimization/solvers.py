"""`minimise`: solve a continuous problem with SciPy or with one of Klyuev's methods."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.optimization.methods import (
    Inner,
    davidon_fletcher_powell,
    newton,
    penalised,
    random_search,
    reduced_gradient,
    steepest_descent,
    with_penalty,
)
from outagebook.studies.optimization.problem import (
    FEASIBLE_TOL,
    Iterate,
    Point,
    Problem,
    Solution,
    make_feasible,
)

Method = Callable[[Problem, Floats, np.random.Generator], Iterate]


def _scipy(problem: Problem, x: Floats, rng: np.random.Generator) -> Iterate:
    from scipy.optimize import Bounds, minimize

    met = {
        "type": "ineq",
        "fun": lambda x: -problem.evaluate(x).constraints,
        "jac": lambda x: -problem.evaluate(x).jacobian,
    }
    iterations = 0
    # SLSQP can stall on a poor estimate of the curvature, which a fresh start discards.
    for _ in range(3):
        found = minimize(
            lambda x: problem.evaluate(x)[:2],
            x,
            jac=True,
            method="SLSQP",
            bounds=Bounds(0, problem.upper),
            constraints=[met] if len(problem.evaluate(x).constraints) else [],
            options={"ftol": 1e-11, "maxiter": 300},
        )
        x = make_feasible(problem, problem.clip(found.x))
        iterations += int(found.get("nit", 0))
        if found.success or problem.evaluate(x).violation > FEASIBLE_TOL:
            break
    return Iterate(x, bool(found.success), iterations)


def _penalty(inner: Inner) -> Method:
    return lambda problem, x, rng: with_penalty(inner, problem, x)


def _random(problem: Problem, x: Floats, rng: np.random.Generator, keep_going: bool) -> Iterate:
    inner = partial(random_search, rng=rng, keep_going=keep_going)
    return with_penalty(inner, problem, x, tolerance=3e-4)


def _hybrid(problem: Problem, x: Floats, rng: np.random.Generator) -> Iterate:
    rough = random_search(penalised(problem, 10.0), problem, x, rng, least_radius=0.05)
    fine = with_penalty(davidon_fletcher_powell, problem, rough.x)
    return Iterate(fine.x, fine.converged, rough.iterations + fine.iterations)


METHODS: dict[str, Method] = {
    "scipy": _scipy,
    "steepest-descent": _penalty(steepest_descent),
    "reduced-gradient": lambda problem, x, rng: reduced_gradient(problem, x),
    "penalty-dfp": _penalty(davidon_fletcher_powell),
    "penalty-newton": _penalty(newton),
    "random-search": partial(_random, keep_going=False),
    "random-descent": partial(_random, keep_going=True),
    "hybrid": _hybrid,
}


def minimise(problem: Problem, method: str = "scipy", seed: int = 0) -> Solution:
    """Solve a problem, starting from x = 0.

    Parameters
    ----------
    problem : Problem
        The objective, the constraints and the bounds.
    method : str
        A key of `METHODS`: SciPy's SLSQP, or one of the methods in Klyuev (2024).
    seed : int
        For the random methods; the same seed gives the same solution.

    Returns
    -------
    Solution
        Its point is moved onto any constraint that the method missed narrowly.
    """
    remembered = lru_cache(maxsize=4)(lambda key: problem.evaluate(np.frombuffer(key)))

    def evaluate(x: Floats) -> Point:
        return remembered(np.asarray(x, dtype=float).tobytes())

    counted = Problem(evaluate, np.asarray(problem.upper, dtype=float))
    run = Iterate(np.zeros(len(problem.upper)), True, 0)
    if counted.upper.any():
        run = METHODS[method](counted, run.x, np.random.default_rng(seed))
    x = make_feasible(counted, counted.clip(run.x))
    point = evaluate(x)
    feasible = point.violation <= FEASIBLE_TOL
    evaluations = remembered.cache_info().misses
    return Solution(
        method, x, point.value, feasible, run.converged and feasible, run.iterations, evaluations
    )
