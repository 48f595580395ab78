"""The one order of the records, which the order of rows and files does not change."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, raise_flag
from outagebook.archive.in_parts import AT, InParts
from outagebook.archive.status import SUSTAINED
from outagebook.reading import hashing
from outagebook.reading.cells.clock import as_seconds


def like_a_neighbour(values: np.ndarray) -> np.ndarray:
    """Which values equal the one before or after them."""
    same = values[1:] == values[:-1]
    found = np.zeros(len(values), bool)
    found[1:] |= same
    found[:-1] |= same
    return found


def _time_order(records: pd.DataFrame) -> np.ndarray:
    """Positions by start, ties broken by content, so that the order of rows and files is lost."""
    start = records["start"].dt.tz_localize(None).to_numpy().view(np.int64)
    order = np.argsort(start, kind="stable")
    tied = np.flatnonzero(like_a_neighbour(start[order]))
    rows = order[tied]
    ties = records[["source", "id", "content"]].take(rows)
    keys = (ties["content"], hashing.hash_values(ties["id"]), ties["source"].cat.codes, start[rows])
    order[tied] = rows[np.lexsort(keys)]
    return order


def _spans_s(records: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """An open outage never ends, and one of unknown length ends at once."""
    start_s = as_seconds(records["start"])
    hours = np.where(records["open"], np.inf, np.nan_to_num(records["duration_h"]))
    return start_s, start_s + (hours * 3600).round()


def _may_overlap(records: pd.DataFrame) -> np.ndarray:
    return (records["status"] == SUSTAINED).to_numpy() & (records["asset"].array.codes >= 0)


def _overlapping_among(records: pd.DataFrame, rows: np.ndarray) -> np.ndarray:
    """Those of the `rows` that share some time with another of their asset. Needs time order."""
    if len(rows) < 2:
        return rows[:0]
    own = records[["asset", "start", "open", "duration_h"]].take(rows)
    codes, (start_s, end_s) = own["asset"].cat.codes.to_numpy(), _spans_s(own)
    span_s = start_s[-1] - start_s[0] + 2
    start_s, end_s = start_s - start_s[0], np.minimum(end_s - start_s[0], span_s - 1)
    order = np.argsort(codes, kind="stable")
    # Each asset gets its own stretch of one long time line, so that one running maximum serves.
    shift_s = codes[order] * span_s
    start_s, end_s = start_s[order] + shift_s, end_s[order] + shift_s
    found = np.r_[False, start_s[1:] < np.maximum.accumulate(end_s)[:-1]]
    found[:-1] |= end_s[:-1] > start_s[1:]
    return rows[order[found]]


def in_time_order(records: pd.DataFrame, valid: np.ndarray) -> pd.DataFrame:
    """The valid records by their start, those that overlap flagged."""
    order = _time_order(records)
    kept = records.take(order[valid[order]]).reset_index(drop=True)
    found = np.zeros(len(kept), bool)
    found[_overlapping_among(kept, np.flatnonzero(_may_overlap(kept)))] = True
    return raise_flag(kept, Flag.OVERLAP, found)


@dataclass(frozen=True)
class Across:
    """A part's overlaps with other parts: some by their positions, and all that begin before
    their asset's earlier outages have ended, at `reach_s`."""

    rows: list[int] = field(default_factory=list)
    reach_s: dict[str, float] = field(default_factory=dict)


def at_the_edges(records: pd.DataFrame) -> pd.DataFrame:
    """Each asset's first failure, and the failures that outlast the part's last start."""
    rows = np.flatnonzero(_may_overlap(records))
    start_s, end_s = _spans_s(records)
    is_first = ~pd.Series(records["asset"].array.codes[rows]).duplicated().to_numpy()
    rows = rows[is_first | (end_s[rows] > start_s[-1])]
    return records[["asset", "start", "open", "duration_h"]].take(rows).assign(**{AT: rows})


def overlaps_across(records: InParts) -> list[Across]:
    if len(records.cuts) == 2:
        return [Across()]
    edges = records.each(at_the_edges)
    at, (start_s, end_s) = edges[AT].to_numpy(), _spans_s(edges)
    found = at[_overlapping_among(edges, np.arange(len(edges)))]
    across = []
    for first, stop in pairwise(records.cuts):
        begins_s = start_s[(at >= first) & (at < stop)].min(initial=np.inf)
        lasting = (at < first) & (end_s > begins_s)
        reach_s = pd.Series(end_s[lasting]).groupby(edges["asset"].array[lasting]).max()
        rows = found[(found >= first) & (found < stop)] - first
        across.append(Across(sorted(rows.tolist()), reach_s.to_dict()))
    return across


def with_overlaps(records: pd.DataFrame, across: Across) -> pd.DataFrame:
    found = np.zeros(len(records), bool)
    found[across.rows] = True
    if across.reach_s:
        assets = records["asset"].array
        names = [*assets.categories.tolist(), ""]  # the code -1 picks the last
        reach_s = np.array([across.reach_s.get(name, -np.inf) for name in names])
        found |= _may_overlap(records) & (records["start"].array.asi8 < reach_s[assets.codes])
    return raise_flag(records, Flag.OVERLAP, found)
