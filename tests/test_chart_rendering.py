"""Most tests leave the charts blank. These check that, and render those that the example lacks."""

import pytest
from workbench import BLANK_SVG, synthetic_outages

from outagebook.report.page import data_url


def test_an_unmarked_test_gets_blank_charts(published):
    page = published.page()
    assert data_url(BLANK_SVG) in page


@pytest.mark.charts
def test_the_daily_chart_and_the_scorecards_chart_are_rendered(bench):
    outages = synthetic_outages([2020], per_year=48).query("start < '2020-03-01'")
    bench.put("outages.csv", outages.assign(customers=10))
    bench.configure(customers_served=100)
    bench.run()
    page = bench.page()
    assert "Failures day by day" in page and "SAIDI in the year so far" in page
    assert data_url(BLANK_SVG) not in page
