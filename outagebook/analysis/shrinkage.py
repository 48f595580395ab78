"""Bayesian failure rates of single assets, shrunk towards the fleet's rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.rates import Rate

# The spread of true rates over their mean: from nearly none to orders of magnitude.
_SPREAD_LIMITS = (0.01, 10.0)
_GRID_POINTS = 13
# Failures are presumed to grow with length, give or take this much in the exponent.
_EXPONENT_SD = 0.5


@dataclass(frozen=True)
class ShrunkRates(Rate):
    """Each asset's likely rate, and beside it that rate over the one usual for its length.

    Failures grow as length to the power `length_exponent`; it is NaN without lengths.
    """

    relative: Rate
    length_exponent: float


@dataclass(frozen=True)
class _GammaPrior:
    """The gamma prior for one `shape`: ln usual rate = design @ coefficients."""

    shape: float
    coefficients: np.ndarray
    covariance: np.ndarray
    log_posterior: float


def shrunk_rates(
    failures: ArrayLike,
    exposure: ArrayLike,
    level: float = 0.95,
    length_km: ArrayLike | None = None,
    repeats: float = 1.0,
    storms: float = 1.0,
) -> ShrunkRates:
    """Bayesian rates under the gamma-Poisson model.

    Parameters
    ----------
    failures, exposure : array_like
        One entry for each asset. An asset without exposure gets NaN.
    level : float
        Probability of the posterior interval.
    length_km : array_like, optional
        Where exposure is by length: lets the usual rate per km differ for short and long lines.
    repeats, storms : float
        The variance of a count over its mean: for one asset, and for the whole fleet.

    Notes
    -----
    True rates follow a gamma distribution of shape k about a usual rate m. An asset with N failures
    on exposure E then has the posterior mean (k + N) / (k / m + E). That is averaged over the
    posterior of k and m, and the interval is that of a gamma distribution with the resulting
    moments.
    """
    all_counts, all_sizes = np.asarray(failures, float), np.asarray(exposure, float)
    used = all_sizes > 0
    rate, relative = np.full((2, 3, len(used)), np.nan)
    if not all_counts[used].sum():
        rate[0, used] = 0.0
        return ShrunkRates(rate[0], rate[1], rate[2], Rate(*relative), np.nan)
    count, size = all_counts[used] / repeats, all_sizes[used] / repeats
    design = np.ones((len(count), 1))
    if length_km is not None:
        log_length = np.log(np.asarray(length_km, float)[used])
        design = np.c_[design, log_length - np.average(log_length, weights=size)]
    priors = _plausible_priors(count, size, design)
    weights = special.softmax([prior.log_posterior for prior in priors])

    # The first two moments of the rate, and of the rate over the usual one.
    moments = np.zeros((2, 2, len(count)))
    for prior, weight in zip(priors, weights, strict=True):
        usual = np.exp(design @ prior.coefficients)
        log_variance = ((design @ prior.covariance) * design).sum(axis=1)
        borrowed = prior.shape / (prior.shape + usual * size)
        times = (prior.shape + count) / (prior.shape + usual * size)
        square_ratio = 1 + 1 / (prior.shape + count)
        moments[0] += weight * np.array(
            [usual * times, (usual * times) ** 2 * square_ratio * (1 + borrowed**2 * log_variance)]
        )
        moments[1] += weight * np.array(
            [times, times**2 * square_ratio * (1 + (1 - borrowed) ** 2 * log_variance)]
        )
    # A stormy period raises every asset's count at once.
    moments[0, 1] *= 1 + max(storms - repeats, 0) / all_counts[used].sum()
    # Two moments miss how near 0 a quiet asset may be if rates spread widely after all.
    wide = priors[np.searchsorted(weights.cumsum(), 0.8)].shape + count
    rate[:, used], relative[:, used] = (
        _gamma_limits(mean, square, wide, level) for mean, square in moments
    )
    exponent = (
        np.nan if length_km is None else 1 + weights @ [prior.coefficients[1] for prior in priors]
    )
    return ShrunkRates(rate[0], rate[1], rate[2], Rate(*relative), float(exponent))


def _gamma_limits(
    mean: np.ndarray, square: np.ndarray, wide_shape: np.ndarray, level: float
) -> np.ndarray:
    """The mean and its gamma limits; the lower one is for a shape of at most `wide_shape`."""
    shape, tail = 1 / (square / mean**2 - 1), (1 - level) / 2
    shapes = np.array([np.minimum(shape, wide_shape), shape])
    low, high = special.gammaincinv(shapes, [[tail], [1 - tail]]) / shapes
    return np.array([mean, mean * low, mean * high])


def _plausible_priors(count: np.ndarray, size: np.ndarray, design: np.ndarray) -> list[_GammaPrior]:
    """A grid of priors, even in ln spread, that closes in until it resolves the posterior."""
    start = np.zeros(design.shape[1])
    start[0] = np.log(count.sum() / size.sum())
    lowest, highest = _SPREAD_LIMITS
    while True:
        spreads, priors = np.geomspace(lowest, highest, _GRID_POINTS), []
        for spread in spreads:
            priors.append(_fit_prior(spread, count, size, design, start))
            start = priors[-1].coefficients
        scores = np.array([prior.log_posterior for prior in priors])
        first, last = np.flatnonzero(scores > scores.max() - 8)[[0, -1]]
        if last - first >= _GRID_POINTS // 2 or highest < 1.05 * lowest:
            return priors[first : last + 1]
        lowest, highest = spreads[max(first - 1, 0)], spreads[min(last + 1, _GRID_POINTS - 1)]


def _fit_prior(
    spread: float, count: np.ndarray, size: np.ndarray, design: np.ndarray, start: np.ndarray
) -> _GammaPrior:
    """The negative binomial fit by Newton's method, and Laplace's integral about it."""
    shape, coefficients = spread**-2, start
    precision = np.diag([0.0, _EXPONENT_SD**-2][: len(start)])
    for _ in range(100):
        expected = size * np.exp(design @ coefficients)
        share = shape / (shape + expected)
        information = (design.T * ((shape + count) * share * (1 - share))) @ design + precision
        slope = design.T @ ((count - expected) * share) - precision @ coefficients
        step = np.linalg.solve(information, slope)
        if step @ slope < 1e-8:
            break
        coefficients = coefficients + step / max(1, np.abs(step).max())
    choices = special.gammaln(shape + count[count > 0]) - special.gammaln(shape)
    log_posterior = (
        choices.sum()
        + (count * np.log(expected / (shape + expected)) + shape * np.log(share)).sum()
        - (coefficients @ precision @ coefficients + np.linalg.slogdet(information)[1]) / 2
        # A half-Cauchy prior of the spread, on a grid of its logarithm.
        + np.log(spread / (1 + spread**2))
    )
    return _GammaPrior(shape, coefficients, np.linalg.inv(information), float(log_posterior))
