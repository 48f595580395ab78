"""What is summed of the outages for the tables of how often they happen."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S, Windows
from outagebook.analysis.labels import milliseconds, start_seconds, window_labels
from outagebook.analysis.parts import OVERLAP_S, Part, Parts, groupings
from outagebook.analysis.sums import Key, Summed, Sums, day_key, merged, text_key

CAUSE_COLUMNS = ("cause_group", "cause", "cause_class")


@dataclass(frozen=True)
class FailureSums:
    """The failures that count.

    Attributes
    ----------
    columns : collection of str
        Those that the failures have.
    days : dict of Sums
        `by_day`, under `group_by` and, if there is such a column, under `equipment`.
    causes : Sums
        By group and the `CAUSE_COLUMNS`.
    assets : Sums
        By asset, with the `squares` of its counts in the weeks that lie within one part.
    edge_weeks : Sums
        By asset and a day of the week, in the weeks that two parts may share.
    """

    columns: Collection[str]
    days: dict[str | None, Sums]
    causes: Sums
    assets: Sums
    edge_weeks: Sums

    @classmethod
    def of(cls, failures: Parts, group_by: str | None) -> "FailureSums":
        columns = groupings(failures, group_by)
        also = ["asset", "switching_h", *CAUSE_COLUMNS]
        parts = failures.each(sum_failures, *columns, also=also)
        days = {column: merged(parts, f"days {at}") for at, column in enumerate(columns)}
        return cls(
            failures.columns,
            days,
            *(merged(parts, name) for name in ("causes", "assets", "edge weeks")),
        )

    def repeat_clustering(self, weeks: Windows) -> float:
        """The variance of one asset's count over its mean, from its repeats within a week.

        Notes
        -----
        1 + (pairs of an asset's failures that share a week - those expected by chance) / failures.
        """
        named, edge = self.assets.values("asset") != "", self.edge_weeks
        totals = self.assets["n"][named].astype(float)
        if not named.any():
            return 1.0
        joined = Sums.of(
            {"asset": edge.key("asset"), "week": Key.of(edge.windows(weeks))}, n=edge["n"]
        )
        counts = joined["n"][joined.values("asset") != ""]
        squares, failures = self.assets["squares"][named].sum() + counts @ counts, totals.sum()
        by_chance = (totals * (totals - 1)).sum() / len(weeks)
        return float(1 + max(squares - failures - by_chance, 0) / failures)


def sum_failures(part: Part, *columns: str | None) -> Summed:
    rows = part.begun_in(part.weeks)
    causes = {name: text_key(rows, name) for name in CAUSE_COLUMNS}
    return {
        **{f"days {at}": by_day(rows, column) for at, column in enumerate(columns)},
        "causes": Sums.of({"group": text_key(rows, columns[0]), **causes}),
        **_by_asset(rows, part.weeks),
    }


def _by_asset(rows: pd.DataFrame, weeks: Windows) -> Summed:
    week = Key(window_labels(rows, weeks).codes - 1, weeks.start_s // DAY_S)
    weekly = Sums.of({"asset": text_key(rows, "asset"), "day": week})
    starts_s, is_inner = start_seconds(rows), np.zeros(len(weeks), bool)
    if len(rows):
        is_inner = weeks.start_s > starts_s.min() + OVERLAP_S
        is_inner &= weeks.end_s < starts_s.max() - OVERLAP_S
    inner, n = is_inner[weekly.key("day").codes], weekly["n"]
    return {
        "assets": Sums.of({"asset": weekly.key("asset")}, n=n, squares=n * n * inner),
        "edge weeks": Sums(weekly.axes, weekly.cells[~inner], {"n": n[~inner]}),
    }


def by_day(rows: pd.DataFrame, column: str | None) -> Sums:
    """By group and day: all, and how many `ended` and `switched` in how many ms."""
    hours = {
        "ended": np.where(rows["open"].to_numpy(bool), np.nan, rows["duration_h"].to_numpy(float))
    }
    if "switching_h" in rows:
        hours["switched"] = rows["switching_h"].to_numpy(float)
    known = {name: ~np.isnan(own) for name, own in hours.items()}
    lengths = {f"{name}_ms": milliseconds(own) for name, own in hours.items()}
    return Sums.of({"group": text_key(rows, column), "day": day_key(rows)}, **known, **lengths)


def daily_sums(outages: Parts, group_by: str | None) -> Sums:
    """`by_day` of those that began in the covered years."""
    return merged(outages.each(sum_days, group_by), "days")


def sum_days(part: Part, group_by: str | None) -> Summed:
    return {"days": by_day(part.begun_in(part.years), group_by)}
