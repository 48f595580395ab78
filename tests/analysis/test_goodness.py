import numpy as np
import pytest
from scipy import stats

from outagebook.analysis.goodness import kolmogorov, kolmogorov_p, lognormal_test, rounding_step_h
from outagebook.analysis.lognormal import fit_lognormal
from outagebook.analysis.sample import Sample


def goodness_of_fit(hours, censored=None):
    return lognormal_test(Sample.of(hours, censored), fit_lognormal(hours, censored))


def test_klyuevs_lambdas():
    # Summed from the series; the paper prints 0.999, 0.52, 0.987 and 0.365.
    found = [kolmogorov_p(scaled) for scaled in (0.307, 0.818, 0.448, 0.942)]
    assert found == pytest.approx([1.000, 0.515, 0.988, 0.337], abs=6e-4)


def test_distance_is_scipys_also_with_ties():
    hours = np.ceil(np.random.default_rng(0).lognormal(1, 1, 300))
    fit = fit_lognormal(hours)
    oracle = stats.kstest(hours, stats.lognorm(fit.sigma_ln, scale=fit.median_h).cdf)
    assert kolmogorov(Sample.of(hours), fit).d == pytest.approx(oracle.statistic)


@pytest.mark.parametrize(
    ("hours", "step_h"), [([1 / 60, 7 / 60], 1 / 60), ([0.5, 3], 0.5), ([np.pi, 1], 0)]
)
def test_rounding_is_recognised(hours, step_h):
    assert rounding_step_h(np.array(hours)) == pytest.approx(step_h)


def test_p_is_uniform_for_rounded_censored_lognormal_samples():
    rng = np.random.default_rng(0)
    p = []
    for _ in range(150):
        hours, limit_h = rng.lognormal(0, 1, 200), rng.exponential(8, 200)
        rounded_h = np.maximum(np.rint(np.minimum(hours, limit_h) * 12), 1) / 12
        p.append(goodness_of_fit(rounded_h, hours > limit_h).p)
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_coarse_rounding_and_a_common_censoring_time_do_not_reject_a_large_true_sample():
    hours = np.maximum(np.rint(np.random.default_rng(0).lognormal(1, 1, 300_000)), 1)
    assert goodness_of_fit(np.minimum(hours, 12), hours > 12).p > 0.05


def test_a_planted_mixture_is_rejected():
    rng = np.random.default_rng(0)
    assert goodness_of_fit(np.r_[rng.lognormal(-2, 0.7, 100), rng.lognormal(2, 0.7, 100)]).p < 0.01


@pytest.mark.parametrize("hours", [[1, 2, 3], [1] * 20 + [2] * 20])
def test_too_few_or_too_coarse_durations_are_not_tested(hours):
    test = goodness_of_fit(hours)
    assert np.isnan(test.p) and test.note
