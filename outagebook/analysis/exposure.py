"""Exposure: the km-years or asset-years in service, from the register of assets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S, Coverage, Windows
from outagebook.analysis.groups import group_condition
from outagebook.analysis.labels import Labels, chunks, column_labels

PER_LENGTH = "100 km-year"
PER_ASSET = "asset-year"
PER_YEAR = "year"
_MEAN_YEAR_S = 365.25 * DAY_S


@dataclass(frozen=True)
class Fleet:
    """The register's spans of service, or a selection of them, with their unit of exposure.

    Without a register the whole system is one nameless asset that is always in service.
    """

    labels: Mapping[str, Labels]
    length_km: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    rows: np.ndarray
    unit: str

    @classmethod
    def of(cls, register: pd.DataFrame | None) -> "Fleet":
        """The whole register."""
        if register is None or register.empty:
            forever = np.array([np.inf])
            nameless = {"asset": Labels(np.zeros(1, np.uint8), ("",))}
            return cls(nameless, np.array([np.nan]), -forever, forever, np.arange(1), PER_YEAR)
        facts = register.reindex(columns=["length_km", "commissioned", "retired"])
        length_km = facts["length_km"].to_numpy(float, na_value=np.nan)
        start_s = _seconds(facts["commissioned"], unbounded=-np.inf)
        end_s = _seconds(facts["retired"], unbounded=np.inf)
        labels = {name: column_labels(register, name) for name in register if name not in facts}
        # A fixed order of summing keeps the last digits independent of the register's order.
        rows = np.lexsort((length_km, end_s, start_s))
        return cls(labels, length_km, start_s, end_s, rows, _unit(length_km))

    def select(self, where: Mapping[str, str], keep_unit: bool = False) -> "Fleet":
        """The spans with these values. A column that the register lacks selects everything."""
        rows = self.rows
        for column, value in where.items():
            if self.knows(column):
                labels = self.labels[column]
                rows = rows[labels.codes[rows] == labels.code(value)]
        if keep_unit or self.unit == PER_YEAR or not len(rows):
            return replace(self, rows=rows)
        return replace(self, rows=rows, unit=_unit(self.length_km[rows]))

    def knows(self, column: str | None) -> bool:
        """Whether the register has this column."""
        return self.unit != PER_YEAR and column in self.labels

    def exposure(self, windows: Windows) -> np.ndarray:
        """Exposure in each window, in `unit`."""
        if not len(self.rows):
            return np.zeros(len(windows))
        start_s, end_s = self.start_s[self.rows], self.end_s[self.rows]
        # Most assets share their dates, so each distinct span is laid over the windows once.
        differs = (start_s[1:] != start_s[:-1]) | (end_s[1:] != end_s[:-1])
        firsts = np.flatnonzero(np.r_[True, differs])
        sizes = np.add.reduceat(self.sizes(), firsts)
        total = np.zeros(len(windows))
        for chunk in chunks(len(firsts), 4096):
            years = _years_in_service(start_s[firsts[chunk]], end_s[firsts[chunk]], windows)
            total += (sizes[chunk, None] * years).sum(axis=0)
        return total / self.unit_size()

    @cached_property
    def _built_s(self) -> np.ndarray:
        """When each selected span's asset was first commissioned; NaN if that is not known."""
        assets = self.labels["asset"]
        first_s = np.full(len(assets), np.inf)
        np.minimum.at(first_s, assets.codes, self.start_s)
        return np.where(np.isfinite(first_s), first_s, np.nan)[assets.codes[self.rows]]

    def service(self, windows: Windows, position: int) -> tuple[np.ndarray, np.ndarray]:
        """Each selected span's years in service in one window, and its asset's age halfway."""
        start_s = np.maximum(self.start_s[self.rows], windows.start_s[position])
        end_s = np.minimum(self.end_s[self.rows], windows.end_s[position])
        years = np.maximum(end_s - start_s, 0) / windows.year_s[position]
        return years, ((start_s + end_s) / 2 - self._built_s) / _MEAN_YEAR_S

    def by_asset(self, windows: Windows, year: int | None = None) -> pd.Series:
        """Each asset's exposure over all the windows, or those of one year, in `unit`."""
        years = _years_in_service(self.start_s[self.rows], self.end_s[self.rows], windows)
        if year is not None:
            years = years[:, windows.year == year]
        assets = self.labels["asset"]
        codes = assets.codes[self.rows]
        exposure = np.bincount(codes, self.sizes() * years.sum(axis=1), len(assets))
        present = np.unique(codes)
        names = pd.Index([assets.names[code] for code in present], name="asset", dtype=str)
        return pd.Series(exposure[present] / self.unit_size(), names, name="exposure")

    def sizes(self) -> np.ndarray:
        """Each selected span's length in km where exposure is by length, else 1."""
        return self.length_km[self.rows] if self.unit == PER_LENGTH else np.ones(len(self.rows))

    def unit_size(self) -> float:
        return 100.0 if self.unit == PER_LENGTH else 1.0


def exposure_by_asset(
    register: pd.DataFrame | None, coverage: Coverage, year: int, group_by: str | None, group: str
) -> tuple[pd.Series, str]:
    """One year's exposure of a group by asset name, and its unit.

    The values sum to the annual table's exposure. With no register there is one, named ''.

    Parameters
    ----------
    register, coverage
        The assets and the period; docs/api.md lists the columns. The unit is `100 km-year`,
        `asset-year` if a length is unknown, or `year` without a register.
    year : int
        A reporting year.
    group_by : str or None
        The register's column that defines the groups.
    group : str
        `all`, or a name like `voltage_kv=500`.
    """
    fleet = Fleet.of(register).select(group_condition(group_by, group))
    return fleet.by_asset(coverage.years(), year), fleet.unit


def exposure_of(
    register: pd.DataFrame | None, coverage: Coverage, where: Mapping[str, str]
) -> tuple[float, str]:
    """The whole period's exposure of the assets that match `where`, and its unit.

    A key that is no column of the register, such as `cause`, does not narrow the assets.

    Parameters
    ----------
    register, coverage
        The assets and the period; docs/api.md lists the columns. The unit is `100 km-year`,
        `asset-year` if a length is unknown, or `year` without a register.
    where : mapping of str to str
        The value that an asset must have in each of these columns.
    """
    fleet = Fleet.of(register).select(where)
    return float(fleet.exposure(coverage.years()).sum()), fleet.unit


def _unit(length_km: np.ndarray) -> str:
    return PER_ASSET if np.isnan(length_km).any() else PER_LENGTH


def _seconds(column: pd.Series, unbounded: float) -> np.ndarray:
    times = pd.to_datetime(column).to_numpy("datetime64[s]")
    return np.where(np.isnat(times), unbounded, times.view(np.int64))


def _years_in_service(start_s: np.ndarray, end_s: np.ndarray, windows: Windows) -> np.ndarray:
    ends_s = np.minimum(end_s[:, None], windows.end_s)
    return np.maximum(ends_s - np.maximum(start_s[:, None], windows.start_s), 0) / windows.year_s
