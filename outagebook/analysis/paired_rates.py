"""The paired test of whether two levels' annual failure rates differ."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.rates import ratio
from outagebook.analysis.ttests import Moments, welch_t


@dataclass(frozen=True)
class RateTest:
    """One entry for each pair. `paired` is False where the levels share under two years."""

    p: np.ndarray
    df: np.ndarray
    paired: np.ndarray


def paired_rates(
    failures: ArrayLike, exposure: ArrayLike, first: np.ndarray, second: np.ndarray
) -> RateTest:
    """Test the rates of the levels `first` against those of `second`, pair by pair.

    Parameters
    ----------
    failures, exposure : array_like, shape (levels, years)
        A year in which a level has no exposure does not count for it.
    first, second : numpy.ndarray
        Positions of levels.

    Notes
    -----
    The paired t-test of ln(N + 0.5) - ln E; for levels without common years, such as eras,
    Welch's. The half failure overstates the rate of a level with little exposure, so the totals
    must differ by the exact Poisson test too: p is the larger of the two.
    """
    count, size = np.asarray(failures, float), np.asarray(exposure, float)
    logs = np.log(ratio(count + 0.5, size))
    differences = _moments(logs[first] - logs[second])
    paired = differences.n >= 2
    variance = ratio(differences.squares, differences.n * (differences.n - 1.0))
    t = differences.mean / np.sqrt(np.maximum(variance, 1e-200))
    levels = _moments(logs)
    apart = welch_t(levels.take(first), levels.take(second), level=np.nan)
    df = np.where(paired, differences.n - 1, apart.df)
    p = 2 * special.stdtr(df, -np.abs(np.where(paired, t, apart.t)))

    used_a, used_b = size[first] > 0, size[second] > 0
    common = used_a & used_b | ~paired[:, None]
    a, exposure_a = (np.where(used_a & common, x[first], 0).sum(axis=1) for x in (count, size))
    b, exposure_b = (np.where(used_b & common, x[second], 0).sum(axis=1) for x in (count, size))
    share = ratio(exposure_a, exposure_a + exposure_b)
    total = (a + b).astype(int)
    tail = np.minimum(special.bdtr(a, total, share), special.bdtr(b, total, 1 - share))
    return RateTest(np.maximum(p, np.minimum(2 * tail, 1)), df, paired)


def _moments(rows: np.ndarray) -> Moments:
    """Of each row's values that are not NaN."""
    n = (~np.isnan(rows)).sum(axis=1)
    mean = ratio(np.nansum(rows, axis=1), n)
    return Moments(n, mean, np.nansum((rows - mean[:, None]) ** 2, axis=1))
