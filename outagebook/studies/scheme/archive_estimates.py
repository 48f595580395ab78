"""Fuzzy failure data from records: the estimate as the peak, its interval as the base."""

import math

from outagebook.studies.fuzzy import Triangular


def rate_from_records(
    failures: int, exposure: float, confidence: float = 0.95, clustering: float = 1.0
) -> Triangular:
    """A failure rate with its chi-square interval (Belov and Tremyasov, 2020, eq. 13 and 15).

    The upper end has 2N + 2 degrees of freedom where the paper has 2N, which covers less than
    it claims and gives a class without failures a rate of exactly 0.

    Parameters
    ----------
    failures : int
    exposure : float
        In any unit, such as asset-years; the rate is per that unit.
    confidence : float
        Two-sided.
    clustering : float
        The variance of the count over its mean: the limits are as if failures came so many at a
        time.
    """
    from scipy.special import gammaincinv  # half the chi-square quantile; imports faster

    tail = (1 - confidence) / 2
    low = clustering * float(gammaincinv(failures / clustering, tail)) if failures else 0.0
    high = clustering * float(gammaincinv(failures / clustering + 1, 1 - tail))
    return Triangular(low, failures, high).scaled(1 / exposure)


def repair_from_records(
    repairs: int, mean_h: float, sd_h: float, confidence: float = 0.95
) -> Triangular:
    """A mean repair time in hours with its t interval (eq. 11 and 12), cut off at 0.

    Parameters
    ----------
    repairs : int
        At least 2.
    mean_h, sd_h : float
        The sample's mean and standard deviation, in hours.
    confidence : float
        Two-sided.
    """
    from scipy.special import stdtrit

    half_h = float(stdtrit(repairs - 1, (1 + confidence) / 2)) * sd_h / math.sqrt(repairs)
    return Triangular(max(0.0, mean_h - half_h), mean_h, mean_h + half_h)
