import numpy as np
import pytest
from synthetic_failures import failures, random_archive, random_starts, register, whole_years

from outagebook.analysis.tables.fits import fit_tables

PERIOD = whole_years(2010, 2019)


def test_two_lognormal_classes_hold_and_their_mixture_does_not():
    rng = np.random.default_rng(1)
    kind = np.tile(["fast", "slow"], 300)
    hours = np.where(kind == "slow", 30, 1) * rng.lognormal(0, 0.6, 600)
    events = failures(random_starts(rng, 600, 2010, 2019), kind=kind, duration_h=hours)
    tables = fit_tables(events, PERIOD, group_by="kind")
    fits = tables["fits"].set_index("group")
    assert fits["lognormal_holds"].tolist() == [False, True, True]
    assert fits.loc["all", "recommended_mean_h"] == pytest.approx(hours.mean())
    assert tables["common_sigma"]["common"].tolist() == [True]
    slow = fits.loc["kind=slow"]
    # The planted mean is 30 exp(0.6^2 / 2).
    assert slow["small_sample_low_h"] < 30 * np.exp(0.18) < slow["small_sample_high_h"]
    assert slow["best_law"] == "lognormal"
    assert slow["recommended_mean_h"] == pytest.approx(hours[kind == "slow"].mean())
    # A lognormal distribution's coefficient of variation is sqrt(exp(sigma^2) - 1).
    assert tables["common_sigma"]["variation"][0] == pytest.approx(np.expm1(0.36) ** 0.5, rel=0.1)


def test_what_is_fitted_and_what_is_only_counted():
    events = failures(
        ["2009-12-31", "2010-01-01", "2011-01-01", "2012-01-01", "2013-01-01"],
        in_period=[False, True, True, True, True],
        duration_h=[99, 5, 10, 20, np.nan],
        open=[False, False, True, True, False],
        kv="110",
    )
    lines = register(["A", "B"], kv=["110", "220"])
    fits = fit_tables(events, PERIOD, group_by="kv", register=lines)["fits"]
    assert fits["n"].tolist() == [3, 3, 0]
    # The reference sample "5; censored at 10 and 20" of test_lognormal.py.
    assert (fits["censored"][0], fits["mu_ln"][0]) == (2, pytest.approx(3.14342, abs=1e-5))
    assert "not fitted: 1" in fits["note"][0] and "lower bound" in fits["note"][0]


def test_switching_times_and_annual_downtime_are_fitted_too():
    events, _ = random_archive(3)
    other = fit_tables(events, PERIOD)["other_fits"].set_index("quantity")
    assert other.loc["switching time", "mu_ln"] == pytest.approx(
        np.log(events["switching_h"]).mean()
    )
    asset_years = events.dropna().groupby(["asset", "year"]).ngroups
    assert other.loc["annual downtime per asset", "n"] == asset_years
