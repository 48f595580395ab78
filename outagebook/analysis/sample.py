"""A sample of durations as distinct values with counts, and its Kaplan-Meier estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from outagebook.analysis.rates import ratio
from outagebook.analysis.ttests import Moments


@dataclass(frozen=True)
class Sample:
    """Positive durations, h: those that ended and those still open (right-censored).

    Attributes
    ----------
    closed_h, open_h : numpy.ndarray
        Sorted, distinct durations, h; for open outages, the hours so far.
    closed_counts, open_counts : numpy.ndarray
        How many outages have each.
    """

    closed_h: np.ndarray
    closed_counts: np.ndarray
    open_h: np.ndarray
    open_counts: np.ndarray

    @classmethod
    def of(cls, duration_h: ArrayLike, censored: ArrayLike | None = None) -> "Sample":
        """From one duration for each outage. NaN and values that are not positive are left out."""
        hours = np.asarray(duration_h, float)
        is_open = np.zeros(len(hours), bool) if censored is None else np.asarray(censored, bool)
        usable = is_usable(hours)
        return cls(*_distinct(hours[usable & ~is_open]), *_distinct(hours[usable & is_open]))

    @classmethod
    def of_counts(cls, duration_h: ArrayLike, counts: ArrayLike, censored: ArrayLike) -> "Sample":
        """From positive durations in any order, each of which occurs `counts` times."""
        hours, n, is_open = np.asarray(duration_h), np.asarray(counts), np.asarray(censored)
        return cls(
            *_merge([hours[~is_open]], [n[~is_open]]), *_merge([hours[is_open]], [n[is_open]])
        )

    @cached_property
    def closed(self) -> int:
        return int(self.closed_counts.sum())

    @cached_property
    def censored(self) -> int:
        return int(self.open_counts.sum())

    @property
    def n(self) -> int:
        return self.closed + self.censored

    @cached_property
    def log_moments(self) -> Moments:
        """The moments of ln hours of the closed outages."""
        return Moments.of(np.log(self.closed_h), self.closed_counts)

    def at_risk(self, hours: np.ndarray) -> np.ndarray:
        """How many outages lasted at least this long, as far as is known."""
        shorter = np.r_[0, self.closed_counts.cumsum()][np.searchsorted(self.closed_h, hours)]
        lost = np.r_[0, self.open_counts.cumsum()][np.searchsorted(self.open_h, hours)]
        return self.n - shorter - lost

    @cached_property
    def survival(self) -> np.ndarray:
        """The Kaplan-Meier share still out: 1, then its value after each of `closed_h`."""
        if not self.censored:
            return np.r_[1.0, 1 - self.closed_counts.cumsum() / max(self.n, 1)]
        return np.r_[1.0, np.cumprod(1 - self.closed_counts / self.at_risk(self.closed_h))]

    @property
    def longest_h(self) -> float:
        return float(max(self.closed_h.max(initial=0), self.open_h.max(initial=0)))

    def mean_h(self) -> float:
        """The non-parametric mean: the area under `survival` up to the longest duration.

        Without censoring this is the arithmetic mean. If the longest outage is still open it is
        a lower bound. NaN if no outage has ended.
        """
        if not self.closed:
            return np.nan
        return float((self.survival * np.diff(np.r_[0, self.closed_h, self.longest_h])).sum())

    def variation(self) -> float:
        """The coefficient of variation of the closed outages: equation 1 of Klyuev (2024)."""
        moments = Moments.of(self.closed_h, self.closed_counts)
        return float(np.sqrt(ratio(moments.squares, moments.n - 1)) / moments.mean)

    def quantile_h(self, probability: float) -> float:
        """The duration by which this share has ended; NaN if censoring hides it.

        Where the share is met exactly it is midway to the next value, like the usual median.
        """
        ended = 1 - self.survival[1:]
        first, second = np.searchsorted(ended, [probability - 1e-12, probability + 1e-12])
        if first == len(ended):
            return np.nan
        return float(self.closed_h[first] + self.closed_h[min(second, len(ended) - 1)]) / 2


def pool(samples: Sequence[Sample]) -> Sample:
    """One sample of all these durations.

    Parameters
    ----------
    samples : sequence of Sample
        Durations, h. The counts of equal ones are added.
    """
    filled = [sample for sample in samples if sample.n]
    if len(filled) < 2:
        return filled[0] if filled else Sample.of([])
    return Sample(
        *_merge([s.closed_h for s in filled], [s.closed_counts for s in filled]),
        *_merge([s.open_h for s in filled], [s.open_counts for s in filled]),
    )


def is_usable(hours: np.ndarray) -> np.ndarray:
    return (hours > 0) & (hours < np.inf)


def _distinct(hours: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.unique(hours, return_counts=True) if len(hours) else (hours, np.zeros(0, np.int64))


def _merge(hours: list[np.ndarray], counts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    values, weights = np.concatenate(hours), np.concatenate(counts)
    if not len(values):
        return values, weights
    order = np.argsort(values)
    values = values[order]
    firsts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    return values[firsts], np.add.reduceat(weights[order], firsts)
