"""The chance that a year's index misses its target, from the same months of earlier years."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

FEWEST_YEARS, MOST_YEARS = 3, 8


@dataclass(frozen=True)
class RestOfYear:
    """The predictive distribution of the remaining months' sum: Student's t, on a skewed scale.

    With m and s the mean and the standard deviation of K earlier sums on that scale, the next
    is m + s sqrt(1 + 1/K) t(K - 1). The scale is the logarithm, or the square root if a sum was
    zero. Whole years are the draws, so storms and bad seasons keep their weight.
    """

    is_log: bool
    centre: float
    spread: float
    years: int

    @classmethod
    def of(cls, earlier: ArrayLike) -> "RestOfYear | None":
        """From the earlier sums, the latest last; None if they are too few or all alike."""
        sums = np.asarray(earlier, float)[-MOST_YEARS:]
        if len(sums) < FEWEST_YEARS or np.ptp(sums) == 0:
            return None
        is_log = bool((sums > 0).all())
        scaled = np.log(sums) if is_log else np.sqrt(sums)
        spread = scaled.std(ddof=1) * np.sqrt(1 + 1 / len(sums))
        return cls(is_log, float(scaled.mean()), float(spread), len(sums))

    def chance_above(self, amount: float) -> float:
        if amount < 0 or (amount == 0 and self.is_log):
            return 1.0
        scaled = np.log(amount) if self.is_log else np.sqrt(amount)
        return float(special.stdtr(self.years - 1, (self.centre - scaled) / self.spread))

    def quantile(self, probability: float) -> float:
        scaled = self.centre + self.spread * special.stdtrit(self.years - 1, probability)
        return float(np.exp(scaled) if self.is_log else max(scaled, 0.0) ** 2)
