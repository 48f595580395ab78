"""Rates, trends and single assets, against planted truths and independent oracles."""

from datetime import date

import numpy as np
import pytest
from scipy import stats
from synthetic_failures import failures, random_starts, register, whole_years

from outagebook.analysis.clustering import clustered_rate, count_clustering
from outagebook.analysis.coverage import Coverage
from outagebook.analysis.shrinkage import shrunk_rates
from outagebook.analysis.tables.frequency import frequency_tables
from outagebook.analysis.trends import recent_turn, serial_trend

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("last", [date(2020, 1, 1), date(2020, 3, 5), date(2024, 12, 31)])
def test_weeks_cover_every_day_once(last):
    period = Coverage(date(2019, 12, 20), last, (2022,))
    weeks = period.weeks()
    assert (weeks.end_s - weeks.start_s).sum() == period.days * 86_400
    assert (weeks.end_s[:-1] <= weeks.start_s[1:]).all()


def test_failures_that_come_four_at_a_time_count_as_a_quarter_as_many():
    rate = clustered_rate(40, 2.0, 4.0)
    # The chi-square limits of 10 events, times 4, over the exposure.
    limits = stats.chi2.ppf([0.025, 0.975], [20, 22]) / 2 * 4 / 2
    assert [rate.rate, rate.low, rate.high] == pytest.approx([20, *limits])


@pytest.mark.parametrize(("years", "least"), [(1, 0.85), (10, 0.9)])
def test_the_interval_holds_through_storms(years, least):
    rng = np.random.default_rng(0)
    expected = np.full((400, 52 * years), 75 / 52)
    storms = 10 * years * 400
    at = (rng.integers(0, 400, storms), rng.integers(0, 52 * years, storms))
    np.add.at(expected, at, 7.5 * rng.lognormal(-0.5, 1, storms))
    weekly = rng.poisson(expected)
    times = count_clustering(weekly, np.ones((400, years)), whole_years(2001, 2000 + years)).whole
    held = [
        np.mean((rate.low <= 150) & (rate.high >= 150))
        for rate in (clustered_rate(weekly.sum(axis=1), years, phi) for phi in (1, times))
    ]
    assert held[0] < 0.6 and held[1] >= least


def test_a_storm_widens_the_tables_and_independent_failures_hardly_do():
    calm = random_starts(np.random.default_rng(0), 900, 2010, 2012)
    stormy = np.r_[calm, np.full(200, np.datetime64("2011-02-03", "s"))]
    for starts, widening in [(calm, (1, 1.25)), (stormy, (4, 40))]:
        tables = frequency_tables(failures(starts), None, whole_years(2010, 2012))
        for name in ("annual", "trend", "monthly", "equipment"):
            rows = tables[name]
            times = (rows["clustered_high"] - rows["clustered_low"]) / (
                rows["rate_high"] - rows["rate_low"]
            )
            assert times.round(9).between(*widening).all(), name


def test_runs_of_bad_years_are_seldom_taken_for_a_trend():
    rng, year = np.random.default_rng(0), np.arange(20)
    logs = rng.multivariate_normal(0 * year, 0.04 * 0.6 ** np.abs(year[:, None] - year), 200)
    flat, rising = (rng.poisson(100 * np.exp(logs + slope * year)) for slope in (0, 0.08))
    assert np.mean([serial_trend(year, n, np.ones(20)).p < 0.05 for n in flat]) <= 0.11
    assert np.mean([serial_trend(year, n, np.ones(20)).p < 0.05 for n in rising[:40]]) >= 0.9


@pytest.mark.parametrize(
    ("counts", "turn"),
    [
        ([200, 180, 160, 140, 120, 100, 80, 60, 75, 90, 105, 120], (7, True)),
        ([50, 40, 30, 20, 20, 20, 20, 60, 60], (6, True)),
        ([50, 70, 90, 110, 130, 150, 120, 95, 75, 60], (5, False)),
        ([30, 34, 27, 31, 25, 33, 29, 35, 28, 30], None),
    ],
)
def test_a_planted_turn_is_found_at_its_year(counts, turn):
    found = recent_turn(range(len(counts)), counts, np.ones(len(counts)))
    assert (found and (found.year, found.rising)) == turn


def test_no_asset_is_known_better_than_the_whole_fleet():
    rates = shrunk_rates([5, 4, 3, 3, 2, 2, 1, 0], np.ones(8))
    # The fleet's 20 failures in 8 years give 1.53 to 3.86 by the exact interval.
    assert (rates.low < 1.53).all() and (rates.high > 3.86).all()
    assert (np.diff(rates.rate) <= 0).all()


@pytest.mark.parametrize("spread", [0.2, 0.6])
def test_the_assets_intervals_hold_their_planted_rates(spread):
    rng, held = np.random.default_rng(0), []
    for truth in 3 * rng.gamma(spread**-2, spread**2, (100, 12)):
        rates = shrunk_rates(rng.poisson(truth), np.ones(12))
        held.append((rates.low <= truth) & (truth <= rates.high))
    assert np.mean(held) >= 0.9


def test_short_lines_do_not_top_the_list_by_being_short():
    rng = np.random.default_rng(0)
    length_km, names = np.geomspace(0.5, 300, 300), [f"L{i}" for i in range(300)]
    expected = 3 * length_km**0.25
    expected[[200, 250]] *= 4
    asset = rng.permutation(np.repeat(names, rng.poisson(expected)))
    events = failures(random_starts(rng, len(asset), 2020, 2020), asset=asset)
    lines = register(names, length_km=length_km)
    worst = frequency_tables(events, lines, whole_years(2020, 2020))["worst_assets"]
    assert set(worst["asset"][:2]) == {"L200", "L250"}
    assert worst["length_exponent"][0] == pytest.approx(0.25, abs=0.05)


def test_the_fleets_age_and_its_planned_outages():
    lines = register(
        ["old", "old", "new", "undated"],
        commissioned=["1960-01-01", "2010-01-01", "2010-01-01", None],
        retired=["2010-01-01", None, None, None],
        length_km=[50, 300, 100, 100],
    )
    planned = failures(["2020-05-01"] * 3, duration_h=[10, 30, 999], open=[False, False, True])
    tables = frequency_tables(failures([]), lines, whole_years(2020, 2020), planned=planned)
    row = tables["fleet"].iloc[0]
    # By hand: 300 km are 60.5 years old, as a change of length is no new line, and 100 km 10.5.
    assert row["mean_age_years"] == pytest.approx(48, abs=0.01)
    shares = row[["dated_share", "share_over_50_years", "share_under_30_years"]].tolist()
    assert shares == pytest.approx([0.8, 0.75, 0.25])
    assert row[["assets", "planned_outages", "planned_mean_h"]].tolist() == [3, 3, 20]
