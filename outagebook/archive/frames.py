"""The tables that reading gives, and joining them."""

from collections.abc import Callable, Iterable, Sequence
from enum import IntFlag
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.api.types import union_categoricals

from outagebook.archive.cells.text import categorical, constant
from outagebook.threads import on_threads

PLACE = ["source", "file", "sheet", "row"]
SET_ASIDE = [*PLACE, "reason", "detail", "id", "asset", "start", "kind"]
BAD_CELLS = [*PLACE, "field", "text"]
# Kinds of row that are set aside. Only INVALID ones count towards the gate.
LAYOUT, FILTERED, REPEAT, DROPPED, INVALID = "layout", "filtered", "repeat", "dropped", "invalid"
# What a record says, as against where it stands and what was worked out from it.
_BOOKKEEPING = {*PLACE, "id", "content", "flags", "start_text", "status", "year", "in_period"}
_WORKED_OUT = {"start_local", "cause_group", "cause_class"}


class Flag(IntFlag):
    """Something to know about a record that is kept."""

    CLOCK_CHANGE = 1
    NO_TIME_OF_DAY = 2
    ENDS_NEXT_DAY = 4
    DURATION_DISAGREES = 8
    ID_REPEATED = 16
    OVERLAP = 32
    CORRECTED = 64
    NOT_IN_REGISTER = 128
    OUT_OF_SERVICE = 256
    SHIFTED = 512
    MADE_ID = 1024
    UNDATED_END = 2048


FLAG_TEXT = {
    Flag.CLOCK_CHANGE: "in an hour that the clocks repeated or skipped",
    Flag.NO_TIME_OF_DAY: "time of day missing",
    Flag.ENDS_NEXT_DAY: "end has no date and is taken as the next day",
    Flag.DURATION_DISAGREES: "stated duration disagrees with end minus start",
    Flag.ID_REPEATED: "id repeated in its file",
    Flag.OVERLAP: "overlaps another outage of the asset",
    Flag.CORRECTED: "corrected",
    Flag.NOT_IN_REGISTER: "asset not in the register",
    Flag.OUT_OF_SERVICE: "asset not in service by the register",
    Flag.SHIFTED: "more cells than headers",
}


def raise_flag(records: pd.DataFrame, flag: Flag, where: np.ndarray | pd.Series) -> pd.DataFrame:
    raised = np.asarray(where, bool) * np.int16(flag)
    return records.assign(flags=records["flags"].to_numpy() | raised)


def flags_as_text(flags: pd.Series) -> pd.Categorical:
    codes, values = pd.factorize(flags.to_numpy())
    texts = ("; ".join(text for flag, text in FLAG_TEXT.items() if v & flag) for v in values)
    return categorical(texts, codes)


def stated_columns(records: pd.DataFrame) -> list[str]:
    return [name for name in records.columns if name not in _BOOKKEEPING | _WORKED_OUT]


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
        if any(column is not None and is_labels(column) for column in columns):
            return _stack_labels(columns, sizes)
        filled = [
            pd.Series(np.nan, range(size)) if column is None else column
            for column, size in zip(columns, sizes, strict=True)
        ]
        return pd.concat(filled, ignore_index=True)

    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    return by_column(stacked, [name for frame in frames for name in frame.columns])


def by_column(make: Callable[[str], Any], names: Iterable[str]) -> pd.DataFrame:
    """A frame whose columns are made side by side, on all the cores."""
    names = list(dict.fromkeys(names))
    return pd.DataFrame(dict(zip(names, on_threads(make, names), strict=True)), copy=False)


def plain(frame: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """`columns` of a frame as plain text, but for `row`."""
    frame = frame.reindex(columns=columns)
    text = {name: frame[name].astype("str").fillna("") for name in columns if name != "row"}
    numbers = {"row": frame["row"].astype("int64")} if "row" in columns else {}
    return frame.assign(**text, **numbers).reset_index(drop=True)


def iso_text(times: pd.Series) -> pd.Series:
    """UTC times like 2023-03-15T06:00:00Z; naive ones without the Z."""
    naive = pa.array(times.dt.tz_localize(None).dt.as_unit("s")).cast(pa.string())
    text = pd.Series(pc.replace_substring(naive, " ", "T"), dtype="str").set_axis(times.index)
    return text + "Z" if times.dt.tz else text


def set_aside(rows: pd.DataFrame, kind: str, reason: object, detail: object = "") -> pd.DataFrame:
    """Lines of the set-aside table for `rows`, which have at least the place columns."""
    known = rows[[name for name in [*PLACE, "id", "asset"] if name in rows]]
    if "start" in rows:
        known = known.assign(start=iso_text(rows["start"]))
    return plain(known.assign(reason=reason, detail=detail, kind=kind), SET_ASIDE)


def empty(columns: Sequence[str]) -> pd.DataFrame:
    return plain(pd.DataFrame(), columns)


def place_texts(lines: pd.DataFrame) -> pd.Series:
    """Where each line stands, as people would look it up."""
    place = plain(lines, PLACE).set_axis(lines.index)
    sheet = (", sheet '" + place["sheet"] + "'").where(place["sheet"] != "", "")
    return place["file"] + sheet + ", row " + place["row"].astype("str")
