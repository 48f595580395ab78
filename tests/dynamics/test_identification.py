import numpy as np
import pytest

from outagebook.dynamics.identification import identify, left_zero_divisor, right_zero_divisor


def test_zubovs_worked_example():
    a1, a2 = 0.6, 0.3
    a = np.array([[a1, -a2], [a2, a1]])
    path = np.array([np.linalg.matrix_power(a, k) @ [0, 1] for k in range(4)]).T
    found = identify(path[:, :-1], path[:, 1:])
    assert found.a == pytest.approx(a)
    assert found.compatible and found.identifiable
    # By the Cayley-Hamilton theorem; the paper's equation 22 is misprinted.
    (divisor,) = right_zero_divisor(path[:, :-1]).T
    assert divisor / divisor[2] == pytest.approx([a1**2 + a2**2, -2 * a1, 1])


@pytest.mark.parametrize("seed", range(3))
def test_planted_a_and_b_are_recovered(seed):
    rng = np.random.default_rng(seed)
    a, b, x, v = (rng.normal(size=shape) for shape in [(3, 3), (3, 2), (3, 9), (2, 9)])
    found = identify(x, a @ x + b @ v, v)
    assert found.a == pytest.approx(a) and found.b == pytest.approx(b)
    assert found.compatible and found.identifiable


def test_inputs_fed_back_from_the_state_leave_a_family_that_holds_the_truth():
    rng = np.random.default_rng(0)
    a, b, x = (rng.normal(size=shape) for shape in [(2, 2), (2, 1), (2, 8)])
    v = np.array([[1.0, -2.0]]) @ x
    found = identify(x, a @ x + b @ v, v)
    assert found.compatible and not found.identifiable
    other_a, other_b = found.solution([[3.0], [-1.0]])
    assert other_a @ x + other_b @ v == pytest.approx(a @ x + b @ v)
    assert found.solution(np.c_[a, b] @ found.left_divisor.T)[0] == pytest.approx(a)


def test_noise_is_incompatible_by_the_share_that_the_right_divisor_sees():
    x, following = np.random.default_rng(0).normal(size=(2, 3, 10))
    found = identify(x, following)
    seen = np.linalg.norm(following @ right_zero_divisor(x)) / np.linalg.norm(following)
    assert not found.compatible and found.residual == pytest.approx(seen)
    assert left_zero_divisor(x).shape == (0, 3)
