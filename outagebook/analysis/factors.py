"""The levels of a factor, and the annual failure rates of each level."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Windows
from outagebook.analysis.exposure import Fleet
from outagebook.analysis.groups import find_groups
from outagebook.analysis.labels import Labels, natural_order, window_labels
from outagebook.analysis.sums import Key, Sums, text_key

# Meteorological seasons of the northern hemisphere, from December.
SEASONS = ("winter", "spring", "summer", "autumn")


@dataclass(frozen=True)
class Factor:
    """A level's code is its position in `levels`, from 1.

    For `season` and `era`, `by_month` is each covered month's code; `eras` names each year's era.
    """

    name: str
    levels: tuple[str, ...]
    by_month: np.ndarray | None = None
    eras: Mapping[str, str] = field(default_factory=dict)

    def level_of(self, value: str) -> str:
        """The level that a value of `level_key` belongs to."""
        return self.eras.get(value, value)

    def of(self, sums: Sums, key: str = "level") -> Labels:
        """Each entry's level."""
        codes, values = sums.key(key)
        return Labels(codes, ()).recode([*map(self.level_of, values)], self.levels)

    def annual_exposure(self, level: int, fleet: Fleet, months: Windows) -> np.ndarray:
        """A level's exposure in each covered year, in the fleet's unit."""
        if self.by_month is None:
            own = fleet.select({self.name: self.levels[level - 1]}, keep_unit=True)
            by_month = own.exposure(months)
        else:
            by_month = np.where(self.by_month == level, fleet.exposure(months), 0.0)
        return np.bincount(np.unique(months.year, return_inverse=True)[1], by_month)


def level_key(name: str, rows: pd.DataFrame, months: Windows) -> Key:
    """A column's values; or from the start the season, or for `era` the year.

    Eras move as the period grows, and years do not.
    """
    if _is_column(name, rows.columns):
        return text_key(rows, name)
    names = _season_names(months) if name == "season" else [*map(str, months.year)]
    return Key.of(window_labels(rows, months).recode(["", *names], dict.fromkeys(names)))


def find_factor(
    name: str,
    seen: Sequence[str],
    register: pd.DataFrame | None,
    columns: Collection[str],
    months: Windows,
    eras: Sequence[int] = (),
) -> Factor:
    """A column's levels, as in `find_groups`; or the seasons or the eras of the period."""
    if _is_column(name, columns):
        return Factor(name, find_groups(name, seen, register, columns).values)
    names = _season_names(months) if name == "season" else _era_names(months.year, eras)
    levels = tuple(natural_order(names))
    by_month = np.array([levels.index(name) + 1 for name in names])
    of_years = dict(zip(map(str, months.year), names, strict=True)) if name == "era" else {}
    return Factor(name, levels, by_month, of_years)


def _is_column(name: str, columns: Collection[str]) -> bool:
    return name in columns or name not in ("season", "era")


def _season_names(months: Windows) -> list[str]:
    return [SEASONS[month % 12 // 3] for month in months.month]


def _era_names(years: np.ndarray, eras: Sequence[int]) -> list[str]:
    """A name like 2002-2009 for each entry of `years`; two halves if no eras are given."""
    if not len(years):
        return []
    firsts = sorted(eras) or [years[0] + (years[-1] - years[0] + 1) // 2]
    era = np.searchsorted(firsts, years, side="right")
    spans = {index: years[era == index][[0, -1]] for index in np.unique(era)}
    names = {i: f"{a}-{b}" if a < b else f"{a}" for i, (a, b) in spans.items()}
    return [names[index] for index in era]
