"""One file's reading on disk. The records of a large one lie in a piece for each year."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from outagebook.archive.records import Reading, TableLayout
from outagebook.archive.spellings import LabelCounts, label_counts
from outagebook.archive.years import utc_years
from outagebook.reading.cells.text import counts_by_label
from outagebook.reading.columns import Kinds, kinds_of
from outagebook.reading.hashing import hash_values
from outagebook.store.cache import checksums
from outagebook.store.files import read_json, write_json
from outagebook.store.tables import as_frame, encoded, read_parquet, write_tables

ABOUT, CONTENTS = "about.json", "contents.json"
_FEWEST_CUT = 10_000  # records
_ID_HASH = "id hash"


@dataclass(frozen=True)
class Piece:
    """Records in the order of their file. `years` counts them, and `assets` are those they name."""

    path: Path
    sha256: str
    years: dict[int, int]
    assets: list[str]

    def __len__(self) -> int:
        return sum(self.years.values())

    def id_hashes(self) -> np.ndarray:
        with pq.ParquetFile(self.path) as file:
            return file.read([_ID_HASH], use_threads=False)[_ID_HASH].to_numpy()

    def records(self, rows: np.ndarray | None = None) -> pd.DataFrame:
        """All, or those at these positions."""
        with pq.ParquetFile(self.path) as file:
            names = [name for name in file.schema_arrow.names if name != _ID_HASH]
            if rows is None:
                return as_frame(file.read(names))
            return as_frame(file.read_row_groups([0] if len(rows) else [], names).take(rows))


@dataclass(frozen=True)
class ParsedFile:
    """A `Reading` whose records stay on disk; `columns` and `labels` describe them."""

    pieces: list[Piece]
    columns: Kinds
    labels: LabelCounts
    set_aside: pd.DataFrame
    bad_cells: pd.DataFrame
    tables: list[TableLayout]
    skipped: list[str]


def _cut(records: pd.DataFrame, years: np.ndarray) -> Sequence[np.ndarray | slice]:
    """The rows of each piece."""
    if len(records) < _FEWEST_CUT or years.min() == years.max():
        return [slice(None)]
    order = np.argsort(years, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(years[order])) + 1)


def write_reading(reading: Reading, folder: Path) -> None:
    records, years, pieces = reading.records, utc_years(reading.records), {}
    hashed = records.assign(**{_ID_HASH: hash_values(records["id"])})
    for number, rows in enumerate(_cut(records, years)):
        name, own = f"records-{number}.parquet", hashed.iloc[rows]
        (folder / name).write_bytes(encoded(own))
        counts = np.transpose(np.unique(years[rows], return_counts=True)).tolist()
        pieces[name] = counts, [*counts_by_label(own["asset"])]
    write_tables({"set_aside": reading.set_aside, "bad_cells": reading.bad_cells}, folder)
    about = {"tables": [asdict(table) for table in reading.tables], "skipped": reading.skipped}
    write_json(folder / ABOUT, about)
    contents = {"pieces": pieces, "columns": kinds_of(records), "labels": label_counts(records)}
    (folder / CONTENTS).write_bytes(json.dumps(contents).encode())  # long, so not laid out


def open_parsed(folder: Path) -> ParsedFile:
    about, contents = read_json(folder / ABOUT), read_json(folder / CONTENTS)
    sha256 = checksums(folder)
    return ParsedFile(
        [
            Piece(folder / name, sha256[name], dict(years), assets)
            for name, (years, assets) in contents["pieces"].items()
        ],
        contents["columns"],
        contents["labels"],
        read_parquet(folder / "set_aside.parquet"),
        read_parquet(folder / "bad_cells.parquet"),
        [TableLayout.from_json(table) for table in about["tables"]],
        about["skipped"],
    )
