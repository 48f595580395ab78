"""The tables of whether causes, seasons, voltages and the like may be pooled."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.exposure import Fleet
from outagebook.analysis.factors import Factor, find_factor
from outagebook.analysis.groups import Groups, find_groups
from outagebook.analysis.labels import window_labels
from outagebook.analysis.lognormal import fit_samples
from outagebook.analysis.rates import ratio
from outagebook.analysis.sample import Sample, pool, split_samples
from outagebook.analysis.tables.building import GroupRow, noted, stack, table
from outagebook.analysis.tables.estimates import Estimates, estimates
from outagebook.analysis.ttests import Moments, holm, homogeneous_classes, pooled_t, welch_t
from outagebook.findings import Finding, note

# 100 levels already make 4,950 pairs.
MOST_LEVELS = 100
_TESTS = (
    *("group", "factor", "a", "b", "t", "df", "p", "p_adjusted", "homogeneous"),
    *("welch_t", "welch_df", "welch_p", "welch_p_adjusted", "n_a", "n_b"),
)
HOMOGENEITY = (*_TESTS, "median_a_h", "median_b_h", "ratio", "ratio_low", "ratio_high")
HOMOGENEITY_RATES = (
    *(*_TESTS, "rate_a", "rate_b", "unit", "ratio"),
    *("difference", "difference_low", "difference_high"),
)


@dataclass(frozen=True, kw_only=True)
class _FactorRow(GroupRow):
    factor: str


@dataclass(frozen=True, kw_only=True)
class _ClassName(_FactorRow):
    class_: int
    classes: int
    levels: str


@dataclass(frozen=True, kw_only=True)
class ClassRow(Estimates, _ClassName):
    note: str
    note_code: str


@dataclass(frozen=True, kw_only=True)
class _NoteRow(_FactorRow):
    note: str
    note_code: str


@dataclass(frozen=True)
class _Comparison:
    """All pairs of one factor's usable levels within one group."""

    levels: list[str]
    moments: Moments
    pairs: pd.DataFrame
    notes: list[Finding]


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
        homogeneity, homogeneity_rates, classes and homogeneity_notes.
    """
    months = coverage.months()
    month_labels, year_labels = (window_labels(events, w) for w in (months, coverage.years()))
    counted = month_labels.codes > 0
    groups = find_groups(events, register, group_by, counted)
    found = [
        find_factor(n, events, register, months, month_labels, eras) for n in dict.fromkeys(factors)
    ]
    samples = {factor.name: _level_samples(events, counted, groups, factor) for factor in found}
    # By group, level and covered year.
    failures = {f.name: groups.tally(f.labels, year_labels)[:, :, 1:] for f in found}
    whole_fleet = Fleet.of(register)

    duration_pairs, rate_pairs, classes, notes = [], [], [], []
    for position, group in enumerate(groups.names):
        fleet = whole_fleet.select(groups.where(position))
        durations, rates = {}, {}
        for factor in found:
            name = factor.name
            if position and name == group_by:
                continue
            own = samples[name][position]
            moments = {level: sample.log_moments for level, sample in own.items()}
            durations[name] = _compare(moments, "durations")
            moments = _rate_moments(factor, failures[name][position], fleet, coverage)
            rates[name] = _compare(moments, "rates")
            said = [*durations[name].notes, *rates[name].notes]
            if len(factor.labels) == 1:
                said = [note("homogeneity.no_values", factor=name)]
            notes += [_NoteRow(group=group, factor=name, **noted(one)) for one in said]
        if not durations:
            continue
        pairs = _adjust(durations, alpha)
        duration_pairs.append(_duration_effects(pairs).assign(group=group))
        rate_pairs.append(_adjust(rates, alpha).assign(group=group, unit=fleet.unit))
        for name, comparison in durations.items():
            own_pairs = pairs[pairs["factor"] == name]
            classes += _classes(group, name, comparison, own_pairs, samples[name][position])
    return {
        "homogeneity": stack(duration_pairs, HOMOGENEITY),
        "homogeneity_rates": stack(map(_rate_effects, rate_pairs), HOMOGENEITY_RATES),
        "classes": table(classes, ClassRow),
        "homogeneity_notes": table(notes, _NoteRow),
    }


def _level_samples(
    events: pd.DataFrame, counted: np.ndarray, groups: Groups, factor: Factor
) -> list[dict[str, Sample]]:
    """For each group, the durations of each level that has any, in natural order."""
    duration_h, is_open = events["duration_h"].to_numpy(float), events["open"].to_numpy(bool)
    wanted = counted & (factor.labels.codes > 0)
    cells = split_samples(duration_h, is_open, wanted, factor.labels, groups.labels)
    by_group: list[dict[str, Sample]] = [{} for _ in range(len(groups))]
    parts = defaultdict(list)
    for (level, position), sample in cells.items():
        by_group[position][factor.labels.names[level]] = sample
        parts[factor.labels.names[level]].append(sample)
    by_group[0] = {level: pool(own) for level, own in parts.items()}
    return by_group


def _rate_moments(
    factor: Factor, failures: np.ndarray, fleet: Fleet, coverage: Coverage
) -> dict[str, Moments]:
    """The moments of each level's rates in the complete years in which it had exposure."""
    years, months = coverage.years(), coverage.months()
    # Causes and the like share the group's exposure; one that never occurs is no level of it.
    shared = factor.by_month is None and not fleet.knows(factor.name)
    exposure = fleet.exposure(years)
    moments = {}
    for level, name in enumerate(factor.labels.names[1:], start=1):
        if not shared:
            exposure = factor.annual_exposure(level, fleet, months)
        if failures[level].any() or (not shared and exposure.any()):
            used = (years.covered == 1) & (exposure > 0)
            moments[name] = Moments.of(failures[level, used] / exposure[used])
    return moments


