"""The model with inputs, on synthetic series with a planted B."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.ar_model import AutoReg

from outagebook.dynamics.inputs import fit_inputs, forecast_with_inputs
from outagebook.dynamics.tables import model_tables

pytestmark = pytest.mark.filterwarnings("error")
ROW, B = np.array([0.1, 0.1, 0.3]), np.array([0.02, -1e-10])


def planted(noise, years=30):
    """Rates, and their drivers: days of storm, and spending in billions."""
    rng = np.random.default_rng(0)
    drivers = np.c_[rng.normal(30, 5, years), rng.normal(2e9, 5e8, years)]
    rates = [0.7, 0.9, 0.8]
    for given in drivers[3:]:
        rates.append(ROW @ rates[-3:] + B @ given + rng.normal(0, noise))
    return np.array(rates), drivers


def tables_of(rates, drivers, names=("storm_days", "spending")):
    annual = pd.DataFrame({"group": "all", "year": 1990 + np.arange(len(rates)), "rate": rates})
    annual = annual.assign(exposure=np.nan, complete=True, unit="100 km-year")
    inputs = pd.DataFrame(drivers, columns=list(names)).assign(year=1990 + np.arange(len(drivers)))
    return model_tables(annual, inputs=inputs)


def test_without_noise_a_and_b_are_recovered_exactly():
    model = fit_inputs(*planted(0))
    assert model.identifiable and np.r_[model.a, model.b] == pytest.approx(np.r_[ROW, B], rel=1e-6)


def test_the_fit_and_the_forecast_agree_with_statsmodels():
    rates, drivers = planted(0.03)
    drivers /= [1, 1e9]
    model = fit_inputs(rates[:27], drivers[:27])
    lags = np.c_[rates[:24], rates[1:25], rates[2:26]]
    oracle = sm.OLS(rates[3:27], sm.add_constant(np.c_[lags, drivers[3:27]])).fit()
    assert np.r_[model.b, model.b_error] == pytest.approx(np.r_[oracle.params[4:], oracle.bse[4:]])
    assert model.p == pytest.approx(oracle.f_test(np.eye(6)[4:]).pvalue, rel=1e-6, abs=0)
    made = forecast_with_inputs(model, rates[24:27], drivers[27:])
    ahead = AutoReg(rates[:27], 3, exog=drivers[:27]).fit().forecast(3, exog=drivers[27:])
    assert made.rate == pytest.approx(ahead)
    first = oracle.get_prediction(np.r_[1, rates[24:27], drivers[27]][None])
    assert made.error[0] == pytest.approx(first.se_obs[0])


def test_the_published_forecast_follows_the_inputs_given_for_the_years_ahead():
    rates, drivers = planted(0.02)
    published = []
    for storm_days in (20, 50):
        drivers[-1, 0] = storm_days
        tables = tables_of(rates[:-1], drivers)
        published.append(tables["forecast"].query("published").iloc[0])
    assert {row["method"] for row in published} == {"A_k with inputs"}
    assert published[1]["rate"] - published[0]["rate"] == pytest.approx(30 * B[0], rel=0.1)
    rows = tables["model_inputs"]
    assert ((rows["b_low"] < B) & (rows["b_high"] > B)).all()
    assert {"inputs.used", "inputs.partly_given"} <= set(tables["model_notes"]["note_code"])


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda drivers: drivers[:-1], "inputs.no_future"),
        (lambda drivers: drivers[:8], "inputs.few_years"),
        (lambda drivers: drivers[::-1] + 1000, "inputs.no_effect"),
        (lambda drivers: drivers[:, [0, 0]] * [1, 7], "inputs.confounded"),
    ],
)
def test_inputs_that_cannot_serve_stay_out_of_the_forecast_and_say_why(change, code):
    rates, drivers = planted(0.02)
    tables = tables_of(rates[:-1], change(drivers))
    assert code in set(tables["model_notes"]["note_code"])
    assert "A_k with inputs" not in set(tables["forecast"].query("published")["method"])


def test_a_future_input_far_from_all_past_ones_is_doubted():
    rates, drivers = planted(0.02)
    for storm_days in (20, 2000):
        drivers[-1, 0] = storm_days
        codes = set(tables_of(rates[:-1], drivers)["model_notes"]["note_code"])
        assert ("inputs.far_out" in codes) == (storm_days == 2000)


def test_a_constant_input_alone_is_not_identifiable():
    rates, drivers = planted(0.02)
    rows = tables_of(rates, np.c_[drivers, np.full(30, 0.1)], "abc")["model_inputs"]
    assert rows["identifiable"].tolist() == rows["b"].notna().tolist() == [True, True, False]
