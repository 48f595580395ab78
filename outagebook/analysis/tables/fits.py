"""The tables of how long outages last."""

from functools import partial

import numpy as np
import pandas as pd

from outagebook.analysis.cluster_tests import FEWEST_CLUSTERS
from outagebook.analysis.common_sigma import common_sigma
from outagebook.analysis.coverage import DAY_S, Coverage
from outagebook.analysis.empirical import Durations
from outagebook.analysis.groups import Groups, find_groups
from outagebook.analysis.labels import start_seconds, window_labels
from outagebook.analysis.lognormal import fit_samples
from outagebook.analysis.parts import Parts
from outagebook.analysis.probability_paper import POINT_COLUMNS, probability_paper
from outagebook.analysis.tables.building import Spread, columns, stack, table
from outagebook.analysis.tables.fit_rows import FitRow, Fitted, SigmaRow, fit_row, sigma_row
from outagebook.analysis.truncated import TruncatedLaw

DURATION, SWITCHING, DOWNTIME = "outage duration", "switching time", "annual downtime per asset"
_TRUNCATED_LINE = {name: f"truncated_{name}" for name in ("line_h", "low_h", "high_h")}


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
    sustained_minutes: float = 0.0,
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
    sustained_minutes : float
        Shorter outages are not in `events`; the truncated fit allows for that.

    Returns
    -------
    dict of pandas.DataFrame
        fits, other_fits, probability_paper and common_sigma.
    """
    years = coverage.years()
    week = window_labels(events, coverage.weeks()).codes
    counted = week > 0
    records = Parts.of(events if parts is None else parts, years)
    groups = find_groups(events, register, group_by, counted, records.values(group_by))
    members, clusters = groups.rows(counted), _clusters(events, week)
    duration_h, is_open = events["duration_h"].to_numpy(float), events["open"].to_numpy(bool)
    quantities = {DURATION: [Durations.of(duration_h[r], is_open[r], clusters[r]) for r in members]}
    if "switching_h" in events:
        switching_h = events["switching_h"].to_numpy(float)
        quantities[SWITCHING] = [Durations.of(switching_h[r], None, clusters[r]) for r in members]
    quantities[DOWNTIME] = _annual_downtimes(records, groups)

    frames, sigmas, papers = [], [], []
    for quantity, durations in quantities.items():
        if quantity != DURATION and not durations[0].sample.n:
            continue
        fits = fit_samples([own.sample for own in durations])
        shared = common_sigma(fits[1:])
        fitted = [
            Fitted(
                group=name,
                durations=durations[position],
                fit=fits[position],
                shortest_h=sustained_minutes / 60 if quantity == DURATION else 0.0,
                # `all` mixes the groups, so the sigma that they share is not its own.
                shared=shared if position and shared.p >= alpha else None,
                left_out=len(members[position]) - fits[position].n if quantity == DURATION else 0,
            )
            for position, name in enumerate(groups.names)
        ]
        rows = list(spread(partial(fit_row, alpha, seed), fitted))
        frames.append(table(rows, FitRow).assign(quantity=quantity))
        sigmas.append(sigma_row(quantity, shared, rows[1:], alpha))
        if quantity == DURATION:
            papers = list(map(_paper, fitted, rows))
    types = {"lognormal_holds": "boolean"}
    return {
        "fits": stack(frames[:1], columns(FitRow)).astype(types),
        "other_fits": stack(frames[1:], ["quantity", *columns(FitRow)]).astype(types),
        "probability_paper": stack(papers, ("group", *POINT_COLUMNS, *_TRUNCATED_LINE.values())),
        "common_sigma": table(sigmas, SigmaRow).astype({"common": "boolean", "df": "Int64"}),
    }


def _clusters(events: pd.DataFrame, week: np.ndarray) -> np.ndarray:
    """Each failure's week, or its day if the failures span too few weeks for a bootstrap."""
    counted = week > 0
    if not counted.any() or np.count_nonzero(np.bincount(week)[1:]) >= 2 * FEWEST_CLUSTERS:
        return week
    day = start_seconds(events) // DAY_S
    return day - day[counted].min()


def _annual_downtimes(parts: Parts, groups: Groups) -> list[Durations]:
    """Each named asset's hours out in each complete year that had any."""
    complete = parts.years.covered == 1
    if len(parts.assets) == 1 or not complete.any():
        return [Durations.of([])]
    downtime = parts.downtime(groups)
    owned = ((downtime.group == at) & (downtime.asset > 0) for at in range(len(groups)))
    return [
        Durations.of(
            downtime.hours[own][:, complete].ravel(),
            cluster=np.repeat(np.arange(own.sum()), complete.sum()),
        )
        for own in owned
    ]


def _paper(fitted: Fitted, row: FitRow) -> pd.DataFrame:
    """A group's probability paper, with the lines of both fits."""
    sample = fitted.durations.sample
    law = TruncatedLaw(row.cut_h, row.truncated_mu_ln, row.truncated_sigma_ln)
    points = probability_paper(sample, fitted.fit).assign(group=fitted.group)
    if np.isnan(law.mu_ln):
        return points
    line = probability_paper(sample, law)[list(_TRUNCATED_LINE)]
    return points.join(line.rename(columns=_TRUNCATED_LINE))
