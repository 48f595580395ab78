"""Whether one factor's effect on durations is only that of its levels' mix of another factor."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from outagebook.analysis.factors import Factor
from outagebook.analysis.levels import LevelSums
from outagebook.analysis.tables.pairs import Comparison, differing, tested_levels
from outagebook.findings import Finding, note


def remaining_differences(
    pairs: pd.DataFrame,
    comparisons: Mapping[str, Comparison],
    sums: Mapping[str, LevelSums],
) -> pd.DataFrame:
    """A group's pairs, with `mix_of` and the difference that remains where that explains one.

    Notes
    -----
    Every outage is given the mean ln hours of its level of another factor that splits the
    group. That factor explains a pair if this accounts for over half of the difference, and
    the rest is within the pair's own margin of error.
    """
    pairs = pairs.assign(mix_of="", remaining=np.nan)
    different = differing(pairs)
    splitting = different["factor"].unique()
    if len(splitting) < 2:
        return pairs
    for name, own in different.groupby("factor", sort=False):
        margin = (own["cluster_high"] - own["cluster_low"]) / 2
        closest = np.minimum(margin, own["difference"].abs() / 2)
        for other in splitting[splitting != name]:
            effects = _effects(
                comparisons[other], pairs[pairs["factor"] == other], sums[other].factor
            )
            levels = comparisons[name].levels
            mix = sums[name].matrix(sums[name].mixes[other], levels, width=len(effects))
            expected = mix @ effects / mix.sum(axis=1)
            remaining = own["difference"] - (expected[own["first"]] - expected[own["second"]])
            explained = remaining.index[remaining.abs() < closest]
            pairs.loc[explained, "mix_of"] = other
            pairs.loc[explained, "remaining"] = remaining[explained]
            closest = np.minimum(closest, remaining.abs())
    return pairs


def _effects(comparison: Comparison, pairs: pd.DataFrame, factor: Factor) -> np.ndarray:
    """By code, how far a tested level's mean ln hours is from that of them all; else 0."""
    tested = tested_levels(pairs)
    levels = comparison.moments.take(tested)
    effects = np.zeros(len(factor.levels) + 1)
    codes = factor.codes(comparison.levels[level] for level in tested)
    effects[codes] = levels.mean - np.average(levels.mean, weights=levels.n)
    return effects


def mix_notes(pairs: pd.DataFrame) -> Iterator[tuple[str, Finding]]:
    """A note for each factor some of whose differences are another's mix."""
    if (pairs["mix_of"] == "").all():
        return
    different = differing(pairs)
    by_factor = {name: own["mix_of"] for name, own in different.groupby("factor", sort=False)}
    for name, mix_of in by_factor.items():
        others = sorted(set(mix_of) - {""})
        if not others:
            continue
        if (mix_of == "").any():
            explained = int((mix_of != "").sum())
            yield name, note("mix.some", others=others, explained=explained, pairs=len(mix_of))
        elif all((by_factor[other] == name).all() for other in others):
            yield name, note("mix.mutual", factor=name, others=others)
        else:
            yield name, note("mix.all", factor=name, others=others)
