"""Bartlett's test of a common lognormal sigma, and Klyuev's mean from a small sample's median."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from outagebook.analysis.lognormal import LognormalFit
from outagebook.analysis.notes import ResultWithNote
from outagebook.analysis.sample import Sample
from outagebook.findings import note


@dataclass(frozen=True)
class CommonSigma(ResultWithNote):
    """Bartlett's test that several fits share sigma. NaN with a `note` if there are too few.

    Attributes
    ----------
    groups : int
        How many fits took part.
    sigma_ln, sigma_df : float
        The pooled standard deviation of ln hours, and its degrees of freedom.
    largest_deviation : float
        The largest relative distance of a group's sigma from the pooled one.
    chi2, p : float
        With `groups` - 1 degrees of freedom.
    """

    groups: int
    sigma_ln: float = np.nan
    sigma_df: float = np.nan
    largest_deviation: float = np.nan
    chi2: float = np.nan
    p: float = np.nan


@dataclass(frozen=True)
class SmallSampleMean:
    """A mean and its interval, h."""

    mean_h: float
    low_h: float
    high_h: float


def common_sigma(fits: Sequence[LognormalFit]) -> CommonSigma:
    """Test whether the fits share one sigma.

    Parameters
    ----------
    fits : sequence of LognormalFit
        One for each group. Those without an estimate of sigma are left out.

    Notes
    -----
    Bartlett's statistic, with each fit's effective degrees of freedom, so that it allows for
    censoring. It relies on the distribution: where that fails, it rejects too readily.
    """
    usable = [fit for fit in fits if fit.df > 0]
    if len(usable) < 2:
        return CommonSigma(len(usable), obstacle=note("sigma.few_groups"))
    df = np.array([fit.df for fit in usable])
    variances = np.array([fit.sigma_ln**2 * fit.effective_n for fit in usable]) / df
    pooled = np.average(variances, weights=df)
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (len(df) - 1))
    chi2 = max(float((df * np.log(pooled / variances)).sum() / correction), 0.0)
    return CommonSigma(
        groups=len(usable),
        sigma_ln=float(np.sqrt(pooled)),
        sigma_df=float(df.sum()),
        largest_deviation=float(np.abs(np.sqrt(variances / pooled) - 1).max()),
        chi2=chi2,
        p=float(special.chdtrc(len(df) - 1, chi2)),
    )


def small_sample_mean(
    median_h: float, n: int, sigma_ln: float, sigma_df: float = np.inf, level: float = 0.95
) -> SmallSampleMean:
    """The mean of a lognormal distribution from a sample's median and a sigma known from elsewhere.

    Parameters
    ----------
    median_h : float
        The sample's median, h.
    n : int
        Its size.
    sigma_ln, sigma_df : float
        Sigma of ln hours, and its degrees of freedom (default: known exactly).
    level : float
        Confidence level.

    Notes
    -----
    mean = median exp(sigma^2 / 2), which in base 10 is lg mean = lg median + 1.151 s^2,
    equation 5 of Klyuev (2024). The interval joins the median's sampling error and sigma's.
    """
    upper = (1 + level) / 2
    middle = _middle_rank(n)
    of_median = sigma_ln * special.ndtri(special.betaincinv(middle, middle, upper))
    of_sigma = special.ndtri(upper) * sigma_ln**2 / np.sqrt(2 * sigma_df)
    half = np.hypot(of_median, of_sigma)
    exponents = np.minimum(sigma_ln**2 / 2 + np.array([0, -half, half]), 600)
    return SmallSampleMean(*(median_h * np.exp(exponents)).tolist())


def small_sample_confidence(n: int, sigma_ln: float, accuracy: float) -> float:
    """The chance that `small_sample_mean` is within a relative `accuracy` of the true mean.

    Parameters
    ----------
    n : int
        The sample's size.
    sigma_ln : float
        Sigma of ln hours.
    accuracy : float
        A share of the mean: 0.2 is within 20%.
    """
    middle = _middle_rank(n)
    low, high = special.betainc(
        middle, middle, special.ndtr(np.log([1 - accuracy, 1 + accuracy]) / sigma_ln)
    )
    return float(high - low)


def quantile_sigma_log10(sample: Sample) -> float:
    """s = lg q50 - lg q15.9, as it is read from probability paper.

    Parameters
    ----------
    sample : Sample
        Durations, h. The result is a sigma of log10 hours.
    """
    return float(np.log10(sample.quantile_h(0.5) / sample.quantile_h(special.ndtr(-1.0))))


def _middle_rank(n: int) -> int:
    """Exact for odd n. The median of an even sample scatters about as that of n + 1."""
    return n // 2 + 1
