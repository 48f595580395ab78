"""The tables of the A_k model and of the forecast."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from outagebook.analysis.tables.building import listing, table
from outagebook.dynamics.forecast import (
    COMBINATION,
    FEWEST_ERRORS,
    FEWEST_YEARS,
    METHODS,
    Forecasts,
    forecast_rates,
)
from outagebook.dynamics.outlook import OUTLOOK, past_years, year_so_far
from outagebook.dynamics.rolling import (
    choose_order,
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
)

EIGENVALUES = ("group", "year", "number", "real", "imaginary", "modulus")
FORECAST = (
    *("group", "year", "method", "rate", "rate_low", "rate_high", "published"),
    *("horizon_years", "weight", "unit"),
)
BACKTEST = (
    *("group", "method", "horizon_years", "forecasts", "rmse", "mae", "bias"),
    *("interval_coverage", "published"),
)
_Row = dict[str, Any]


def model_tables(
    annual: pd.DataFrame,
    monthly: pd.DataFrame | None = None,
    *,
    order: int | Literal["auto"] = 3,
    window: int | Literal["expanding"] = "expanding",
    first_year: int | None = None,
    horizon_years: int = 3,
    seed: int = 0,
    spread: Callable[..., Iterable[Any]] = map,
) -> dict[str, pd.DataFrame]:
    """Identify A_k for each group and year, and forecast.

    Parameters
    ----------
    annual, monthly : pandas.DataFrame
        As from `frequency_tables`. Only complete years are modelled; `monthly` serves to judge
        the part year after them.
    order : int or 'auto'
        The years in a state; 'auto' chooses one order for each group.
    window : int or 'expanding'
        The years up to k that A_k rests on.
    first_year : int, optional
        Earlier years are left out of the models and of all forecasts.
    horizon_years : int
        How many years after the last complete one to forecast.
    seed : int
        Of the bootstrap.
    spread : callable
        Like `map`; a parallel one shares the groups out, with the same results.

    Returns
    -------
    dict of pandas.DataFrame
        models, eigenvalues, forecast, backtest, outlook, hindcast and model_notes.
    """
    span = None if window == "expanding" else window
    months = {} if monthly is None else dict(iter(monthly.groupby("group", sort=False)))
    groups = dict(iter(annual.groupby("group", sort=False)))
    of_group = partial(_group_rows, order, span, first_year, horizon_years, seed)
    results = spread(of_group, [(own, months.get(group)) for group, own in groups.items()])
    rows: dict[str, list[_Row]] = defaultdict(list)
    for group, found in zip(groups, results, strict=True):
        for name, own_rows in found.items():
            rows[name] += [{"group": group, **row} for row in own_rows]
    widest = max([1 if order == "auto" else order, *(row["order"] for row in rows["models"])])
    columns = {
        "models": _model_columns(widest),
        "eigenvalues": EIGENVALUES,
        "forecast": FORECAST,
        "backtest": BACKTEST,
        "outlook": OUTLOOK,
        "hindcast": OUTLOOK,
        "model_notes": ("group", "note"),
    }
    return {name: table(rows[name], names) for name, names in columns.items()}


def _group_rows(
    order: int | Literal["auto"],
    span: int | None,
    first_year: int | None,
    horizon_years: int,
    seed: int,
    tables: tuple[pd.DataFrame, pd.DataFrame | None],
) -> dict[str, list[_Row]]:
    """One group's rows of each table, from its annual and monthly rates."""
    annual, monthly = tables
    years, rates, exposure = _series(annual, first_year)
    order = choose_order(rates, span) if order == "auto" else order
    found = _models(years, rates, order, span, seed)
    notes = list(_model_notes(years, rates, order, span, found["models"]))
    if len(years) < FEWEST_YEARS:
        notes.append(f"There is no forecast: it needs {FEWEST_YEARS} complete years.")
    else:
        forecasts = forecast_rates(rates, exposure, horizon_years, order, span)
        found["forecast"] = list(_forecast(years[-1], forecasts, annual["unit"].iloc[-1]))
        found["backtest"] = list(_backtest(forecasts))
        found["hindcast"] = past = past_years(years, forecasts)
        found["outlook"] = [row for row in past if row["year"] == years[-1]]
        if monthly is not None:
            found["outlook"] += year_so_far(years, forecasts, monthly)
        notes += _forecast_notes(past)
    return found | {"model_notes": [{"note": note} for note in notes]}


def _series(annual: pd.DataFrame, first_year: int | None) -> tuple[np.ndarray, ...]:
    """Years, rates and exposure from the first usable year to the last, with NaN in the gaps."""
    usable = annual[annual["complete"].astype(bool) & annual["rate"].notna()]
    if first_year is not None:
        usable = usable[usable["year"] >= first_year]
    known = usable["year"].to_numpy(int)
    years = np.arange(known.min(), known.max() + 1) if len(known) else known
    rates, exposure = np.full((2, len(years)), np.nan)
    rates[np.searchsorted(years, known)] = usable["rate"].to_numpy(float)
    exposure[np.searchsorted(years, known)] = usable["exposure"].to_numpy(float)
    return years, rates, exposure


def _weight_columns(order: int, prefix: str = "") -> list[str]:
    return [f"{prefix}a{lag}" for lag in range(1, order + 1)]


