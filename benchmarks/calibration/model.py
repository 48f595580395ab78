"""The stability of the model, its inputs, and the forecast."""

import zlib
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy import special

from outagebook.analysis.rates import poisson_trend
from outagebook.dynamics.forecast import (
    LAST_VALUE,
    MEAN,
    METHODS,
    MODEL,
    WITH_INPUTS,
    forecast_rates,
)
from outagebook.dynamics.inputs import fit_inputs
from outagebook.dynamics.outlook import year_to_date
from outagebook.dynamics.rolling import last_transitions
from outagebook.dynamics.stability import (
    NOT_STABLE,
    bootstrap_radius,
    companion,
    stability,
    stability_verdict,
)

from .real import annual_series
from .results import Result, by_row
from .synthetic import (
    KINDS,
    LENGTHS_YEARS,
    counts,
    stormy_weeks,
)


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


def alarms(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """Series that raise the alarm `not stable`."""
    kinds: dict[str, Callable[[int], np.ndarray]] = {
        "Steady, 3 a year": lambda years: rng.poisson(3, years),
        "Steady, 30 a year": lambda years: counts(rng, "flat", years),
        "Steady, 1,000 a year": lambda years: rng.poisson(1000, years),
        "Steady, over-dispersed": lambda years: counts(rng, "over-dispersed", years),
        "Steady, great storms": lambda years: stormy_weeks(
            rng, "10 storms a year, sd 1.5", 1, years
        ).sum(axis=1),
        "Falling 5% a year from 300": lambda years: rng.poisson(300 * 0.95 ** np.arange(years)),
        "Growing 10% a year from 30": lambda years: rng.poisson(30 * 1.1 ** np.arange(years)),
    }

    def alarm(series: np.ndarray) -> bool:
        lags, rates = last_transitions(series, 3)
        if np.linalg.matrix_rank(lags) < 3:
            return False
        probability = bootstrap_radius(lags, rates, replicates=499).probability_stable
        return stability_verdict(probability, len(rates), 3) == NOT_STABLE

    for kind, draw in kinds.items():
        figures = {
            f"{years} years": np.mean([alarm(draw(years)) for _ in range(runs // 4)])
            for years in (10, 15, 25)
        }
        yield Result(kind, figures, (0, 0.03) if kind.startswith("Steady") else None)


def inputs(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """A planted b of 0.02 for a driver of mean 20 and deviation 5, with noise of 0.03."""
    row, cases, means = np.array([0.1, 0.1, 0.3]), {}, {}
    for years in (12, 20, 40):
        found = []
        for _ in range(runs // 8):
            drivers = rng.normal(20, 5, (years + 1, 2))
            values = [0.8] * 3
            for driver in drivers[3:, 0]:
                values.append(row @ values[-3:] + 0.02 * driver + rng.normal(0, 0.03))
            model = fit_inputs(values[:-1], drivers[:-1, :1])
            idle = fit_inputs(values[:-1], drivers[:-1, 1:])
            made = forecast_rates(values[:-1], horizon_years=1, inputs=drivers[:, :1])
            assert model and idle
            at = (made.published[-1], -1, 0)
            margin = special.stdtrit(model.df, 0.975) * model.b_error[0]
            found.append(
                {
                    "b": model.b[0],
                    "Its 95% interval holds": abs(model.b[0] - 0.02) <= margin,
                    "The forecast uses it": made.published[-1] == WITH_INPUTS,
                    "The forecast's 90% interval holds": made.low[at]
                    <= values[-1]
                    <= made.high[at],
                    "A meaningless driver seems to matter": idle.p < 0.05,
                }
            )
        cases[f"{years} years"] = pd.DataFrame(found).mean().to_dict()
        means[f"{years} years"] = cases[f"{years} years"].pop("b")
    yield Result("Mean b", means, (0.019, 0.021), ".4f")
    yield from by_row(cases)


def real_series(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """The published forecast on real annual series, from every origin with four known years."""
    rows = []
    for name, rows in annual_series().groupby("series"):
        values = rows["value"].to_numpy()
        made = forecast_rates(values, np.ones(len(values)) if rows["is_count"].all() else None)
        at = (made.published, np.arange(len(values)))
        inside = (made.low[at] <= made.outcome) & (made.outcome <= made.high[at])
        for ahead in (1, 3):
            tested = (slice(3, -ahead), ahead - 1)
            ours, naive = (
                np.abs(e[tested]).mean() for e in (made.error[at], made.error[LAST_VALUE])
            )
            rows.append(
                {
                    "half": ("tuning half", "held-out half")[zlib.crc32(name.encode()) % 2],
                    "ahead": ahead,
                    "log_ratio": np.log(ours / naive) if ours and naive else np.nan,
                    "inside": inside[tested].sum(),
                    "tested": inside[tested].size,
                }
            )
    scores = pd.DataFrame(rows)
    for ahead, rows in pd.concat([scores, scores.assign(half="all")]).groupby("ahead"):
        halves = rows.groupby("half")
        error = np.exp(halves["log_ratio"].mean())
        yield Result(f"Error over the last value's, {ahead} ahead", error.to_dict(), form=".3f")
        coverage = halves["inside"].sum() / halves["tested"].sum()
        yield Result(f"Coverage of the 90% interval, {ahead} ahead", coverage.to_dict())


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
            yield Result(f"Coverage, {years} years, {ahead} ahead", figures, (0.85, 1))
    for name, steps in {"1 ahead": slice(1), "1 to 5 ahead": slice(5)}.items():
        squares = np.square(list(errors.values()))[..., steps]
        rmse = np.sqrt(squares.mean(axis=(1, 3))).T
        shown = [*METHODS[:WITH_INPUTS], "published"]
        for method, row in zip(shown, [*rmse[:WITH_INPUTS], rmse[-1]], strict=True):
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
                found.append(year_to_date(years, made, monthly)[0]["verdict"] == "within")
            figures[kind] = np.mean(found)
        yield Result(f"After {months} months", figures, (0.85, 0.97))
