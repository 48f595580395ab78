"""The lognormal distribution of durations, by maximum likelihood with right-censoring."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.notes import ResultWithNote
from outagebook.analysis.sample import Sample
from outagebook.analysis.ttests import Moments
from outagebook.findings import Finding, note

LN_10 = float(np.log(10))
_LN_ROOT_2PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class LognormalFit(ResultWithNote):
    """A normal fit of ln hours. Without an estimate the numbers are NaN and `note` says why.

    Attributes
    ----------
    n, censored : int
        All durations, and those of them that are still open.
    mu_ln, sigma_ln : float
        Maximum-likelihood mean and standard deviation of ln hours.
    mu_error : float
        Standard error of `mu_ln`, from the observed information.
    effective_n : float
        The size of an uncensored sample that would fix sigma as well; `n` without censoring.
    correlation : float
        Between the two estimates; 0 without censoring.
    log_likelihood : float
        With densities in 1/h.

    Notes
    -----
    Without censoring the intervals of the median and of sigma are the exact t and chi-square
    ones. With it they use `effective_n` - 1 degrees of freedom.
    """

    n: int
    censored: int
    mu_ln: float = np.nan
    sigma_ln: float = np.nan
    mu_error: float = np.nan
    effective_n: float = np.nan
    correlation: float = np.nan
    log_likelihood: float = np.nan

    @property
    def median_h(self) -> float:
        return _exp(self.mu_ln)

    @property
    def mean_h(self) -> float:
        """exp(mu + sigma^2 / 2)."""
        return _exp(self.mu_ln + self.sigma_ln**2 / 2)

    @property
    def df(self) -> float:
        """Degrees of freedom of sigma; NaN if there is less than one."""
        return max(self.effective_n - 1, 1.0) if self.effective_n > 2 - 1e-9 else np.nan

    def median_interval_h(self, level: float = 0.95) -> tuple[float, float]:
        half = self._mu_half_width(level)
        return _exp(self.mu_ln - half), _exp(self.mu_ln + half)

    def sigma_interval_ln(self, level: float = 0.95) -> tuple[float, float]:
        quantiles = special.chdtri(self.df, [(1 - level) / 2, (1 + level) / 2])
        low, high = self.sigma_ln * np.sqrt(self.effective_n / quantiles)
        return float(low), float(high)

    def mean_interval_h(self, level: float = 0.95) -> tuple[float, float]:
        """Joins the intervals of mu and sigma^2 / 2 by recovering a variance from each limit."""
        half = self._mu_half_width(level)
        term = self.sigma_ln**2 / 2 * self.effective_n / self.df
        gaps = np.abs(np.square(self.sigma_interval_ln(level)) / 2 - term)
        below, above = np.sqrt(half**2 + gaps**2 + 2 * self.correlation * half * gaps)
        return _exp(self.mu_ln + term - below), _exp(self.mu_ln + term + above)

    def _mu_half_width(self, level: float) -> float:
        error = self.mu_error * np.sqrt(self.effective_n / self.df)
        return special.stdtrit(self.df, (1 + level) / 2) * error


def fit_lognormal(duration_h: ArrayLike, censored: ArrayLike | None = None) -> LognormalFit:
    """Fit the lognormal distribution to durations.

    Parameters
    ----------
    duration_h : array_like
        Hours; for an open outage, the hours so far. NaN and values up to 0 are left out.
    censored : array_like of bool, optional
        True for an open outage.

    Notes
    -----
    A closed outage adds its log density to the likelihood, and an open one the log of the
    chance of lasting longer. The distribution is equation 3 of Klyuev (2024), there in base 10.
    """
    return fit_samples([Sample.of(duration_h, censored)])[0]


def fit_samples(samples: Sequence[Sample]) -> list[LognormalFit]:
    """Fit many samples in one vectorised iteration; each result is as if fitted alone.

    Parameters
    ----------
    samples : sequence of Sample
        Durations, h. The fits are returned in the same order.
    """
    obstacles = [_obstacle(sample) for sample in samples]
    usable = [sample for sample, found in zip(samples, obstacles, strict=True) if not found]
    estimates = iter(_Likelihood(usable).maximise().tolist() if usable else [])
    return [
        LognormalFit(sample.n, sample.censored, obstacle=obstacle)
        if obstacle
        else LognormalFit(sample.n, sample.censored, *next(estimates))
        for sample, obstacle in zip(samples, obstacles, strict=True)
    ]


def _obstacle(sample: Sample) -> Finding | None:
    """Why the likelihood has no maximum, if it has none."""
    if not sample.n:
        return note("fit.no_durations")
    if not sample.closed:
        return note("fit.all_open")
    if sample.n == 1:
        return note("fit.one_duration")
    if sample.longest_h <= sample.closed_h[0] * (1 + 1e-9):
        return note("fit.all_equal")
    return None


def _exp(value: float) -> float:
    """NaN in place of a number too large to hold."""
    return float(np.exp(value)) if value < 700 else np.nan


class _Likelihood:
    """In a = (mu - closed mean) / sigma and b = 1 / sigma the log-likelihood is concave."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        self.closed = Moments.stack([sample.log_moments for sample in samples])
        self.owner = np.repeat(np.arange(len(samples)), [len(s.open_h) for s in samples])
        self.counts = np.concatenate([sample.open_counts for sample in samples])
        open_h = np.concatenate([sample.open_h for sample in samples])
        self.limits = np.log(open_h) - self.closed.mean[self.owner]

    def maximise(self) -> np.ndarray:
        """A row for each sample, holding the estimated fields of `LognormalFit` in order."""
        n = self.closed.n
        spread = self.closed.squares + self._sum(np.maximum(self.limits, 0) ** 2)
        a, b = np.zeros(len(n)), np.sqrt((n + self._sum(self.limits > 0)) / spread)
        value = self._value(a, b)
        moving = np.ones(len(n), bool)
        for _ in range(100):
            slope_a, slope_b, var_a, cov, var_b = self._derivatives(a, b)
            step_a, step_b = var_a * slope_a + cov * slope_b, cov * slope_a + var_b * slope_b
            moving &= np.abs(step_a) + np.abs(step_b) / b > 1e-11
            if not moving.any():
                break
            # Newton's step, kept short of b = 0 and halved while it loses likelihood.
            size = moving / np.maximum(1, -2 * step_b / b)
            for _ in range(40):
                trial = self._value(a + size * step_a, b + size * step_b)
                worse = trial < value - 1e-10 * (1 + np.abs(value))
                if not worse.any():
                    break
                size[worse] /= 2
            a, b, value = a + size * step_a, b + size * step_b, trial
        shift = a / b
        var_mu = (var_a - 2 * shift * cov + shift**2 * var_b) / b**2
        var_log_sigma = var_b / b**2
        correlation = (shift * var_b - cov) / b**2 / np.sqrt(var_mu * var_log_sigma)
        log_likelihood = value - n * (self.closed.mean + _LN_ROOT_2PI)
        mu, effective_n = self.closed.mean + shift, 0.5 / var_log_sigma
        return np.c_[mu, 1 / b, np.sqrt(var_mu), effective_n, correlation, log_likelihood]

    def _sum(self, terms: np.ndarray) -> np.ndarray:
        return np.bincount(self.owner, self.counts * terms, len(self.closed.n))

    def _value(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        closed = self.closed.n * (np.log(b) - a**2 / 2) - b**2 * self.closed.squares / 2
        return closed + self._sum(special.log_ndtr(a[self.owner] - b[self.owner] * self.limits))

    def _derivatives(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, ...]:
        """The gradient, then the three entries of the inverse information."""
        n, squares, limits = self.closed.n, self.closed.squares, self.limits
        z = b[self.owner] * limits - a[self.owner]
        hazard = np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))
        bend = hazard * (hazard - z)
        aa, ab = n + self._sum(bend), -self._sum(bend * limits)
        bb = n / b**2 + squares + self._sum(bend * limits**2)
        determinant = aa * bb - ab**2
        return (
            self._sum(hazard) - n * a,
            n / b - b * squares - self._sum(hazard * limits),
            bb / determinant,
            -ab / determinant,
            aa / determinant,
        )
