"""One group's model with the user's yearly drivers, and the notes on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.tables.building import GroupRow, table
from outagebook.analysis.ttests import t_test
from outagebook.dynamics.forecast import INPUTS_ALPHA, WITH_INPUTS, Forecasts
from outagebook.dynamics.inputs import InputModel, transitions_needed
from outagebook.dynamics.stability import companion, stability
from outagebook.dynamics.tables.models import weight_columns
from outagebook.dynamics.tables.series import AnnualSeries
from outagebook.findings import Finding, note

# A future input this many standard deviations from its past mean may well be mistyped.
_FAR_OUT_SD = 4


@dataclass(frozen=True, kw_only=True)
class InputRow(GroupRow):
    """The columns a1, a2 and so on follow these."""

    input: str
    b: float
    b_low: float
    b_high: float
    p: float
    identifiable: bool
    unit: str
    input_mean: float
    input_sd: float
    joint_p: float
    transitions: int
    residual: float
    spectral_radius: float
    constant: float


def inputs_by_year(inputs: pd.DataFrame, series: AnnualSeries, horizon_years: int) -> np.ndarray:
    """A row of drivers for each year of the series and each year ahead; NaN where not given."""
    first = series.years[0] if len(series.years) else 0
    years = first + np.arange(len(series.years) + horizon_years)
    return inputs.set_index("year").reindex(years).to_numpy(float)


def input_table(series: AnnualSeries, names: Sequence[str], model: InputModel) -> pd.DataFrame:
    """A row for each input. An effect that the data cannot fix is NaN, not one of many."""
    b = np.where(model.b_determined, model.b, np.nan)
    test = t_test(b, model.b_error**2, np.asarray(model.df), 0.95)
    a = np.where(model.determined[: len(model.a)], model.a, np.nan)
    constant = model.constant - model.b @ model.input_mean if model.identifiable else np.nan
    rows = [
        InputRow(
            group=series.group,
            input=name,
            b=b[at],
            b_low=test.low[at],
            b_high=test.high[at],
            p=test.p[at],
            identifiable=model.b_determined[at],
            unit=series.unit,
            input_mean=model.input_mean[at],
            input_sd=np.sqrt(model.input_covariance[at, at]),
            joint_p=model.p,
            transitions=model.transitions,
            residual=model.residual,
            spectral_radius=float(stability(companion(a)).spectral_radius),
            constant=constant,
        )
        for at, name in enumerate(names)
    ]
    return table(rows, InputRow).assign(**dict(zip(weight_columns("a", len(a)), a, strict=True)))


def input_notes(
    names: Sequence[str],
    model: InputModel | None,
    order: int,
    future: np.ndarray,
    forecasts: Forecasts | None,
) -> Iterator[Finding]:
    """Why the inputs have no effect to show, or whether the forecast follows them."""
    if model is None:
        yield note("inputs.few_years", needed=transitions_needed(order, len(names)), order=order)
    elif not model.identifiable:
        unknown = [name for name, known in zip(names, model.b_determined, strict=True) if not known]
        yield note("inputs.confounded", inputs=unknown) if unknown else note("inputs.flat_series")
    elif forecasts is not None and forecasts.published[-1] == WITH_INPUTS:
        yield note("inputs.used")
        reach = _FAR_OUT_SD * np.sqrt(np.diag(model.input_covariance))
        far = (np.abs(future - model.input_mean) > reach).any(axis=0)
        if far.any():
            yield note("inputs.far_out", inputs=np.array(names)[far].tolist())
        if np.isnan(future).any():
            yield note("inputs.partly_given")
    elif not model.p < INPUTS_ALPHA:
        yield note("inputs.no_effect", p=model.p)
    elif np.isnan(future[0]).all():
        yield note("inputs.no_future")
    else:
        yield note("inputs.cannot_forecast")
