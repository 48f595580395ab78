"""The tables of how long outages last."""

from collections.abc import Callable, Iterable
from functools import partial
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from outagebook.analysis.common_sigma import (
    CommonSigma,
    common_sigma,
    quantile_sigma_log10,
    small_sample_mean,
)
from outagebook.analysis.coverage import Coverage, Windows
from outagebook.analysis.downtime import annual_downtime
from outagebook.analysis.goodness import kolmogorov, lognormal_test
from outagebook.analysis.groups import Groups, find_groups
from outagebook.analysis.labels import column_labels, flag_labels, window_labels
from outagebook.analysis.lognormal import LN_10, LognormalFit, fit_samples
from outagebook.analysis.probability_paper import POINT_COLUMNS, probability_paper
from outagebook.analysis.rivals import LAWS, aic_by_law
from outagebook.analysis.sample import Sample, pool, split_samples
from outagebook.analysis.tables.building import sentences, stack, table

ESTIMATES = (
    *("n", "censored", "mu_ln", "sigma_ln", "median_h", "mean_h"),
    *("median_low_h", "median_high_h", "mean_low_h", "mean_high_h", "sigma_low", "sigma_high"),
    *("mu_log10", "sigma_log10", "empirical_median_h", "empirical_mean_h"),
)
FITS = (
    *("group", *ESTIMATES, "quantile_sigma_log10"),
    *("kolmogorov_d", "kolmogorov_lambda", "paper_p", "p", "rounding_h", "lognormal_holds"),
    *(f"aic_{law}" for law in LAWS),
    *("best_law", "recommended_mean_h"),
    *("small_sample_mean_h", "small_sample_low_h", "small_sample_high_h", "note"),
)
COMMON_SIGMA = (
    *("quantity", "groups", "sigma_ln", "sigma_log10", "largest_deviation"),
    *("chi2", "df", "p", "common", "note"),
)
DURATION, SWITCHING, DOWNTIME = "outage duration", "switching time", "annual downtime per asset"


def fit_tables(
    events: pd.DataFrame,
    coverage: Coverage,
    *,
    group_by: str | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    register: pd.DataFrame | None = None,
    spread: Callable[..., Iterable[Any]] = map,
) -> dict[str, pd.DataFrame]:
    """Fit and test the lognormal law for each group.

    Parameters
    ----------
    events, coverage
        The failures and the period; docs/api.md lists the columns.
    group_by : str, optional
        The column whose values get results of their own, beside `all`.
    alpha : float
        Significance level of the tests. Intervals are 95% whatever it is.
    seed : int
        Of the bootstrap.
    register : pandas.DataFrame, optional
        Only so that a group without failures gets its row, as in the annual table.
    spread : callable
        Like `map`; a parallel one shares the groups' tests out, with the same results.

    Returns
    -------
    dict of pandas.DataFrame
        fits, other_fits, probability_paper and common_sigma.
    """
    years = coverage.years()
    counted = window_labels(events, years).codes > 0
    groups = find_groups(events, register, group_by, counted)
    duration_h, is_open = events["duration_h"].to_numpy(float), events["open"].to_numpy(bool)
    quantities = {DURATION: _by_group(duration_h, is_open, counted, groups)}
    if "switching_h" in events:
        switching_h = events["switching_h"].to_numpy(float)
        quantities[SWITCHING] = _by_group(switching_h, np.zeros_like(counted), counted, groups)
    quantities[DOWNTIME] = _downtime_samples(events, years, groups)
    failures = groups.tally(flag_labels(counted))[:, 1]

    rows, sigmas, papers = [], [], []
    for quantity, samples in quantities.items():
        if quantity != DURATION and not samples[0].n:
            continue
        fits = fit_samples(samples)
        shared = common_sigma(fits[1:])
        sigmas.append(_sigma_row(quantity, shared, alpha))
        tested = list(spread(partial(_fit_row, alpha, seed), zip(samples, fits, strict=True)))
        for position, name in enumerate(groups.names):
            sample, fit = samples[position], fits[position]
            row = {"quantity": quantity, "group": name, **tested[position]}
            # `all` mixes the groups, so the sigma that they share is not its own.
            if position and shared.p >= alpha and row["lognormal_holds"] is not False:
                row |= _small_sample_columns(sample, shared)
            if quantity == DURATION:
                papers.append(probability_paper(sample, fit).assign(group=name))
                if unfitted := failures[position] - sample.n:
                    left_out = f"Failures of unknown or zero length, not fitted: {unfitted}."
                    row["note"] = sentences(row["note"], left_out)
            rows.append(row)
    types = {"lognormal_holds": "boolean"}
    return {
        "fits": table(rows[: len(groups)], FITS).astype(types),
        "other_fits": table(rows[len(groups) :], ("quantity", *FITS)).astype(types),
        "probability_paper": stack(papers, ("group", *POINT_COLUMNS)),
        "common_sigma": table(sigmas, COMMON_SIGMA).astype({"common": "boolean", "df": "Int64"}),
    }


