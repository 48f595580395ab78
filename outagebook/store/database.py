"""SQL over Parquet files and data frames, in DuckDB, under a memory limit.

Three rules keep results exact and users' text harmless:

- Sum integers, since a sum of floats depends on the order in which threads add them.
- Order every result whose order matters.
- Pass values as `$name` parameters or as tables, and columns through `sql_name`.
"""

import glob
import re
import tempfile
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from outagebook.store.tables import as_arrow, as_frame

MEMORY_LIMIT_MB = 800  # beyond it, DuckDB works through temporary files
_PLAIN_NAME = re.compile(r"[a-z][a-z0-9_]*")
_ENCODED = "_x"


def stored_name(column: str) -> str:
    """A column's name inside the database.

    DuckDB ignores case, but an archive may have both `Status` and `status`. So any name that is not
    plain lower case is spelt in hexadecimal. Other names that begin with `_` are free for working
    columns, as no user's column can have one.
    """
    is_plain = _PLAIN_NAME.fullmatch(column) and column != "rowid"
    return column if is_plain else _ENCODED + column.encode().hex()


def sql_name(column: str) -> str:
    """A column of any name, as it is written in a query."""
    return f'"{stored_name(column)}"'


def sql_names(columns: Collection[str]) -> str:
    return ", ".join(map(sql_name, columns))


def _original_name(stored: str) -> str:
    return bytes.fromhex(stored[len(_ENCODED) :]).decode() if stored[:2] == _ENCODED else stored


class Database:
    """A temporary database, for one thread. Use it in a `with` block, or `close` it.

    Results have their columns under the original names. NaN in a frame is NULL in SQL.
    """

    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(
            prefix="outagebook-", ignore_cleanup_errors=True
        )
        self._connection = duckdb.connect(
            config={
                "memory_limit": f"{MEMORY_LIMIT_MB}MB",
                "temp_directory": self._scratch.name,
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
                "python_enable_replacements": False,
            }
        )
        self._connection.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()
        self._scratch.cleanup()

    def add_frame(self, name: str, frame: pd.DataFrame) -> None:
        """Make a frame readable as the view `name`. Its categories become text."""
        table = as_arrow(frame)
        self._connection.register(name, table.rename_columns([*map(stored_name, frame.columns)]))

    def add_parquet(self, name: str, path: Path) -> None:
        """Make a file readable as the view `name`, with each row's position in it as `_row`."""
        columns = pq.read_schema(path).names
        listed = ", ".join(f"#{at} AS {sql_name(column)}" for at, column in enumerate(columns, 1))
        # DuckDB's own numbering is the quicker, but it takes this name for itself.
        is_free = "file_row_number" not in map(str.lower, columns)
        row = "file_row_number" if is_free else "row_number() OVER () - 1"
        file = self._read_parquet([path], file_row_number=is_free)
        file.project(f"{listed}, {row} AS _row").create_view(name)

    def add_parquet_files(self, name: str, paths: Sequence[Path]) -> None:
        """Make files readable as one view. Their columns must bear their `stored_name`."""
        self._read_parquet(paths, union_by_name=True).create_view(name)

    def _read_parquet(self, paths: Sequence[Path], **options: Any) -> duckdb.DuckDBPyRelation:
        # A folder may be named like a pattern, `[2024]`, or like a partition, `year=2024`.
        patterns = [glob.escape(str(path)) for path in paths]
        return self._connection.read_parquet(patterns, hive_partitioning=False, **options)

    def execute(self, sql: str, **parameters: object) -> None:
        self._connection.execute(sql, parameters)

    def rows(self, sql: str, **parameters: object) -> list[tuple[Any, ...]]:
        return self._connection.execute(sql, parameters).fetchall()

    def value(self, sql: str, **parameters: object) -> Any:
        """The one value of a query that gives one row and one column."""
        ((value,),) = self.rows(sql, **parameters)
        return value

    def arrow(self, sql: str, **parameters: object) -> pa.Table:
        table = self._connection.sql(sql, params=parameters).to_arrow_table()
        return table.rename_columns([*map(_original_name, table.column_names)])

    def frame(self, sql: str, **parameters: object) -> pd.DataFrame:
        """The result, with times in whole seconds. Only a column of an ENUM type is a category."""
        return as_frame(self.arrow(sql, **parameters))

    def batches(self, sql: str, size: int, **parameters: object) -> Iterator[pa.RecordBatch]:
        """The result, `size` rows at a time. Run no other query until the last has come."""
        for batch in self._connection.sql(sql, params=parameters).to_arrow_reader(size):
            yield batch.rename_columns([*map(_original_name, batch.schema.names)])
