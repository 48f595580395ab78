"""One group's rolling models, their eigenvalues, and the notes on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.tables.building import GroupRow, columns
from outagebook.dynamics.rolling import (
    last_transitions,
    nonnegative_row,
    rolling_models,
    years_needed,
)
from outagebook.dynamics.stability import (
    FEWEST_SPARE_TRANSITIONS,
    bootstrap_radius,
    companion,
    stability,
    stability_verdict,
)
from outagebook.dynamics.tables.series import AnnualSeries
from outagebook.findings import Finding, note

EIGENVALUES = ("group", "year", "number", "real", "imaginary", "modulus")
# A last year this many times the highest before it sets the weights alone, as one storm can.
_LEAP = 3


@dataclass(frozen=True, kw_only=True)
class ModelRow(GroupRow):
    """`a` and `nonnegative_a` each stand for `order` columns: a1, a2 and so on."""

    year: int
    a: float
    spectral_radius: float
    margin: float
    stable: bool
    positive: bool
    identifiable: bool
    order: int
    transitions: int
    residual: float
    radius_low: float
    radius_high: float
    probability_stable: float
    nonnegative_a: float
    nonnegative_radius: float
    verdict: str


def weight_columns(name: str, order: int) -> list[str]:
    return [f"{name}{lag}" for lag in range(1, order + 1)]


def model_columns(order: int) -> list[str]:
    wide = {name: weight_columns(name, order) for name in ("a", "nonnegative_a")}
    return [column for name in columns(ModelRow) for column in wide.get(name, [name])]


def rolling_tables(
    series: AnnualSeries, order: int, window: int | None, seed: int
) -> dict[str, pd.DataFrame]:
    """`models` and `eigenvalues`, for the years that have a model."""
    models = rolling_models(series.rates, order, window)
    spectrum = stability(models.matrix)
    modelled = np.flatnonzero(models.transitions)
    nonnegative = np.maximum(models.last_row, 0)
    for k in modelled[~models.positive[modelled]]:
        nonnegative[k] = nonnegative_row(*last_transitions(series.rates[: k + 1], order, window))
    low, high, probability = np.full((3, len(series.years)), np.nan)
    if len(modelled) and models.identifiable[last := modelled[-1]]:
        transitions = last_transitions(series.rates[: last + 1], order, window)
        radius = bootstrap_radius(*transitions, seed=seed)
        low[last], high[last] = radius.low, radius.high
        probability[last] = radius.probability_stable
    verdicts = [""] * len(series.years)
    for k in modelled[-1:]:
        verdicts[k] = stability_verdict(probability[k], models.transitions[k], order)
    every_year = pd.DataFrame(
        {
            "year": series.years,
            **dict(zip(weight_columns("a", order), models.last_row.T, strict=True)),
            "spectral_radius": spectrum.spectral_radius,
            "margin": spectrum.margin,
            "stable": spectrum.stable,
            "positive": models.positive,
            "identifiable": models.identifiable,
            "order": order,
            "transitions": models.transitions,
            "residual": models.residual,
            "radius_low": low,
            "radius_high": high,
            "probability_stable": probability,
            **dict(zip(weight_columns("nonnegative_a", order), nonnegative.T, strict=True)),
            "nonnegative_radius": stability(companion(nonnegative)).spectral_radius,
            "verdict": verdicts,
        }
    )
    roots = spectrum.eigenvalues[modelled].ravel()
    eigenvalues = pd.DataFrame(
        {
            "year": np.repeat(series.years[modelled], order),
            "number": np.tile(np.arange(1, order + 1), len(modelled)),
            "real": roots.real,
            "imaginary": roots.imag,
            "modulus": np.hypot(roots.real, roots.imag),
        }
    )
    return {"models": every_year.iloc[modelled], "eigenvalues": eigenvalues}


def model_notes(
    series: AnnualSeries, order: int, window: int | None, models: pd.DataFrame
) -> Iterator[Finding]:
    needed, gaps = years_needed(order), np.isnan(series.rates)
    if gaps.any():
        yield note("model.gaps", missing=series.years[gaps].tolist())
    if window is not None and window < needed:
        yield note("model.short_window", order=order, needed=needed, window=window)
        return
    if models.empty:
        longest = int(np.diff(np.flatnonzero(np.r_[True, gaps, True])).max()) - 1
        yield note("model.short_series", order=order, needed=needed, longest=longest)
        return
    last: ModelRow = next(models.tail(1).itertuples())
    if last.year < series.years[-1]:
        yield note("model.ends_early", year=last.year)
    if not last.identifiable:
        yield note("model.not_identifiable")
    elif not last.positive:
        yield note("model.negative_weight")
    rates = series.rates[series.years <= last.year]
    if not last.stable and rates[-1] > _LEAP * np.nanmax(rates[:-1]):
        yield note("model.one_year", year=last.year)
    if last.transitions < order + FEWEST_SPARE_TRANSITIONS:
        yield note("model.few_transitions", transitions=last.transitions)
