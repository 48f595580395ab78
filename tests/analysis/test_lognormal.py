import numpy as np
import pytest
from scipy import stats

from outagebook.analysis.common_sigma import (
    common_sigma,
    quantile_sigma_log10,
    small_sample_confidence,
    small_sample_mean,
)
from outagebook.analysis.lognormal import LN_10, fit_lognormal, fit_samples
from outagebook.analysis.probability_paper import probability_paper
from outagebook.analysis.rivals import aic_by_law
from outagebook.analysis.sample import Sample, pool


def censored_sample(seed, n=200):
    rng = np.random.default_rng(seed)
    hours, limit_h = rng.lognormal(1, 1.2, n), rng.exponential(15, n)
    return np.minimum(hours, limit_h), hours > limit_h


# Computed independently of this code, by maximising the censored likelihood numerically.
@pytest.mark.parametrize(
    ("closed_h", "open_h", "expected"),
    [
        ([0.1, 0.2, 0.3, 0.5, 0.8], [], (-1.20646, 0.720318)),
        ([1, 2, 3, 4, 5], [6] * 100, (4.98571, 1.91929)),
        ([5], [10, 20], (3.14342, 1.31376)),
    ],
)
def test_reference_fits(closed_h, open_h, expected):
    fit = fit_lognormal(closed_h + open_h, [False] * len(closed_h) + [True] * len(open_h))
    assert (fit.mu_ln, fit.sigma_ln) == pytest.approx(expected, abs=1e-5)
    assert (fit.n, fit.censored) == (len(closed_h + open_h), len(open_h))


@pytest.mark.parametrize(
    ("hours", "censored", "reason"),
    [
        ([], None, "no durations"),
        ([3], None, "too few"),
        ([0.1] * 7, None, "all equal"),
        ([5, 2], [False, True], "all equal"),
        ([1, 2], [True, True], "still open"),
    ],
)
def test_no_estimate_comes_with_its_reason(hours, censored, reason):
    fit = fit_lognormal(hours, censored)
    assert reason in fit.note
    assert np.isnan([fit.mu_ln, fit.mean_h, *fit.mean_interval_h()]).all()


@pytest.mark.parametrize("seed", range(3))
def test_all_four_distributions_agree_with_scipy_under_censoring(seed):
    hours, censored = censored_sample(seed)
    data = stats.CensoredData.right_censored(hours, censored)
    distributions = {
        "lognormal": stats.lognorm,
        "weibull": stats.weibull_min,
        "gamma": stats.gamma,
        "exponential": stats.expon,
    }
    expected = {}
    for name, distribution in distributions.items():
        parameters = distribution.fit(data, floc=0)
        fitted = distribution(*parameters)
        likelihood = fitted.logpdf(hours[~censored]).sum() + fitted.logsf(hours[censored]).sum()
        expected[name] = 2 * (len(parameters) - 1) - 2 * likelihood
    found = aic_by_law(Sample.of(hours, censored), fit_lognormal(hours, censored))
    assert found == pytest.approx(expected, abs=1e-3)


def test_an_outage_open_for_years_leaves_every_aic_finite():
    hours = np.r_[np.random.default_rng(0).gamma(50, 0.01, 5000), 90_000]
    sample = Sample.of(hours, hours > 1000)
    assert np.isfinite(list(aic_by_law(sample, fit_samples([sample])[0]).values())).all()


def test_a_fit_does_not_depend_on_its_batch():
    samples = [Sample.of(*censored_sample(seed, n)) for seed, n in enumerate((0, 9, 300))]
    assert fit_samples(samples)[1:] == [fit_samples([sample])[0] for sample in samples[1:]]


def test_uncensored_intervals_are_the_textbook_t_and_chi_square_ones():
    logs = np.random.default_rng(1).normal(1, 2, 12)
    fit = fit_lognormal(np.exp(logs))
    median = np.exp(stats.t.interval(0.95, 11, logs.mean(), stats.sem(logs)))
    sigma = np.sqrt(12 * logs.var() / stats.chi2.ppf([0.975, 0.025], 11))
    assert fit.median_interval_h() == pytest.approx(median)
    assert fit.sigma_interval_ln() == pytest.approx(sigma)


