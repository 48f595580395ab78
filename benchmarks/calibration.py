"""Do the tests and intervals keep their promises? A seeded study on synthetic data.

    python benchmarks/calibration.py [--runs N] [STUDY ...]

Prints a Markdown table for each study and exits with 1 if a target is missed.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from outagebook.analysis.common_sigma import common_sigma, small_sample_mean
from outagebook.analysis.coverage import Coverage
from outagebook.analysis.goodness import lognormal_test
from outagebook.analysis.lognormal import fit_lognormal, fit_samples
from outagebook.analysis.rates import poisson_rate, poisson_trend
from outagebook.analysis.sample import Sample
from outagebook.analysis.tables.homogeneity import homogeneity_tables
from outagebook.analysis.ttests import pooled_t
from outagebook.dynamics.forecast import LAST_VALUE, MEAN, METHODS, MODEL, forecast_rates
from outagebook.dynamics.outlook import year_so_far
from outagebook.dynamics.rolling import last_transitions
from outagebook.dynamics.stability import bootstrap_radius, companion, stability

MU_LN, SIGMA_LN = np.log(2.0), 1.2
SIZES = (25, 100, 1000)
LENGTHS_YEARS = (15, 30, 45)
KINDS = ("flat", "falling", "cyclic", "over-dispersed")


@dataclass(frozen=True)
class Result:
    """One line of a table: figures by case, and the range that each must lie in."""

    name: str
    figures: Mapping[str, Any]
    target: tuple[float, float] | None = None
    form: str = ".1%"

    @property
    def met(self) -> bool:
        low, high = self.target or (-np.inf, np.inf)
        return all(low <= figure <= high for figure in self.figures.values())


Study = Callable[[np.random.Generator, int], Iterator[Result]]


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


def homogeneity(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """Homogeneous archives that are split, by cause (8 unequal levels), region, season or era."""
    coverage = Coverage(date(2010, 1, 1), date(2019, 12, 31))
    shares = 1 / np.arange(1, 9)
    split: dict[str, dict[str, float]] = {"homogeneity": {}, "homogeneity_rates": {}}
    for n in (100, 1000):
        found = []
        for _ in range(runs // 2):
            start = np.datetime64("2010-01-01", "s") + np.sort(rng.integers(0, 3652 * 86_400, n))
            events = pd.DataFrame(
                {
                    "start_local": start,
                    "in_period": True,
                    "duration_h": np.ceil(rng.lognormal(MU_LN, SIGMA_LN, n) * 60) / 60,
                    "open": False,
                    "cause": rng.choice(list("ABCDEFGH"), n, p=shares / shares.sum()),
                    "region": rng.choice(list("NESW"), n),
                }
            )
            factors = ["cause", "region", "season", "era"]
            tables = homogeneity_tables(events, None, coverage, factors=factors)
            # The causes' rates truly differ, so they are no false alarm.
            rates = tables["homogeneity_rates"].query("factor != 'cause'")
            found.append([not t["homogeneous"].all() for t in (tables["homogeneity"], rates)])
        for figures, share in zip(split.values(), np.mean(found, axis=0), strict=True):
            figures[f"n = {n}"] = share
    yield Result("Split by durations", split["homogeneity"], (0, 0.06))
    yield Result("Split by annual rates", split["homogeneity_rates"], (0, 0.06))


def law(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """Samples in which the lognormal law is rejected at 0.05."""

    def rejected(draw: Callable[[int], Sample], repeats: int) -> dict[str, float]:
        shares = {}
        for n in SIZES:
            samples = [draw(n) for _ in range(repeats)]
            fits = fit_samples(samples)
            p = [lognormal_test(samples[i], fit, seed=i).p for i, fit in enumerate(fits)]
            shares[f"n = {n}"] = float(np.mean(np.array(p) <= 0.05))
        return shares

    cases: dict[str, Callable[[int], Sample]] = {
        "Lognormal, to the minute": lambda n: durations(rng, n, censor=False),
        "Lognormal, to the minute, 13% censored": lambda n: durations(rng, n),
        "Lognormal, to the half hour, 13% censored": lambda n: durations(rng, n, step_min=30),
    }
    for name, draw in cases.items():
        yield Result(name, rejected(draw, runs // 2), (0.03, 0.07))
    power = rejected(lambda n: Sample.of(np.ceil(rng.exponential(120, n)) / 60), runs // 20)
    yield Result("Exponential (the test's power)", power)


def intervals(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often the 95% intervals of durations hold the truth; 13% of outages are censored."""
    mean_h = np.exp(MU_LN + SIGMA_LN**2 / 2)
    shares: dict[str, dict[str, float]] = {}
    for n in SIZES:
        found = []
        for _ in range(2 * runs):
            a, b = durations(rng, n), durations(rng, n)
            fit, other = fit_samples([a, b])
            shared = common_sigma([fit, other, fit_lognormal(rng.lognormal(0, SIGMA_LN, 200))])
            small = small_sample_mean(a.quantile_h(0.5), n, shared.sigma_ln, shared.sigma_df)
            test = pooled_t(a.log_moments, b.log_moments)
            claims = {
                "Median": (np.exp(MU_LN), *fit.median_interval_h()),
                "Mean": (mean_h, *fit.mean_interval_h()),
                "Sigma": (SIGMA_LN, *fit.sigma_interval_ln()),
                "Small-sample mean": (mean_h, small.low_h, small.high_h),
                "Ratio of medians": (0.0, test.low, test.high),
            }
            held = {name: low <= truth <= high for name, (truth, low, high) in claims.items()}
            found.append({**held, "A true common sigma is kept": shared.p >= 0.05})
        for name, share in pd.DataFrame(found).mean().items():
            shares.setdefault(str(name), {})[f"n = {n}"] = share
    for name, figures in shares.items():
        yield Result(name, figures, (0.93, 0.97))