def _compare(levels: Mapping[str, Moments], subject: str) -> _Comparison:
    usable = [name for name, moments in levels.items() if moments.n >= 2]
    notes = []
    if len(usable) < 2:
        notes.append(note(f"{subject}.few_levels"))
        usable = []
    elif small := [name for name, moments in levels.items() if moments.n < 2]:
        notes.append(note(f"{subject}.small_levels", levels=small))
    if len(usable) > MOST_LEVELS:
        notes.append(note(f"{subject}.many_levels", most=MOST_LEVELS, found=len(usable)))
        largest = set(sorted(usable, key=lambda n: (levels[n].n, levels[n].mean))[-MOST_LEVELS:])
        usable = [name for name in usable if name in largest]
    moments = Moments.stack([levels[name] for name in usable])
    first, second = np.triu_indices(len(usable), 1)
    varies = moments.squares[first] + moments.squares[second] > 0
    if not varies.all():
        notes.append(note(f"{subject}.constant", pairs=int((~varies).sum())))
    first, second = first[varies], second[varies]
    a, b = moments.take(first), moments.take(second)
    pooled, welch = pooled_t(a, b), welch_t(a, b)
    names = np.array(usable, object)
    pairs = pd.DataFrame(
        {
            **{"first": first, "second": second, "a": names[first], "b": names[second]},
            **{"t": pooled.t, "df": pooled.df, "p": pooled.p, "n_a": a.n, "n_b": b.n},
            **{"welch_t": welch.t, "welch_df": welch.df, "welch_p": welch.p},
            **{"mean_a": a.mean, "mean_b": b.mean, "difference": pooled.difference},
            **{"difference_low": pooled.low, "difference_high": pooled.high},
        }
    )
    return _Comparison(usable, moments, pairs, notes)


def _adjust(comparisons: Mapping[str, _Comparison], alpha: float) -> pd.DataFrame:
    """One group's pairs of all factors, judged as one family."""
    frames = [comparison.pairs.assign(factor=name) for name, comparison in comparisons.items()]
    pairs = pd.concat(frames, ignore_index=True)
    adjusted = holm(pairs["p"])
    return pairs.assign(
        p_adjusted=adjusted, homogeneous=adjusted >= alpha, welch_p_adjusted=holm(pairs["welch_p"])
    )


def _duration_effects(pairs: pd.DataFrame) -> pd.DataFrame:
    """A mean of logarithms is the log of the lognormal median, so a difference is a ratio."""
    logs = pairs[["mean_a", "mean_b", "difference", "difference_low", "difference_high"]]
    return pairs.assign(**dict(zip(HOMOGENEITY[-5:], np.exp(logs.to_numpy()).T, strict=True)))


def _rate_effects(pairs: pd.DataFrame) -> pd.DataFrame:
    pairs = pairs.rename(columns={"mean_a": "rate_a", "mean_b": "rate_b"})
    return pairs.assign(ratio=ratio(pairs["rate_a"], pairs["rate_b"]))


def _classes(
    group: str,
    factor: str,
    comparison: _Comparison,
    pairs: pd.DataFrame,
    samples: Mapping[str, Sample],
) -> list[ClassRow]:
    if pairs.empty:
        return []
    differ = np.zeros((len(comparison.levels),) * 2, bool)
    differ[pairs["first"], pairs["second"]] = ~pairs["homogeneous"]
    members = [
        [comparison.levels[level] for level in levels]
        for levels in homogeneous_classes(comparison.moments, differ)
    ]
    pooled = [pool([samples[name] for name in names]) for names in members]
    fits = fit_samples(pooled)
    return [
        ClassRow(
            group=group,
            factor=factor,
            class_=index + 1,
            classes=len(members),
            levels="; ".join(names),
            **vars(estimates(pooled[index], fits[index])),
            **noted(fits[index].obstacle),
        )
        for index, names in enumerate(members)
    ]
