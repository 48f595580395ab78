"""The empirical mean and quantiles of durations, with intervals that allow for clusters."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.cluster_tests import FEWEST_CLUSTERS
from outagebook.analysis.labels import HOUR_MS, milliseconds
from outagebook.analysis.rates import ratio
from outagebook.analysis.sample import Sample, is_usable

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
class OutageTotals:
    """Outages summed by day, or one by one: each entry's cluster, count and total duration.

    `beyond(hours)` is how many of each entry's outages took longer.
    """

    cluster: np.ndarray
    counts: np.ndarray
    total_ms: np.ndarray
    beyond: Callable[[float], np.ndarray]

    @classmethod
    def singly(cls, hours: np.ndarray, cluster: np.ndarray) -> "OutageTotals":
        return cls(cluster, np.ones(len(hours)), milliseconds(hours), partial(np.greater, hours))


@dataclass(frozen=True)
class Durations:
    """Durations with their clusters, for the mean and the quantiles with intervals.

    Make one with `Durations.of`. Neighbouring clusters are joined into batches, which are taken
    as independent of each other.

    Attributes
    ----------
    sample : Sample
    lots : sequence of OutageTotals
        The same outages. An open one has the duration that the Kaplan-Meier curve expects of it,
        so that their plain mean is that of the curve.
    """

    sample: Sample
    lots: Sequence[OutageTotals]

    @classmethod
    def of(
        cls,
        duration_h: ArrayLike,
        censored: ArrayLike | None = None,
        cluster: ArrayLike | None = None,
    ) -> "Durations":
        """From one duration for each outage.

        Parameters
        ----------
        duration_h : array_like
            Hours; for an open outage, the hours so far. NaN and values up to 0 are left out.
        censored : array_like of bool, optional
            True for an open outage.
        cluster : array_like of int, optional
            Each outage's week or asset, numbered from 0. Default: each stands alone.
        """
        hours = np.asarray(duration_h, float)
        is_open = np.zeros(len(hours), bool) if censored is None else np.asarray(censored, bool)
        clusters = np.arange(len(hours)) if cluster is None else np.asarray(cluster)
        ended, still = is_usable(hours) & ~is_open, is_usable(hours) & is_open
        lots = OutageTotals.singly(hours[ended], clusters[ended])
        return cls.of_totals(Sample.of(hours, is_open), lots, hours[still], clusters[still])

    @classmethod
    def of_totals(
        cls, sample: Sample, ended: OutageTotals, open_h: np.ndarray, open_cluster: np.ndarray
    ) -> "Durations":
        """From a sample, the totals of its ended outages, and its open ones one by one."""
        return cls(
            sample, [ended, OutageTotals.singly(_expected_length_h(sample, open_h), open_cluster)]
        )

    @cached_property
    def _batch(self) -> np.ndarray:
        """The batch of each entry of `lots`."""
        clusters = np.concatenate([entries.cluster for entries in self.lots])
        rank = (
            np.bincount(clusters, np.concatenate([entries.counts for entries in self.lots])) > 0
        ).cumsum()
        found = max(rank.max(initial=0), 1)
        return (np.maximum(rank - 1, 0) * min(found, _MOST_BATCHES) // found)[clusters]

    def _by_batch(self, amounts: Iterable[np.ndarray]) -> np.ndarray:
        return np.bincount(self._batch, np.concatenate(list(amounts)))

    @property
    def batches(self) -> int:
        return int(self._batch.max()) + 1 if self.sample.n else 0

    def mean(self, level: float = 0.95, seed: int = 0) -> Estimate:
        """`Sample.mean_h`, with a bootstrap-t interval on the log scale that redraws batches."""
        mean_h = self.sample.mean_h()
        if self.batches < FEWEST_CLUSTERS or not mean_h > 0:
            return Estimate(mean_h)
        k = self._by_batch(entries.counts for entries in self.lots)
        s = self._by_batch(entries.total_ms for entries in self.lots) / (HOUR_MS * mean_h)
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
        limit_h, n = self.sample.quantile_h(probability), self.sample.n
        over = self._by_batch(entries.beyond(limit_h) for entries in self.lots)
        k, share = self._by_batch(entries.counts for entries in self.lots), over.sum() / n
        moves = ratio(over - k * share, n - k)
        times = ratio(np.nansum(moves**2), share * (1 - share) / n)
        found = quantile_estimate(self.sample, probability, float(np.fmax(times, 1)), level)
        return found if self.batches >= FEWEST_CLUSTERS else Estimate(found.value_h)


def quantile_estimate(
    sample: Sample, probability: float, variance_times: float = 1.0, level: float = 0.95
) -> Estimate:
    """The time by which this share had ended, between two order statistics.

    Parameters
    ----------
    sample : Sample
        Durations, h.
    probability : float
        The share, between 0 and 1.
    variance_times : float
        The sample counts as this many times smaller.
    level : float
        Confidence level.

    Notes
    -----
    The ranks are the binomial distribution's quantiles, so the interval holds whatever the
    durations' distribution. There is no estimate unless the sample is large enough for one outage
    to lie beyond it.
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


@lru_cache(maxsize=8)
def _redraws(batches: int, seed: int) -> np.ndarray:
    """How often each batch is drawn in each replicate."""
    drawn = np.random.default_rng(seed).integers(0, batches, (_REPLICATES, batches))
    drawn += batches * np.arange(_REPLICATES)[:, None]
    return np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float)
