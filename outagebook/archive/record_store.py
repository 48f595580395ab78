"""The parsed records of all sources as SQL views, with the edits that validation makes to them.

Parsed files are never rewritten. The view `kept` is the view `parsed` with three tables of edits
applied: `changed` (new ids and flags), `corrected` (whole records) and `removed`. In SQL, times are
whole seconds since 1970, and `__record` numbers the records in the order in which they were read.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive.options import ReadOptions
from outagebook.archive.record_columns import COMPUTED, ID_USE, RECORD
from outagebook.archive.records import Reading
from outagebook.reading.cells.text import constant
from outagebook.reading.dataframes import Kinds, joint_kinds, kinds_of
from outagebook.reading.hashing import hash_values
from outagebook.store.database import Database
from outagebook.store.tables import as_frame

_TIMES = {"start": "UTC", "end": "UTC", "start_local": None}
_SAVED_TABLES = ("changed", "corrected", "removed", "invalid", "label_counts")
_SCHEMA = """
    CREATE TABLE changed (
        __record BIGINT, id VARCHAR, __id_hash UBIGINT, flags SMALLINT, __id_use INTEGER
    );
    CREATE TABLE corrected AS SELECT *, 0 AS __id_use FROM parsed LIMIT 0;
    CREATE TABLE removed (__record BIGINT);
    CREATE TABLE invalid (__record BIGINT);
    CREATE TABLE label_counts (source VARCHAR, name VARCHAR, label VARCHAR, records BIGINT);
    CREATE VIEW kept AS FROM (
        SELECT parsed.* REPLACE (
            coalesce(changed.id, parsed.id) AS id,
            coalesce(changed.__id_hash, parsed.__id_hash) AS __id_hash,
            coalesce(changed.flags, parsed.flags) AS flags
        ), coalesce(changed.__id_use, 0) AS __id_use
        FROM parsed LEFT JOIN changed USING (__record) ANTI JOIN corrected USING (__record)
        UNION ALL FROM corrected
    ) ANTI JOIN removed USING (__record);
"""


def as_stored(records: pd.DataFrame, timezone: str) -> pd.DataFrame:
    """Records in the form of the view `parsed`.

    Local time is worked out here, since DuckDB has a database of time zones of its own.
    """
    start_local = records["start"].dt.tz_convert(timezone).dt.tz_localize(None)
    records = records.drop(columns=list(COMPUTED), errors="ignore").assign(start_local=start_local)
    for name in _TIMES:
        times = records[name].dt.as_unit("s")
        records[name] = pd.arrays.IntegerArray(times.array.asi8, times.isna().to_numpy())
    return records.assign(__id_hash=hash_values(records["id"]))


def records_frame(table: pa.Table, columns: Kinds) -> pd.DataFrame:
    """A query's result with its times as times, and the label `columns` as categories."""
    for at, name in enumerate(table.column_names):
        if name in _TIMES:
            table = table.set_column(at, name, table[at].cast(pa.timestamp("s", _TIMES[name])))
        elif columns.get(name) == "labels" and pa.types.is_large_string(table[at].type):
            table = table.set_column(at, name, table[at].dictionary_encode())
    return as_frame(table)


@dataclass(frozen=True)
class Arrival:
    """When a file came, among its source's: its name `since`, and this content `last`."""

    since: int = 0
    last: int = 0
    sha256: str = ""


@dataclass(frozen=True)
class ParsedSource:
    """One source as it was read. Its records are in the database, and not in `reading`."""

    name: str
    options: ReadOptions
    columns: Kinds
    reading: Reading
    arrivals: Mapping[str, Arrival] = field(default_factory=dict)

    def arrival_of(self, file: str) -> Arrival:
        """That of a file, or of the zip that holds it."""
        parts = file.split("/")
        names = ("/".join(parts[:size]) for size in range(len(parts), 0, -1))
        return next((self.arrivals[name] for name in names if name in self.arrivals), Arrival())


class RecordStore:
    """The `database` must have the view `parsed`, with the records of all the `sources`."""

    def __init__(self, database: Database, sources: Sequence[ParsedSource]) -> None:
        self.database = database
        self.sources = [replace(s, columns=s.columns | {ID_USE: "other"}) for s in sources]
        self.columns = joint_kinds(source.columns for source in self.sources)
        database.execute(_SCHEMA)

    @classmethod
    def of_reading(
        cls, database: Database, name: str, options: ReadOptions, reading: Reading
    ) -> "RecordStore":
        """The store of one source whose records are in memory."""
        records = as_stored(reading.records, options.timezone)
        records["source"] = constant(name, len(records))
        database.add_frame("parsed", records.assign(**{RECORD: np.arange(len(records))}))
        return cls(database, [ParsedSource(name, options, kinds_of(records), reading)])

    @property
    def options(self) -> Mapping[str, ReadOptions]:
        return {source.name: source.options for source in self.sources}

    def frame(self, sql: str, **parameters: object) -> pd.DataFrame:
        return records_frame(self.database.arrow(sql, **parameters), self.columns)

    def insert(self, table: str, rows: pd.DataFrame) -> None:
        """Put rows into a table of edits, in place of any that it has for the same records."""
        if len(rows):
            self.database.add_frame("inserted", rows)
            self.database.execute(
                f"""DELETE FROM {table} WHERE __record IN (SELECT __record FROM inserted);
                INSERT INTO {table} BY NAME FROM inserted"""
            )

    def save_edits(self, folder: Path) -> None:
        for table in _SAVED_TABLES:
            self.database.save_table(table, folder / f"{table}.parquet")

    def load_edits(self, folder: Path) -> None:
        for table in _SAVED_TABLES:
            self.database.load_table(table, folder / f"{table}.parquet")
