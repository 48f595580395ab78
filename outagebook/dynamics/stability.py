"""Stability of the model A_k: eigenvalues, spectral radius and its bootstrap interval."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from outagebook.analysis.rates import ratio

# A constant series has a radius of exactly 1, which rounding must not turn into "stable".
_STABLE_BELOW = 1 - 1e-9
MIN_SPARE_TRANSITIONS = 4
STABLE, NOT_STABLE, STEADY = "stable", "not stable", "cannot be told from steady"
# A verdict needs this many transitions, and at most this chance of the opposite one.
_MIN_TRANSITIONS, _ALPHA = 7, 0.05
# With under twice the minimum of spare transitions, the bootstrap is still overconfident.
_ALPHA_IF_SHORT = 0.01


@dataclass(frozen=True)
class Stability:
    """The spectrum of a matrix, or arrays for a stack of matrices.

    Attributes
    ----------
    eigenvalues : numpy.ndarray
        The largest in modulus first; of a conjugate pair, the upper one first.
    spectral_radius : numpy.ndarray
        r, the largest modulus.
    """

    eigenvalues: np.ndarray
    spectral_radius: np.ndarray

    @property
    def margin(self) -> np.ndarray:
        """1 / r - 1: by how much all of A may grow and stay stable. NaN for r = 0."""
        return ratio(1.0, self.spectral_radius) - 1

    @property
    def stable(self) -> np.ndarray:
        """r < 1."""
        return self.spectral_radius < _STABLE_BELOW


@dataclass(frozen=True)
class RadiusInterval:
    """A bootstrap interval of the spectral radius, and the share of replicates below 1."""

    low: float
    high: float
    probability_stable: float


def companion(last_row: ArrayLike) -> np.ndarray:
    """Build the companion matrix, which shifts the state by a year and appends the next rate.

    Parameters
    ----------
    last_row : array_like, shape (..., order)
        Dimensionless weights of the past years, the oldest first. Leading axes give a stack of
        matrices.

    Returns
    -------
    numpy.ndarray, shape (..., order, order)
    """
    row = np.asarray(last_row, float)
    order = row.shape[-1]
    matrix = np.broadcast_to(np.eye(order, k=1), (*row.shape, order)).copy()
    matrix[..., -1, :] = row
    return matrix


def stability(matrix: ArrayLike) -> Stability:
    """Compute the eigenvalues and the spectral radius of a matrix, or of a stack of matrices.

    Parameters
    ----------
    matrix : array_like, shape (..., order, order)
        One that holds NaN gives NaN.

    Returns
    -------
    Stability
        The model is stable if its spectral radius is below 1.
    """
    stack = np.asarray(matrix, float)
    known = np.isfinite(stack).all(axis=(-2, -1))
    values = np.full(stack.shape[:-1], np.nan, complex)
    values[known] = np.linalg.eigvals(stack[known])
    order = np.lexsort((-values.real, -values.imag, -np.abs(values)))
    values = np.take_along_axis(values, order, axis=-1)
    return Stability(values, np.abs(values[..., 0]))


def bootstrap_radius(
    lags: np.ndarray, rates: np.ndarray, level: float = 0.95, replicates: int = 1999, seed: int = 0
) -> RadiusInterval:
    """Estimate an interval for the spectral radius of an identifiable model, by the bootstrap.

    Parameters
    ----------
    lags : numpy.ndarray, shape (transitions, order)
        The states, of full rank, with more transitions than the order.
    rates : numpy.ndarray, shape (transitions,)
        The rate that followed each state, in the unit of `lags`.
    level : float
        Confidence level, from 0 to 1.
    replicates : int
        The number of bootstrap samples.
    seed : int
        The same seed gives the same interval.

    Returns
    -------
    RadiusInterval

    Notes
    -----
    Residuals, corrected for leverage and given random signs, are redrawn with the states held
    fixed, and the interval is a pair of percentiles. It is too narrow unless the transitions
    outnumber the order by `MIN_SPARE_TRANSITIONS`.
    """
    solver = np.linalg.pinv(lags)
    row = solver @ rates
    residuals = rates - lags @ row
    leverage = (lags * solver.T).sum(axis=1)
    corrected = residuals / np.sqrt(np.maximum(1 - leverage, 1e-9))
    noise = np.random.default_rng(seed).choice(
        np.r_[corrected, -corrected], (replicates, len(rates))
    )
    drawn = stability(companion(row + noise @ solver.T))
    low, high = np.quantile(drawn.spectral_radius, [(1 - level) / 2, (1 + level) / 2])
    return RadiusInterval(float(low), float(high), float(drawn.stable.mean()))


def min_transitions_for_verdict(order: int) -> int:
    """Return the number of transitions below which the bootstrap is overconfident."""
    return max(_MIN_TRANSITIONS, order + MIN_SPARE_TRANSITIONS)


def stability_verdict(probability_stable: float, transitions: int, order: int) -> str:
    """Classify a model as stable or not stable, if the evidence is strong enough for either.

    The model has no constant, so a steady rate has a radius of 1, and chance alone puts its
    estimate on either side.

    Parameters
    ----------
    probability_stable : float
        The share of bootstrap replicates with a radius below 1, from `bootstrap_radius`.
    transitions : int
        The number of transitions to which the model was fitted.
    order : int
        The number of years in a state.

    Returns
    -------
    str
        `STABLE`, `NOT_STABLE`, or `STEADY` where the evidence supports neither.
    """
    if transitions < min_transitions_for_verdict(order):
        return STEADY
    alpha = _ALPHA if transitions >= order + 2 * MIN_SPARE_TRANSITIONS else _ALPHA_IF_SHORT
    if probability_stable < alpha:
        return NOT_STABLE
    return STABLE if probability_stable > 1 - alpha else STEADY
