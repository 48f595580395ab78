"""Common-cause groups: how a member's probability is split among the sets that fail together.

Mosleh, Rasmuson and Marshall, Guidelines on Modeling Common-Cause Failures in Probabilistic Risk
Assessment, NUREG/CR-5485 (1998). Each model takes the size of the group and its factors by level,
and gives for each k the share of a member's probability that one particular set of k has.
"""

import math
from collections.abc import Callable, Mapping
from itertools import accumulate
from operator import mul

from outagebook.studies.faulttree.failure_laws import require

Factors = Mapping[int, float]


def beta_factor(size: int, factors: Factors) -> dict[int, float]:
    require(len(factors) == 1, "takes one factor")
    (beta,) = factors.values()
    return {1: 1 - beta, size: beta}


def multiple_greek_letters(size: int, factors: Factors) -> dict[int, float]:
    letters = _from_level(2, size, factors)
    at_least = accumulate([1.0, *letters], mul)
    steps = enumerate(zip(at_least, [*letters, 0.0], strict=True), 1)
    return {k: reached * (1 - more) / math.comb(size - 1, k - 1) for k, (reached, more) in steps}


def alpha_factor(size: int, factors: Factors) -> dict[int, float]:
    """For tests that are not staggered."""
    alphas = dict(enumerate(_from_level(1, size, factors), 1))
    total = sum(k * alpha for k, alpha in alphas.items())
    require(total > 0, "takes a factor above 0")
    return {k: k * alpha / total / math.comb(size - 1, k - 1) for k, alpha in alphas.items()}


def phi_factor(size: int, factors: Factors) -> dict[int, float]:
    require(abs(sum(factors.values()) - 1) <= 1e-4, "takes factors that add up to 1")
    return dict(enumerate(_from_level(1, size, factors), 1))


def _from_level(first: int, size: int, factors: Factors) -> list[float]:
    levels = sorted(factors)
    in_a_row = levels == list(range(first, first + len(levels))) and levels[-1] <= size
    require(in_a_row, f"takes a factor for each level from {first}, to {size} at most")
    return [factors[level] for level in levels]


# Each model with the level of its first factor.
MODELS: dict[str, tuple[Callable[[int, Factors], dict[int, float]], int]] = {
    "beta-factor": (beta_factor, 2),
    "MGL": (multiple_greek_letters, 2),
    "alpha-factor": (alpha_factor, 1),
    "phi-factor": (phi_factor, 1),
}
