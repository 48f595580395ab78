"""SQL over Parquet files and data frames, in DuckDB, under a memory limit.

Three rules keep results exact and users' text harmless:

- Sum integers, since a sum of floats depends on the order in which threads add them.
- Order every result whose order matters.
- Pass values as `$name` parameters or as tables, and columns through `sql_name`.
"""

import glob
import os
import re
import tempfile
from collections.abc import Callable, Collection, Iterator, Sequence
from operator import methodcaller
from pathlib import Path
from typing import Any, Self

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from outagebook.store.tables import as_arrow, as_frame, write_arrow

_THREADS = min(max(os.cpu_count() or 1, 2), 4)
# Beyond its limit DuckDB works through temporary files. The limit grows with the files in view.
_LEAST_MEMORY_MB, _MOST_MEMORY_MB, _BYTES_PER_ROW = 150 * _THREADS, 2500, 90
_PLAIN_NAME = re.compile(r"(__)?[a-z][a-z0-9_]*")
_NAMES_OF_DUCKDB = {"rowid", "filename", "file_index", "file_row_number"}
_ENCODED = "_x"
_SCALE = 2**62


def stored_name(column: str) -> str:
    """A column's name inside the database.

    DuckDB ignores case, but an archive may have both `Status` and `status`. So any name that is not
    plain lower case is spelt in hexadecimal. That leaves names like `_row` free for working
    columns. One that must also pass through a data frame is named like `__record`.
    """
    is_plain = _PLAIN_NAME.fullmatch(column) and column not in _NAMES_OF_DUCKDB
    return column if is_plain else _ENCODED + column.encode().hex()


def sql_name(column: str) -> str:
    """A column of any name, as it is written in a query."""
    return f'"{stored_name(column)}"'


def sql_names(columns: Collection[str]) -> str:
    return ", ".join(map(sql_name, columns))


def _original_name(stored: str) -> str:
    return bytes.fromhex(stored[len(_ENCODED) :]).decode() if stored[:2] == _ENCODED else stored


def _literal_pattern(path: Path) -> str:
    """DuckDB takes a path for a pattern, but a folder may be named like `[2024]`."""
    return glob.escape(str(path))


class Database:
    """A temporary database, for one thread. Use it in a `with` block, or `close` it.

    Results have their columns under the original names. NaN in a frame is NULL in SQL.
    """

    def __init__(self) -> None:
        self._rows = 0  # of the largest view
        self._scratch = tempfile.TemporaryDirectory(
            prefix="outagebook-", ignore_cleanup_errors=True
        )
        self._connection = duckdb.connect(
            config={
                "memory_limit": f"{_LEAST_MEMORY_MB}MB",
                "threads": _THREADS,
                "temp_directory": self._scratch.name,
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
                "python_enable_replacements": False,
            }
        )
        self._connection.execute("""
            SET TimeZone = 'UTC';
            SET enable_progress_bar = false;
            SET arrow_large_buffer_size = true;  -- text as pandas holds it
            -- To the nearest whole number, halves to the even one, as NumPy rounds.
            CREATE MACRO rint(x) AS coalesce(TRY_CAST(x AS BIGINT)::DOUBLE, x)""")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()
        self._scratch.cleanup()
        pa.default_memory_pool().release_unused()

    def _allow_for(self, rows: int) -> None:
        self._rows = max(self._rows, rows)
        limit_mb = min(_LEAST_MEMORY_MB + self._rows * _BYTES_PER_ROW // 10**6, _MOST_MEMORY_MB)
        self._connection.execute(f"SET memory_limit = '{limit_mb}MB'")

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
        file = self._connection.read_parquet(
            _literal_pattern(path), file_row_number=is_free, hive_partitioning=False
        )
        file.project(f"{listed}, {row} AS _row").create_view(name)
        self._allow_for(pq.read_metadata(path).num_rows)

    def add_parquet_files(self, name: str, paths: Sequence[Path], numbered_as: str) -> None:
        """Make files readable as one view. Their columns must bear their `stored_name`.

        The column `numbered_as` rises with the files and with the rows in each.
        """
        self.execute(f"SET VARIABLE {name} = $paths", paths=[*map(_literal_pattern, paths)])
        self.execute(f"""
            SET parquet_metadata_cache = true;
            CREATE VIEW {name} AS
            SELECT *, file_index::BIGINT << 32 | file_row_number AS {numbered_as} FROM read_parquet(
                getvariable('{name}'), union_by_name = true, hive_partitioning = false
            )""")
        self._allow_for(sum(pq.read_metadata(path).num_rows for path in paths))

    def save_table(self, name: str, path: Path) -> None:
        """Write a table, in an order that depends on its values alone."""
        write_arrow(self._run(lambda c: c.sql(f"FROM {name} ORDER BY ALL").to_arrow_table()), path)

    def load_table(self, name: str, path: Path) -> None:
        """Add to a table what `save_table` wrote."""
        self._connection.register("loaded", pq.read_table(path, partitioning=None))
        self.execute(f"INSERT INTO {name} BY NAME FROM loaded")
        self._connection.unregister("loaded")

    def _run(self, query: Callable[[duckdb.DuckDBPyConnection], Any]) -> Any:
        try:
            return query(self._connection)
        except duckdb.OutOfMemoryException:
            # Some work cannot go through files, such as a table of many hundred columns.
            self._connection.execute("RESET memory_limit")
            return query(self._connection)

    def execute(self, sql: str, **parameters: object) -> None:
        """Run statements."""
        for statement in self._connection.extract_statements(sql):
            given = {name: parameters[name] for name in statement.named_parameters}
            self._run(methodcaller("execute", statement, given))

    def rows(self, sql: str, **parameters: object) -> list[tuple[Any, ...]]:
        return self._run(lambda c: c.execute(sql, parameters).fetchall())

    def value(self, sql: str, **parameters: object) -> Any:
        """The one value of a query that gives one row and one column."""
        ((value,),) = self.rows(sql, **parameters)
        return value

    def arrow(self, sql: str, **parameters: object) -> pa.Table:
        table = self._run(lambda c: c.sql(sql, params=parameters).to_arrow_table())
        return table.rename_columns([*map(_original_name, table.column_names)])

    def frame(self, sql: str, **parameters: object) -> pd.DataFrame:
        """The result, with times in whole seconds. Only a column of an ENUM type is a category."""
        return as_frame(self.arrow(sql, **parameters))

    def batches(self, sql: str, size: int, **parameters: object) -> Iterator[pa.RecordBatch]:
        """The result, `size` rows at a time. Run no other query until the last has come."""
        for batch in self._connection.sql(sql, params=parameters).to_arrow_reader(size):
            yield batch.rename_columns([*map(_original_name, batch.schema.names)])


def exact_sum(amount: str) -> str:
    """The aggregate that sums a DOUBLE expression. NULL adds nothing, and an empty sum is 0.

    DuckDB's own sum of floats depends on the order in which its threads add them. Here the whole
    parts are added as floats, which is exact up to 2^53, and the fractions as multiples of 2^-62.
    """
    whole = f"trunc({amount})"
    fractions = f"sum(TRY_CAST((({amount}) - {whole}) * {_SCALE}::DOUBLE AS BIGINT))"
    return f"(coalesce(sum({whole}), 0) + coalesce({fractions}, 0)::DOUBLE / {_SCALE})"
