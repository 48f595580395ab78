"""Fit the autoregressive model A_k for each year of a series, from the years up to it."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import optimize

from outagebook.analysis.rates import ratio
from outagebook.dynamics.identification import RANK_TOLERANCE
from outagebook.dynamics.stability import companion

HIGHEST_AUTO_ORDER = 5
# Up to this condition number the normal equations keep ten digits.
_WELL_CONDITIONED = 1e5


@dataclass(frozen=True)
class RollingModels:
    """One model for each year. Arrays are shaped like the series; NaN marks a year without one.

    Attributes
    ----------
    matrix : numpy.ndarray
        A_k, on two further axes.
    transitions : numpy.ndarray
        How many transitions it rests on; 0 where there is no model.
    identifiable : numpy.ndarray
        Whether the states have full rank. Then A_k is a companion matrix.
    residual : numpy.ndarray
        |X+ - A X| / |X+| in the Frobenius norm.
    """

    matrix: np.ndarray
    transitions: np.ndarray
    identifiable: np.ndarray
    residual: np.ndarray

    @property
    def last_row(self) -> np.ndarray:
        """The weights of the past years, the oldest first."""
        return self.matrix[..., -1, :]

    @property
    def positive(self) -> np.ndarray:
        """Whether no entry of A_k is negative, beyond rounding."""
        return self.matrix.min(axis=(-2, -1)) > -1e-9


def years_needed(order: int) -> int:
    """Return the number of consecutive years that give order + 1 transitions."""
    return 2 * order + 1


def rolling_models(rates: ArrayLike, order: int = 3, window: int | None = None) -> RollingModels:
    """Identify A_k = X[k+1] pinv(X[k]) for each year, for one series or many at once.

    Parameters
    ----------
    rates : array_like, shape (..., years)
        Failure rates of consecutive years, in any one unit, with NaN for a missing year. No
        transition spans a missing year.
    order : int
        The number of years in a state.
    window : int, optional
        Use only this many years up to k. Default: all of them.

    Returns
    -------
    RollingModels
        The weights are dimensionless.

    Notes
    -----
    Equation 17 of Zubov, Galiaskarov and Ryabchenko (2020). A year has a model if it ends a
    transition and its window holds order + 1 of them.
    """
    series = np.asarray(rates, float)
    years = series.shape[-1]
    runs = lagged_windows(series, order)
    usable = ~np.isnan(runs).any(axis=-1)
    runs = np.where(usable[..., None], runs, 0.0)
    age = np.arange(years)[:, None] - np.arange(years)
    in_window = ((age >= 0) & (age < (years if window is None else window - order))).astype(float)
    transitions = (usable @ in_window.T).astype(int)
    exists = usable & (transitions > order)

    # One product sums every window's cross-products of states and next rates.
    products = (runs[..., :, None] * runs[..., None, :]).reshape(*series.shape, (order + 1) ** 2)
    gram = (in_window @ products)[exists].reshape(-1, order + 1, order + 1)
    extremes = np.linalg.eigvalsh(gram[:, :-1, :-1])
    easy = extremes[:, 0] * _WELL_CONDITIONED > extremes[:, -1]
    matrix, full_rank = np.empty((len(gram), order, order)), easy.copy()
    row = np.linalg.solve(gram[easy, :-1, :-1], gram[easy, :-1, -1:])[..., 0]
    matrix[easy] = companion(row)
    misfit = np.empty(len(gram))
    misfit[easy] = gram[easy, -1, -1] - (row * gram[easy, :-1, -1]).sum(axis=1)
    if not easy.all():
        *which, year = (index[~easy] for index in np.nonzero(exists))
        windows = runs[tuple(which)] * in_window[year, :, None]
        matrix[~easy], full_rank[~easy], misfit[~easy] = _by_pseudo_inverse(windows)
    size = np.trace(gram[:, 1:, 1:], axis1=1, axis2=2)

    models = RollingModels(
        np.full((*series.shape, order, order), np.nan),
        transitions * exists,
        np.zeros(series.shape, bool),
        np.full(series.shape, np.nan),
    )
    models.matrix[exists], models.identifiable[exists] = matrix, full_rank
    models.residual[exists] = np.sqrt(np.fmax(ratio(misfit, size), 0.0))
    return models


def last_transitions(
    rates: ArrayLike, order: int, window: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the transitions to which the last year's model is fitted.

    Parameters
    ----------
    rates : array_like, shape (years,)
        Failure rates of consecutive years, with NaN for a missing year.
    order, window : int
        In years, as in `rolling_models`.

    Returns
    -------
    lags : numpy.ndarray, shape (transitions, order)
        One state in each row, the oldest year first.
    rates : numpy.ndarray, shape (transitions,)
        The rate that followed each state.
    """
    series = np.asarray(rates, float)
    runs = lagged_windows(series if window is None else series[-window:], order)
    runs = runs[~np.isnan(runs).any(axis=1)]
    return runs[:, :-1], runs[:, -1]


