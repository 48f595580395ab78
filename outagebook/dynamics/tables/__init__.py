"""The tables of the A_k model and of the forecast."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import pandas as pd

from outagebook.analysis.tables.building import ParallelMap, columns, noted, stack
from outagebook.dynamics.forecast import forecast_rates
from outagebook.dynamics.forecast_methods import FEWEST_YEARS
from outagebook.dynamics.inputs import fit_inputs
from outagebook.dynamics.outlook import JudgedYear, past_years, year_so_far
from outagebook.dynamics.rolling import choose_order
from outagebook.dynamics.tables.forecasts import (
    BacktestRow,
    ForecastRow,
    backtest_table,
    forecast_notes,
    forecast_table,
)
from outagebook.dynamics.tables.inputs import InputRow, input_notes, input_table, inputs_by_year
from outagebook.dynamics.tables.models import (
    EIGENVALUES,
    model_columns,
    model_notes,
    rolling_tables,
    weight_columns,
)
from outagebook.dynamics.tables.series import AnnualSeries
from outagebook.findings import note

OUTLOOK = ("group", *JudgedYear.__annotations__)


@dataclass(frozen=True)
class _Options:
    order: int | Literal["auto"]
    window: int | None
    first_year: int | None
    horizon_years: int
    seed: int
    inputs: pd.DataFrame | None


def model_tables(
    annual: pd.DataFrame,
    monthly: pd.DataFrame | None = None,
    *,
    order: int | Literal["auto"] = 3,
    window: int | Literal["expanding"] = "expanding",
    first_year: int | None = None,
    horizon_years: int = 3,
    seed: int = 0,
    spread: ParallelMap = map,
    inputs: pd.DataFrame | None = None,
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
    inputs : pandas.DataFrame, optional
        `year`, and a column for each driver; later years steer the forecast.

    Returns
    -------
    dict of pandas.DataFrame
        models, eigenvalues, forecast, backtest, outlook, hindcast, model_inputs and model_notes.
    """
    span = None if window == "expanding" else window
    options = _Options(order, span, first_year, horizon_years, seed, inputs)
    months = {} if monthly is None else dict(iter(monthly.groupby("group", sort=False)))
    groups = [(name, own, months.get(name)) for name, own in annual.groupby("group", sort=False)]
    found = list(spread(partial(_group_tables, options), groups))
    orders = [int(used) for tables in found for used in tables["models"]["order"]]
    widest = max([1 if order == "auto" else order, *orders])
    layouts = {
        "models": model_columns(widest),
        "model_inputs": [*columns(InputRow), *weight_columns("a", widest)],
        "eigenvalues": EIGENVALUES,
        "forecast": columns(ForecastRow),
        "backtest": columns(BacktestRow),
        "outlook": OUTLOOK,
        "hindcast": OUTLOOK,
        "model_notes": ("group", "note", "note_code"),
    }
    return {
        name: stack((tables[name] for tables in found if name in tables), names)
        for name, names in layouts.items()
    }


def _group_tables(
    options: _Options, rates: tuple[str, pd.DataFrame, pd.DataFrame | None]
) -> dict[str, pd.DataFrame]:
    """One group's part of each table, from its name and its annual and monthly rates."""
    group, annual, monthly = rates
    series, window = AnnualSeries.of(group, annual, options.first_year), options.window
    order = choose_order(series.rates, window) if options.order == "auto" else options.order
    tables = rolling_tables(series, order, window, options.seed)
    notes = list(model_notes(series, order, window, tables["models"]))
    forecasts = drivers = None
    if options.inputs is not None:
        drivers = inputs_by_year(options.inputs, series, options.horizon_years)
    if len(series.years) < FEWEST_YEARS:
        notes.append(note("forecast.few_years", needed=FEWEST_YEARS))
    else:
        forecasts = forecast_rates(
            series.rates, series.exposure, options.horizon_years, order, window, inputs=drivers
        )
        past = past_years(series.years, forecasts)
        outlook = [row for row in past if row["year"] == series.years[-1]]
        if monthly is not None:
            outlook += year_so_far(series.years, forecasts, monthly)
        tables["forecast"] = forecast_table(series, forecasts)
        tables["backtest"] = backtest_table(group, forecasts)
        tables["hindcast"], tables["outlook"] = pd.DataFrame(past), pd.DataFrame(outlook)
        notes += forecast_notes(past)
    if options.inputs is not None and drivers is not None:
        names, years = options.inputs.columns.drop("year").tolist(), len(series.years)
        model = fit_inputs(series.rates, drivers[:years], order, window)
        if model:
            tables["model_inputs"] = input_table(series, names, model)
        notes += input_notes(names, model, order, drivers[years:], forecasts)
    tables["model_notes"] = pd.DataFrame(map(noted, notes))
    return {name: table.assign(group=group) for name, table in tables.items()}