def estimate_columns(sample: Sample, fit: LognormalFit) -> dict[str, Any]:
    """The values of `ESTIMATES`."""
    values = (
        *(fit.n, fit.censored, fit.mu_ln, fit.sigma_ln, fit.median_h, fit.mean_h),
        *(*fit.median_interval_h(), *fit.mean_interval_h(), *fit.sigma_interval_ln()),
        *(fit.mu_ln / LN_10, fit.sigma_ln / LN_10, sample.quantile_h(0.5), sample.mean_h()),
    )
    return dict(zip(ESTIMATES, values, strict=True))


def _by_group(
    hours: np.ndarray, censored: np.ndarray, counted: np.ndarray, groups: Groups
) -> list[Sample]:
    found = split_samples(hours, censored, counted, groups.labels)
    own = [found.get((position,), Sample.of([])) for position in range(1, len(groups))]
    return [pool(list(found.values())), *own]


def _downtime_samples(events: pd.DataFrame, years: Windows, groups: Groups) -> list[Sample]:
    """Each named asset's hours out in each complete year that had any."""
    assets = column_labels(events, "asset")
    if len(assets) == 1 or not (years.covered == 1).any():
        return [Sample.of([])]
    downtime = annual_downtime(events, years, groups, assets)
    hours = downtime.hours[:, years.covered == 1]
    return [
        Sample.of(hours[(downtime.group == position) & (downtime.asset > 0)].ravel())
        for position in range(len(groups))
    ]


def _fit_row(alpha: float, seed: int, fitted: tuple[Sample, LognormalFit]) -> dict[str, Any]:
    sample, fit = fitted
    distance = kolmogorov(sample, fit)
    # Enough replicates that p can fall well below alpha.
    test = lognormal_test(sample, fit, min(max(999, ceil(10 / alpha)), 99_999), seed)
    holds = None if np.isnan(test.p) else bool(test.p > alpha)
    aic = aic_by_law(sample, fit)
    rejected = "The lognormal law is rejected: use the empirical mean." if holds is False else ""
    unfinished = not holds and sample.closed and sample.longest_h > sample.closed_h[-1]
    bound = "The longest outage is still open, so the empirical mean is a lower bound."
    return {
        **estimate_columns(sample, fit),
        "quantile_sigma_log10": np.nan if fit.note else quantile_sigma_log10(sample),
        "kolmogorov_d": distance.d,
        "kolmogorov_lambda": distance.scaled,
        "paper_p": distance.p,
        "p": test.p,
        "rounding_h": test.rounding_h,
        "lognormal_holds": holds,
        **{f"aic_{law}": value for law, value in aic.items()},
        "best_law": "" if fit.note else min(aic, key=aic.__getitem__),
        "recommended_mean_h": fit.mean_h if holds else sample.mean_h(),
        "note": sentences(fit.note, test.note, rejected, bound if unfinished else ""),
    }


def _small_sample_columns(sample: Sample, shared: CommonSigma) -> dict[str, float]:
    mean = small_sample_mean(sample.quantile_h(0.5), sample.n, shared.sigma_ln, shared.sigma_df)
    return {
        "small_sample_mean_h": mean.mean_h,
        "small_sample_low_h": mean.low_h,
        "small_sample_high_h": mean.high_h,
    }


def _sigma_row(quantity: str, shared: CommonSigma, alpha: float) -> dict[str, Any]:
    differ = "The groups do not share a sigma, so no small-sample mean is given."
    return {
        "quantity": quantity,
        "groups": shared.groups,
        "sigma_ln": shared.sigma_ln,
        "sigma_log10": shared.sigma_ln / LN_10,
        "largest_deviation": shared.largest_deviation,
        "chi2": shared.chi2,
        "df": None if shared.note else shared.groups - 1,
        "p": shared.p,
        "common": None if shared.note else shared.p >= alpha,
        "note": differ if shared.p < alpha else shared.note,
    }
