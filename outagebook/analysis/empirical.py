"""The mean and the quantiles of durations from the records alone, with their intervals."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.cluster_tests import FEWEST_CLUSTERS
from outagebook.analysis.labels import HOUR_MS, milliseconds
from outagebook.analysis.rates import ratio
from outagebook.analysis.sample import Sample

_REPLICATES = 1999
# More clusters than this are joined with their neighbours, which bounds the bootstrap's cost.
_MOST_BATCHES = 256


@dataclass(frozen=True)
class Estimate:
    """A duration and its interval, h. A limit that the records cannot give is NaN."""

    value_h: float = np.nan
    low_h: float = np.nan
    high_h: float = np.nan


@dataclass(frozen=True)
class Durations:
    """A sample's outages one by one, in batches that are taken as independent of each other.

    In `hours`, an open outage has the length that Kaplan and Meier's curve expects of it, so
    that the plain mean of `hours` is that of the curve.
    """

    sample: Sample
    hours: np.ndarray
    batch: np.ndarray

    @classmethod
    def of(
        cls,
        duration_h: ArrayLike,
        censored: ArrayLike | None = None,
        cluster: ArrayLike | None = None,
    ) -> "Durations":
        """`cluster` numbers each outage's week or asset, from 0. Default: each stands alone."""
        hours = np.asarray(duration_h, float)
        is_open = np.zeros(len(hours), bool) if censored is None else np.asarray(censored, bool)
        clusters = np.arange(len(hours)) if cluster is None else np.asarray(cluster)
        usable = (hours > 0) & (hours < np.inf)
        hours, is_open, clusters = hours[usable], is_open[usable], clusters[usable]
        sample = Sample.of(hours, is_open)
        hours[is_open] = _expected_length_h(sample, hours[is_open])
        rank = (np.bincount(clusters) > 0).cumsum()
        found = max(rank.max(initial=0), 1)
        batch = np.maximum(rank - 1, 0) * min(found, _MOST_BATCHES) // found
        return cls(sample, hours, batch.astype(np.uint8)[clusters])

    @property
    def batches(self) -> int:
        return int(self.batch.max()) + 1 if len(self.batch) else 0

    def mean(self, level: float = 0.95, seed: int = 0) -> Estimate:
        """`Sample.mean_h`, with a bootstrap-t interval on the log scale that redraws batches."""
        mean_h = self.sample.mean_h()
        if self.batches < FEWEST_CLUSTERS or not mean_h > 0:
            return Estimate(mean_h)
        k = np.bincount(self.batch).astype(float)
        s = np.bincount(self.batch, milliseconds(self.hours)) / (HOUR_MS * mean_h)
        totals = _redraws(self.batches, seed) @ np.c_[s, k, s * s, s * k, k * k]
        sum_s, sum_k, ss, sk, kk = np.vstack([[s.sum(), k.sum(), s @ s, s @ k, k @ k], totals]).T
        means = np.fmax(sum_s / sum_k, 1e-300)
        errors = ratio(np.sqrt(np.maximum(ss - 2 * means * sk + means**2 * kk, 0)), sum_s)
        varied = errors[1:] > 1e-6
        if not (errors[0] > 1e-6 and varied.any()):
            return Estimate(mean_h)
        t = np.log(means[1:][varied] / means[0]) / errors[1:][varied]
        # On a long tail the bootstrap's limits can be nearer than Student's, but not rightly so.
        student = special.stdtrit(self.batches - 1, (1 + level) / 2)
        below, above = np.quantile(t, [(1 + level) / 2, (1 - level) / 2])
        reach = errors[0] * np.array([-max(below, student), max(-above, student)])
        return Estimate(mean_h, *(mean_h * np.exp(np.minimum(reach, 100))).tolist())

    def quantile(self, probability: float, level: float = 0.95) -> Estimate:
        """`quantile_estimate`, with the sample's size cut by how alike a batch's outages are."""
        if not self.sample.n:
            return Estimate()
        over = self.hours > self.sample.quantile_h(probability)
        k, share = np.bincount(self.batch), over.mean()
        moves = ratio(np.bincount(self.batch, over) - k * share, len(over) - k)
        times = ratio(np.nansum(moves**2), share * (1 - share) / len(over))
        found = quantile_estimate(self.sample, probability, float(np.fmax(times, 1)), level)
        return found if self.batches >= FEWEST_CLUSTERS else Estimate(found.value_h)


def quantile_estimate(
    sample: Sample, probability: float, variance_times: float = 1.0, level: float = 0.95
) -> Estimate:
    """The time by which this share had ended, between two order statistics.

    Parameters
    ----------
    sample : Sample
    probability : float
    variance_times : float
        The sample counts as this many times smaller.
    level : float
        Confidence level.

    Notes
    -----
    The ranks are the binomial law's quantiles, so the interval holds whatever the durations' law.
    There is no estimate unless the sample is large enough for one outage to lie beyond it.
    """
    value_h = sample.quantile_h(probability)
    if sample.n * (1 - probability) < 1 - 1e-9 or np.isnan(value_h):
        return Estimate()
    n, tail = max(round(sample.n / variance_times), 1), (1 - level) / 2
    lowest, highest = np.ceil(np.fmax(special.bdtrik([tail, 1 - tail], n, probability), 0))
    if special.bdtr(0, n, probability) >= tail:
        lowest = 0
    low_h = sample.quantile_h((lowest - 0.5) / n) if lowest else 0.0
    high_h = sample.quantile_h((highest + 0.5) / n) if highest < n else np.nan
    return Estimate(value_h, min(low_h, value_h), high_h)


def _expected_length_h(sample: Sample, so_far_h: np.ndarray) -> np.ndarray:
    """The mean length of the outages that lasted longer, up to the longest that is known."""
    if not len(so_far_h):
        return so_far_h
    ends_h = np.r_[sample.closed_h, sample.longest_h]
    mass = -np.diff(np.r_[sample.survival, 0.0])
    later = np.searchsorted(sample.closed_h, so_far_h, side="right")
    return (mass * ends_h)[::-1].cumsum()[::-1][later] / sample.survival[later]


@lru_cache(maxsize=4)
def _redraws(batches: int, seed: int) -> np.ndarray:
    """How often each batch is drawn in each replicate."""
    drawn = np.random.default_rng(seed).integers(0, batches, (_REPLICATES, batches))
    drawn += batches * np.arange(_REPLICATES)[:, None]
    return np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)
