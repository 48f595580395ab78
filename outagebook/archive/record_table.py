"""The valid records, or their incidents, as a SQL table in time order, with its usual queries."""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S
from outagebook.archive.flags import FLAG_TEXT, Flag
from outagebook.archive.record_store import records_frame
from outagebook.archive.status import PLANNED
from outagebook.reading.dataframes import Kinds
from outagebook.store.database import Database, sql_name, sql_names
from outagebook.store.tables import ROW_GROUP_ROWS

LOCAL_DAY = f"floor(start_local / {DAY_S})::INT"  # counted from 1970


def flagged(flag: Flag) -> str:
    """The SQL condition for rows with this flag."""
    return f"flags & {flag:d} > 0"


def records_by(days: pd.DataFrame, numbers: np.ndarray | pd.Series, least: int = 0) -> np.ndarray:
    """Sum the records of `RecordTable.days` by a number of each row, such as its year, from 0."""
    return np.bincount(np.asarray(numbers, np.intp), days["records"], least).astype(np.int64)


class RecordTable:
    """The table `name` of a database. A row's `rowid` is its position in time order, from 0."""

    def __init__(self, database: Database, name: str, columns: Kinds) -> None:
        self.database, self.name, self.columns = database, name, columns
        self._label_counts: dict[str, list[tuple[str, bool, str, int]]] = {}

    def __len__(self) -> int:
        return int(self.days["records"].sum())

    def has_labels(self, column: str) -> bool:
        return self.columns.get(column) == "labels"

    def query(self, sql: str, **parameters: object) -> pd.DataFrame:
        return records_frame(self.database.arrow(sql, **parameters), self.columns)

    def rows(
        self, columns: Collection[str], where: str = "true", **parameters: object
    ) -> pd.DataFrame:
        """The rows that meet a SQL condition, in time order and indexed by their position."""
        listed = sql_names(dict.fromkeys(columns))
        found = self.query(
            f"SELECT rowid AS __position, {listed} FROM {self.name} WHERE {where} ORDER BY rowid",
            **parameters,
        )
        return found.set_index("__position")

    def begun_before(self, moment: pd.Timestamp, columns: Collection[str]) -> pd.DataFrame:
        """The rows that began before a local time."""
        return self.rows(["start_local", *columns], f"start_local < {int(moment.timestamp())}")

    @cached_property
    def days(self) -> pd.DataFrame:
        """The number of `records` by source, local day, status, `open` and `timed`.

        `timed` ones have a duration, of which `longest_h` is the longest. `start_local` and
        `last_start` are their first and last starts, so a row stands for its records wherever
        only the day matters.
        """
        days = self.query(f"""
            SELECT source, status, open, duration_h IS NOT NULL AS timed, min(year) AS year,
                count(*) AS records, min(start_local) AS start_local,
                max(start_local) AS last_start, max(duration_h) AS longest_h
            FROM {self.name} GROUP BY {LOCAL_DAY}, 1, 2, 3, 4 ORDER BY 7, 1, 2, 3, 4""")
        return days.astype({"last_start": "M8[s]"})

    def label_counts(
        self, column: str, source: str | None = None, *, unplanned: bool = False
    ) -> dict[str, int]:
        """The rows with each label of a column, in the labels' order."""
        if column not in self._label_counts:
            label = sql_name(column)
            self._label_counts[column] = self.database.rows(
                f"""SELECT source, status = '{PLANNED}', {label}, count(*) FROM {self.name}
                WHERE {label} IS NOT NULL GROUP BY ALL"""
            )
        counts: Counter[str] = Counter()
        for its_source, is_planned, name, rows in self._label_counts[column]:
            if source in {None, its_source} and not (unplanned and is_planned):
                counts[name] += rows
        return dict(sorted(counts.items()))

    def flag_counts(self) -> dict[str, int]:
        """The rows with each flag, by its text."""
        counts = self.database.rows(f"SELECT flags, count(*) FROM {self.name} GROUP BY flags")
        totals = {
            text: sum(rows for flags, rows in counts if flags & flag)
            for flag, text in FLAG_TEXT.items()
        }
        return {text: rows for text, rows in totals.items() if rows}

    def raise_flag(self, flag: Flag, where: str, **parameters: object) -> None:
        self.database.execute(
            f"UPDATE {self.name} SET flags = flags | {flag:d} WHERE {where}", **parameters
        )

    def row_groups(self, columns: str) -> Iterator[pd.DataFrame]:
        """All rows, in batches. A large table is cut at each new year in UTC, so that a change in
        one year leaves the other years' batches as they were."""
        sizes = [len(self)]
        if len(self) > ROW_GROUP_ROWS:
            year = "year(make_timestamp(start * 1000000))"
            by_year = f"SELECT count(*) FROM {self.name} GROUP BY {year} ORDER BY {year}"
            sizes = [rows for (rows,) in self.database.rows(by_year)]
        for size, end in zip(sizes, np.cumsum(sizes).tolist(), strict=True):
            for first in range(end - size, max(end, 1), ROW_GROUP_ROWS):
                last = min(first + ROW_GROUP_ROWS, end) - 1
                # A plain scan keeps the table's order, and spares a sort.
                yield self.query(
                    f"SELECT {columns} FROM {self.name} WHERE rowid BETWEEN {first} AND {last}"
                )
