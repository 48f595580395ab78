"""The chance of missing a target keeps its word on simulated stormy years."""

import numpy as np
import pandas as pd
import pytest
from indexed_archives import indexed
from pytest import approx
from scipy import stats

from outagebook.indices.tables.scorecard import RestOfYear


def stormy_months(rng, years, storms_a_year, tail):
    """SAIDI as [year, month]: calm days with a season, and storms with a lognormal size."""
    season = 1 + 0.5 * np.cos(np.arange(12) * np.pi / 6)
    calm = rng.lognormal(-2, 1, (years, 12, 30)).sum(axis=2) * season
    storms = rng.random((years, 12, 30)) < storms_a_year / 360 * season[:, None]
    return calm + (storms * rng.lognormal(2.5, tail, storms.shape)).sum(axis=2)


@pytest.mark.parametrize("earlier", [3, 5, 8])
@pytest.mark.parametrize(("storms_a_year", "tail"), [(0, 0), (1, 1.5), (3, 1), (8, 1.2)])
def test_a_target_given_20_percent_is_missed_in_15_to_25(earlier, storms_a_year, tail):
    rng, missed = np.random.default_rng(earlier), []
    for done in rng.integers(1, 12, 1200):
        *history, rest = stormy_months(rng, earlier + 1, storms_a_year, tail)[:, done:].sum(axis=1)
        predicted = RestOfYear.of(history)
        target = predicted.quantile(0.8)
        assert predicted.chance_above(target) == approx(0.2)
        missed.append(rest > target)
    assert 0.15 <= np.mean(missed) <= 0.25


def test_the_scorecard_by_hand(tmp_path):
    # One outage of 100 minutes a month, with these customers of 1,000, to June 2024.
    customers = {2020: 100, 2021: 200, 2022: 150, 2023: 120, 2024: 300}
    months = pd.date_range("2020-01-01", "2024-06-01", freq="MS") + pd.Timedelta(hours=300)
    rows = pd.DataFrame(
        {"start": months, "duration_min": 100, "customers": months.year.map(customers)}
    )
    found = indexed(tmp_path, rows, 1000, targets={"saidi_min": 280})
    row = next(found.tables["scorecard"].itertuples())
    assert (row.figure, row.year, row.month, row.years_in_mean) == ("saidi_min", 2024, 6, 4)
    assert (row.this_month, row.month_mean, row.year_so_far) == approx((30, 14.25, 180))
    logs = np.log([60, 120, 90, 72])
    predicted = stats.t(3, logs.mean(), logs.std(ddof=1) * np.sqrt(1.25))
    assert row.chance_of_missing == approx(predicted.sf(np.log(280 - 180)))
