"""What the rest of the archive, and its period, change in a part's records."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.flags import Flag, raise_flag
from outagebook.archive.in_parts import AT, InParts
from outagebook.archive.incidents import incident_names, later_ranks
from outagebook.archive.outlines import by_day, local_days, notable
from outagebook.archive.period import in_period
from outagebook.archive.time_order import Across, overlaps_across, with_overlaps
from outagebook.reading.columns import stack


@dataclass(frozen=True)
class Finish:
    """Positions are within the part, and days count from 1970.

    `ranks` and `with_source` are as in `incident_names`. `any_forgotten` is said of all the parts.
    """

    days_left_out: list[int] = field(default_factory=list)
    forgotten: list[int] = field(default_factory=list)
    any_forgotten: bool = False
    across: Across = field(default_factory=Across)
    ranks: dict[int, int] = field(default_factory=dict)
    with_source: bool = False

    @property
    def renames(self) -> bool:
        """Whether any incident is named otherwise than by its record's id."""
        return bool(self.with_source or self.ranks)


def finished(records: pd.DataFrame, finish: Finish) -> pd.DataFrame:
    forgotten = np.zeros(len(records), bool)
    forgotten[finish.forgotten] = True
    records = raise_flag(with_overlaps(records, finish.across), Flag.FORGOTTEN, forgotten)
    if "id" in records and "incident" not in records:
        records["incident"] = incident_names(records, finish.with_source, finish.ranks)
    inside = ~np.isin(local_days(records), finish.days_left_out)
    return records.assign(open=records["open"] & ~forgotten, in_period=inside)


def all_finished(records: InParts, finishes: list[Finish]) -> pd.DataFrame:
    parts = (records.rows(*ends) for ends in pairwise(records.cuts))
    return stack([*map(finished, parts, finishes)])


def _within(positions: np.ndarray, first: int, stop: int) -> np.ndarray:
    return (positions >= first) & (positions < stop)


def finishes_of(records: InParts, coverage: Coverage, forgotten: np.ndarray) -> list[Finish]:
    """For records whose incidents and overlaps are already known."""
    days = records.each(by_day)
    left_out = days[~in_period(days, coverage)]
    return [
        Finish(
            np.unique(local_days(left_out[_within(left_out[AT], first, stop)])).tolist(),
            (forgotten[_within(forgotten, first, stop)] - first).tolist(),
            len(forgotten) > 0,
        )
        for first, stop in pairwise(records.cuts)
    ]


def as_own_incidents(records: InParts, finishes: list[Finish], with_source: bool) -> list[Finish]:
    """Adds what records that nothing joins still lack: their names, and overlaps across edges."""
    ranks = later_ranks(records.each(notable).set_index(AT))
    return [
        replace(
            finish,
            across=across,
            ranks={at - first: rank for at, rank in ranks.items() if first <= at < stop},
            with_source=with_source,
        )
        for finish, across, (first, stop) in zip(
            finishes, overlaps_across(records), pairwise(records.cuts), strict=True
        )
    ]
