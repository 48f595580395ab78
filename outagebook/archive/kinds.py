"""The columns that could tell a row's kind, with their values and what each means at present."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from outagebook.archive.options import MEANINGS, Meaning, ReadOptions
from outagebook.archive.records import TableLayout
from outagebook.archive.row_filters import MOST_KINDS, same_value, stated_meanings
from outagebook.reading.headers import header_key


@dataclass(frozen=True)
class KindValue:
    """One value of a column.

    Attributes
    ----------
    rows, failure_rows : int
        The rows that have it, and those of them that no column marks as anything but a failure.
    meaning : str
        What `kinds` says, if it `is_stated` there. Else the first of `MEANINGS` among its rows.
    """

    value: str
    rows: int
    failure_rows: int
    meaning: Meaning
    is_stated: bool


@dataclass(frozen=True)
class KindColumn:
    """`header` is the column's key under `kinds`. The commonest value comes first."""

    header: str
    values: list[KindValue]


def _key_in_kinds(table: TableLayout, header: str, options: ReadOptions) -> str:
    for key in options.kinds:
        new_key = table.renamed.get(key, key)
        if header_key(new_key) == header_key(header) or table.columns.get(new_key) == [header]:
            return key
    return header


def _column(header: str, tables: list[dict[str, list[int]]], options: ReadOptions) -> KindColumn:
    spelling: dict[str, str] = {}
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(MEANINGS), int))
    for counts in tables:
        for value, rows in counts.items():
            totals[spelling.setdefault(same_value(value), value)] += rows
    stated = stated_meanings(pa.array([*totals], pa.string()), options.kinds.get(header, {}))
    values = []
    for (value, total), at in zip(totals.items(), stated.tolist(), strict=True):
        meaning = MEANINGS[at if at >= 0 else int(np.flatnonzero(total)[0])]
        values.append(KindValue(value, int(total.sum()), int(total[0]), meaning, at >= 0))
    return KindColumn(header, sorted(values, key=lambda found: (-found.rows, found.value)))


def kind_columns(tables: Sequence[TableLayout], options: ReadOptions) -> list[KindColumn]:
    """The columns of one source's tables that `kinds` names, or that have few values.

    Rows are counted as the files have them: before repeats are removed, and with those that
    `without` and `kinds` leave out.
    """
    names: dict[str, str] = {}
    counted, varied = defaultdict(list), set()
    for table in tables:
        for header, counts in table.values.items():
            key = _key_in_kinds(table, header, options)
            counted[names.setdefault(header_key(key), key)].append(counts)
        labels = [*table.unused, *table.columns.get("cause", ()), *table.columns.get("planned", ())]
        varied |= {header_key(header) for header in labels if header not in table.values}
    columns = [_column(header, counts, options) for header, counts in counted.items()]
    return [
        column
        for column in columns
        if column.header in options.kinds
        or (
            header_key(column.header) not in varied
            and len(column.values) <= MOST_KINDS
            and any(found.value for found in column.values)
        )
    ]
