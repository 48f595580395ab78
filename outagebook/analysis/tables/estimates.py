"""The columns that describe one sample of durations, shared by the fits and the classes."""

from dataclasses import dataclass

from outagebook.analysis.lognormal import LN_10, LognormalFit
from outagebook.analysis.sample import Sample
from outagebook.analysis.tables.building import Row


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
