"""Goodness-of-fit tests of the lognormal distribution: Kolmogorov's, and a bootstrap."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from outagebook.analysis.lognormal import LognormalFit
from outagebook.analysis.notes import ResultWithNote
from outagebook.analysis.rates import ratio
from outagebook.analysis.sample import Sample
from outagebook.analysis.truncated import TruncatedFit
from outagebook.findings import note

FEWEST_CLOSED = 8
# Steps to which archives round, s: from a day, through 0.1 h and 0.01 h, to a second.
_STEPS_S = (86_400, 3600, 1800, 900, 600, 360, 300, 60, 36, 6, 1)
_CUTS_Z = np.linspace(-3, 3, 49)
_FIRST_ROUND = 199
# No duration is this many sigmas below the median.
_NO_FLOOR_Z = -1e6


@dataclass(frozen=True)
class Kolmogorov:
    """The distance D, lambda = D sqrt(n), and the P that Klyuev (2024) reads from lambda."""

    d: float
    scaled: float
    p: float


@dataclass(frozen=True)
class LognormalTest(ResultWithNote):
    """The p of the test and the rounding allowed for; NaN with a `note` if untested."""

    p: float = np.nan
    rounding_h: float = np.nan


def kolmogorov_p(scaled: float) -> float:
    """P = 2 sum (-1)^(k-1) exp(-2 k^2 lambda^2): right only for a distribution given in advance.

    Parameters
    ----------
    scaled : float
        lambda = D sqrt(n), for the largest gap D between two distribution functions.
    """
    return float(special.kolmogorov(scaled))


def kolmogorov(sample: Sample, fit: LognormalFit) -> Kolmogorov:
    """The largest gap between the fitted distribution and the sample's (Kaplan-Meier) distribution.

    Parameters
    ----------
    sample, fit
        The durations, h, and their lognormal fit.
    """
    if fit.obstacle:
        return Kolmogorov(np.nan, np.nan, np.nan)
    fitted = special.ndtr((fit.mu_ln - np.log(sample.closed_h)) / fit.sigma_ln)
    d = float(max((sample.survival[:-1] - fitted).max(), (fitted - sample.survival[1:]).max()))
    scaled = d * sample.n**0.5
    return Kolmogorov(d, scaled, kolmogorov_p(scaled))


def rounding_step_h(duration_h: np.ndarray) -> float:
    """The coarsest usual step of which every duration is a multiple, h; 0 if there is none."""

    def divides(step_s: int, hours: np.ndarray) -> bool:
        steps = hours * (3600 / step_s)
        return bool((np.abs(steps - np.rint(steps)) < 1e-4).all())

    # A look at a few values first spares most passes over a large sample.
    steps_s = (s for s in _STEPS_S if divides(s, duration_h[:50]) and divides(s, duration_h))
    return next(steps_s, 0) / 3600


def lognormal_test(
    sample: Sample, fit: LognormalFit | TruncatedFit, replicates: int = 999, seed: int = 0
) -> LognormalTest:
    """Test the fit by a parametric bootstrap that repeats the rounding, censoring and fitting.

    Parameters
    ----------
    sample, fit
        The durations and their fit; a truncated one is tested as such.
    replicates : int
        The smallest possible p is 1 / (replicates + 1). Where the first 199 already put p
        above 0.2, no more are drawn.
    seed : int

    Notes
    -----
    The durations become a life table on up to 49 cuts, each midway between two rounded values,
    so that rounding moves no outage across a cut. The statistic is the largest gap at a cut
    between the table and the distribution fitted to the table, weighted by the share not yet
    censored. Replicates are drawn as tables, with the sample's own losses to censoring, so the cost
    does not grow with the sample.
    """
    if fit.obstacle:
        return LognormalTest()
    if sample.closed < FEWEST_CLOSED:
        return LognormalTest(obstacle=note("law.few_durations", needed=FEWEST_CLOSED))
    step_h = rounding_step_h(sample.closed_h)
    floor_z = max(fit.cut_z, _NO_FLOOR_Z) if isinstance(fit, TruncatedFit) else _NO_FLOOR_Z
    cuts_h = _cuts_h(sample, fit, step_h, floor_z)
    # Two parameters can match any three cells, which would leave nothing to test.
    if len(cuts_h) < 3 or len(sample.closed_h) < 4:
        return LognormalTest(np.nan, step_h, obstacle=note("law.coarse"))
    at_risk, ended = _life_table(sample, cuts_h)
    # The first row is the floor of the first cell.
    cuts_z = np.r_[floor_z, (np.log(cuts_h) - fit.mu_ln) / fit.sigma_ln][:, None]
    cuts_z = _refit(cuts_z, at_risk[:, None], ended[:, None], steps=15)
    observed = _distance(cuts_z, at_risk[:, None], ended[:, None])[0]

    rng = np.random.default_rng(seed)
    drawn = beyond = 0
    while drawn < replicates and beyond <= 0.2 * drawn:
        size = min(replicates - drawn, 800 if drawn else _FIRST_ROUND)
        tables = _simulate(cuts_z, at_risk, ended, size, rng)
        beyond += int((_distance(_refit(cuts_z, *tables, steps=3), *tables) >= observed).sum())
        drawn += size
    return LognormalTest((beyond + 1) / (drawn + 1), step_h)


def _cuts_h(
    sample: Sample, fit: LognormalFit | TruncatedFit, step_h: float, floor_z: float
) -> np.ndarray:
    cuts_z = -special.ndtri(special.ndtr(-_CUTS_Z) * special.ndtr(-floor_z))
    cuts_h = np.exp(fit.mu_ln + fit.sigma_ln * cuts_z)
    if step_h:
        # The first cell takes in everything below one step: no duration is recorded as 0.
        cuts_h = (np.unique(np.maximum(np.floor(cuts_h / step_h), 1)) + 0.5) * step_h
    cuts_h = cuts_h[np.log(cuts_h) > fit.mu_ln + fit.sigma_ln * floor_z + 1e-9]
    # Past an open outage that is the longest of all, nothing is known.
    return cuts_h[cuts_h <= sample.longest_h] if sample.survival[-1] > 1e-12 else cuts_h


def _life_table(sample: Sample, cuts_h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Outages at risk and ended in each cell, such that their ratio gives Kaplan-Meier's curve."""
    passed = np.r_[0, np.searchsorted(sample.closed_h, cuts_h)]
    ended = np.diff(np.r_[0, sample.closed_counts.cumsum()][passed])
    survival = sample.survival[passed]
    hazard = 1 - ratio(survival[1:], survival[:-1])
    return np.where(ended > 0, ratio(ended, hazard), sample.at_risk(cuts_h)), ended


