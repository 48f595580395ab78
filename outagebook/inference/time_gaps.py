"""The gap in time from each row to the earlier rows with the same key, such as id or asset."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.archive.incidents import NO_ID, is_id_column, key_column
from outagebook.archive.record_columns import ID_USE
from outagebook.reading.cells.timestamps import as_seconds
from outagebook.reading.hashing import combine, hash_values

_SLACK_S = 60  # 23:59 is followed by 00:00


@dataclass(frozen=True)
class TimeGaps:
    """Each array has a value for each row; `earlier` is -1 for the first row of a key."""

    earlier: np.ndarray
    gap_s: np.ndarray  # from the latest end before it; negative within it, infinite for the first
    same_start: np.ndarray
    adjoins: np.ndarray  # begins as an earlier row that has a length ends

    @property
    def repeats(self) -> np.ndarray:
        return self.earlier >= 0

    @property
    def overlaps(self) -> np.ndarray:
        return self.gap_s <= 0

    @property
    def bound(self) -> np.ndarray:
        """Tied more closely than two separate outages are by chance."""
        return self.same_start | self.adjoins


def spans_s(records: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each record's start and end. One with no length, even an open one, ends where it starts."""
    start_s = as_seconds(records["start"]).astype(np.int64)
    length_s = np.nan_to_num(records["duration_h"].to_numpy() * 3600).round().astype(np.int64)
    return start_s, start_s + length_s


def key_of(records: pd.DataFrame, by: Sequence[str]) -> np.ndarray:
    """Equal for records that agree in all these fields or headers; 0 where all are empty."""
    columns = [key_column(records, name) for name in by]
    key = combine(
        [(name, hash_values(records[name], exact=True)) for name in columns], len(records)
    )
    if "id" in by:  # numbers that restart name other outages
        key += records[ID_USE].to_numpy().astype(key.dtype)
    if is_id_column(records, by):
        key[records[columns[0]].isin(NO_ID)] = 0
    return key


def _latest_end_before(codes: np.ndarray, end_s: np.ndarray) -> np.ndarray:
    """For rows sorted by their codes, the latest end of the rows before each with its code."""
    # Each code gets its own stretch of one long time line, so that one running maximum serves.
    lift_s = codes * (end_s.max() - end_s.min() + 1)
    return np.r_[end_s[0], np.maximum.accumulate(end_s + lift_s)[:-1]] - lift_s


def time_gaps(key: np.ndarray, start_s: np.ndarray, end_s: np.ndarray) -> TimeGaps:
    """Needs time order. Rows with the key 0 are tied to none."""
    codes = pd.factorize(key)[0]
    order = np.argsort(codes, kind="stable")
    codes, starts, ends = codes[order], start_s[order], end_s[order]
    follows = np.r_[False, codes[1:] == codes[:-1]] & (key[order] != 0)
    gap_s = np.where(follows, starts - _latest_end_before(codes, ends), np.inf)
    after_s = starts - np.roll(ends, 1)
    meets = ((gap_s >= 0) & (gap_s <= _SLACK_S)) | ((after_s >= 0) & (after_s <= _SLACK_S))
    back = np.argsort(order)
    return TimeGaps(
        np.where(follows, np.roll(order, 1), -1)[back],
        gap_s[back],
        (follows & (starts == np.roll(starts, 1)))[back],
        (follows & meets & np.roll(ends > starts, 1))[back],
    )


def gaps_by_chance(key: np.ndarray, start_s: np.ndarray, end_s: np.ndarray) -> TimeGaps:
    """The ties with the keys dealt out anew: what storms and coarse clocks alone would give."""
    return time_gaps(np.random.default_rng(0).permutation(key), start_s, end_s)


def in_other_file(table: pd.DataFrame, gaps: TimeGaps) -> np.ndarray:
    file = table["file"].cat.codes.to_numpy()
    return gaps.repeats & (file != file[gaps.earlier])
