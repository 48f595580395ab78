"""Text columns as small integer codes, and counting by them without copying the records."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S, Windows

# Temporaries of this many rows stay in the processor's cache.
CHUNK_ROWS = 1 << 17
HOUR_MS = 3_600_000
_NUMBER = re.compile(r"(\d+(?:\.\d+)?)")


@dataclass(frozen=True, eq=False)
class Labels:
    """A code for each record and a name for each code. Code 0, named '', is "none"."""

    codes: np.ndarray
    names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: code for code, name in enumerate(self.names)}

    def code(self, name: str) -> int:
        """A name's code; one past the last if there is no such name."""
        return self._positions.get(name, len(self))

    def recode(self, new_names: Sequence[str], order: Iterable[str]) -> "Labels":
        """Give code i the name `new_names[i]`; names that are not in `order` become none."""
        names = ("", *order)
        position = {name: code for code, name in enumerate(names)}
        lookup = np.array([position.get(name, 0) for name in new_names], code_type(len(names)))
        codes = np.empty(len(self.codes), lookup.dtype)
        for rows in chunks(len(codes)):
            codes[rows] = lookup.take(self.codes[rows])
        return Labels(codes, names)


def natural_order(names: Iterable[str]) -> list[str]:
    """Distinct names, sorted with numbers by value: 35 before 110, L2 before L10."""

    def key(name: str) -> tuple[list[str | float], str]:
        parts = _NUMBER.split(name.casefold())
        return [float(part) if i % 2 else part for i, part in enumerate(parts)], name

    return sorted(set(names), key=key)


def code_type(size: int) -> np.dtype:
    """The smallest integer type for `size` codes; NumPy sorts 16 bits or fewer by radix."""
    return np.min_scalar_type(size)


def chunks(rows: int, size: int = CHUNK_ROWS) -> Iterator[slice]:
    """Slices that cover `rows` rows in order."""
    return (slice(start, start + size) for start in range(0, rows, size))


def no_labels(rows: int) -> Labels:
    """Labels that are all none."""
    return Labels(np.zeros(rows, np.uint8), ("",))


def column_labels(frame: pd.DataFrame, column: str | None) -> Labels:
    """A text column's values in natural order; all none if there is no such column."""
    if column is None or column not in frame:
        return no_labels(len(frame))
    values = frame[column].astype("category").array
    texts = [str(value) for value in values.categories.tolist()]
    # pandas codes an empty cell as -1, which picks the '' at the end.
    return Labels(values.codes, ()).recode([*texts, ""], natural_order(filter(None, texts)))


def start_seconds(events: pd.DataFrame) -> np.ndarray:
    """Each record's local start, in seconds since 1970."""
    return events["start_local"].to_numpy("datetime64[s]").view(np.int64)


def window_labels(events: pd.DataFrame, windows: Windows) -> Labels:
    """The window in which each record began, from 1; none for those that do not count."""
    names = ("", *map(str, range(len(windows))))
    codes = np.zeros(len(events), code_type(len(names)))
    if len(windows):
        # One uncovered day on either side catches everything outside the period.
        origin_day = windows.start_s[0] // DAY_S - 1
        by_day = np.zeros(windows.end_s[-1] // DAY_S - origin_day + 1, codes.dtype)
        for code, (start_s, end_s) in enumerate(zip(windows.start_s, windows.end_s, strict=True)):
            by_day[start_s // DAY_S - origin_day : end_s // DAY_S - origin_day] = code + 1
        starts_s = start_seconds(events)
        for rows in chunks(len(events)):
            codes[rows] = by_day.take(starts_s[rows] // DAY_S - origin_day, mode="clip")
        codes[~events["in_period"].to_numpy(bool)] = 0
    return Labels(codes, names)


def flag_labels(flags: np.ndarray) -> Labels:
    """Code 1 where the flag is set."""
    return Labels(flags.view(np.uint8), ("", "set"))


def joint_codes(labels: Sequence[Labels], rows: slice) -> np.ndarray:
    """One code for each combination of labels, as `numpy.ravel_multi_index` would give."""
    codes = labels[0].codes[rows].astype(np.int64)
    for label in labels[1:]:
        codes *= len(label)
        codes += label.codes[rows]
    return codes


def tally(*labels: Labels, hours: np.ndarray | None = None) -> np.ndarray:
    """Count records, or sum their `hours`, with one axis for each of `labels`.

    Hours are added as whole milliseconds, so that the sum does not depend on the rows' order.
    NaN adds nothing.
    """
    shape = tuple(map(len, labels))
    total = np.zeros(prod(shape), np.int64 if hours is None else float)
    for rows in chunks(len(labels[0].codes), max(CHUNK_ROWS, total.size)):
        weights = None if hours is None else milliseconds(hours[rows])
        total += np.bincount(joint_codes(labels, rows), weights, total.size)
    return total.reshape(shape) if hours is None else total.reshape(shape) / HOUR_MS


def combinations_seen(*labels: Labels) -> pd.Series:
    """Counts by `joint_codes`, for labels with too many combinations to `tally`."""
    found = [
        pd.Series(joint_codes(labels, rows)).value_counts(sort=False)
        for rows in chunks(len(labels[0].codes), 8 * CHUNK_ROWS)
    ]
    if not found:
        return pd.Series([], index=pd.Index([], dtype=np.int64), dtype=np.int64)
    return pd.concat(found).groupby(level=0).sum()


def milliseconds(hours: np.ndarray) -> np.ndarray:
    """Whole milliseconds as floats; 0 for an unknown or negative length."""
    return np.rint(np.fmax(hours, 0.0) * HOUR_MS)
