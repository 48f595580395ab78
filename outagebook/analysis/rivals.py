"""Comparing the lognormal distribution with the Weibull, gamma and exponential ones by AIC."""

import numpy as np
from scipy import optimize, special

from outagebook.analysis.lognormal import LognormalFit
from outagebook.analysis.sample import Sample

DISTRIBUTIONS = ("lognormal", "weibull", "gamma", "exponential")
_LOG_SHAPE_LIMITS = (-8.0, 16.0)


def aic_by_law(sample: Sample, fit: LognormalFit) -> dict[str, float]:
    """AIC = 2 k - 2 ln L of each of `DISTRIBUTIONS`, fitted with censoring; the lowest is the best.

    k is 1 for the exponential distribution and 2 for the others. All are NaN if `fit` has no
    estimate.

    Parameters
    ----------
    sample, fit
        The durations, h, and their lognormal fit.
    """
    if fit.obstacle:
        return dict.fromkeys(DISTRIBUTIONS, np.nan)
    closed_total_h = (sample.closed_h * sample.closed_counts).sum()
    mean_h = (closed_total_h + (sample.open_h * sample.open_counts).sum()) / sample.closed
    return {
        "lognormal": 4 - 2 * fit.log_likelihood,
        "weibull": 4 - 2 * _weibull_log_likelihood(sample, fit),
        "gamma": 4 - 2 * _gamma_log_likelihood(sample, closed_total_h, mean_h),
        "exponential": 2 + 2 * sample.closed * (float(np.log(mean_h)) + 1),
    }


def _weibull_log_likelihood(sample: Sample, fit: LognormalFit) -> float:
    """For a given shape the best scale is known, which leaves Newton's method one unknown."""
    # Measured from the longest duration, no power overflows.
    logs = np.log(np.r_[sample.closed_h, sample.open_h] / sample.longest_h)
    counts = np.r_[sample.closed_counts, sample.open_counts]
    closed_mean = sample.log_moments.mean - np.log(sample.longest_h)
    shape = 1 / fit.sigma_ln
    for _ in range(100):
        powers = counts * np.exp(shape * logs)
        total = powers.sum()
        powers *= logs
        mean = powers.sum() / total
        variance = (powers * logs).sum() / total - mean**2
        step = (1 / shape + closed_mean - mean) / (1 / shape**2 + variance)
        if abs(step) < 1e-8 * shape:
            break
        shape = max(shape + step, shape / 2)
    each = np.log(shape * sample.closed / total) + shape * closed_mean - sample.log_moments.mean
    return float(sample.closed * (each - 1))


def _gamma_log_likelihood(sample: Sample, closed_total_h: float, mean_h: float) -> float:
    """Searches over the log shape and the log mean, which are nearly independent."""

    def loss(point: np.ndarray) -> float:
        shape = np.exp(point[0])
        per_h = shape / (mean_h * np.exp(point[1]))
        closed = (
            shape * np.log(per_h)
            - special.gammaln(shape)
            + (shape - 1) * sample.log_moments.mean
            - per_h * closed_total_h / sample.closed
        )
        still_open = (sample.open_counts * _log_gamma_tail(shape, per_h * sample.open_h)).sum()
        return -(closed + still_open / sample.closed)

    # Without censoring, 1 / (2 gap) is near the best shape.
    gap = max(np.log(mean_h) - sample.log_moments.mean, 1e-6)
    best = optimize.minimize(
        loss,
        [np.log(0.5 / gap), 0.0],
        method="SLSQP",
        bounds=[_LOG_SHAPE_LIMITS, (-30, 30)],
        options={"ftol": 1e-12},
    )
    return float(-best.fun * sample.closed)


def _log_gamma_tail(shape: float, x: np.ndarray) -> np.ndarray:
    tail = special.gammaincc(shape, x)
    # An outage open for years underflows the tail; there its leading term is accurate.
    far = shape * np.log(x) - x - special.gammaln(shape) - np.log(np.maximum(x - shape + 1, 1))
    return np.where(tail > 1e-290, np.log(np.maximum(tail, 1e-290)), far)
