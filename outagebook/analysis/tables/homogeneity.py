"""The tables of whether causes, seasons, voltages and the like may be pooled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage, Windows
from outagebook.analysis.exposure import Fleet
from outagebook.analysis.factors import Factor, find_factor
from outagebook.analysis.groups import find_groups
from outagebook.analysis.levels import LevelSums, sum_levels
from outagebook.analysis.parts import OnePart, Parts
from outagebook.analysis.rates import ratio
from outagebook.analysis.sums import merged
from outagebook.analysis.tables.building import noted, stack, table
from outagebook.analysis.tables.classes import CLASS_PAPER, ClassRow, FactorRow, class_rows
from outagebook.analysis.tables.mixes import mix_notes, remaining_differences
from outagebook.analysis.tables.pairs import MOST_LEVELS as MOST_LEVELS
from outagebook.analysis.tables.pairs import by_clusters, compare, compare_rates, judged
from outagebook.findings import note

_TESTS = (
    *("group", "factor", "a", "b", "t", "df", "p", "p_adjusted", "homogeneous"),
    *("welch_t", "welch_df", "welch_p", "welch_p_adjusted", "n_a", "n_b"),
)
_DECIDING = ("cluster_p", "cluster_p_adjusted", "cluster_df")
HOMOGENEITY = (
    *(*_TESTS, "median_a_h", "median_b_h", "ratio", "ratio_low", "ratio_high"),
    *(*_DECIDING, "cluster_by", "clustered_low", "clustered_high", "mix_of", "remaining_ratio"),
)
HOMOGENEITY_RATES = (
    *(*_TESTS, "rate_a", "rate_b", "unit", "ratio"),
    *("difference", "difference_low", "difference_high", *_DECIDING, "paired"),
)
# A mean of logarithms is the log of the lognormal median, so a difference is a ratio.
_FROM_LOGS = {
    **{"median_a_h": "mean_a", "median_b_h": "mean_b", "ratio": "difference"},
    **{"ratio_low": "difference_low", "ratio_high": "difference_high"},
    **{"clustered_low": "cluster_low", "clustered_high": "cluster_high"},
    "remaining_ratio": "remaining",
}


@dataclass(frozen=True, kw_only=True)
class _NoteRow(FactorRow):
    note: str
    note_code: str


def homogeneity_tables(
    events: pd.DataFrame,
    register: pd.DataFrame | None,
    coverage: Coverage,
    *,
    group_by: str | None = None,
    factors: Sequence[str],
    alpha: float = 0.05,
    eras: Sequence[int] = (),
) -> dict[str, pd.DataFrame]:
    """Compare the levels of each factor pair by pair, on log durations and on annual rates.

    Parameters
    ----------
    events, register, coverage
        The failures, the assets and the period; docs/api.md lists the columns.
    group_by : str, optional
        The column whose values get results of their own, beside `all`.
    factors : sequence of str
        Columns of `events`, or `season` or `era`.
    alpha : float
        The chance of splitting a homogeneous group. Holm's adjustment runs over the pairs of
        all factors in a group, for durations and for rates separately.
    eras : sequence of int
        The first years of new eras. Default: the two halves of the period.

    Returns
    -------
    dict of pandas.DataFrame
        homogeneity, homogeneity_rates, classes, class_paper and homogeneity_notes.
    """
    return homogeneity_of_parts(
        OnePart(events, coverage),
        register,
        group_by=group_by,
        factors=factors,
        alpha=alpha,
        eras=eras,
    )


def homogeneity_of_parts(
    failures: Parts,
    register: pd.DataFrame | None,
    *,
    group_by: str | None,
    factors: Sequence[str],
    alpha: float,
    eras: Sequence[int],
) -> dict[str, pd.DataFrame]:
    """`homogeneity_tables` of an archive in parts."""
    coverage, names = failures.coverage, list(dict.fromkeys(factors))
    years, months = coverage.years(), coverage.months()
    parts = failures.each(sum_levels, group_by, *names, also=["asset"])
    seen = merged(parts, "failures").seen("group")
    groups = find_groups(group_by, seen, register, failures.columns)
    found, by_year = {}, {}
    for at, name in enumerate(names):
        daily = merged(parts, f"failures {at}")
        factor = find_factor(name, daily.seen("level"), register, failures.columns, months, eras)
        found[name] = LevelSums(parts, at, factor, groups, coverage.weeks())
        by_year[name] = groups.tally(daily, factor.of(daily), daily.windows(years))[:, :, 1:]
    samples = {name: sums.samples() for name, sums in found.items()}
    whole_fleet = Fleet.of(register)

    duration_pairs, rate_pairs, classes, notes = [], [], [], []
    for position, group in enumerate(groups.names):
        fleet = whole_fleet.select(groups.where(position))
        durations, rates, weeks = {}, {}, {}
        for name, sums in found.items():
            if position and name == group_by:
                continue
            moments = {level: own.log_moments for level, own in samples[name][position].items()}
            durations[name] = compared = compare(moments, "durations")
            if len(compared.pairs):
                weeks[name] = sums.by_week(position, compared.levels)
                assets = None if name == "asset" else sums.by_asset(position, compared.levels)
                durations[name] = by_clusters(compared, weeks[name], assets)
            annual = _annual_counts(sums.factor, by_year[name][position], fleet, years, months)
            rates[name] = compare_rates(annual)
            said = [*durations[name].notes, *rates[name].notes]
            if not sums.factor.levels:
                said = [note("homogeneity.no_values", factor=name)]
            notes += [_NoteRow(group=group, factor=name, **noted(one)) for one in said]
        if not durations:
            continue
        pairs = remaining_differences(judged(durations, alpha), durations, found, position)
        notes += [
            _NoteRow(group=group, factor=name, **noted(one)) for name, one in mix_notes(pairs)
        ]
        duration_pairs.append(pairs.assign(group=group))
        rate_pairs.append(judged(rates, alpha).assign(group=group, unit=fleet.unit))
        for name, own in pairs[pairs["cluster_p"].notna()].groupby("factor", sort=False):
            of = FactorRow(group=group, factor=name)
            classes += class_rows(of, durations[name], own, samples[name][position], weeks[name])
    return {
        "homogeneity": _duration_table(duration_pairs),
        "homogeneity_rates": _rate_table(rate_pairs),
        "classes": table((row for row, _ in classes), ClassRow),
        "class_paper": stack((points for _, points in classes), CLASS_PAPER),
        "homogeneity_notes": table(notes, _NoteRow),
    }


def _annual_counts(
    factor: Factor, failures: np.ndarray, fleet: Fleet, years: Windows, months: Windows
) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Each level's failures and exposure in the complete years."""
    # Causes and the like share the group's exposure; one that never occurs is no level of it.
    shared = factor.by_month is None and not fleet.knows(factor.name)
    exposure, complete = fleet.exposure(years), years.covered == 1
    levels = {}
    for level, name in enumerate(factor.levels, start=1):
        if not shared:
            exposure = factor.annual_exposure(level, fleet, months)
        if failures[level].any() or (not shared and exposure.any()):
            levels[name] = failures[level, complete], exposure[complete]
    return levels


def _duration_table(groups: Sequence[pd.DataFrame]) -> pd.DataFrame:
    pairs = stack(groups, [*HOMOGENEITY, *_FROM_LOGS.values()])
    effects = {name: np.exp(pairs[log].astype(float)) for name, log in _FROM_LOGS.items()}
    return pairs.assign(**effects)[list(HOMOGENEITY)]


def _rate_table(groups: Sequence[pd.DataFrame]) -> pd.DataFrame:
    pairs = stack(groups, [*HOMOGENEITY_RATES, "mean_a", "mean_b"])
    a, b = (pairs[name].astype(float) for name in ("mean_a", "mean_b"))
    return pairs.assign(rate_a=a, rate_b=b, ratio=ratio(a, b))[list(HOMOGENEITY_RATES)]
