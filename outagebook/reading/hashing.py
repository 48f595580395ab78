"""64-bit hashes of cells and rows. Generated ids depend on this arithmetic: never change it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.reading.cells.text import fold, raw_bytes
from outagebook.reading.cells.timestamps import as_seconds
from outagebook.reading.dataframes import is_categorical
from outagebook.threads import on_threads

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_CHUNK_ROWS = 1 << 15  # so that intermediate arrays stay in the processor's cache
_HEX = np.frombuffer(b"0123456789abcdef", np.uint8)


def _mix(values: np.ndarray) -> np.ndarray:
    """Apply the finaliser of Steele, Lea and Flood's SplitMix64."""
    mixed = np.empty_like(values)
    for start in range(0, len(values), _CHUNK_ROWS):
        chunk = values[start : start + _CHUNK_ROWS]
        chunk = (chunk ^ (chunk >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        chunk = (chunk ^ (chunk >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        mixed[start : start + _CHUNK_ROWS] = chunk ^ (chunk >> np.uint64(31))
    return mixed


def hash_text(column: pa.Array) -> np.ndarray:
    """Hash each cell of a text column; an empty cell gives 0."""
    data, offsets = raw_bytes(column)
    hashes = np.zeros(len(column), np.uint64)
    lengths = np.diff(offsets)
    order = np.argsort(lengths.astype(np.uint16), kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1) if len(order) else []:
        width = int(lengths[rows[0]])
        if width:
            padded = np.zeros((len(rows), -(-width // 8) * 8), np.uint8)
            padded[:, :width] = np.lib.stride_tricks.sliding_window_view(data, width)[offsets[rows]]
            state = np.full(len(rows), width, np.uint64)
            for word in padded.view("<u8").T:
                state = _mix(state * _GOLDEN + word)
            hashes[rows] = state
    return hashes


def hash_values(column: pd.Series, exact: bool = False) -> np.ndarray:
    """Hash each value of a column; a missing value gives 0.

    Unless `exact`, categories ignore case and spacing, and floats are rounded to six decimals.
    """
    if is_categorical(column):
        names = [*map(str if exact else fold, column.cat.categories.tolist()), ""]
        return hash_text(pa.array(names, pa.string())).take(column.array.codes)
    if column.dtype == "str":
        chunks = pa.chunked_array(column).cast(pa.string()).chunks
        return np.concatenate([np.zeros(0, np.uint64), *on_threads(hash_text, chunks)])
    numbers = as_seconds(column) if column.dtype.kind == "M" else column.to_numpy(float)
    if not exact and column.dtype.kind == "f":
        numbers = numbers.round(6)
    hashes = _mix(numbers.view(np.uint64) + _GOLDEN)
    hashes[np.isnan(numbers)] = 0
    return hashes


def combine(named_hashes: Iterable[tuple[str, np.ndarray]], size: int) -> np.ndarray:
    """Combine columns' hashes into one for each row, ignoring column order and empty cells."""
    total = np.zeros(size, np.uint64)
    for name, hashes in named_hashes:
        if hashes.any():
            mixed = _mix(hashes ^ hash_text(pa.array([name], pa.string())))
            mixed[hashes == 0] = 0
            total += mixed
    return total


def exact_values(records: pd.DataFrame, name: str) -> np.ndarray:
    """Return the exact hashes of a column; zeros if the records lack it."""
    if name not in records:
        return np.zeros(len(records), np.uint64)
    return hash_values(records[name], exact=True)


def row_keys(records: pd.DataFrame, columns: Iterable[str]) -> pd.Index:
    """Return a unique hash for each row. Equal rows differ by their order of occurrence."""
    keys = combine(((name, exact_values(records, name)) for name in columns), len(records))
    if len(pd.unique(keys)) < len(keys):
        keys = keys + pd.Series(keys).groupby(keys).cumcount().to_numpy().astype(np.uint64)
    return pd.Index(keys)


def as_hex(hashes: np.ndarray, digits: int, prefix: bytes) -> pd.Series:
    """Format hashes as `prefix` followed by their first `digits` hexadecimal digits."""
    width = len(prefix) + digits
    text = np.empty((len(hashes), width), np.uint8)
    text[:, : len(prefix)] = np.frombuffer(prefix, np.uint8)
    for digit in range(digits):
        text[:, len(prefix) + digit] = _HEX[(hashes >> np.uint64(60 - 4 * digit)) & np.uint64(15)]
    offsets = np.arange(len(hashes) + 1, dtype=np.int64) * width
    cells = pa.LargeStringArray.from_buffers(len(hashes), pa.py_buffer(offsets), pa.py_buffer(text))
    return pd.Series(cells, dtype="str")