def test_censored_intervals_hold_the_planted_values_about_95_times_in_100():
    fits = fit_samples([Sample.of(*censored_sample(seed, 50)) for seed in range(1500)])
    truth = np.array([np.e, np.exp(1 + 1.2**2 / 2), 1.2])
    low, high = np.array(
        [[f.median_interval_h(), f.mean_interval_h(), f.sigma_interval_ln()] for f in fits]
    ).transpose(2, 0, 1)
    assert ((low < truth) & (truth < high)).mean(axis=0) == pytest.approx([0.95] * 3, abs=0.02)


def test_survival_is_scipys_kaplan_meier_curve_also_when_pooled():
    hours, censored = censored_sample(0)
    hours = np.ceil(hours)
    sample = pool([Sample.of(hours[:70], censored[:70]), Sample.of(hours[70:], censored[70:])])
    oracle = stats.ecdf(stats.CensoredData.right_censored(hours, censored)).sf
    assert sample.survival[1:] == pytest.approx(oracle.evaluate(sample.closed_h))


def test_empirical_mean_and_median():
    plain = Sample.of([1, 2, 4, 9])
    assert (plain.mean_h(), plain.quantile_h(0.5)) == (4, 3)
    # By hand: the outage open at 2 h hands its third to the one that ended at 4 h.
    assert Sample.of([1, 2, 4], [False, True, False]).mean_h() == pytest.approx(1 / 3 + 8 / 3)


def test_common_sigma_is_scipys_bartlett_test_without_censoring():
    rng = np.random.default_rng(2)
    logs = [rng.normal(0, sigma, n) for sigma, n in [(1, 20), (1.3, 35), (0.9, 8)]]
    shared = common_sigma([fit_lognormal(np.exp(x)) for x in logs])
    assert (shared.chi2, shared.p) == pytest.approx(tuple(stats.bartlett(*logs)))


def test_klyuev_equations_5_and_6():
    # 1.151 * 0.347^2 = 0.1386, printed as 0.1387.
    assert np.log10(small_sample_mean(1, 25, 0.347 * LN_10).mean_h) == pytest.approx(0.1386, 1e-3)


def test_25_durations_give_15_percent_accuracy_far_less_often_than_klyuev_claims():
    sigma_ln = 0.347 * LN_10
    medians = np.median(np.random.default_rng(0).lognormal(0, sigma_ln, (40_000, 25)), axis=1)
    simulated = np.mean(np.abs(medians - 1) < 0.15)
    assert small_sample_confidence(25, sigma_ln, 0.15) == pytest.approx(simulated, abs=0.01)
    assert simulated == pytest.approx(0.55, abs=0.01)  # the paper says 0.9


def test_the_quantile_rule_recovers_a_planted_s():
    sample = Sample.of(10 ** np.random.default_rng(0).normal(0, 0.347, 50_000))
    assert quantile_sigma_log10(sample) == pytest.approx(0.347, abs=0.005)


def test_probability_paper_bands_are_those_of_order_statistics():
    sample = Sample.of([1, 2, 3, 5, 9])
    (fit,) = fit_samples([sample])
    paper, rank = probability_paper(sample, fit), np.arange(1, 6)
    distribution = stats.lognorm(fit.sigma_ln, scale=fit.median_h)
    assert paper["line_h"].tolist() == pytest.approx(distribution.ppf((rank - 0.5) / 5))
    assert paper["low_h"].tolist() == pytest.approx(
        distribution.ppf(stats.beta.ppf(0.025, rank, 6 - rank))
    )


def test_probability_paper_of_a_large_sample_keeps_both_ends():
    hours = np.random.default_rng(0).lognormal(0, 1, 20_000)
    paper = probability_paper(Sample.of(hours), fit_lognormal(hours))
    assert 100 < len(paper) <= 200
    assert paper["duration_h"].iloc[[0, -1]].tolist() == [hours.min(), hours.max()]
