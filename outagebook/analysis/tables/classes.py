"""The table `classes`: the sets of a factor's levels whose durations may be pooled."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.cluster_tests import Clusters
from outagebook.analysis.empirical import quantile_estimate
from outagebook.analysis.groups import ALL
from outagebook.analysis.lognormal import fit_samples
from outagebook.analysis.probability_paper import probability_paper
from outagebook.analysis.rates import ratio
from outagebook.analysis.sample import Sample, pool
from outagebook.analysis.tables.building import GroupRow, note_columns
from outagebook.analysis.tables.fit_rows import Estimates, estimates
from outagebook.analysis.tables.pairs import Comparison, differing, tested_levels
from outagebook.analysis.ttests import homogeneous_classes

CLASS_PAPER = ("group", "factor", "class", "levels", "duration_h", "probability", "z", "line_h")
_PAPER_POINTS = 40
_NO_POINTS = pd.DataFrame()


@dataclass(frozen=True, kw_only=True)
class FactorRow(GroupRow):
    factor: str


@dataclass(frozen=True, kw_only=True)
class _ClassName(FactorRow):
    class_: int
    classes: int
    levels: str


@dataclass(frozen=True, kw_only=True)
class ClassRow(Estimates, _ClassName):
    note: str
    empirical_median_low_h: float
    empirical_median_high_h: float
    note_code: str


def class_rows(
    of: FactorRow,
    comparison: Comparison,
    pairs: pd.DataFrame,
    samples: Mapping[str, Sample],
    weeks: Clusters,
) -> list[tuple[ClassRow, pd.DataFrame]]:
    """Each class of the levels that were tested, with its probability paper if it is of `all`."""
    tested = tested_levels(pairs)
    differ, different = np.zeros((len(comparison.levels),) * 2, bool), differing(pairs)
    differ[different["first"], different["second"]] = True
    classes = homogeneous_classes(comparison.moments.take(tested), differ[np.ix_(tested, tested)])
    members = [tested[in_class].tolist() for in_class in classes]
    pooled = [
        pool([samples[comparison.levels[level]] for level in in_class]) for in_class in members
    ]
    found = []
    for index, (in_class, sample, fit) in enumerate(
        zip(members, pooled, fit_samples(pooled), strict=True)
    ):
        independent = ratio(sample.log_moments.squares, sample.closed * (sample.closed - 1.0))
        times = ratio((weeks.pooled(in_class).moves()[0] ** 2).sum(), independent)
        median = quantile_estimate(sample, 0.5, float(np.fmax(times, 1)))
        row = ClassRow(
            **vars(of),
            class_=index + 1,
            classes=len(members),
            levels="; ".join(comparison.levels[level] for level in in_class),
            **vars(estimates(sample, fit)),
            empirical_median_low_h=median.low_h,
            empirical_median_high_h=median.high_h,
            **note_columns(fit.obstacle),
        )
        points = _NO_POINTS
        if row.classes > 1 and row.group == ALL:
            names = {**vars(of), "class": row.class_, "levels": row.levels}
            points = probability_paper(sample, fit, _PAPER_POINTS).assign(**names)
        found.append((row, points))
    return found
