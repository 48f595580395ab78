"""The one order of the records, which the order of rows and files does not change."""

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, raise_flag
from outagebook.archive.status import SUSTAINED
from outagebook.reading import hashing
from outagebook.reading.cells.clock import as_seconds
from outagebook.reading.columns import by_column
from outagebook.threads import on_threads

_ROWS_A_SHARE = 500_000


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


def _overlapping_among(records: pd.DataFrame, rows: np.ndarray) -> np.ndarray:
    """Those of the `rows` that share some time with another of their asset. Needs time order."""
    if len(rows) < 2:
        return rows[:0]
    own = records[["asset", "start", "open", "duration_h"]].take(rows)
    codes, start_s = own["asset"].cat.codes.to_numpy(), as_seconds(own["start"])
    start_s -= start_s[0]
    span_s = start_s[-1] + 2
    hours = np.where(own["open"], np.inf, np.nan_to_num(own["duration_h"]))
    end_s = np.minimum(start_s + (hours * 3600).round(), span_s - 1)
    order = np.argsort(codes, kind="stable")
    # Each asset gets its own stretch of one long time line, so that one running maximum serves.
    shift_s = codes[order] * span_s
    start_s, end_s = start_s[order] + shift_s, end_s[order] + shift_s
    found = np.r_[False, start_s[1:] < np.maximum.accumulate(end_s)[:-1]]
    found[:-1] |= end_s[:-1] > start_s[1:]
    return rows[order[found]]


def _overlapping(records: pd.DataFrame) -> np.ndarray:
    """Which failures overlap. The assets are taken a share at a time, to spare memory."""
    codes = records["asset"].cat.codes.to_numpy()
    shares = min(len(records) // _ROWS_A_SHARE + 1, 100)
    share = np.where((records["status"] == SUSTAINED) & (codes >= 0), codes % shares, -1)
    found = np.zeros(len(records), bool)

    def mark(number: int) -> None:
        found[_overlapping_among(records, np.flatnonzero(share == number))] = True

    on_threads(mark, range(shares))
    return found


def in_time_order(records: pd.DataFrame, valid: np.ndarray) -> pd.DataFrame:
    """The valid records by their start, those that overlap flagged."""
    order = _time_order(records)
    rows = order[valid[order]]
    kept = by_column(lambda name: records[name].array.take(rows), records.columns)
    return raise_flag(kept, Flag.OVERLAP, _overlapping(kept))
