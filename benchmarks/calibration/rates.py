"""The intervals of rates, trends, single assets and rate ratios."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from outagebook.analysis.clustering import clustered_rate, count_clustering
from outagebook.analysis.labels import tally, window_labels
from outagebook.analysis.rates import poisson_rate, poisson_trend
from outagebook.analysis.tables.frequency import frequency_tables
from outagebook.analysis.tables.regression import regression_table
from outagebook.analysis.trends import recent_turn, serial_trend

from .real import real_archives
from .results import Result, by_row
from .synthetic import (
    STORMS,
    failures,
    stormy_weeks,
    whole_years,
)


def rates(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often the exact 95% interval of a rate holds the truth."""
    figures = {}
    for expected in (0.5, 5, 50, 500):
        rate = poisson_rate(rng.poisson(expected, 100 * runs), 1.0)
        figures[f"{expected} expected"] = np.mean((rate.low <= expected) & (expected <= rate.high))
    yield Result("Rate", figures, (0.95, 1))


def _held(weekly: np.ndarray, years: int, truth: float) -> tuple[float, float]:
    """The shares of Poisson and of clustered intervals that hold the yearly rate."""
    clustering = count_clustering(weekly, np.ones((len(weekly), years)), whole_years(years)).whole
    both = (clustered_rate(weekly.sum(axis=1), years, times) for times in (1, clustering))
    poisson, clustered = (np.mean((rate.low <= truth) & (truth <= rate.high)) for rate in both)
    return float(poisson), float(clustered)


def storms(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often a rate's 95% interval holds the truth, with 150 failures a year, half in storms."""
    for kind in STORMS:
        poisson, one = _held(stormy_weeks(rng, kind, 1, 2 * runs), 1, 150)
        ten = _held(stormy_weeks(rng, kind, 10, 2 * runs), 10, 150)[1]
        figures = {"Poisson, 1 year": poisson, "clustered, 1 year": one, "clustered, 10 years": ten}
        yield Result(kind, figures)


def real_weeks(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often a rate's 95% interval holds, for years of 52 random weeks of a real archive."""
    cases = {}
    for name, archive in real_archives().items():
        weekly = tally(window_labels(archive.events, archive.coverage.weeks()))[1:]
        held = _held(rng.choice(weekly, (2 * runs, 52)), 1, 52 * weekly.mean())
        cases[name] = dict(zip(("Poisson", "Clustered"), held, strict=True))
    yield from by_row(cases)


def trends(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """Series of about 100 failures a year, scattered by 20%, in which a trend or turn is found."""
    kinds = {
        "flat": (0.0, 0.0),
        "flat, correlation 0.3": (0.3, 0.0),
        "flat, correlation 0.6": (0.6, 0.0),
        "rising 4% a year": (0.0, 0.04),
    }
    cases: dict[str, dict[str, float]] = {}
    for kind, (correlation, slope) in kinds.items():
        for years in (10, 20):
            year = np.arange(years)
            covariance = 0.2**2 * correlation ** np.abs(year[:, None] - year)
            logs = rng.multivariate_normal(slope * year, covariance, runs // 4, method="cholesky")
            found = []
            for count in rng.poisson(100 * np.exp(logs)):
                series = (year, count, np.ones(years))
                serial, turn = serial_trend(*series), recent_turn(*series)
                is_turn = turn is not None and not (
                    serial.p < 0.05 and turn.rising == (serial.low > 0)
                )
                found.append([poisson_trend(*series).p < 0.05, serial.p < 0.05, is_turn])
            names = ("Trend, independent years", "Trend, the verdict", "Turn")
            for name, share in zip(names, np.mean(found, axis=0), strict=True):
                cases.setdefault(kind, {})[f"{name}, {years} years"] = share
    yield from by_row(cases)


def assets(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often a line's 95% interval holds its true rate, with 2.5 failures for a usual line."""
    kinds = {
        "all alike": (0.0, 1.0, 1.0),
        "spread 0.3": (0.3, 1.0, 1.0),
        "spread 1": (1.0, 1.0, 1.0),
        "length^0.25": (0.5, 0.25, 1.0),
        "in bursts of 2": (0.5, 1.0, 2.0),
    }
    cases: dict[str, dict[str, float]] = {}
    for kind, (spread, exponent, burst) in kinds.items():
        for lines in (8, 100):
            held = []
            for _ in range(runs // 20):
                length_km = rng.lognormal(np.log(50), 1, lines)
                frailty = rng.gamma(spread**-2, spread**2, lines) if spread else 1.0
                expected = 2.5 * (length_km / 50) ** exponent * frailty
                line = np.repeat(np.arange(lines), rng.poisson(expected / burst))
                day, size = rng.uniform(0, 365, len(line)), rng.geometric(1 / burst, len(line))
                events = failures(np.repeat(day, size), asset=np.repeat(line, size))
                register = pd.DataFrame({"asset": np.arange(lines), "length_km": length_km})
                worst = frequency_tables(events, register, whole_years(1))["worst_assets"]
                truth = (100 * expected / length_km)[worst["asset"].astype(int)]
                held.append((worst["shrunk_low"] <= truth) & (truth <= worst["shrunk_high"]))
            cases.setdefault(kind, {})[f"Any of {lines} lines"] = float(np.mean(held))
            cases[kind][f"The worst three of {lines}"] = float(np.array(held)[:, :3].mean())
    yield from by_row(cases, (0.9, 1))


def regression(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """Planted rate ratios of 1.03 for a year of age and 1.5 for a region; 60 lines, 10 years."""
    truth, cases = np.array([1.03, 1.5]), {}
    for kind in ("Poisson", "lines differ", "regional storms"):
        found = []
        for _ in range(runs // 8):
            built, length_km = rng.integers(1960, 2009, 60), rng.uniform(20, 200, 60)
            coastal = np.arange(60) < 15
            age = np.arange(2010, 2020) + 0.5 - built[:, None]
            expected = (length_km / 300 * np.where(coastal, 1.5, 1))[:, None] * 1.03**age
            weekly = np.repeat(expected / 52, 52, axis=1)
            if kind == "lines differ":
                weekly *= rng.gamma(4, 0.25, (60, 1))
            if kind == "regional storms":
                weekly *= rng.gamma(0.1, 10, (2, 520))[coastal.astype(int)]
            line, week = np.divmod(
                np.repeat(np.arange(weekly.size), rng.poisson(weekly).ravel()), 520
            )
            events = failures(week // 52 * 365.25 + week % 52 * 7 + 3, asset=line)
            register = pd.DataFrame(
                {
                    "asset": np.arange(60),
                    "length_km": length_km,
                    "commissioned": pd.to_datetime(built.astype(str)),
                    "coastal": coastal.astype(int),
                }
            )
            rows = regression_table(events, register, whole_years(10), ["age_years", "coastal"])
            quasi = (rows["ratio_low"] <= truth) & (truth <= rows["ratio_high"])
            wide = (rows["clustered_low"] <= truth) & (truth <= rows["clustered_high"])
            found.append([*rows["rate_ratio"], quasi.mean(), wide.mean()])
        cases[kind] = np.mean(found, axis=0)
    names = (
        "Mean ratio for age",
        "Mean ratio for the region",
        "Quasi-Poisson interval holds",
        "Clustered interval holds",
    )
    for at, name in enumerate(names):
        figures = {kind: values[at] for kind, values in cases.items()}
        yield Result(name, figures, form=".3f" if at < 2 else ".1%")
