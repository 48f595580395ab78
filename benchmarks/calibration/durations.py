"""The test of the lognormal law, and the intervals of durations."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from outagebook.analysis.common_sigma import common_sigma, small_sample_mean
from outagebook.analysis.empirical import Durations
from outagebook.analysis.goodness import lognormal_test, rounding_step_h
from outagebook.analysis.labels import window_labels
from outagebook.analysis.lognormal import fit_lognormal, fit_samples
from outagebook.analysis.sample import Sample
from outagebook.analysis.truncated import TruncatedFit, fit_truncated
from outagebook.analysis.ttests import pooled_t

from .real import real_archives
from .results import Result, by_row
from .synthetic import (
    MU_LN,
    SIGMA_LN,
    SIZES,
    durations,
)


def distribution(rng: np.random.Generator, runs: int) -> Iterator[Result]:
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


def truncation(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """1,000 lognormal outages with BPA's median and spread, less those under 5 minutes."""
    mu, sigma, shortest_h = -0.45, 2.35, 5 / 60
    true_h = TruncatedFit(4.5 / 60, mu, sigma).mean_h
    means, rejected = [], []
    for seed in range(runs // 4):
        minutes = np.rint(rng.lognormal(mu, sigma, 1000) * 60)
        sample = Sample.of(minutes[minutes >= 5] / 60)
        (fit,) = fit_samples([sample])
        fits = (fit, fit_truncated(sample, fit, shortest_h, rounding_step_h(sample.closed_h)))
        means.append([fitted.mean_h / true_h - 1 for fitted in fits])
        rejected.append([lognormal_test(sample, fitted, seed=seed).p <= 0.05 for fitted in fits])
    names = ("plain fit", "truncated fit")
    yield Result(
        "Median error of the mean", dict(zip(names, np.median(means, axis=0), strict=True))
    )
    yield Result("Law rejected", dict(zip(names, np.mean(rejected, axis=0), strict=True)))


def records(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """How often the 95% intervals from a draw of a real archive hold that archive's figure."""
    cases: dict[str, dict[str, float]] = {}
    for name, archive in real_archives().items():
        hours = archive.events["duration_h"].to_numpy()
        week = window_labels(archive.events, archive.coverage.weeks()).codes
        weeks = [hours[week == code] for code in np.unique(week)]
        truths = {
            "Mean": hours.mean(),
            "Median": np.median(hours),
            "90% time": np.quantile(hours, 0.9),
        }
        for draw in (30, 400, "52 weeks"):
            found = []
            for _ in range(runs // 4):
                if isinstance(draw, int):
                    drawn = Durations.of(rng.choice(hours, draw))
                else:
                    chosen = [weeks[at] for at in rng.integers(0, len(weeks), 52)]
                    cluster = np.repeat(np.arange(52), list(map(len, chosen)))
                    drawn = Durations.of(np.concatenate(chosen), cluster=cluster)
                made = (drawn.mean(), drawn.quantile(0.5), drawn.quantile(0.9))
                pairs = zip(made, truths.values(), strict=True)
                found.append([not (x < limits.low_h or x > limits.high_h) for limits, x in pairs])
            size = f"{draw} outages" if isinstance(draw, int) else draw
            for figure, share in zip(truths, np.mean(found, axis=0), strict=True):
                cases.setdefault(name, {})[f"{figure}, {size}"] = share
    yield from by_row(cases)
