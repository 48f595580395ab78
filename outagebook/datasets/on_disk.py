"""Checked parts that stay in their files. What is worked out of one is kept with it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from outagebook.archive.in_parts import AT, InParts, Outline
from outagebook.reading.columns import stacked_column
from outagebook.store.cache import Cache
from outagebook.store.tables import as_frame, encoded, parquet_columns, read_parquet
from outagebook.threads import on_threads

_OUTLINE = "outline.parquet"


@dataclass(frozen=True)
class StoredPart:
    """`path` holds its valid records in time order, in a folder on the `shelf`."""

    path: Path
    cache: Cache

    def __len__(self) -> int:
        return pq.read_metadata(self.path).num_rows

    def kept(self, key: object, make: Callable[[Path], object]) -> Path:
        """Like `Cache.get`. The folder's name already stands for the records and the code."""
        return self.cache.get([self.path.parent.name, key], make)

    def outlined(
        self, outline: Outline, given: Sequence[object], records: Callable[[], pd.DataFrame]
    ) -> Path:
        def make(folder: Path) -> None:
            (folder / _OUTLINE).write_bytes(encoded(outline(records(), *given)))

        return self.kept([outline.__module__, outline.__name__, given], make) / _OUTLINE


def _read_table(path: Path) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False)


class OnDisk(InParts):
    def __init__(self, parts: Sequence[StoredPart]) -> None:
        super().__init__(np.cumsum([0, *map(len, parts)]).tolist())
        self.parts = parts

    def rows(self, first: int, stop: int, columns: Collection[str] | None = None) -> pd.DataFrame:
        names = [n for n in parquet_columns(self.parts[0].path) if columns is None or n in columns]
        shares = [
            (part.path, slice(max(first - begin, 0), stop - begin))
            for part, (begin, end) in zip(self.parts, pairwise(self.cuts), strict=True)
            if max(first, begin) < min(stop, end)
        ]
        if not shares:
            return as_frame(pq.read_schema(self.parts[0].path).empty_table().select(names))

        def column(name: str) -> pd.Series | pd.Categorical:
            own = on_threads(lambda share: read_parquet(share[0], [name])[name][share[1]], shares)
            return stacked_column(own, [*map(len, own)])

        # A column at a time, so that no more than one is held twice.
        return pd.DataFrame({name: column(name) for name in names}, copy=False)

    def _outlined(
        self, outline: Outline, given: Sequence[object], columns: Collection[str] | None
    ) -> pd.DataFrame:
        def of_part(part: StoredPart) -> pa.Table:
            records = partial(read_parquet, part.path, columns)
            return _read_table(part.outlined(outline, given, records))

        tables = on_threads(of_part, self.parts)
        stacked = as_frame(pa.concat_tables(tables))
        if AT in stacked:
            stacked[AT] += np.repeat(self.cuts[:-1], [*map(len, tables)])
        return stacked
