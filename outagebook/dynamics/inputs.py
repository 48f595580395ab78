"""Fit and forecast x[k+1] = A x[k] + B v[k]: an annual failure rate with external drivers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outagebook.dynamics.identification import RANK_TOLERANCE, identify
from outagebook.dynamics.rolling import lagged_windows

# Transitions beyond the unknowns that a model needs before it forecasts.
MIN_DF_TO_FORECAST = 2


@dataclass(frozen=True)
class InputModel:
    """A fitted model: rate = a . (past rates) + b . (inputs - their means) + constant.

    Attributes
    ----------
    a, b : numpy.ndarray
        The last rows of A and B; b is in the rate's unit for one unit of its input.
    determined : numpy.ndarray of bool
        For a, b and the constant in turn: whether every equally good solution agrees on it.
    covariance : numpy.ndarray
        Of a, b and the constant.
    input_mean, input_covariance : numpy.ndarray
        Over the transitions.
    variance, df : float
        Of the rate about the model.
    residual : float
        The misfit relative to the rates.
    """

    a: np.ndarray
    b: np.ndarray
    constant: float
    determined: np.ndarray
    covariance: np.ndarray
    input_mean: np.ndarray
    input_covariance: np.ndarray
    variance: float
    df: int
    transitions: int
    residual: float

    @property
    def identifiable(self) -> bool:
        return bool(self.determined.all())

    @property
    def b_determined(self) -> np.ndarray:
        return self.determined[len(self.a) : -1]

    @property
    def b_error(self) -> np.ndarray:
        errors = np.sqrt(np.diag(self.covariance)[len(self.a) : -1])
        return np.where(self.b_determined, errors, np.nan)

    @property
    def p(self) -> float:
        """The p-value of the F-test that no input has an effect; NaN if not identifiable."""
        if not self.identifiable:
            return np.nan
        covariance = self.covariance[len(self.a) : -1, len(self.a) : -1]
        scores = self.b / self.b_error
        chi2 = scores @ np.linalg.pinv(covariance / np.outer(self.b_error, self.b_error)) @ scores
        return float(special.fdtrc(len(self.b), self.df, chi2 / len(self.b)))


def transitions_needed(order: int, inputs: int) -> int:
    """Return the transitions needed: one more than the lags, the inputs and the constant."""
    return order + inputs + 2


def fit_inputs(
    rates: ArrayLike, inputs: ArrayLike, order: int = 3, window: int | None = None
) -> InputModel | None:
    """Identify A and B from a series of annual rates and its drivers.

    Parameters
    ----------
    rates : array_like, shape (years,)
        Failure rates of consecutive years, in any one unit, with NaN for a missing year.
    inputs : array_like, shape (years, inputs)
        The drivers of the same years, in any units. A year with a NaN is left out.
    order, window : int
        In years, as in `rolling_models`.

    Returns
    -------
    InputModel or None
        None if there are fewer than order + inputs + 2 transitions.

    Notes
    -----
    Equation 13 of Zubov, Galiaskarov and Ryabchenko (2020). One more input is always 1: without
    it, any driver that seldom nears 0 would stand in for the rate's level and seem to matter.
    """
    recent = slice(-window if window else None, None)
    runs = lagged_windows(np.asarray(rates, float)[recent], order)
    drivers = np.asarray(inputs, float)[recent]
    used = ~np.isnan(np.c_[runs, drivers]).any(axis=1)
    if used.sum() < transitions_needed(order, drivers.shape[1]):
        return None
    lags, following, drivers = runs[used, :-1], runs[used, -1], drivers[used]
    mean = drivers.mean(axis=0)
    centred = np.where(np.ptp(drivers, axis=0) > 0, drivers - mean, 0.0)
    design = np.c_[lags, centred, np.ones(len(lags))]
    # Spending in millions beside rates in tenths would otherwise pass for a loss of rank.
    scale = np.linalg.norm(design, axis=0)
    scale[scale == 0] = 1.0
    scaled = design / scale
    found = identify(scaled.T[:order], following, scaled.T[order:])
    weights = np.r_[found.a[0], found.b[0]] / scale
    df = len(following) - design.shape[1] + len(found.left_divisor)
    squares = ((following - design @ weights) ** 2).sum()
    variance = max(squares / df, 1e-24 * (following**2).mean(), 1e-200)
    solver = np.linalg.pinv(scaled, rcond=RANK_TOLERANCE) / scale[:, None]
    return InputModel(
        a=weights[:order],
        b=weights[order:-1],
        constant=weights[-1],
        determined=np.abs(found.left_divisor).max(axis=0, initial=0) < 1e-6,
        covariance=variance * solver @ solver.T,
        input_mean=mean,
        input_covariance=centred.T @ centred / (len(centred) - 1),
        variance=variance,
        df=df,
        transitions=len(following),
        residual=found.residual,
    )


@dataclass(frozen=True)
class InputForecast:
    """Forecast rates, their standard errors, and the amount that the given inputs add to each."""

    rate: np.ndarray
    error: np.ndarray
    from_inputs: np.ndarray


def forecast_with_inputs(
    model: InputModel, last_rates: np.ndarray, future: np.ndarray
) -> InputForecast:
    """Forecast the rate from a fitted model and the inputs of the years ahead.

    Parameters
    ----------
    model : InputModel
        From `fit_inputs`.
    last_rates : numpy.ndarray, shape (order,)
        The latest rates, oldest first, in the unit that the model was fitted in.
    future : numpy.ndarray, shape (years ahead, inputs)
        In the units that the model was fitted in. A NaN is taken at that input's past mean, and the
        input's variance then widens the error.

    Returns
    -------
    InputForecast
        `rate`, `error` and `from_inputs` for each year ahead, in the unit of the rates.
    """
    order = len(model.a)
    rates, from_inputs = list(last_rates), [0.0] * order
    # How each year's rate moves with the coefficients, and with each year's disturbance.
    slopes, responses = [np.zeros(len(model.covariance))] * order, [np.zeros(len(future))] * order
    disturbances = []
    for step, given in enumerate(future):
        centred = np.nan_to_num(given - model.input_mean)
        terms = np.r_[rates[-order:], centred, 1.0]
        rates.append(terms @ np.r_[model.a, model.b, model.constant])
        from_inputs.append(model.a @ from_inputs[-order:] + model.b @ centred)
        slopes.append(model.a @ slopes[-order:] + terms)
        responses.append(model.a @ responses[-order:] + np.eye(len(future))[step])
        unknown = np.where(np.isnan(given), model.b, 0.0)
        disturbances.append(model.variance + unknown @ model.input_covariance @ unknown)
    slope = np.array(slopes[order:])
    variance = ((slope @ model.covariance) * slope).sum(axis=1)
    variance += np.square(responses[order:]) @ disturbances
    return InputForecast(np.array(rates[order:]), np.sqrt(variance), np.array(from_inputs[order:]))
