"""The levels of a factor, and the annual failure rates of each level."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outagebook.analysis.coverage import Windows
from outagebook.analysis.exposure import Fleet
from outagebook.analysis.labels import natural_order

# Meteorological seasons of the northern hemisphere, from December.
SEASONS = ("winter", "spring", "summer", "autumn")


@dataclass(frozen=True)
class Factor:
    """A level's code is its position in `levels`, from 1.

    For `season` and `era`, `by_month` is each covered month's code.
    """

    name: str
    levels: tuple[str, ...]
    by_month: list[int] | None = None

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {level: code for code, level in enumerate(self.levels, start=1)}

    def codes(self, levels: Iterable[str]) -> list[int]:
        return [self._codes[level] for level in levels]

    def annual_exposure(self, level: int, fleet: Fleet, months: Windows) -> np.ndarray:
        """A level's exposure in each covered year, in the fleet's unit."""
        if self.by_month is None:
            of_level = fleet.select({self.name: self.levels[level - 1]}, keep_unit=True)
            by_month = of_level.exposure(months)
        else:
            by_month = np.where(np.equal(self.by_month, level), fleet.exposure(months), 0.0)
        return np.bincount(np.unique(months.year, return_inverse=True)[1], by_month)


def calendar_factor(name: str, months: Windows, eras: Sequence[int]) -> Factor:
    """The factor `season` or `era`, whose levels follow from the month."""
    if name == "season":
        names = [SEASONS[month % 12 // 3] for month in months.month]
    else:
        names = _era_names(months.year, eras)
    levels = tuple(natural_order(names))
    return Factor(name, levels, [levels.index(name) + 1 for name in names])


def _era_names(years: np.ndarray, eras: Sequence[int]) -> list[str]:
    """A name like 2002-2009 for each entry of `years`; two halves if no eras are given."""
    if not len(years):
        return []
    firsts = sorted(eras) or [years[0] + (years[-1] - years[0] + 1) // 2]
    era = np.searchsorted(firsts, years, side="right")
    spans = {index: years[era == index][[0, -1]] for index in np.unique(era)}
    names = {i: f"{a}-{b}" if a < b else f"{a}" for i, (a, b) in spans.items()}
    return [names[index] for index in era]
