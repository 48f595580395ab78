"""The regression of the failure rate, against statsmodels and planted ratios."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.genmod.families import Poisson
from synthetic_failures import failures, random_archive, register, whole_years

from outagebook.analysis.tables.regression import regression_table

pytestmark = pytest.mark.filterwarnings("error")
PERIOD = whole_years(2010, 2019)


def planted(seed, spread=0.0):
    """Failures rise 3% with each year of age, and are 1.5 times as many on the coast."""
    rng = np.random.default_rng(seed)
    lines = pd.DataFrame(
        {"line": np.arange(200).astype(str), "built": rng.integers(1960, 2014, 200)}
    )
    lines["km"], lines["region"] = (
        rng.uniform(20, 200, 200),
        rng.choice(["coast", "hill", "hill"], 200),
    )
    lines["frailty"] = rng.gamma(spread**-2, spread**2, 200) if spread else 1.0
    cells = lines.merge(pd.DataFrame({"year": range(2010, 2020)}), how="cross").query(
        "year >= built"
    )
    cells = cells.assign(age=cells["year"] + 0.5 - cells["built"], exposure=cells["km"] / 100)
    ratio = 1.03 ** cells["age"] * np.where(cells["region"] == "coast", 1.5, 1) * cells["frailty"]
    cells["n"] = rng.poisson(0.5 * cells["exposure"] * ratio)
    hit = cells.loc[cells.index.repeat(cells["n"])]
    starts = pd.to_datetime(hit["year"].astype(str)) + pd.to_timedelta(
        rng.integers(0, 365, len(hit)), "D"
    )
    built = [f"{year}-01-01" for year in lines["built"]]
    fleet = register(lines["line"], built, length_km=lines["km"], region=lines["region"])
    return failures(starts, asset=hit["line"].to_numpy()), fleet, cells


def test_planted_ratios_are_recovered():
    events, lines, _ = planted(0)
    rows = regression_table(events, lines, PERIOD, ["age_years", "region"])
    assert rows[["level", "reference"]].to_numpy().tolist() == [["", ""], ["coast", "hill"]]
    assert ((rows["clustered_low"] < [1.03, 1.5]) & (rows["clustered_high"] > [1.03, 1.5])).all()
    assert (rows["cluster_p"] < 0.001).all()


def test_over_dispersed_counts_agree_with_statsmodels():
    events, lines, cells = planted(1, spread=0.6)
    rows = regression_table(events, lines, PERIOD, ["region", "age_years"])
    model = smf.glm(
        "n ~ I(region == 'coast') + age", cells, family=Poisson(), exposure=cells["exposure"]
    )
    oracle = model.fit(scale="X2", use_t=True)
    expected = np.exp(np.c_[oracle.params, oracle.conf_int()])[1:]
    assert rows[["rate_ratio", "ratio_low", "ratio_high"]].to_numpy() == pytest.approx(
        expected, rel=1e-4
    )
    assert rows["dispersion"][0] == pytest.approx(oracle.scale, rel=1e-4)
    by_line = model.fit(cov_type="cluster", cov_kwds={"groups": cells["line"].astype(int)})
    ours = np.log(rows["clustered_high"] / rows["rate_ratio"]) / (1.96 * by_line.bse.to_numpy()[1:])
    assert ours.between(1, 1.15).all()


def test_klyuevs_line_of_failures_on_the_number_of_excavators():
    # y = 4.7 x + 1.7 failures a year, from Table 1 of Klyuev (2024), over ten years.
    lines = register(list("ABCD"), excavators=list("1234"))
    asset = np.repeat(list("ABCD"), [64, 111, 158, 205])
    row = regression_table(
        failures(["2015-01-01"] * 538, asset=asset), lines, PERIOD, ["excavators"]
    )
    assert [row["line_slope"][0], row["line_intercept"][0]] == pytest.approx([4.7, 1.7])


def test_a_factor_of_the_failures_alone_gives_ratios_of_counts():
    events = failures(["2011-01-01"] * 40, cause=["ice"] * 30 + ["tree"] * 10)
    row = regression_table(events, None, PERIOD, ["cause"]).iloc[0]
    assert (row["level"], row["rate_ratio"], row["exposure"]) == ("tree", pytest.approx(1 / 3), 10)
    assert row["note_code"] == "regression.shared_exposure"


@pytest.mark.parametrize(
    ("change", "terms", "code"),
    [
        (lambda events: events, ["voltage_kv", "twin"], "confounded"),
        (lambda events: events, ["age_years"], "no_values"),
        (lambda events: events, ["owner"], "one_value"),
        (lambda events: events[:0], ["twin"], "no_fit"),
        (lambda events: events[events["voltage_kv"] == "500"], ["twin"], "no_failures"),
        (lambda events: events[events["voltage_kv"] == "500"], ["voltage_kv"], "no_fit"),
        (lambda events: events.assign(asset=["?", *events["asset"][1:]]), ["year"], "left_out"),
    ],
)
def test_what_cannot_be_estimated_says_why(change, terms, code):
    events, lines = random_archive(0)
    lines = lines.assign(twin="at " + lines["voltage_kv"].astype(str), owner="us")
    rows = regression_table(change(events), lines, PERIOD, terms)
    assert f"regression.{code}" in rows["note_code"].iloc[-1]
