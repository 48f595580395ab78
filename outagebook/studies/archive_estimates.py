"""Fuzzy failure data from records: the estimate as the peak, its interval as the base."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from outagebook.errors import InputError
from outagebook.studies.fuzzy import Triangular
from outagebook.studies.outcome import ClassRecord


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


def class_label(wanted: Mapping[str, str]) -> str:
    return ", ".join(f"{column} = {value}" for column, value in wanted.items()) or "all assets"


@dataclass(frozen=True)
class ClassEstimates:
    """What a study takes from one class's records. Raises InputError where they are too few."""

    label: str
    known: ClassRecord
    confidence: float

    @property
    def is_per_km(self) -> bool:
        return self.known.unit == "100 km-year"

    def rate_per_year(self, length_km: float = 1.0) -> Triangular:
        """Of one item, or of this length if the class is measured by length."""
        known = self.known
        if known.unit == "year" or not known.exposure > 0:
            raise InputError(
                f"the archive does not know how much equipment of {self.label} was in service, so "
                "it has no rate for one item. Add a register, or give rate_per_year."
            )
        rate = rate_from_records(known.failures, known.exposure, self.confidence, known.clustering)
        return rate.scaled(length_km / 100) if self.is_per_km else rate

    def repair_h(self) -> Triangular:
        known = self.known
        if known.repairs < 2:
            raise InputError(
                f"the archive has {known.repairs} repair(s) of known length for {self.label}, and "
                "an interval needs 2. Give repair_h."
            )
        return repair_from_records(
            known.repairs, known.repair_mean_h, known.repair_sd_h, self.confidence
        )

    @property
    def origin(self) -> str:
        known = self.known
        return (
            f"archive, {self.label}: {known.failures:,} failures, {known.repairs:,} repairs, "
            f"exposure {known.exposure:,.1f} ({known.unit}), {self.confidence * 100:g}% intervals"
        )

    @property
    def storms(self) -> str:
        """An addition to `origin`, if the rate's interval was widened."""
        if round(self.known.clustering, 1) <= 1:
            return ""
        return f", the rate's for {self.known.clustering:.1f} times Poisson's variance"