def rates(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often the exact 95% interval of a rate holds the truth."""
    figures = {}
    for expected in (0.5, 5, 50, 500):
        rate = poisson_rate(rng.poisson(expected, 100 * runs), 1.0)
        figures[f"{expected} expected"] = np.mean((rate.low <= expected) & (expected <= rate.high))
    yield Result("Rate", figures, (0.95, 1))


def series(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often the 95% intervals from an annual series hold the truth."""

    def trend_held(kind: str, years: int) -> bool:
        trend = poisson_trend(np.arange(years), counts(rng, kind, years), np.ones(years))
        return trend.low <= 0 <= trend.high

    # The last model that Zubov et al. (2020) print, started at a level of 0.6.
    row = np.array([0.4125, 0.2326, 0.1548])
    radius = stability(companion(row)).spectral_radius

    def radius_held(years: int) -> bool:
        values = list(rng.normal(0.6, 0.05, 3))
        while len(values) < years:
            values.append(row @ values[-3:] + rng.normal(0, 0.05))
        interval = bootstrap_radius(*last_transitions(values, 3), seed=int(rng.integers(2**32)))
        return bool(interval.low <= radius <= interval.high)

    cases: dict[str, tuple[Callable[[int], bool], int]] = {
        "Trend, Poisson counts": (lambda years: trend_held("flat", years), 2 * runs),
        "Trend, over-dispersed counts": (lambda y: trend_held("over-dispersed", y), 2 * runs),
        "Spectral radius": (radius_held, runs),
    }
    for name, (held, repeats) in cases.items():
        figures = {f"{y} years": np.mean([held(y) for _ in range(repeats)]) for y in LENGTHS_YEARS}
        yield Result(name, figures, (0.93, 0.97))
    short = {f"{y} years": np.mean([radius_held(y) for _ in range(runs // 2)]) for y in (7, 10)}
    yield Result("Spectral radius, short series", short)


def forecasts(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """The published forecast: how often its 90% interval holds, and its error in failures."""
    errors: dict[str, list[np.ndarray]] = {kind: [] for kind in KINDS}
    for years in LENGTHS_YEARS:
        held = {}
        for kind in KINDS:
            found = []
            for _ in range(runs // 2):
                past, future = np.split(counts(rng, kind, years + 5), [years])
                made = forecast_rates(past, np.ones(years), horizon_years=5)
                at = (made.published[-1], -1)
                found.append((made.low[at] <= future) & (future <= made.high[at]))
                errors[kind].append(np.vstack([made.rate[:, -1], made.rate[at]]) - future)
            held[kind] = np.mean(found, axis=0)
        for ahead in (1, 3, 5):
            figures = {kind: held[kind][ahead - 1] for kind in KINDS}
            yield Result(f"Coverage, {years} years, {ahead} ahead", figures, (0.85, 0.95))
    for name, steps in {"1 ahead": slice(1), "1 to 5 ahead": slice(5)}.items():
        squares = np.square(list(errors.values()))[..., steps]
        rmse = np.sqrt(squares.mean(axis=(1, 3))).T
        for method, row in zip([*METHODS[:-1], "published"], [*rmse[:-2], rmse[-1]], strict=True):
            figures = {**dict(zip(KINDS, row, strict=True)), "average": row.mean()}
            yield Result(f"RMSE {name}: {method}", figures, form=".2f")
        lead = rmse[-1].mean() / rmse[[MEAN, LAST_VALUE, MODEL]].mean(axis=1).min()
        yield Result(f"RMSE {name}: published over the best rival", {"average": lead}, (0, 1))


def outlook(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often an ordinary part year, after 20 years with a summer peak, is called within."""
    years = np.arange(20)
    month = np.tile(np.arange(1, 13), len(years) + 1)
    shares = 1 - 0.6 * np.cos(2 * np.pi * (np.arange(12) + 0.5) / 12)
    calendar = pd.DataFrame(
        {"year": np.arange(len(month)) // 12, "month": month, "exposure": 1 / 12, "covered": 1.0}
    )
    for months in (3, 9):
        figures = {}
        for kind in KINDS:
            found = []
            for _ in range(runs // 2):
                annual = counts(rng, kind, len(years) + 1)
                by_month = rng.multinomial(annual.astype(int), shares / shares.sum())
                monthly = calendar.assign(failures=by_month.ravel())[: 12 * len(years) + months]
                made = forecast_rates(annual[:-1], np.ones(len(years)), horizon_years=1)
                found.append(year_so_far(years, made, monthly)[0]["verdict"] == "within")
            figures[kind] = np.mean(found)
        yield Result(f"After {months} months", figures, (0.85, 0.95))


STUDIES: list[Study] = [homogeneity, law, intervals, rates, series, forecasts, outlook]


def markdown(results: list[Result]) -> str:
    cases = list(dict.fromkeys(case for result in results for case in result.figures))
    lines = [["", *cases, "Target"], ["---"] * (len(cases) + 2)]
    for result in results:
        cells = [
            format(result.figures[c], result.form) if c in result.figures else "" for c in cases
        ]
        target = "{:.0%} to {:.0%}".format(*result.target) if result.target else ""
        lines.append([result.name, *cells, target + ("" if result.met else ", missed")])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main() -> int:
    names = [study.__name__ for study in STUDIES]
    parser = argparse.ArgumentParser(description="Calibrate the tests and intervals.")
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(names))
    parser.add_argument("--runs", type=int, default=2000, help="scales the repeats of every study")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(names):
        parser.error(f"no such study: {', '.join(sorted(unknown))}")
    met = True
    for seed, study in enumerate(STUDIES):
        if study.__name__ in (arguments.studies or names):
            results = list(study(np.random.default_rng(seed), arguments.runs))
            print(f"{study.__doc__}\n\n{markdown(results)}\n", flush=True)
            met &= all(result.met for result in results)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
