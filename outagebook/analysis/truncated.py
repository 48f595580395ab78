"""The lognormal fit of durations that are left-truncated, as momentary outages are excluded."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from outagebook.analysis.lognormal import LognormalFit
from outagebook.analysis.notes import ResultWithNote
from outagebook.analysis.sample import Sample
from outagebook.findings import note

# A fit that puts the cut this many sigmas above its median has only its far tail in the data.
_HIGHEST_CUT_Z = 3.0


@dataclass(frozen=True)
class TruncatedFit(ResultWithNote):
    """The distribution of ln hours of all outages, of which only those over `cut_h` are seen.

    The quantiles and the mean are those of the outages seen, so they compare with the records'.
    """

    cut_h: float
    mu_ln: float = np.nan
    sigma_ln: float = np.nan

    @property
    def cut_z(self) -> float:
        return (np.log(self.cut_h) - self.mu_ln) / self.sigma_ln if self.cut_h else -np.inf

    @property
    def mean_h(self) -> float:
        """exp(mu + sigma^2 / 2) Phi(sigma - z) / Phi(-z), for the cut's standard score z."""
        kept = special.log_ndtr(self.sigma_ln - self.cut_z) - special.log_ndtr(-self.cut_z)
        exponent = self.mu_ln + self.sigma_ln**2 / 2 + kept
        return float(np.exp(exponent)) if exponent < 700 else np.nan

    def quantile_h(self, probability: ArrayLike) -> np.ndarray:
        longer = np.subtract(1, probability) * special.ndtr(-self.cut_z)
        return np.exp(self.mu_ln - self.sigma_ln * special.ndtri(longer))


def fit_truncated(
    sample: Sample, fit: LognormalFit, shortest_h: float, rounding_h: float = 0.0
) -> TruncatedFit:
    """Maximum likelihood with right-censoring and left-truncation.

    Parameters
    ----------
    sample, fit
        The durations, and their fit without truncation.
    shortest_h : float
        Outages recorded as shorter than this were left out, h.
    rounding_h : float
        The step to which durations are rounded. The true cut is half a step below the first
        value that is kept.

    Notes
    -----
    Each outage's likelihood is divided by the chance of lasting beyond the cut.
    """
    cut_h = shortest_h
    if rounding_h and shortest_h:
        cut_h = (np.ceil(shortest_h / rounding_h - 1e-6) - 0.5) * rounding_h
    if fit.obstacle:
        return TruncatedFit(cut_h, obstacle=fit.obstacle)
    cut_h = min(cut_h, float(sample.closed_h[0]))
    plain = TruncatedFit(cut_h, fit.mu_ln, fit.sigma_ln)
    if special.ndtr(plain.cut_z) < 1e-9:
        return plain

    # In standard scores of the plain fit, every sample is as well scaled as any other.
    closed, cut = sample.log_moments, plain.cut_z
    mean = (closed.mean - fit.mu_ln) / fit.sigma_ln
    squares = closed.squares / fit.sigma_ln**2
    still_open = np.maximum((np.log(sample.open_h) - fit.mu_ln) / fit.sigma_ln, cut)

    def loss(point: np.ndarray) -> float:
        cut_z, sigma = point[0], np.exp(point[1])
        mu = cut - cut_z * sigma
        ended = closed.n * point[1] + (squares + closed.n * (mean - mu) ** 2) / (2 * sigma**2)
        lasting = sample.open_counts @ special.log_ndtr((mu - still_open) / sigma)
        return (ended - lasting) / sample.n + special.log_ndtr(-cut_z)

    cut_z, log_sigma = optimize.minimize(
        loss,
        [min(cut, _HIGHEST_CUT_Z - 1), 0.0],
        method="SLSQP",
        bounds=[(-50, _HIGHEST_CUT_Z), (-5, 5)],
        options={"ftol": 1e-13, "maxiter": 200},
    ).x
    if cut_z > _HIGHEST_CUT_Z - 1e-3:
        return TruncatedFit(cut_h, obstacle=note("fit.only_a_tail"))
    sigma_ln = float(fit.sigma_ln * np.exp(log_sigma))
    return TruncatedFit(cut_h, float(np.log(cut_h) - cut_z * sigma_ln), sigma_ln)
