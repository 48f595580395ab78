"""The groups that results are given for: `all`, then one for each value of `group_by`."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.labels import (
    Labels,
    column_labels,
    flag_labels,
    natural_order,
    tally,
)

ALL = "all"


@dataclass(frozen=True)
class Groups:
    """The records' groups. Position 0 is `all`; a record with code 0 is in `all` alone."""

    column: str | None
    labels: Labels

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def names(self) -> list[str]:
        """`all`, then names like `voltage_kv=500` in natural order."""
        return [ALL, *(f"{self.column}={value}" for value in self.labels.names[1:])]

    def where(self, position: int) -> dict[str, str]:
        """The condition that picks a group's assets."""
        return {self.column: self.labels.names[position]} if self.column and position else {}

    def of(self, others: pd.DataFrame) -> "Groups":
        """The same groups, for the rows of another frame."""
        labels = column_labels(others, self.column)
        return Groups(self.column, labels.recode(labels.names, self.labels.names[1:]))

    def rows(self, wanted: np.ndarray) -> list[np.ndarray]:
        """The positions of each group's `wanted` rows."""
        every = np.flatnonzero(wanted)
        if len(self) == 1:
            return [every]
        codes = self.labels.codes[every]
        ends = np.bincount(codes, minlength=len(self)).cumsum()
        return [every, *np.split(every[np.argsort(codes, kind="stable")], ends[:-1])[1:]]

    def tally(self, *labels: Labels, hours: np.ndarray | None = None) -> np.ndarray:
        """Like `labels.tally`, with the groups on a first axis."""
        total = tally(self.labels, *labels, hours=hours)
        total[0] = total.sum(axis=0)
        return total


def find_groups(
    events: pd.DataFrame,
    register: pd.DataFrame | None,
    group_by: str | None,
    counted: np.ndarray,
    more: Iterable[str] = (),
) -> Groups:
    """One group for each value that a `counted` record, the register or `more` has."""
    labels = column_labels(events, group_by)
    values = [*values_seen(labels, counted), *more]
    # Without the column in the records, the register's groups would all seem free of failures.
    if register is not None and group_by in events:
        values += values_seen(column_labels(register, group_by), np.ones(len(register), bool))
    return Groups(group_by, labels.recode(labels.names, natural_order(values)))


def group_condition(group_by: str | None, group: str) -> dict[str, str]:
    """The condition that a group's name stands for."""
    if group == ALL or group_by is None:
        return {}
    return {group_by: group.removeprefix(f"{group_by}=")}


def values_seen(labels: Labels, counted: np.ndarray) -> list[str]:
    """The names that some `counted` record has."""
    counts = tally(labels, flag_labels(counted))[:, 1]
    return [name for name, count in zip(labels.names, counts, strict=True) if name and count]
