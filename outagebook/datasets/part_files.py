"""A file of the checked archive, whose parts are its row groups, and the outline of each."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from outagebook.analysis.labels import start_seconds
from outagebook.analysis.parts import OVERLAP_S
from outagebook.archive.record_columns import as_counted
from outagebook.datasets.kept_arrays import Arrays, Recipe, read_arrays, shelved
from outagebook.store.cache import Cache
from outagebook.store.files import remove_tree
from outagebook.store.row_groups import group_digests
from outagebook.store.tables import as_frame
from outagebook.threads import ParallelMap, on_threads
from outagebook.workspace.fingerprint import code_fingerprint
from outagebook.workspace.folders import Workspace

TIMES = ("start_local", "duration_h", "open", "forgotten")


@dataclass(frozen=True)
class Outline:
    """What must be known of a part before it, or a later one, can be summed.

    Attributes
    ----------
    first_s, last_s, reach_s : float
        In local time its first start, its last, and its last end: infinite if an outage is open.
    statuses : set of str
        Those that its rows have.
    running : pyarrow.Table
        The rows that may not have ended when the next part begins.
    rows, ends_s : numpy.ndarray
        Their positions in the part, and their ends.
    """

    first_s: float
    last_s: float
    reach_s: float
    statuses: set[str]
    running: pa.Table
    rows: np.ndarray
    ends_s: np.ndarray

    @classmethod
    def of(cls, arrays: Arrays) -> "Outline":
        running = {name[1:]: own for name, own in arrays.items() if name.startswith("/")}
        first_s, last_s, reach_s = arrays["times"].to_pylist()
        rows, ends_s = arrays["rows"].to_numpy(), arrays["ends"].to_numpy()
        return cls(
            first_s,
            last_s,
            reach_s,
            set(arrays["statuses"].to_pylist()),
            pa.table(running),
            rows,
            ends_s,
        )


def read_part(path: Path, part: int, columns: Sequence[str]) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read_row_group(part, columns, use_threads=False)


def has_label(labels: pa.ChunkedArray, label: str) -> np.ndarray:
    whole = labels.combine_chunks()
    known = whole.dictionary.to_pylist()
    return whole.indices.to_numpy() == (known.index(label) if label in known else -1)


def as_rows(table: pa.Table) -> pd.DataFrame:
    """Quicker than `as_frame`, as the sums need no order among the labels."""
    rows = table.drop_columns("start_local").to_pandas(use_threads=False, split_blocks=True)
    return rows.assign(start_local=as_frame(table.select(["start_local"]))["start_local"])


def _outline(path: Path, part: int, columns: Sequence[str]) -> Arrays:
    table = read_part(path, part, columns)
    times = as_counted(as_rows(table.select([name for name in TIMES if name in columns])))
    starts_s = start_seconds(times)
    ends_s = starts_s + np.fmax(times["duration_h"].to_numpy() * 3600, 0) + 1  # never too early
    ends_s[times["open"].to_numpy()] = np.inf
    rows = np.flatnonzero(ends_s > starts_s.max() - OVERLAP_S)
    running = table.take(rows)
    return {
        "times": pa.array(np.array([starts_s.min(), starts_s.max(), ends_s.max()])),
        "statuses": table["status"].unique().dictionary_decode(),
        "rows": pa.array(rows),
        "ends": pa.array(ends_s[rows]),
        **{f"/{name}": running[name].combine_chunks() for name in columns},
    }


@contextmanager
def _shelves(workspace: Workspace) -> Iterator[Path]:
    """Their folder. Stages share them, so one waits for another."""
    with workspace.locked(wait_s=-1, name="parts"):
        yield workspace.private / "parts"


def clear_shelves(workspace: Workspace, pattern: str) -> None:
    with _shelves(workspace) as shelves:
        for folder in list(shelves.glob(pattern)):
            remove_tree(folder)


@dataclass(frozen=True)
class PartFile:
    """`labels` are the columns that downtime goes by."""

    workspace: Workspace
    path: Path
    labels: Sequence[str | None]
    _digests: dict[str, list[str]] = field(default_factory=dict)

    @cached_property
    def _about(self) -> pq.FileMetaData:
        return pq.read_metadata(self.path)

    @cached_property
    def schema(self) -> pa.Schema:
        return self._about.schema.to_arrow_schema()

    @cached_property
    def parts(self) -> list[int]:
        """The row groups that have any rows."""
        every = range(self._about.num_row_groups)
        return [part for part in every if self._about.row_group(part).num_rows]

    def having(self, columns: Iterable[str | None]) -> list[str]:
        """Those of these columns that it has."""
        wanted = set(columns)
        return [name for name in self.schema.names if name in wanted]

    def digests(self, part: int, columns: Sequence[str]) -> list[str]:
        for name in set(columns) - set(self._digests):
            self._digests[name] = group_digests(self.path, name.__eq__)
        return [self._digests[name][part] for name in columns]

    def values(self, column: str) -> set[str]:
        """Every label that one of `labels` has."""
        if len(self.parts) > 1:
            tables = [outline.running for outline in self.outlines.values()]
        else:
            tables = [read_part(self.path, part, [column]) for part in self.parts]
        chunks = [chunk for table in tables for chunk in table[column].chunks]
        return {value for chunk in chunks for value in chunk.dictionary.to_pylist()}

    @cached_property
    def outlines(self) -> dict[int, Outline]:
        columns, code = self.having([*TIMES, "status", *self.labels]), code_fingerprint(__name__)
        recipes = [
            ([code, self.digests(part, columns)], partial(_outline, self.path, part, columns))
            for part in self.parts
        ]
        found = map(Outline.of, self.kept(f"outlines of {self.path.stem}", recipes))
        return dict(zip(self.parts, found, strict=True))

    @contextmanager
    def cache(self, name: str) -> Iterator[Cache]:
        with _shelves(self.workspace) as shelves:
            (folder := shelves / name.replace(" ", "-")).mkdir(parents=True, exist_ok=True)
            yield Cache(folder)

    def kept(
        self, name: str, recipes: Sequence[Recipe], spread: ParallelMap = on_threads
    ) -> list[Arrays]:
        """The recipes' arrays, from a shelf that keeps no others."""
        with self.cache(name) as cache:
            folders = shelved(cache, recipes, spread)
            cache.keep_only(folders)
            return list(map(read_arrays, folders))
