"""Points, line and bands for lognormal probability paper."""

import numpy as np
import pandas as pd
from scipy import special

from outagebook.analysis.lognormal import LognormalFit
from outagebook.analysis.sample import Sample
from outagebook.analysis.truncated import TruncatedFit

POINT_COLUMNS = ("duration_h", "probability", "z", "line_h", "low_h", "high_h")


def probability_paper(
    sample: Sample, fit: LognormalFit | TruncatedFit, most_points: int = 200, level: float = 0.95
) -> pd.DataFrame:
    """Observed durations against those of the fitted distribution.

    Parameters
    ----------
    sample, fit
        The durations, h, and their plain or truncated lognormal fit.
    most_points : int
        The largest number of rows.
    level : float
        The probability within the band.

    Returns
    -------
    pandas.DataFrame
        `duration_h`; its `probability`, the middle of its step on the Kaplan-Meier curve, which
        is (i - 0.5) / n without ties or censoring; the standard score `z` of that; the
        distribution's duration there, `line_h`; and the band `low_h` to `high_h`. Of a large
        sample, points evenly spaced in z are shown, both ends among them.

    Notes
    -----
    The band is pointwise: the i-th of n values drawn from the distribution lies within it with
    probability `level`, since its probability follows Beta(i, n - i + 1).
    """
    if fit.obstacle:
        return pd.DataFrame(columns=POINT_COLUMNS)
    probability = 1 - (sample.survival[:-1] + sample.survival[1:]) / 2
    shown = np.arange(len(probability))
    if len(shown) > most_points:
        first_z, last_z = special.ndtri(probability[[0, -1]])
        targets = special.ndtr(np.linspace(first_z, last_z, most_points))
        inner = np.searchsorted(probability, targets[1:-1])
        shown = np.unique(np.r_[0, inner, shown[-1]])
    probability = probability[shown]
    rank = probability * sample.n + 0.5
    low, high = (
        special.betaincinv(rank, sample.n - rank + 1, (1 + side * level) / 2) for side in (-1, 1)
    )
    scores = special.ndtri([probability, low, high])
    columns = (sample.closed_h[shown], probability, scores[0])
    if isinstance(fit, TruncatedFit):
        fitted_h = fit.quantile_h([probability, low, high])
    else:
        fitted_h = np.exp(fit.mu_ln + fit.sigma_ln * scores)
    return pd.DataFrame(dict(zip(POINT_COLUMNS, (*columns, *fitted_h), strict=True)))
