"""Tests of two levels' durations that allow for outages of one storm, or one asset, being alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from outagebook.analysis.rates import ratio
from outagebook.analysis.ttests import Moments, TTest, t_test

FEWEST_CLUSTERS = 5
# Weeks that share a storm are not wholly separate evidence.
_DF_KEPT_IN_TIME = 0.75


@dataclass(frozen=True)
class Clusters:
    """Each level's values by cluster, such as by week. Make one with `Clusters.of`.

    Attributes
    ----------
    counts, sums : scipy.sparse.csr_array, shape (levels, clusters)
        How many values there are, and their sum.
    """

    counts: sparse.csr_array
    sums: sparse.csr_array

    @classmethod
    def of(cls, values: ArrayLike, level: ArrayLike, cluster: ArrayLike) -> "Clusters":
        """From values, each with the number of its level and of its cluster."""
        x, at = np.asarray(values, float), (np.asarray(level), np.asarray(cluster))
        return cls(sparse.csr_array((np.ones(len(x)), at)), sparse.csr_array((x, at)))

    @property
    def occupied(self) -> np.ndarray:
        """How many clusters each level is in."""
        return np.diff(self.counts.indptr)

    @property
    def nested(self) -> bool:
        """Whether each cluster has one level only, as each line has one voltage."""
        return len(np.unique(self.counts.indices)) == self.counts.nnz

    def pooled(self, levels: Sequence[int]) -> "Clusters":
        """These levels as one."""
        together = sparse.csr_array(np.isin(np.arange(self.counts.shape[0]), levels)[None] * 1.0)
        return Clusters(together @ self.counts, together @ self.sums)

    def moves(self) -> tuple[sparse.csr_array, np.ndarray]:
        """How far each cluster moves each level's mean, and each level's degrees of freedom.

        Notes
        -----
        A cluster with k of a level's n values, whose residuals sum to s, has d = s / (n - k):
        by that much the mean would move without it. The degrees of freedom are
        1 / sum((k / n)^2) - 1, and at least 1.
        """
        cells = self.counts.tocoo()
        level, k = cells.row, cells.data
        n = self.counts.sum(axis=1)
        residuals = self.sums[level, cells.col] - k * ratio(self.sums.sum(axis=1), n)[level]
        moves = np.nan_to_num(ratio(residuals, n[level] - k))
        d = sparse.csr_array((moves, (level, cells.col)), cells.shape)
        df = ratio(1, np.bincount(level, (k / n[level]) ** 2, len(n))) - 1
        return d, np.fmax(df, 1)


def cluster_t(
    levels: Moments,
    clusters: Clusters,
    first: np.ndarray,
    second: np.ndarray,
    level: float = 0.95,
    *,
    in_time: bool = False,
) -> TTest:
    """Test the means of the levels `first` against those of `second`, pair by pair.

    Parameters
    ----------
    levels, clusters
        The same values twice: each level's moments, and its sums by cluster.
    first, second : numpy.ndarray
        Positions of levels.
    level : float
        Confidence level.
    in_time : bool
        Whether the clusters are weeks in order, so that a storm may straddle two.

    Notes
    -----
    The variance is the sum over clusters of (d_a - d_b)^2, with d from `Clusters.moves`, but never
    below Welch's. In time, the covariance of neighbours is added if it is positive. The degrees
    of freedom are Satterthwaite's. There is no p for a level in too few clusters.
    """
    d, df = clusters.moves()

    def of_pairs(products: sparse.csr_array) -> np.ndarray:
        sums = products.toarray()
        return sums[first, first] + sums[second, second] - (sums + sums.T)[first, second]

    independent = ratio(levels.squares, levels.n * (levels.n - 1.0))
    clustered, variance = (d * d).sum(axis=1), of_pairs(d @ d.T)
    if in_time:
        variance += 2 * np.maximum(of_pairs(d[:, 1:] @ d[:, :-1].T), 0)
        df = np.maximum(_DF_KEPT_IN_TIME * df, 1)
    variance = np.maximum(variance, independent[first] + independent[second])
    of_level = np.where(
        clusters.occupied >= FEWEST_CLUSTERS, np.maximum(clustered, independent), np.nan
    )
    a, b = of_level[first], of_level[second]
    pair_df = ratio((a + b) ** 2, a**2 / df[first] + b**2 / df[second])
    return t_test(levels.mean[first] - levels.mean[second], variance, pair_df, level)
