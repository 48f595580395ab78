"""Picking rows of a version's records or incidents, without loading the table.

Each row group is tested a column at a time, and left as soon as none of its rows can pass.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from outagebook.analysis.groups import ALL, group_condition
from outagebook.archive.record_columns import as_counted
from outagebook.archive.status import MOMENTARY, PLANNED, SUSTAINED
from outagebook.onboarding.source_rows import RowPlace
from outagebook.store.tables import as_frame
from outagebook.threads import on_threads

Test = Callable[[pa.Array], pa.Array]
_SEARCHED = ("id", "asset", "cause", "file")


class Kind(StrEnum):
    """The first four do not overlap, and make up `ANY`."""

    FAILURES = "failures"
    PLANNED = "planned"
    MOMENTARY = "momentary"
    OUTSIDE = "outside"
    ANY = "any"


_STATUS = {Kind.FAILURES: SUSTAINED, Kind.PLANNED: PLANNED, Kind.MOMENTARY: MOMENTARY}


@dataclass(frozen=True)
class Selection:
    """What is left empty does not narrow it. `text` is sought in ids, assets, causes and files."""

    group: str = ALL
    year: int | None = None
    month: int | None = None
    kind: Kind = Kind.ANY
    asset: str = ""
    cause: str = ""
    incident: str = ""
    text: str = ""
    place: RowPlace | None = None


@dataclass(frozen=True)
class _Condition:
    """A row passes if its cell in any of the columns does."""

    columns: Sequence[str]
    test: Test


def _equals(column: str, value: object) -> _Condition:
    return _Condition([column], lambda cells: pc.equal(cells, value))


def _holds(text: str) -> Test:
    def test(cells: pa.Array) -> pa.Array:
        # Ignoring case takes a regular expression, which is several times slower.
        if re.fullmatch(r"[\W\d_]*", text):
            return pc.match_substring(cells, text)
        lower = pc.ascii_lower if text.isascii() else pc.utf8_lower
        return pc.match_substring(lower(cells), text.lower())

    return test


def _conditions(wanted: Selection, group_by: str | None) -> Iterator[_Condition]:
    """The cheapest, and likeliest to rule out a row group, first."""
    if wanted.year is not None:
        yield _equals("year", wanted.year)
    named = asdict(wanted.place) if wanted.place else {}
    named |= {"asset": wanted.asset, "cause": wanted.cause, "incident": wanted.incident}
    for column, value in [*named.items(), *group_condition(group_by, wanted.group).items()]:
        if value:
            yield _equals(column, value)
    if wanted.kind in _STATUS:
        yield _equals("status", _STATUS[wanted.kind])
    if wanted.kind != Kind.ANY:
        yield _equals("in_period", wanted.kind != Kind.OUTSIDE)
    if wanted.month is not None:
        yield _Condition(["start_local"], lambda cells: pc.equal(pc.month(cells), wanted.month))
    if wanted.text:
        yield _Condition(_SEARCHED, _holds(wanted.text))


def _passes(cells: pa.Array, test: Test) -> np.ndarray:
    if not pa.types.is_dictionary(cells.type):
        passing = test(cells)
    else:
        passing = test(cells.dictionary.cast(pa.string())).take(cells.indices)
    return passing.fill_null(False).to_numpy(zero_copy_only=False)


def _group_starts(path: Path) -> np.ndarray:
    """The position of each row group's first row, and then the count of rows."""
    about = pq.read_metadata(path)
    return np.cumsum([0, *(about.row_group(n).num_rows for n in range(about.num_row_groups))])


def positions_of(path: Path, wanted: Selection, group_by: str | None) -> np.ndarray:
    """The positions of the wanted rows in the table, which is in time order."""
    starts, conditions = _group_starts(path), list(_conditions(wanted, group_by))

    def scan(group: int) -> np.ndarray:
        kept = np.ones(starts[group + 1] - starts[group], bool)
        with pq.ParquetFile(path) as file:
            for condition in conditions:
                if not kept.any():
                    break
                columns = file.read_row_group(group, condition.columns).columns
                passing = [_passes(c.combine_chunks(), condition.test) for c in columns]
                kept &= np.any(passing, axis=0)
        return (starts[group] + np.flatnonzero(kept)).astype(np.int32)

    return np.concatenate([np.empty(0, np.int32), *on_threads(scan, range(len(starts) - 1))])


def rows_at(
    path: Path, positions: np.ndarray, columns: Sequence[str] | None = None
) -> pd.DataFrame:
    """The rows in the order of `positions`, which are its index, with the `columns` that exist."""
    starts, schema = _group_starts(path), pq.read_schema(path)
    names = [name for name in schema.names if columns is None or name in columns]
    rising = np.sort(positions)
    cuts = np.searchsorted(rising, starts)

    def read(group: int) -> pa.Table:
        with pq.ParquetFile(path) as file:
            own = rising[cuts[group] : cuts[group + 1]] - starts[group]
            return file.read_row_group(group, names).take(own)

    parts = on_threads(read, np.flatnonzero(np.diff(cuts)).tolist())
    table = pa.concat_tables(parts) if parts else schema.empty_table().select(names)
    rows = as_frame(table).set_axis(rising)
    rows = rows if np.array_equal(rising, positions) else rows.loc[positions]
    return as_counted(rows) if "open" in rows else rows