def nonnegative_row(lags: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Fit the last row of A_k by non-negative least squares, which keeps forecasts positive.

    Parameters
    ----------
    lags, rates : numpy.ndarray
        The states and the rates that followed, as from `last_transitions`.

    Returns
    -------
    numpy.ndarray, shape (order,)
        Dimensionless weights of the past years, the oldest first.
    """
    return optimize.nnls(lags, rates, maxiter=100 * lags.shape[1])[0]


def choose_order(rates: ArrayLike, window: int | None = None) -> int:
    """Choose the order, up to 5, with the lowest corrected AIC in the last year's window.

    Parameters
    ----------
    rates : array_like, shape (years,)
        Failure rates of consecutive years, in any one unit, with NaN for a missing year.
    window : int, optional
        Use only this many of the last years. Default: all of them.

    Returns
    -------
    int
        The number of years in a state; 1 if the series is too short to try more.

    Notes
    -----
    AICc = m ln(RSS / m) + 2 k m / (m - k - 1) with k = order + 1, all orders being fitted to the
    same m transitions. An order is tried only if there are 2 order + 2 of them.
    """
    for highest in range(HIGHEST_AUTO_ORDER, 1, -1):
        lags, following = last_transitions(rates, highest, window)
        if len(following) >= 2 * highest + 2:
            break
    else:
        return 1
    m = len(following)
    # Below this floor a fit is exact, and the lowest exact order wins.
    floor = max(1e-20 * (following**2).sum(), 1e-300)

    def aicc(order: int) -> float:
        recent = lags[:, -order:]
        squares = ((following - recent @ np.linalg.lstsq(recent, following)[0]) ** 2).sum()
        return m * np.log(max(squares, floor) / m) + 2 * (order + 1) * m / (m - order - 2)

    return min(range(1, highest + 1), key=aicc)


def lagged_windows(series: np.ndarray, order: int) -> np.ndarray:
    """Return, for each year, the `order` rates before it followed by its rate."""
    padded = np.concatenate([np.full((*series.shape[:-1], order + 1), np.nan), series], axis=-1)
    return sliding_window_view(padded, order + 1, axis=-1)[..., 1:, :]


def _by_pseudo_inverse(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return A_k, whether it is unique, and its squared residual, for near-collinear states."""
    states, following = windows[..., :-1], windows[..., 1:]
    transposed = np.linalg.pinv(states, rcond=RANK_TOLERANCE) @ following
    full_rank = np.linalg.matrix_rank(states, rtol=RANK_TOLERANCE) == states.shape[-1]
    misfit = ((following - states @ transposed) ** 2).sum(axis=(1, 2))
    matrix = transposed.swapaxes(1, 2)
    matrix[full_rank] = companion(matrix[full_rank, -1])
    return matrix, full_rank, misfit
