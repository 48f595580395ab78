"""SAIFI, SAIDI, CAIDI and major event days, as IEEE 1366 defines them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from outagebook.analysis.labels import milliseconds
from outagebook.analysis.rates import ratio

MINUTE_MS = 60_000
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
        Length of each interruption r_i, h. NaN in either array leaves the interruption out.
    served : float
        Customers served, N.

    Notes
    -----
    SAIFI = sum(N_i) / N, SAIDI = sum(N_i r_i) / N and CAIDI = SAIDI / SAIFI.
    """
    count, customer_ms = sustained_parts(
        np.asarray(customers, float), np.asarray(duration_h, float)
    )
    return Indices(count.sum() / served, customer_ms.sum() / MINUTE_MS / served)


def major_event_threshold(daily_saidi_min: ArrayLike, multiplier: float = 2.5) -> float:
    """The daily SAIDI above which a day is a major event day, min.

    Notes
    -----
    T = exp(alpha + 2.5 beta), from the mean and the sample standard deviation of ln SAIDI over
    the days that had any. NaN with fewer than two such days.
    """
    saidi_min = np.asarray(daily_saidi_min, float)
    logs = np.log(saidi_min[saidi_min > 0])
    return float(np.exp(logs.mean() + multiplier * logs.std(ddof=1))) if len(logs) > 1 else np.nan


def sustained_parts(customers: np.ndarray, duration_h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    duration_ms = milliseconds(duration_h)
    count = np.where(duration_ms > MOMENTARY_MS, np.fmax(customers, 0.0), 0.0)
    return count, count * duration_ms
