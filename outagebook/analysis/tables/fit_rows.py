"""One sample's row in a table of fits, and the row on the sigma that groups share."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from outagebook.analysis.common_sigma import CommonSigma, quantile_sigma_log10, small_sample_mean
from outagebook.analysis.goodness import kolmogorov, lognormal_test
from outagebook.analysis.lognormal import LN_10, LognormalFit
from outagebook.analysis.rivals import aic_by_law
from outagebook.analysis.sample import Sample
from outagebook.analysis.tables.building import GroupRow, Row, noted
from outagebook.analysis.tables.estimates import Estimates, estimates
from outagebook.findings import note


@dataclass(frozen=True)
class Fitted:
    """A group's sample and its law. `shared` is a sigma that the group may borrow."""

    group: str
    sample: Sample
    fit: LognormalFit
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
    note_code: str


def fit_row(alpha: float, seed: int, fitted: Fitted) -> FitRow:
    sample, fit, shared = fitted.sample, fitted.fit, fitted.shared
    distance = kolmogorov(sample, fit)
    # Enough replicates that p can fall well below alpha.
    test = lognormal_test(sample, fit, min(max(999, ceil(10 / alpha)), 99_999), seed)
    holds = None if np.isnan(test.p) else bool(test.p > alpha)
    aic = aic_by_law(sample, fit)
    small = None
    if shared and holds is not False:
        small = small_sample_mean(
            sample.quantile_h(0.5), sample.n, shared.sigma_ln, shared.sigma_df
        )
    notes = [fit.obstacle, test.obstacle]
    if holds is False:
        notes.append(note("law.rejected"))
    if not holds and sample.closed and sample.longest_h > sample.closed_h[-1]:
        notes.append(note("fit.lower_bound"))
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
        recommended_mean_h=fit.mean_h if holds else sample.mean_h(),
        small_sample_mean_h=small.mean_h if small else np.nan,
        small_sample_low_h=small.low_h if small else np.nan,
        small_sample_high_h=small.high_h if small else np.nan,
        **noted(*notes),
    )


def sigma_row(quantity: str, shared: CommonSigma, alpha: float) -> SigmaRow:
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
        **noted(note("sigma.differs") if shared.p < alpha else shared.obstacle),
    )
