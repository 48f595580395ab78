"""The methods of continuous optimisation, on problems with known answers."""

import numpy as np
import pytest

from outagebook.studies.optimization import METHODS, Point, Problem, minimise

RANDOM = ("random-search", "random-descent")
every_method = pytest.mark.parametrize("method", METHODS)


def nearest_to(target, constraints=lambda x: ([], []), upper=5.0):
    def evaluate(x):
        values, jacobian = constraints(x)
        jacobian = np.reshape(jacobian, (len(values), len(x))).astype(float)
        return Point((x - target) @ (x - target), 2 * (x - target), np.array(values), jacobian)

    return Problem(evaluate, np.full(len(target), upper))


# Each answer is the point of the region nearest to the target, by elementary geometry.
KNOWN = {
    "inside": (nearest_to([1, 2]), [1, 2]),
    "on bounds": (nearest_to([-1, 2, 9]), [0, 2, 5]),
    "on a circle": (nearest_to([3, 4], lambda x: ([x @ x - 1], [2 * x])), [0.6, 0.8]),
    "start infeasible": (nearest_to([1, 0], lambda x: ([3 - x.sum()], [-1, -1])), [2, 1]),
    "in a corner": (
        nearest_to([4, 0], lambda x: ([x.sum() - 3, 1 - x[1]], [[1, 1], [0, -1]])),
        [2, 1],
    ),
}


@every_method
@pytest.mark.parametrize("name", KNOWN)
def test_each_method_finds_the_known_minimum(method, name):
    problem, answer = KNOWN[name]
    solution = minimise(problem, method)
    assert solution.converged
    assert problem.evaluate(solution.x).violation <= 1e-9
    assert solution.x == pytest.approx(answer, abs=5e-3 if method in RANDOM else 1e-5)


@every_method
def test_an_impossible_problem_is_not_called_converged(method):
    solution = minimise(nearest_to([1, 1], lambda x: ([11 - x.sum()], [-1, -1])), method)
    assert not solution.feasible
    assert not solution.converged


@pytest.mark.parametrize("method", [*RANDOM, "hybrid"])
def test_the_seed_fixes_a_random_method(method):
    first, again, other = (minimise(KNOWN["inside"][0], method, seed) for seed in (1, 1, 2))
    assert (first.x.tolist(), first.evaluations) == (again.x.tolist(), again.evaluations)
    assert first.evaluations != other.evaluations


def test_the_step_of_eq_14_ends_a_round_bowl_at_once():
    assert minimise(KNOWN["inside"][0], "steepest-descent").iterations == 1
