"""The rows of the tables of lognormal fits: estimates, tests and the common sigma."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy import special

from outagebook.analysis.cluster_tests import FEWEST_CLUSTERS
from outagebook.analysis.common_sigma import CommonSigma, quantile_sigma_log10, small_sample_mean
from outagebook.analysis.empirical import Estimate
from outagebook.analysis.goodness import kolmogorov, lognormal_test, rounding_step_h
from outagebook.analysis.lognormal import LN_10, LognormalFit
from outagebook.analysis.rivals import aic_by_law
from outagebook.analysis.sample import Sample
from outagebook.analysis.tables.building import GroupRow, Row, note_columns
from outagebook.analysis.truncated import fit_truncated
from outagebook.findings import note

PROBABILITIES = (0.5, 0.9, 0.99)
# With fewer outages than this expected below the cut, one test serves both fits.
_NEGLIGIBLE_OUTAGES = 0.1


@dataclass(frozen=True, kw_only=True)
class Estimates(Row):
    n: int
    censored: int
    mu_ln: float
    sigma_ln: float
    median_h: float
    mean_h: float
    median_low_h: float
    median_high_h: float
    mean_low_h: float
    mean_high_h: float
    sigma_low: float
    sigma_high: float
    mu_log10: float
    sigma_log10: float
    empirical_median_h: float
    empirical_mean_h: float


def estimates(sample: Sample, fit: LognormalFit) -> Estimates:
    median_h, mean_h, sigma = (
        fit.median_interval_h(),
        fit.mean_interval_h(),
        fit.sigma_interval_ln(),
    )
    return Estimates(
        n=fit.n,
        censored=fit.censored,
        mu_ln=fit.mu_ln,
        sigma_ln=fit.sigma_ln,
        median_h=fit.median_h,
        mean_h=fit.mean_h,
        median_low_h=median_h[0],
        median_high_h=median_h[1],
        mean_low_h=mean_h[0],
        mean_high_h=mean_h[1],
        sigma_low=sigma[0],
        sigma_high=sigma[1],
        mu_log10=fit.mu_ln / LN_10,
        sigma_log10=fit.sigma_ln / LN_10,
        empirical_median_h=sample.quantile_h(0.5),
        empirical_mean_h=sample.mean_h(),
    )


@dataclass(frozen=True)
class GroupFit:
    """A group's durations and their distribution. `shared` is a sigma that the group may borrow.

    `mean` and `quantiles`, those of `PROBABILITIES`, are from the records alone.
    """

    group: str
    sample: Sample
    mean: Estimate
    quantiles: Sequence[Estimate]
    fit: LognormalFit
    shortest_h: float
    shared: CommonSigma | None
    left_out: int


@dataclass(frozen=True, kw_only=True)
class FitRow(Estimates, GroupRow):
    quantile_sigma_log10: float
    kolmogorov_d: float
    kolmogorov_lambda: float
    paper_p: float
    p: float
    rounding_h: float
    lognormal_holds: bool | None
    aic_lognormal: float
    aic_weibull: float
    aic_gamma: float
    aic_exponential: float
    best_law: str
    recommended_mean_h: float
    small_sample_mean_h: float
    small_sample_low_h: float
    small_sample_high_h: float
    note: str
    recommended_low_h: float
    recommended_high_h: float
    empirical_median_low_h: float
    empirical_median_high_h: float
    q90_h: float
    q90_low_h: float
    q90_high_h: float
    q99_h: float
    q99_low_h: float
    q99_high_h: float
    variation: float
    cut_h: float
    truncated_mu_ln: float
    truncated_sigma_ln: float
    truncated_median_h: float
    truncated_mean_h: float
    truncated_p: float
    note_code: str


@dataclass(frozen=True, kw_only=True)
class SigmaRow(Row):
    quantity: str
    groups: int
    sigma_ln: float
    sigma_log10: float
    largest_deviation: float
    chi2: float
    df: int | None
    p: float
    common: bool | None
    note: str
    variation: float
    variation_deviation: float
    note_code: str


def fit_row(alpha: float, seed: int, fitted: GroupFit) -> FitRow:
    sample, fit, shared = fitted.sample, fitted.fit, fitted.shared
    distance = kolmogorov(sample, fit)
    # Enough replicates that p can fall well below alpha.
    replicates = min(max(999, ceil(10 / alpha)), 99_999)
    test = lognormal_test(sample, fit, replicates, seed)
    truncated = fit_truncated(sample, fit, fitted.shortest_h, rounding_step_h(sample.closed_h))
    p = test.p
    if sample.n * special.ndtr(truncated.cut_z) > _NEGLIGIBLE_OUTAGES:
        p = lognormal_test(sample, truncated, replicates, seed).p
    holds = None if np.isnan(p) else bool(p > alpha)
    mean, (median, q90, q99) = fitted.mean, fitted.quantiles
    aic = aic_by_law(sample, fit)
    small = None
    if shared and holds is not False:
        small = small_sample_mean(
            sample.quantile_h(0.5), sample.n, shared.sigma_ln, shared.sigma_df
        )
    notes = [truncated.obstacle, test.obstacle]
    if holds is False:
        notes.append(note("law.rejected"))
    if sample.closed and sample.longest_h > sample.closed_h[-1]:
        notes.append(note("fit.lower_bound"))
    if not fit.obstacle and np.isnan(mean.low_h):
        notes.append(note("fit.no_interval", needed=FEWEST_CLUSTERS))
    if fitted.left_out:
        notes.append(note("fit.left_out", failures=fitted.left_out))
    return FitRow(
        group=fitted.group,
        **vars(estimates(sample, fit)),
        quantile_sigma_log10=np.nan if fit.obstacle else quantile_sigma_log10(sample),
        kolmogorov_d=distance.d,
        kolmogorov_lambda=distance.scaled,
        paper_p=distance.p,
        p=test.p,
        rounding_h=test.rounding_h,
        lognormal_holds=holds,
        aic_lognormal=aic["lognormal"],
        aic_weibull=aic["weibull"],
        aic_gamma=aic["gamma"],
        aic_exponential=aic["exponential"],
        best_law="" if fit.obstacle else min(aic, key=aic.__getitem__),
        recommended_mean_h=mean.value_h,
        small_sample_mean_h=small.mean_h if small else np.nan,
        small_sample_low_h=small.low_h if small else np.nan,
        small_sample_high_h=small.high_h if small else np.nan,
        recommended_low_h=mean.low_h,
        recommended_high_h=mean.high_h,
        empirical_median_low_h=median.low_h,
        empirical_median_high_h=median.high_h,
        q90_h=q90.value_h,
        q90_low_h=q90.low_h,
        q90_high_h=q90.high_h,
        q99_h=q99.value_h,
        q99_low_h=q99.low_h,
        q99_high_h=q99.high_h,
        variation=sample.variation(),
        cut_h=truncated.cut_h,
        truncated_mu_ln=truncated.mu_ln,
        truncated_sigma_ln=truncated.sigma_ln,
        truncated_median_h=float(truncated.quantile_h(0.5)),
        truncated_mean_h=truncated.mean_h,
        truncated_p=p,
        **note_columns(*notes),
    )


def sigma_row(
    quantity: str, shared: CommonSigma, groups: Sequence[FitRow], alpha: float
) -> SigmaRow:
    # Klyuev's own check (eq. 1 and 2): the coefficient of variation is about constant.
    variations = np.array([row.variation for row in groups if row.variation > 0])
    variation = deviation = np.nan
    if len(variations) > 1:
        variation = variations.mean()
        deviation = np.abs(variations / variation - 1).max()
    return SigmaRow(
        quantity=quantity,
        groups=shared.groups,
        sigma_ln=shared.sigma_ln,
        sigma_log10=shared.sigma_ln / LN_10,
        largest_deviation=shared.largest_deviation,
        chi2=shared.chi2,
        df=None if shared.obstacle else shared.groups - 1,
        p=shared.p,
        common=None if shared.obstacle else shared.p >= alpha,
        variation=variation,
        variation_deviation=deviation,
        **note_columns(note("sigma.differs") if shared.p < alpha else shared.obstacle),
    )