def _model_columns(order: int) -> tuple[str, ...]:
    return (
        *("group", "year", *_weight_columns(order)),
        *("spectral_radius", "margin", "stable", "positive", "identifiable"),
        *("order", "transitions", "residual", "radius_low", "radius_high", "probability_stable"),
        *(*_weight_columns(order, "nonnegative_"), "nonnegative_radius"),
    )


def _models(
    years: np.ndarray, rates: np.ndarray, order: int, window: int | None, seed: int
) -> dict[str, list[_Row]]:
    models = rolling_models(rates, order, window)
    spectrum = stability(models.matrix)
    margin, stable, positive = spectrum.margin, spectrum.stable, models.positive
    modelled = np.flatnonzero(models.transitions)
    nonnegative = np.maximum(models.last_row, 0)
    for k in modelled[~positive[modelled]]:
        nonnegative[k] = nonnegative_row(*last_transitions(rates[: k + 1], order, window))
    nonnegative_radius = stability(companion(nonnegative)).spectral_radius
    rows = [
        {
            "year": years[k],
            **dict(zip(_weight_columns(order), models.last_row[k], strict=True)),
            "spectral_radius": spectrum.spectral_radius[k],
            "margin": margin[k],
            "stable": stable[k],
            "positive": positive[k],
            "identifiable": models.identifiable[k],
            "order": order,
            "transitions": models.transitions[k],
            "residual": models.residual[k],
            **dict(zip(_weight_columns(order, "nonnegative_"), nonnegative[k], strict=True)),
            "nonnegative_radius": nonnegative_radius[k],
        }
        for k in modelled
    ]
    if rows and rows[-1]["identifiable"]:
        transitions = last_transitions(rates[: modelled[-1] + 1], order, window)
        interval = bootstrap_radius(*transitions, seed=seed)
        rows[-1] |= {
            "radius_low": interval.low,
            "radius_high": interval.high,
            "probability_stable": interval.probability_stable,
        }
    eigenvalues = [
        {"year": years[k], "number": i, "real": z.real, "imaginary": z.imag, "modulus": abs(z)}
        for k in modelled
        for i, z in enumerate(spectrum.eigenvalues[k], start=1)
    ]
    return {"models": rows, "eigenvalues": eigenvalues}


def _model_notes(
    years: np.ndarray, rates: np.ndarray, order: int, window: int | None, models: list[_Row]
) -> Iterator[str]:
    needed, missing = years_needed(order), years[np.isnan(rates)]
    if len(missing):
        yield f"The series has no rate for {listing(missing)}; no transition spans a gap."
    if window is not None and window < needed:
        yield f"There is no model: order {order} needs a window of {needed} years, not {window}."
    elif not models:
        longest = np.diff(np.flatnonzero(np.r_[True, np.isnan(rates), True])).max() - 1
        yield (
            f"There is no model: order {order} needs {needed} complete years in a row, "
            f"and the series has {longest}."
        )
    elif models[-1]["year"] < years[-1]:
        yield f"The last model is that of {models[-1]['year']}: too few years follow the gap."
    if models and not models[-1]["identifiable"]:
        yield (
            "The last model is not identifiable: many models fit the series equally well, and "
            "the one of least norm is shown."
        )
    elif models and not models[-1]["positive"]:
        yield "The last model has a negative weight; the non-negative model stands beside it."
    if models and models[-1]["transitions"] < order + FEWEST_SPARE_TRANSITIONS:
        yield (
            f"The last model rests on only {models[-1]['transitions']} transitions, so its "
            "stability is less certain than its interval and probability suggest."
        )


def _forecast_notes(past: list[_Row]) -> Iterator[str]:
    if len(past) < FEWEST_ERRORS:
        yield "The series is too short to back-test, so the forecast is only a rough guide."
    for verdict in ("above", "below"):
        if outside := [row["year"] for row in past if row["verdict"] == verdict]:
            yield (
                f"The rate was {verdict} the 90% interval forecast from the years before it "
                f"in {listing(outside)}."
            )


def _forecast(last_year: int, forecasts: Forecasts, unit: str) -> Iterator[_Row]:
    for step, method in np.argwhere(~np.isnan(forecasts.rate[:, -1].T)):
        at = (method, -1, step)
        yield {
            "year": last_year + step + 1,
            "method": METHODS[method],
            "rate": forecasts.rate[at],
            "rate_low": forecasts.low[at],
            "rate_high": forecasts.high[at],
            "published": method == forecasts.published[-1],
            "horizon_years": step + 1,
            "weight": 1.0 if method == COMBINATION else forecasts.weight[method, -1],
            "unit": unit,
        }


def _backtest(forecasts: Forecasts) -> Iterator[_Row]:
    inside = (forecasts.low <= forecasts.outcome) & (forecasts.outcome <= forecasts.high)
    for step in range(forecasts.error.shape[2]):
        tested = ~np.isnan(forecasts.error[..., step])
        # Methods are scored on the same years, unless that would leave hardly any.
        shared = tested[tested.sum(axis=1) >= FEWEST_ERRORS].all(axis=0)
        for method, own in enumerate(tested):
            origins = own & shared if (own & shared).sum() >= FEWEST_ERRORS else own
            errors = forecasts.error[method, origins, step]
            if len(errors):
                yield {
                    "method": METHODS[method],
                    "horizon_years": step + 1,
                    "forecasts": len(errors),
                    "rmse": np.sqrt((errors**2).mean()),
                    "mae": np.abs(errors).mean(),
                    "bias": errors.mean(),
                    "interval_coverage": inside[method, origins, step].mean(),
                    "published": method == forecasts.published[-1],
                }
