"""Durations from the records alone, and the distribution with its truncation."""

import numpy as np
import pytest
from scipy import optimize, stats
from synthetic_failures import failures, random_starts, whole_years

from outagebook.analysis.empirical import Durations, quantile_estimate
from outagebook.analysis.lognormal import fit_samples
from outagebook.analysis.sample import Sample
from outagebook.analysis.tables.fits import fit_tables
from outagebook.analysis.truncated import fit_truncated

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("n", "probability"), [(20, 0.5), (100, 0.5), (333, 0.9), (900, 0.99)])
def test_a_quantiles_limits_are_scipys_order_statistics(n, probability):
    hours = np.random.default_rng(n).lognormal(0, 1, n)
    found = quantile_estimate(Sample.of(hours), probability)
    expected = stats.quantile_test(hours, p=probability).confidence_interval()
    assert (found.low_h, found.high_h) == pytest.approx(tuple(expected))


def test_a_small_sample_gives_no_99_per_cent_time_and_no_upper_limit_for_90():
    durations = Durations.of(np.arange(1.0, 21))
    assert np.isnan([durations.quantile(0.99).value_h, durations.quantile(0.9).high_h]).all()
    assert durations.quantile(0.9).value_h == 18.5


def test_open_outages_are_given_the_length_that_keeps_the_kaplan_meier_mean():
    durations = Durations.of([1, 2, 3, 5, 9], [False, True, False, False, True])
    # By hand: the outage open at 2 h is as likely to end like any of the three longer ones.
    assert (durations.lots[1].total_ms / 3_600_000).tolist() == pytest.approx([17 / 3, 9])
    assert durations.mean().value_h == pytest.approx(np.mean([1, 17 / 3, 3, 5, 9]))


def test_the_intervals_hold_when_a_storms_outages_are_alike():
    rng, held = np.random.default_rng(0), []
    storm = np.repeat(np.arange(60), 10)
    for _ in range(150):
        hours = np.exp(rng.normal(0, 0.8, 60)[storm] + rng.normal(0, 0.6, 600))
        by_storm = Durations.of(hours, cluster=storm)
        made = (
            by_storm.mean(),
            by_storm.quantile(0.5),
            Durations.of(rng.permutation(hours)).mean(),
        )
        # The planted distribution has mu = 0 and sigma = 1.
        truths = (np.exp(0.5), 1, np.exp(0.5))
        held.append([e.low_h <= x <= e.high_h for e, x in zip(made, truths, strict=True)])
    mean, median, as_if_independent = np.mean(held, axis=0)
    assert min(mean, median) >= 0.9 and as_if_independent < 0.75


def test_the_truncated_fit_agrees_with_scipys_truncated_normal_distribution():
    rng = np.random.default_rng(0)
    hours = rng.lognormal(-0.5, 2, 600)
    hours, still_open = hours[hours > 0.1], rng.random((hours > 0.1).sum()) < 0.1

    def distribution(point):
        return stats.truncnorm((np.log(0.1) - point[0]) / point[1], np.inf, *point)

    def loss(point):
        logs = np.log(hours)
        return (
            -distribution(point).logpdf(logs[~still_open]).sum()
            - distribution(point).logsf(logs[still_open]).sum()
        )

    best = optimize.minimize(loss, [0, 2], method="Nelder-Mead", options={"xatol": 1e-6}).x
    sample = Sample.of(hours, still_open)
    found = fit_truncated(sample, fit_samples([sample])[0], 0.1)
    assert [found.mu_ln, found.sigma_ln] == pytest.approx(best, abs=1e-3)
    assert found.quantile_h(0.5) == pytest.approx(np.exp(distribution(best).median()), rel=1e-3)
    assert found.mean_h == pytest.approx(distribution(best).expect(np.exp, ub=40), rel=1e-2)


def test_cutting_off_momentary_outages_does_not_reject_a_true_distribution():
    rng = np.random.default_rng(0)
    minutes = np.rint(rng.lognormal(-0.45, 2.35, 6000) * 60)
    hours = minutes[minutes >= 5] / 60
    events = failures(random_starts(rng, len(hours), 2010, 2019), duration_h=hours)
    fit = fit_tables(events, whole_years(2010, 2019), sustained_minutes=5)["fits"].iloc[0]
    assert fit["p"] < 0.01 and fit["lognormal_holds"]
    assert [fit["truncated_mu_ln"], fit["truncated_sigma_ln"]] == pytest.approx(
        [-0.45, 2.35], abs=0.15
    )
    assert fit["sigma_ln"] < 2
