import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from outagebook.analysis.rates import poisson_rate, poisson_trend
from outagebook.analysis.shrinkage import shrunk_rates


def test_interval_of_bpa_500_kv_lines_in_1999():
    # 105 failures on 9,137.74 km; the limits were computed with SciPy's chi-square quantiles.
    rate = poisson_rate(105, 91.3774)
    assert [rate.rate, rate.low, rate.high] == pytest.approx([1.14908, 0.93983, 1.39103], abs=1e-5)


def test_no_failures_give_zero_with_an_upper_limit_and_no_exposure_gives_nan():
    rate = poisson_rate([0, 3], [2, 0])
    # P(N = 0) = exp(-rate * 2) = 0.025 at the upper limit.
    assert [rate.rate[0], rate.low[0], rate.high[0]] == pytest.approx([0, 0, -np.log(0.025) / 2])
    assert np.isnan([rate.rate[1], rate.low[1], rate.high[1]]).all()


@pytest.mark.parametrize("seed", range(3))
def test_trend_agrees_with_statsmodels_quasi_poisson(seed):
    rng = np.random.default_rng(seed)
    years, exposure = np.arange(20), rng.uniform(50, 90, 20)
    counts = rng.poisson(exposure * 0.95**years * rng.gamma(5, 0.2, 20))
    model = sm.GLM(counts, sm.add_constant(years), sm.families.Poisson(), exposure=exposure)
    oracle = model.fit(scale="X2", use_t=True)
    trend = poisson_trend(years + 2000, counts, exposure)
    expected = [*np.expm1([oracle.params[1], *oracle.conf_int()[1]]), oracle.pvalues[1]]
    assert [trend.per_year, trend.low, trend.high, trend.p] == pytest.approx(expected, rel=1e-4)
    assert trend.dispersion_p == pytest.approx(stats.chi2.sf(oracle.scale * 18, 18), rel=1e-3)


@pytest.mark.parametrize("counts", [[4, 5], [0, 0, 0], [0, 0, 7], [7, 0, 0]])
def test_a_trend_that_cannot_be_estimated_says_so(counts):
    trend = poisson_trend(range(len(counts)), counts, np.ones(len(counts)))
    assert np.isnan(trend.per_year) and trend.note


def test_shrinkage_comes_close_to_the_posterior_of_the_planted_prior():
    rng = np.random.default_rng(0)
    exposure = rng.uniform(0.5, 10, 5000)
    counts = rng.poisson(rng.gamma(3, 0.5, 5000) * exposure)
    assert shrunk_rates(counts, exposure).rate == pytest.approx((3 + counts) / (2 + exposure), 0.05)
