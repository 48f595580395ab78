"""Two-sample t-tests from sufficient statistics, Holm's adjustment and homogeneous classes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.rates import ratio


@dataclass(frozen=True)
class Moments:
    """What a t-test needs of a sample: NumPy scalars for one, arrays for many.

    Attributes
    ----------
    n, mean, squares : numpy.ndarray
        The size, the mean and the sum of squared deviations, in the values' unit and its square.
    """

    n: np.ndarray
    mean: np.ndarray
    squares: np.ndarray

    @classmethod
    def of(cls, values: ArrayLike, counts: ArrayLike | None = None) -> "Moments":
        """From values, each of which occurs `counts` times (default once)."""
        x = np.asarray(values, float)
        weights = np.ones(len(x), int) if counts is None else np.asarray(counts)
        n = weights.sum()
        if not len(x):
            return cls(n, x.sum() * np.nan, x.sum())
        # Measured from the first value, equal values have a scatter of exactly 0.
        offsets = x - x[0]
        shift = (weights * offsets).sum() / n
        return cls(n, x[0] + shift, (weights * (offsets - shift) ** 2).sum())

    @classmethod
    def of_rows(cls, values: np.ndarray) -> "Moments":
        """`of` for each row's values that are not NaN, as arrays."""
        is_known = ~np.isnan(values)
        n, mean, squares = is_known.sum(axis=1), np.full(len(values), np.nan), np.zeros(len(values))
        for size in np.unique(n[n > 0]):
            rows = n == size
            x = values[rows][is_known[rows]].reshape(-1, size)
            offsets = x - x[:, :1]
            shift = offsets.sum(axis=1) / size
            mean[rows] = x[:, 0] + shift
            squares[rows] = ((offsets - shift[:, None]) ** 2).sum(axis=1)
        return cls(n, mean, squares)

    @classmethod
    def stack(cls, samples: Sequence["Moments"]) -> "Moments":
        """Many samples' moments as arrays."""
        return cls(
            np.array([sample.n for sample in samples], int),
            np.array([sample.mean for sample in samples], float),
            np.array([sample.squares for sample in samples], float),
        )

    def take(self, positions: np.ndarray) -> "Moments":
        return Moments(self.n[positions], self.mean[positions], self.squares[positions])


@dataclass(frozen=True)
class TTest:
    """A two-sided test of equal means, with the difference a - b and its interval.

    `t` and `p` are NaN where neither sample varies.
    """

    t: np.ndarray
    df: np.ndarray
    p: np.ndarray
    difference: np.ndarray
    low: np.ndarray
    high: np.ndarray


def pooled_t(a: Moments, b: Moments, level: float = 0.95) -> TTest:
    """Student's test, which takes the two variances to be equal.

    Parameters
    ----------
    a, b : Moments
        The two samples, or arrays of them pair by pair.
    level : float
        Confidence level.

    Notes
    -----
    t = (mean_a - mean_b) / sqrt((n_a + n_b) (S_a + S_b) / (n_a n_b (n_a + n_b - 2))), where S
    is the sum of squared deviations: equation 7 of Klyuev (2024).
    """
    df = a.n + b.n - 2
    variance = ratio(a.squares + b.squares, df) * (ratio(1, a.n) + ratio(1, b.n))
    return t_test(a.mean - b.mean, variance, df, level)


def welch_t(a: Moments, b: Moments, level: float = 0.95) -> TTest:
    """Welch's test, for unequal variances, with Satterthwaite's degrees of freedom.

    Parameters
    ----------
    a, b : Moments
        The two samples, or arrays of them pair by pair.
    level : float
        Confidence level.
    """
    variance_a, variance_b = (ratio(x.squares, x.n * (x.n - 1.0)) for x in (a, b))
    df = ratio(
        (variance_a + variance_b) ** 2,
        ratio(variance_a**2, a.n - 1) + ratio(variance_b**2, b.n - 1),
    )
    return t_test(a.mean - b.mean, variance_a + variance_b, df, level)


def holm(p: ArrayLike) -> np.ndarray:
    """Holm's adjusted p: rejecting below alpha errs anywhere with probability at most alpha.

    Parameters
    ----------
    p : array_like
        The p of each test in one family.

    Notes
    -----
    The i-th smallest of m values is multiplied by m - i + 1, and the results are made
    non-decreasing. NaN stays NaN and does not count towards m.
    """
    values = np.asarray(p, float)
    tests = np.count_nonzero(~np.isnan(values))
    order = np.argsort(values, kind="stable")[:tests]
    adjusted = np.full(len(values), np.nan)
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(tests, 0, -1))
    return np.minimum(adjusted, 1.0)


def homogeneous_classes(levels: Moments, differ: np.ndarray) -> list[list[int]]:
    """Split levels into the fewest classes within which no two differ.

    Parameters
    ----------
    levels : Moments
        Arrays with one entry for each level.
    differ : numpy.ndarray of bool, shape (levels, levels)
        True at [i, j] or [j, i] if the test tells the two levels apart.

    Returns
    -------
    list of list of int
        The levels of each class, the lowest mean first.

    Notes
    -----
    A class is a run of neighbours in order of their means. Among the splits with the fewest
    classes, the one with the least scatter of the means within classes is taken.
    """
    order = np.argsort(levels.mean, kind="stable")
    clash = (differ | differ.T)[np.ix_(order, order)]
    n = np.r_[0, levels.n[order].cumsum()]
    total = np.r_[0, (levels.n * levels.mean)[order].cumsum()]
    # For the first `end` levels: the fewest classes, their explained squares, the last's start.
    classes, explained = np.zeros(len(n), int), np.zeros(len(n))
    last_start = np.zeros(len(n), int)
    earliest = 0
    for end in range(1, len(n)):
        earliest = max(earliest, np.flatnonzero(clash[end - 1, : end - 1]).max(initial=-1) + 1)
        starts = np.arange(earliest, end)
        gain = explained[starts] + (total[end] - total[starts]) ** 2 / (n[end] - n[starts])
        best = np.lexsort((-gain, classes[starts]))[0]
        last_start[end], explained[end] = starts[best], gain[best]
        classes[end] = classes[starts[best]] + 1
    found, end = [], len(order)
    while end:
        found.append(sorted(order[last_start[end] : end].tolist()))
        end = last_start[end]
    return found[::-1]


def t_test(difference: np.ndarray, variance: np.ndarray, df: np.ndarray, level: float) -> TTest:
    """From a difference, its variance and its degrees of freedom. A NaN `level` skips limits."""
    error = np.sqrt(variance)
    t = ratio(difference, error)
    # The quantile is slow, and many pairs have the same degrees of freedom.
    distinct, position = np.unique(df, return_inverse=True)
    half = special.stdtrit(distinct, (1 + level) / 2)[position] * error
    p = 2 * special.stdtr(df, -np.abs(t))
    return TTest(t, df, p, difference, difference - half, difference + half)
