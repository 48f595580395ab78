"""The one order of the records, which the order of rows and files does not change."""

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, raise_flag
from outagebook.archive.status import SUSTAINED
from outagebook.reading import hashing
from outagebook.reading.cells.clock import as_seconds
from outagebook.reading.columns import by_column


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


def _overlapping(records: pd.DataFrame) -> np.ndarray:
    """Failures that share some time with another of their asset. Needs time order."""
    codes = records["asset"].cat.codes.to_numpy()
    rows = np.flatnonzero((records["status"] == SUSTAINED).to_numpy() & (codes >= 0))
    found = np.zeros(len(records), bool)
    if len(rows) < 2:
        return found
    start_s = as_seconds(records["start"])
    start_s -= start_s[0]
    span_s = start_s[-1] + 2
    hours = np.where(records["open"], np.inf, np.nan_to_num(records["duration_h"]))
    end_s = np.minimum(start_s + (hours * 3600).round(), span_s - 1)
    rows = rows[np.argsort(codes[rows], kind="stable")]
    # Each asset gets its own stretch of one long time line, so that one running maximum serves.
    shift_s = codes[rows] * span_s
    start_s, end_s = start_s[rows] + shift_s, end_s[rows] + shift_s
    found[rows[1:][start_s[1:] < np.maximum.accumulate(end_s)[:-1]]] = True
    found[rows[:-1][end_s[:-1] > start_s[1:]]] = True
    return found


def in_time_order(records: pd.DataFrame, valid: np.ndarray) -> pd.DataFrame:
    """The valid records by their start, those that overlap flagged."""
    order = _time_order(records)
    rows = order[valid[order]]
    kept = by_column(lambda name: records[name].array.take(rows), records.columns)
    return raise_flag(kept, Flag.OVERLAP, _overlapping(kept))
