"""Synthetic durations, counts and failures with a known truth."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.sample import Sample

MU_LN, SIGMA_LN = np.log(2.0), 1.2
SIZES = (25, 100, 1000)
LENGTHS_YEARS = (15, 30, 45)
KINDS = ("flat", "falling", "cyclic", "over-dispersed")
# Storms a year, and the standard deviation of ln size.
STORMS = {
    "No storms, seasonal": (0, 0.0),
    "25 storms a year, sd 0.7": (25, 0.7),
    "10 storms a year, sd 1": (10, 1.0),
    "10 storms a year, sd 1.5": (10, 1.5),
}


def durations(rng: np.random.Generator, n: int, censor: bool = True, step_min: int = 1) -> Sample:
    """Lognormal hours, rounded; if `censor`, about 13% are still open at a random time."""
    hours = rng.lognormal(MU_LN, SIGMA_LN, n)
    limit_h = rng.exponential(25.0, n) if censor else np.inf
    steps = np.maximum(np.rint(np.minimum(hours, limit_h) * 60 / step_min), 1)
    return Sample.of(steps * step_min / 60, hours > limit_h)


def counts(rng: np.random.Generator, kind: str, years: int) -> np.ndarray:
    """Annual failures of a grid that has about 30 a year."""
    year = np.arange(years)
    expected = np.full(years, 30.0)
    if kind == "falling":
        expected = 60.0 * rng.uniform(0.95, 0.98) ** year
    elif kind == "cyclic":
        expected *= 1 + 0.4 * np.sin(2 * np.pi * (year / rng.uniform(5, 12) + rng.random()))
    elif kind == "over-dispersed":
        expected *= rng.gamma(10, 0.1, years)
    return rng.poisson(expected).astype(float)


def whole_years(years: int) -> Coverage:
    return Coverage(date(2010, 1, 1), date(2009 + years, 12, 31))


def stormy_weeks(rng: np.random.Generator, kind: str, years: int, runs: int) -> np.ndarray:
    """Weekly counts of 150 failures a year, half of them in storms or in a summer peak."""
    storms, sd = STORMS[kind]
    weeks = 52 * years
    expected = np.full((runs, weeks), 75 / 52)
    if not storms:
        return rng.poisson(expected * (2 - np.cos(2 * np.pi * np.arange(weeks) / 52)))
    n = rng.poisson(storms * years * runs)
    sizes = 75 / storms * rng.lognormal(-(sd**2) / 2, sd, n)
    np.add.at(expected, (rng.integers(0, runs, n), rng.integers(0, weeks, n)), sizes)
    return rng.poisson(expected)


def failures(days: np.ndarray, duration_h: ArrayLike = 1.0, **columns: ArrayLike) -> pd.DataFrame:
    """Closed failures that begin so many days after 1 January 2010."""
    start = np.datetime64("2010-01-01", "s") + (days * 86_400).astype(np.int64)
    usual = {"start_local": start, "in_period": True, "duration_h": duration_h, "open": False}
    return pd.DataFrame(usual | columns)
