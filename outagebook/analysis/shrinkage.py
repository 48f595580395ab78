"""Assets' failure rates, drawn towards the fleet's as far as their evidence is thin."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from outagebook.analysis.rates import Rate

# From rates that differ by orders of magnitude to rates that do not differ at all.
_SHAPE_LIMITS = (1e-2, 1e6)


def shrunk_rates(failures: ArrayLike, exposure: ArrayLike, level: float = 0.95) -> Rate:
    """Empirical Bayes rates under the gamma-Poisson model.

    Parameters
    ----------
    failures, exposure : array_like
        One entry for each asset. An asset without exposure gets NaN.
    level : float
        Probability of the posterior interval.

    Notes
    -----
    True rates are taken to follow a gamma law of shape k and mean m, fitted to all assets by
    maximum likelihood. An asset with N failures on exposure E then has the posterior mean
    (k + N) / (k / m + E). The interval does not include the uncertainty of k and m.
    """
    count, size = np.asarray(failures, float), np.asarray(exposure, float)
    used = size > 0
    if not count[used].sum():
        unknown = np.full(len(size), np.nan)
        return Rate(np.where(used, 0.0, np.nan), unknown, unknown)
    shape, mean = _fit_prior(count[used], size[used])
    weight = np.where(used, shape / mean + size, np.nan)
    tail = (1 - level) / 2
    low, high = (special.gammaincinv(shape + count, p) / weight for p in (tail, 1 - tail))
    return Rate((shape + count) / weight, low, high)


def _fit_prior(count: np.ndarray, size: np.ndarray) -> tuple[float, float]:
    """Shape and mean that maximise the negative binomial likelihood."""
    pooled = count.sum() / size.sum()

    def best_mean(shape: float) -> float:
        def score(log_factor: float) -> float:
            expected = pooled * np.exp(log_factor) * size
            return ((count - expected) / (shape + expected)).sum()

        return pooled * np.exp(optimize.brentq(score, -50, 50))

    def loss(log_shape: float) -> float:
        shape = np.exp(log_shape)
        odds = best_mean(shape) * size / shape
        choices = special.gammaln(shape + count) - special.gammaln(shape)
        return -(choices + count * np.log(odds) - (shape + count) * np.log1p(odds)).sum()

    shape = np.exp(optimize.minimize_scalar(loss, bounds=np.log(_SHAPE_LIMITS)).x)
    return shape, best_mean(shape)
