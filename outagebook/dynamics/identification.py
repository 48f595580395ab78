"""Fitting A and B in x[k+1] = A x[k] + B v[k] by zero divisors (Zubov et al., 2020)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

# Singular values below this share of the largest count as zero.
RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Identification:
    """The least-squares solution of [A B] [X; V] = X+, and what is known about it.

    Attributes
    ----------
    a, b : numpy.ndarray
        The solution of least norm; `b` has no columns for a system without inputs.
    residual : float
        |X+ - A X - B V| / |X+| in the Frobenius norm.
    compatible : bool
        Whether the equation holds exactly: X+ times the right zero divisor is 0 (eq. 10).
    left_divisor : numpy.ndarray
        The left zero divisor of [X; V]; it has no rows if the solution is unique.
    """

    a: np.ndarray
    b: np.ndarray
    residual: float
    compatible: bool
    left_divisor: np.ndarray

    @property
    def identifiable(self) -> bool:
        """Whether the data admit only this solution (eq. 12)."""
        return not len(self.left_divisor)

    def solution(self, theta: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Another A and B that fit equally well: [A B] + theta times the left divisor (eq. 11).

        `theta` has a row for each state and a column for each row of `left_divisor`.
        """
        change = np.asarray(theta, float) @ self.left_divisor
        return self.a + change[:, : len(self.a)], self.b + change[:, len(self.a) :]


def right_zero_divisor(matrix: ArrayLike) -> np.ndarray:
    """Return the right zero divisor of a matrix: a basis of its null space.

    Parameters
    ----------
    matrix : array_like, shape (m, n)

    Returns
    -------
    numpy.ndarray, shape (n, n - rank)
        Orthonormal columns R with ``matrix @ R = 0``.
    """
    _, values, rows = np.linalg.svd(np.atleast_2d(np.asarray(matrix, float)))
    return rows[np.count_nonzero(values > RANK_TOLERANCE * values.max(initial=0)) :].T


def left_zero_divisor(matrix: ArrayLike) -> np.ndarray:
    """Return the left zero divisor of a matrix: a basis of its left null space.

    Parameters
    ----------
    matrix : array_like, shape (m, n)

    Returns
    -------
    numpy.ndarray, shape (m - rank, m)
        Orthonormal rows L with ``L @ matrix = 0``.
    """
    return right_zero_divisor(np.atleast_2d(np.asarray(matrix, float)).T).T


def identify(
    states: ArrayLike,
    next_states: ArrayLike,
    inputs: ArrayLike | None = None,
    tolerance: float = 1e-9,
) -> Identification:
    """Find A, and B if there are inputs, from observed transitions.

    Parameters
    ----------
    states, next_states : array_like, shape (states, transitions)
        X and X+: each column of the second follows the same column of the first.
    inputs : array_like, shape (inputs, transitions), optional
        V.
    tolerance : float
        The relative residual up to which the data count as compatible.

    Returns
    -------
    Identification
        A is dimensionless; B is in the states' unit for one unit of each input.

    Notes
    -----
    [A B] = X+ pinv([X; V]): equation 13 of Zubov, Galiaskarov and Ryabchenko (2020). The
    residual equals |X+ R| / |X+| for the orthonormal right zero divisor R.
    """
    known, target = (np.atleast_2d(np.asarray(x, float)) for x in (states, next_states))
    size = len(known)
    if inputs is not None:
        known = np.vstack([known, np.asarray(inputs, float)])
    solution = target @ np.linalg.pinv(known, rcond=RANK_TOLERANCE)
    scale = np.linalg.norm(target)
    residual = float(np.linalg.norm(target - solution @ known) / scale) if scale else 0.0
    # The triangular factor has the same left divisor, and its size does not grow with the data.
    divisor = left_zero_divisor(np.linalg.qr(known.T).R.T)
    return Identification(
        solution[:, :size], solution[:, size:], residual, residual <= tolerance, divisor
    )
