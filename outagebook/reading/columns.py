"""Tables in memory: stacking them, and their columns as text."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.types import union_categoricals

from outagebook.reading.cells.text import constant
from outagebook.threads import on_threads


def is_labels(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def _stack_labels(columns: Sequence[pd.Series | None], sizes: Sequence[int]) -> pd.Categorical:
    # Parquet gives a column with no label back without its type.
    parts = [
        column.array if column is not None and column.notna().any() else constant("", size)
        for column, size in zip(columns, sizes, strict=True)
    ]
    return union_categoricals(parts, sort_categories=True)


def stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One frame from several whose columns and labels may differ."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    sizes = [len(frame) for frame in frames]

    def stacked(name: str) -> pd.Series | pd.Categorical:
        columns = [frame.get(name) for frame in frames]
        present = [column for column in columns if column is not None]
        has_text = any(column.dtype == "str" for column in present)
        if not has_text and any(map(is_labels, present)):
            return _stack_labels(columns, sizes)
        filled = [
            pd.Series(np.nan, range(size)) if column is None else column
            for column, size in zip(columns, sizes, strict=True)
        ]
        if has_text:
            filled = [column.astype("str") for column in filled]
        return pd.concat(filled, ignore_index=True)

    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    return by_column(stacked, [name for frame in frames for name in frame.columns])


def by_column(make: Callable[[str], Any], names: Iterable[str]) -> pd.DataFrame:
    """A frame whose columns are made side by side, on all the cores."""
    names = list(dict.fromkeys(names))
    return pd.DataFrame(dict(zip(names, on_threads(make, names), strict=True)), copy=False)


def text_table(frame: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """`columns` of a frame as plain text, but for `row`."""
    blank = pd.array(pa.repeat("", len(frame)), dtype="str")

    def cells(name: str) -> np.ndarray | pd.api.extensions.ExtensionArray:
        if name == "row":
            return frame[name].astype("int64").to_numpy() if len(frame) else np.zeros(0, np.int64)
        return frame[name].astype("str").fillna("").array if name in frame and len(frame) else blank

    return pd.DataFrame({name: cells(name) for name in columns})


def iso_text(times: pd.Series) -> pd.Series:
    """UTC times like 2023-03-15T06:00:00Z; naive ones without the Z."""
    naive = pa.array(times.dt.tz_localize(None).dt.as_unit("s")).cast(pa.string())
    text = pd.Series(pc.replace_substring(naive, " ", "T"), dtype="str").set_axis(times.index)
    return text + "Z" if times.dt.tz else text


@cache
def _empty_table(columns: tuple[str, ...]) -> pd.DataFrame:
    return text_table(pd.DataFrame(), columns)


def empty_table(columns: Sequence[str]) -> pd.DataFrame:
    return _empty_table(tuple(columns)).copy()
