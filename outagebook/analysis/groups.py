"""The groups that results are given for: `all`, then one for each value of `group_by`."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Windows
from outagebook.analysis.labels import HOUR_MS, column_labels, day_labels, natural_order
from outagebook.analysis.sums import key_codes

ALL = "all"


@dataclass(frozen=True)
class Groups:
    """Position 0 is `all`, and `values` follow it. A row with none of them is in `all` alone."""

    column: str | None
    values: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.values) + 1

    @property
    def names(self) -> list[str]:
        """`all`, then names like `voltage_kv=500` in natural order."""
        return [ALL, *(f"{self.column}={value}" for value in self.values)]

    def where(self, position: int) -> dict[str, str]:
        """The condition that picks a group's assets."""
        return {self.column: self.values[position - 1]} if self.column and position else {}

    def of(self, sums: pd.DataFrame) -> np.ndarray:
        """The position of each row's `group`."""
        return key_codes(sums, "group", self.values)

    def split(self, sums: pd.DataFrame) -> list[pd.DataFrame]:
        """Each group's rows, without the column `group`."""
        codes, rows = self.of(sums), sums.drop(columns="group")
        ends = np.bincount(codes, minlength=len(self)).cumsum()
        return [rows, *map(rows.take, np.split(np.argsort(codes, kind="stable"), ends[:-1])[1:])]

    def tally(self, sums: pd.DataFrame, total: str = "n") -> np.ndarray:
        """A total by group. One in ms is given in hours."""
        return self._tally(sums, total, np.zeros(len(sums), int), 1)[:, 0]

    def by_window(self, sums: pd.DataFrame, windows: Windows, total: str = "n") -> np.ndarray:
        """`tally` by the window of each row's `day`, shape (groups, windows)."""
        window = day_labels(sums["day"].to_numpy(), windows)
        return self._tally(sums, total, window.codes, len(window))[:, 1:]

    def _tally(
        self, sums: pd.DataFrame, total: str, column: np.ndarray, columns: int
    ) -> np.ndarray:
        found = np.zeros((len(self), columns), sums[total].dtype)
        np.add.at(found, (self.of(sums), column), sums[total].to_numpy())
        if total.endswith("ms"):
            found = found / HOUR_MS
        found[0] = found.cumsum(axis=0)[-1]  # unlike `sum`, in one order whatever the shape
        return found


def find_groups(
    column: str | None, seen: Iterable[str], register: pd.DataFrame | None, columns: Collection[str]
) -> Groups:
    """One group for each value that the register has, or that was `seen` in the records."""
    values = list(seen)
    # Without the column in the records, the register's groups would all seem free of failures.
    if register is not None and column in columns:
        labels = column_labels(register, column, dict.fromkeys)
        values += [labels.names[code] for code in np.unique(labels.codes) if code]
    return Groups(column, tuple(natural_order(values)))


def group_condition(group_by: str | None, group: str) -> dict[str, str]:
    """The condition that a group's name stands for."""
    if group == ALL or group_by is None:
        return {}
    return {group_by: group.removeprefix(f"{group_by}=")}
