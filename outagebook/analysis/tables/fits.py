"""The tables of how long outages last."""

from functools import partial

import numpy as np
import pandas as pd

from outagebook.analysis.common_sigma import (
    common_sigma,
)
from outagebook.analysis.coverage import Coverage
from outagebook.analysis.groups import Groups, find_groups
from outagebook.analysis.labels import flag_labels, window_labels
from outagebook.analysis.lognormal import fit_samples
from outagebook.analysis.parts import Parts
from outagebook.analysis.probability_paper import POINT_COLUMNS, probability_paper
from outagebook.analysis.sample import Sample, pool, split_samples
from outagebook.analysis.tables.building import Spread, columns, stack, table
from outagebook.analysis.tables.fit_rows import FitRow, Fitted, SigmaRow, fit_row, sigma_row

DURATION, SWITCHING, DOWNTIME = "outage duration", "switching time", "annual downtime per asset"


def fit_tables(
    events: pd.DataFrame,
    coverage: Coverage,
    *,
    group_by: str | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    register: pd.DataFrame | None = None,
    spread: Spread = map,
    parts: pd.DataFrame | None = None,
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
    parts : pandas.DataFrame, optional
        Like `events`: the records that the failures are made of, which give the downtime.
        Default: `events`.

    Returns
    -------
    dict of pandas.DataFrame
        fits, other_fits, probability_paper and common_sigma.
    """
    years = coverage.years()
    counted = window_labels(events, years).codes > 0
    records = Parts.of(events if parts is None else parts, years)
    groups = find_groups(events, register, group_by, counted, records.values(group_by))
    duration_h, is_open = events["duration_h"].to_numpy(float), events["open"].to_numpy(bool)
    quantities = {DURATION: _by_group(duration_h, is_open, counted, groups)}
    if "switching_h" in events:
        switching_h = events["switching_h"].to_numpy(float)
        quantities[SWITCHING] = _by_group(switching_h, np.zeros_like(counted), counted, groups)
    quantities[DOWNTIME] = _downtime_samples(records, groups)
    failures = groups.tally(flag_labels(counted))[:, 1]

    frames, sigmas, papers = [], [], []
    for quantity, samples in quantities.items():
        if quantity != DURATION and not samples[0].n:
            continue
        fits = fit_samples(samples)
        shared = common_sigma(fits[1:])
        sigmas.append(sigma_row(quantity, shared, alpha))
        fitted = [
            Fitted(
                group=name,
                sample=samples[position],
                fit=fits[position],
                # `all` mixes the groups, so the sigma that they share is not its own.
                shared=shared if position and shared.p >= alpha else None,
                left_out=int(failures[position]) - fits[position].n if quantity == DURATION else 0,
            )
            for position, name in enumerate(groups.names)
        ]
        rows = spread(partial(fit_row, alpha, seed), fitted)
        frames.append(table(rows, FitRow).assign(quantity=quantity))
        if quantity == DURATION:
            papers = [probability_paper(f.sample, f.fit).assign(group=f.group) for f in fitted]
    types = {"lognormal_holds": "boolean"}
    return {
        "fits": stack(frames[:1], columns(FitRow)).astype(types),
        "other_fits": stack(frames[1:], ["quantity", *columns(FitRow)]).astype(types),
        "probability_paper": stack(papers, ("group", *POINT_COLUMNS)),
        "common_sigma": table(sigmas, SigmaRow).astype({"common": "boolean", "df": "Int64"}),
    }


def _by_group(
    hours: np.ndarray, censored: np.ndarray, counted: np.ndarray, groups: Groups
) -> list[Sample]:
    found = split_samples(hours, censored, counted, groups.labels)
    own = [found.get((position,), Sample.of([])) for position in range(1, len(groups))]
    return [pool(list(found.values())), *own]


def _downtime_samples(parts: Parts, groups: Groups) -> list[Sample]:
    """Each named asset's hours out in each complete year that had any."""
    complete = parts.years.covered == 1
    if len(parts.assets) == 1 or not complete.any():
        return [Sample.of([])]
    downtime = parts.downtime(groups)
    hours = downtime.hours[:, complete]
    return [
        Sample.of(hours[(downtime.group == position) & (downtime.asset > 0)].ravel())
        for position in range(len(groups))
    ]
