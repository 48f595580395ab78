import numpy as np
import pytest
from scipy import stats
from synthetic_failures import failures, random_archive, random_starts, whole_years

from outagebook.analysis.tables.homogeneity import MOST_LEVELS, homogeneity_tables

PERIOD = whole_years(2010, 2019)


def pair(frame, group, a, b):
    return frame[(frame["group"] == group) & (frame["a"] == a) & (frame["b"] == b)].iloc[0]


def test_durations_agree_with_scipy_on_closed_outages():
    events, lines = random_archive(1)
    tables = homogeneity_tables(events, lines, PERIOD, group_by="voltage_kv", factors=["cause"])
    closed = events[~events["open"] & (events["voltage_kv"] == "500")].dropna()
    ice, tree = (np.log(closed["duration_h"][closed["cause"] == c]) for c in ("ice", "tree"))
    row, oracle = pair(tables["homogeneity"], "voltage_kv=500", "ice", "tree"), stats.ttest_ind
    assert (row["t"], row["p"]) == pytest.approx(tuple(oracle(ice, tree)))
    assert row["welch_p"] == pytest.approx(oracle(ice, tree, equal_var=False).pvalue)
    assert row["ratio"] == pytest.approx(np.exp(ice.mean() - tree.mean()))


def test_annual_rates_use_each_levels_own_exposure():
    events, lines = random_archive(2)
    factors = ["voltage_kv", "era", "season"]
    found = homogeneity_tables(events, lines, PERIOD, factors=factors, eras=[2014])
    rates = found["homogeneity_rates"]
    counts = events.groupby(["year", "voltage_kv"]).size().unstack()
    by_voltage = counts * 100 / lines.groupby("voltage_kv")["length_km"].sum()
    expected = stats.ttest_ind(by_voltage["220"], by_voltage["500"]).statistic
    assert pair(rates, "all", "220", "500")["t"] == pytest.approx(expected)
    total = counts.sum(axis=1)
    expected = stats.ttest_ind(total.loc[:2013], total.loc[2014:]).statistic
    assert pair(rates, "all", "2010-2013", "2014-2019")["t"] == pytest.approx(expected)
    # June to August have 92 days of a mean year's 365.2.
    summer = events["start_local"].dt.month.between(6, 8).sum()
    expected = summer / 10 / (lines["length_km"].sum() / 100 * 92 / 365.2)
    assert pair(rates, "all", "summer", "winter")["rate_a"] == pytest.approx(expected, rel=1e-3)


def test_planted_classes_are_found_and_fitted():
    rng = np.random.default_rng(0)
    cause = np.r_[rng.choice(list("ABCD"), 799), ["rare"]]
    median_h = np.where(np.isin(cause, ["A", "C"]), 10, 1)
    events = failures(
        random_starts(rng, 800, 2010, 2019),
        cause=cause,
        duration_h=median_h * rng.lognormal(0, 0.8, 800),
    )
    tables = homogeneity_tables(events, None, PERIOD, factors=["cause", "region"])
    assert tables["classes"]["levels"].tolist() == ["B; D", "A; C"]
    assert tables["classes"]["median_h"].tolist() == pytest.approx([1, 10], rel=0.12)
    notes = " ".join(tables["homogeneity_notes"]["note"])
    assert "rare" in notes and "No failure has a value for region" in notes


def test_a_factor_with_very_many_levels_is_cut_and_says_so():
    rng = np.random.default_rng(0)
    events = failures(
        random_starts(rng, 900, 2010, 2019),
        feeder=np.tile(np.arange(300), 3).astype(str),
        duration_h=rng.lognormal(0, 1, 900),
    )
    tables = homogeneity_tables(events, None, PERIOD, factors=["feeder"])
    assert len(tables["homogeneity"]) == MOST_LEVELS * (MOST_LEVELS - 1) // 2
    assert "of 300 levels" in tables["homogeneity_notes"]["note"][0]
