"""SAIFI, SAIDI, CAIDI and major event days, as IEEE 1366 defines them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from outagebook.analysis.rates import ratio

HISTORY_YEARS = 5  # that a threshold of major events rests on
MINUTE_MS = 60_000
HOUR_MS = 60 * MINUTE_MS
MOMENTARY_MS = 5 * MINUTE_MS


@dataclass(frozen=True)
class Indices:
    """Interruptions and minutes for each customer served, and minutes for each interruption."""

    saifi: float
    saidi_min: float

    @property
    def caidi_min(self) -> float:
        return float(ratio(self.saidi_min, self.saifi))


def customer_indices(customers: ArrayLike, duration_h: ArrayLike, served: float) -> Indices:
    """The indices over the interruptions that lasted more than 5 minutes.

    Parameters
    ----------
    customers : array_like
        Customers interrupted, N_i.
    duration_h : array_like
        Duration of each interruption r_i, h. NaN in either array leaves the interruption out.
    served : float
        Customers served, N.

    Notes
    -----
    SAIFI = sum(N_i) / N, SAIDI = sum(N_i r_i) / N and CAIDI = SAIDI / SAIFI.
    """
    duration_ms = np.rint(np.fmax(np.asarray(duration_h, float), 0.0) * HOUR_MS)
    count = np.where(duration_ms > MOMENTARY_MS, np.fmax(np.asarray(customers, float), 0.0), 0.0)
    return Indices(count.sum() / served, (count * duration_ms).sum() / MINUTE_MS / served)


def major_event_threshold(daily_saidi_min: ArrayLike, multiplier: float = 2.5) -> float:
    """The daily SAIDI above which a day is a major event day, min.

    Parameters
    ----------
    daily_saidi_min : array_like
        SAIDI on each day of the history, min.
    multiplier : float
        How many standard deviations above the mean the threshold lies.

    Notes
    -----
    T = exp(alpha + 2.5 beta), from the mean and the sample standard deviation of ln SAIDI over
    the days that had any. NaN with fewer than two such days.
    """
    saidi_min = np.asarray(daily_saidi_min, float)
    logs = np.log(saidi_min[saidi_min > 0])
    return float(np.exp(logs.mean() + multiplier * logs.std(ddof=1))) if len(logs) > 1 else np.nan
