"""Small helpers for building result tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from outagebook.wording import some


def table(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """A frame with exactly these columns, even without rows; what a row lacks is NaN."""
    return pd.DataFrame(list(rows), columns=list(columns))


def stack(frames: Iterable[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """The frames one below another, with exactly these columns, even without rows."""
    filled = [frame for frame in frames if len(frame)]
    if not filled:
        return table([], columns)
    return pd.concat(filled, ignore_index=True).reindex(columns=list(columns))


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, for a note."""
    return some(items, most)


def sentences(*parts: str) -> str:
    """One note from the sentences that are not empty."""
    return " ".join(filter(None, parts))
