"""Triangular numbers. Expected values are worked by hand from Belov and Tremyasov's eq. 3-10."""

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from outagebook.studies.fuzzy import (
    AlphaCuts,
    FuzzyProbability,
    Triangular,
    alpha_levels,
    cut_ends,
)

A, B = (AlphaCuts.of(Triangular(*corners), [0, 0.5, 1]) for corners in [(1, 2, 4), (2, 4, 5)])


def test_cuts_and_membership_are_inverses():
    number = Triangular(0.072, 0.08, 0.1)
    assert number.cut(0.25) == pytest.approx((0.074, 0.095))
    for alpha in alpha_levels(0.1):
        assert [number.membership(end) for end in number.cut(alpha)] == pytest.approx([alpha] * 2)


def test_the_corners_come_back_to_the_last_bit():
    rows = cut_ends([Triangular(0.1, 0.7, 0.9), Triangular.of(0.3)], [0, 1])
    assert rows.tolist() == [[0.1, 0.7, 0.9, 0.7], [0.3] * 4]


@pytest.mark.parametrize(
    ("result", "low", "high"),
    [
        (A + B, [3, 4.5, 6], [9, 7.5, 6]),
        (A - B, [-4, -3, -2], [2, 0, -2]),  # the misprinted eq. 4 would give [-1, -1] at 0
        (A * B, [2, 4.5, 8], [20, 13.5, 8]),
        (A / B, [1 / 5, 1 / 3, 1 / 2], [2, 1, 1 / 2]),
        ((A - B) * B, [-20, -13.5, -8], [10, 0, -8]),
        ((A * B).triangular(), [2, 5, 8], [20, 14, 8]),
    ],
)
def test_interval_arithmetic(result, low, high):
    np.testing.assert_allclose([result.low, result.high], [low, high])


def test_a_divisor_that_may_be_zero_is_refused():
    with pytest.raises(ZeroDivisionError):
        A / (A - B)


@pytest.mark.parametrize(
    ("step", "levels"), [(1, [0, 1]), (0.3, [0, 0.3, 0.6, 0.9, 1]), (0.25, [0, 0.25, 0.5, 0.75, 1])]
)
def test_levels_end_at_one(step, levels):
    assert alpha_levels(step).tolist() == levels


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([0.3, 0.2, 0.4], "out of order"),
        ([0.1, 0.2], r"\[low, mid, high\]"),
        ("0,5", "decimal point"),
        (True, "should be a number"),
        (float("nan"), "finite"),
        (10**400, "finite"),
        (-0.1, "negative"),
        ([0.5, 0.9, 1.1], "at most 1"),
    ],
)
def test_wrong_numbers_say_how_to_write_them(given, message):
    with pytest.raises(ValidationError, match=message):
        TypeAdapter(FuzzyProbability).validate_python(given)
