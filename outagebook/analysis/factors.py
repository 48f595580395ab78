"""The levels of a factor, and the annual failure rates of each level."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Windows
from outagebook.analysis.exposure import Fleet
from outagebook.analysis.groups import find_groups
from outagebook.analysis.labels import Labels, natural_order

# Meteorological seasons of the northern hemisphere, from December.
SEASONS = ("winter", "spring", "summer", "autumn")


@dataclass(frozen=True)
class Factor:
    """Each record's level. For `season` and `era`, `by_month` is each covered month's too."""

    name: str
    labels: Labels
    by_month: np.ndarray | None = None

    def annual_exposure(self, level: int, fleet: Fleet, months: Windows) -> np.ndarray:
        """A level's exposure in each covered year, in the fleet's unit."""
        if self.by_month is None:
            own = fleet.select({self.name: self.labels.names[level]}, keep_unit=True)
            by_month = own.exposure(months)
        else:
            by_month = np.where(self.by_month == level, fleet.exposure(months), 0.0)
        return np.bincount(np.unique(months.year, return_inverse=True)[1], by_month)


def find_factor(
    name: str,
    events: pd.DataFrame,
    register: pd.DataFrame | None,
    months: Windows,
    month_labels: Labels,
    eras: Sequence[int] = (),
) -> Factor:
    """A column's levels; or `season` or `era` from the start, unless there is such a column."""
    if name in events or name not in ("season", "era"):
        return Factor(name, find_groups(events, register, name, month_labels.codes > 0).labels)
    if name == "season":
        names = [SEASONS[month % 12 // 3] for month in months.month]
    else:
        names = _era_names(months.year, eras)
    labels = month_labels.recode(["", *names], natural_order(names))
    return Factor(name, labels, np.array([labels.names.index(name) for name in names]))


def _era_names(years: np.ndarray, eras: Sequence[int]) -> list[str]:
    """A name like 2002-2009 for each entry of `years`; two halves if no eras are given."""
    if not len(years):
        return []
    firsts = sorted(eras) or [years[0] + (years[-1] - years[0] + 1) // 2]
    era = np.searchsorted(firsts, years, side="right")
    spans = {index: years[era == index][[0, -1]] for index in np.unique(era)}
    names = {i: f"{a}-{b}" if a < b else f"{a}" for i, (a, b) in spans.items()}
    return [names[index] for index in era]
