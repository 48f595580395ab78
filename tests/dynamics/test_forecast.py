import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.ar_model import AutoReg

from outagebook.dynamics.forecast import (
    LAST_VALUE,
    MEAN,
    METHODS,
    MODEL,
    SMOOTHING,
    TREND,
    forecast_rates,
)


def test_each_method_agrees_with_its_oracle():
    rng = np.random.default_rng(0)
    exposure = rng.uniform(70, 90, 20)
    counts = rng.poisson(0.4 * exposure)
    rates, design = counts / exposure, sm.add_constant(np.arange(23))
    made = forecast_rates(rates, exposure).rate[:, -1]
    trend = sm.GLM(counts, design[:20], sm.families.Poisson(), exposure=exposure).fit()
    assert made[MEAN] == pytest.approx([rates.mean()] * 3)
    assert made[LAST_VALUE] == pytest.approx([rates[-1]] * 3)
    assert made[TREND] == pytest.approx(np.exp(design[20:] @ trend.params))
    assert made[MODEL] == pytest.approx(AutoReg(rates, 3, trend="n").fit().forecast(3))


def test_no_forecast_knows_the_future():
    rates = np.random.default_rng(1).poisson(20, 25).astype(float)
    whole, early = forecast_rates(rates, np.ones(25)), forecast_rates(rates[:15], np.ones(15))
    for name in ("rate", "low", "high"):
        np.testing.assert_allclose(getattr(whole, name)[:, :15], getattr(early, name))
    assert whole.published[:15].tolist() == early.published.tolist()


def test_a_planted_cycle_gives_the_weight_to_the_model():
    rates = np.tile([10.0, 60, 30], 10) + np.random.default_rng(0).normal(0, 1, 30)
    made = forecast_rates(rates)
    assert METHODS[made.weight[:, -1].argmax()] == "A_k"
    assert made.rate[made.published[-1], -1] == pytest.approx([10, 60, 30], abs=4)


def test_the_published_interval_holds_about_nine_times_in_ten():
    held = []
    for counts in np.random.default_rng(0).poisson(30, (400, 21)):
        made = forecast_rates(counts[:-1], np.ones(20), horizon_years=1)
        at = (made.published[-1], -1, 0)
        held.append(made.low[at] <= counts[-1] <= made.high[at])
    assert 0.85 <= np.mean(held) <= 0.95


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("expected", [0, 0.1, 0.7, 3])
def test_sparse_series_with_gaps_give_ordered_finite_forecasts(expected):
    rng = np.random.default_rng(0)
    for years in range(2, 30):
        rates = np.where(rng.random(years) < 0.1, np.nan, rng.poisson(expected, years))
        rates[[0, -1]] = rng.poisson(expected, 2)
        made = forecast_rates(rates, np.ones(years), horizon_years=5)
        at = (made.published[-1], -1)
        assert (made.low[at] >= 0).all() and np.isfinite(made.high[at]).all()
        assert (made.low[at] <= made.rate[at]).all() and (made.rate[at] < made.high[at]).all()


@pytest.mark.parametrize(
    "rates", [[0, 0, 1, 0, 1, 40], [1, 1, 2, 1, 1, 2, 30, 900], [90, 60, 30, 20, 9, 4, 2, 1, 1, 0]]
)
def test_forecasts_do_not_blow_up_and_intervals_never_narrow(rates):
    made = forecast_rates(rates, np.ones(len(rates)), horizon_years=5)
    assert not (made.rate[:, -1] > max(rates) * (1 + 0.25 * np.arange(1, 6)) + 1e-9).any()
    assert not (np.diff(made.high - made.low) < -1e-9).any()


def test_smoothing_agrees_with_pandas_and_cuts_down_a_lone_storm_year():
    rates = pd.Series([20.0, 26, 18, 24, 22, 27, 21, 25])
    smoothed = forecast_rates(rates).rate[SMOOTHING, -1, 0]
    assert smoothed == pytest.approx(np.sqrt(rates).ewm(alpha=0.5, adjust=False).mean()[7] ** 2)
    storm, new_level = (forecast_rates([*rates, 200, last]).rate[SMOOTHING] for last in (23, 200))
    assert storm[-1, 0] < 30 and new_level[-1, 0] > 130
