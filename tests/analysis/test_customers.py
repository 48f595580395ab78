import numpy as np
import pytest
from synthetic_failures import failures, whole_years

from outagebook.analysis.customer_indices import customer_indices
from outagebook.analysis.tables.customers import customer_tables


def test_exactly_five_minutes_is_momentary():
    # By hand: 150 of 1,000 customers, and 100 * 60 + 50 * 120 customer-minutes.
    found = customer_indices([100, 50, 400], [1, 2, 5 / 60], 1000)
    assert (found.saifi, found.saidi_min, found.caidi_min) == pytest.approx((0.15, 12, 80))


def test_major_event_days_are_judged_by_the_five_years_before():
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