def _simulate(
    cuts_z: np.ndarray, at_risk: np.ndarray, ended: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Life tables under the distribution, one in each column."""
    hazard = _hazard(_survival(cuts_z))[:, 0]
    kept = np.fmin(ratio(at_risk[1:], at_risk[:-1] - ended[:-1]), 1.0)
    risks, ends = np.empty((2, len(hazard), size), np.int64)
    left = np.full(size, round(at_risk[0]))
    for cell, share in enumerate([*kept, 1.0]):
        risks[cell], ends[cell] = left, rng.binomial(left, hazard[cell])
        left = left - ends[cell]
        if share < 1 - 1e-9:
            left = rng.binomial(left, share)
    return risks, ends


def _survival(cuts_z: np.ndarray) -> np.ndarray:
    return np.maximum(special.ndtr(-cuts_z), 1e-200)


def _hazard(survival: np.ndarray) -> np.ndarray:
    return np.clip(1 - survival[1:] / survival[:-1], 1e-12, 1 - 1e-12)


def _refit(cuts_z: np.ndarray, at_risk: np.ndarray, ended: np.ndarray, steps: int) -> np.ndarray:
    """The cuts' standard scores under each table's own distribution, by Fisher scoring."""
    for _ in range(steps):
        survival = _survival(cuts_z)
        hazard = _hazard(survival)
        slope = np.exp(-(cuts_z**2) / 2) / (np.sqrt(2 * np.pi) * survival)
        # How -ln(1 - hazard) moves as the scores are shifted and as they are stretched.
        shift, stretch = (np.diff(x, axis=0) for x in (slope, slope * cuts_z))
        excess, weight = ended / hazard - at_risk, at_risk * (1 - hazard) / hazard
        u, v = (excess * shift).sum(axis=0), (excess * stretch).sum(axis=0)
        uu, vv = (weight * shift**2).sum(axis=0), (weight * stretch**2).sum(axis=0)
        uv = (weight * shift * stretch).sum(axis=0)
        move = np.nan_to_num(ratio(np.array([vv * u - uv * v, uu * v - uv * u]), uu * vv - uv**2))
        move /= np.maximum(1, 2 * np.abs(move).max(axis=0))
        cuts_z = cuts_z * np.exp(move[1]) + move[0]
    return cuts_z


def _distance(cuts_z: np.ndarray, at_risk: np.ndarray, ended: np.ndarray) -> np.ndarray:
    survival = np.cumprod(1 - ended / np.maximum(at_risk, 1e-9), axis=0)
    # Where censoring has thinned the sample the curve is mostly noise, and counts for less.
    before = np.vstack([np.ones_like(survival[:1]), survival[:-1]])
    uncensored = at_risk / np.maximum(at_risk[0] * before, 1e-12)
    fitted = _survival(cuts_z)
    return (np.abs(survival - fitted[1:] / fitted[0]) * uncensored).max(axis=0)
