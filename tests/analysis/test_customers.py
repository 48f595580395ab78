import math

import numpy as np
import pandas as pd
import pytest
from synthetic_failures import failures, whole_years

from outagebook.analysis.customer_indices import customer_indices
from outagebook.analysis.tables.customers import customer_tables
from outagebook.store.database import Database, exact_sum


def test_a_sum_in_sql_is_the_same_in_any_order():
    # Python's fsum is correctly rounded. Plain sums of these values differ between the orders.
    values = np.random.default_rng(0).lognormal(0, 4, 300_000) * np.tile([1, 1, -1], 100_000)
    with Database() as database:
        for order in (values, np.sort(values), np.sort(values)[::-1]):
            database.add_frame("rows", pd.DataFrame({"x": [*order, np.nan]}))
            assert database.value(f"SELECT {exact_sum('x')} FROM rows") == math.fsum(values)


def test_sql_rounds_as_numpy_does():
    values = np.array([0.5, 1.5, 2.5, -0.5, -1.5, 2.4999, 1e30])
    with Database() as database:
        database.add_frame("rows", pd.DataFrame({"x": values}))
        found = database.frame("SELECT rint(x) AS x FROM rows")
    assert found["x"].tolist() == np.rint(values).tolist()


def test_exactly_five_minutes_is_momentary():
    # By hand: 150 of 1,000 customers, and 100 * 60 + 50 * 120 customer-minutes.
    found = customer_indices([100, 50, 400], [1, 2, 5 / 60], 1000)
    assert (found.saifi, found.saidi_min, found.caidi_min) == pytest.approx((0.15, 12, 80))


def test_major_event_days_are_found_from_the_five_years_before():
    days = ["2014-05-01", "2015-05-01", "2017-05-01", "2019-05-01", "2020-02-01", "2020-03-01"]
    customers = [900.0, 1, 10, 100, 40_000, 20]
    events = failures(days, customers=customers)
    tables = customer_tables(events, whole_years(2014, 2020), 60_000)
    last = tables["customer_indices"].iloc[-1]
    # Daily SAIDI was 0.001, 0.01 and 0.1 min: the mean log10 is -2 and its deviation 1.
    assert last["threshold_min"] == pytest.approx(10 ** (-2 + 2.5))
    assert (last["saidi_min"], last["saidi_without_med_min"]) == pytest.approx((40.02, 0.02))
    assert tables["major_event_days"]["date"].tolist() == ["2020-02-01"]
    assert np.isnan(tables["customer_indices"]["threshold_min"][0])


def test_a_year_without_a_number_served_says_so():
    events = failures(["2019-05-01", "2020-05-01"], customers=10.0)
    indices = customer_tables(events, whole_years(2019, 2020), {2020: 100})["customer_indices"]
    assert "not given" in indices["note"][0]
    assert indices["saifi"].tolist() == pytest.approx([np.nan, 0.1], nan_ok=True)
