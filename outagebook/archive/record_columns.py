"""The records' columns: stated, computed and working ones, and the cells of unread columns.

Records carry the unread cells, as `cell:<header>`, so that questions can be asked about them.
"""

from collections.abc import Collection, Iterable

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.archive.options import IS_SHED
from outagebook.reading.cells.text import labels
from outagebook.reading.dataframes import PLACE
from outagebook.reading.headers import header_key
from outagebook.reading.layout import Table

RECORD = "__record"  # numbers the records in the order in which they were read
# Tells apart the outages that share an id because the numbers began again. Mostly 0.
ID_USE = "__id_use"
LEADING = [*PLACE, "id", "asset", "start", "end", "duration_h", "cause", "status", "open"]
# Worked out by outagebook. A file's own column of such a name is not kept.
COMPUTED = {"status", "year", "in_period", "start_local", "cause_group", "cause_class"}
COMPUTED |= {"incident", "parts", "forgotten"}
# Needed only until the records are validated and sorted.
WORKING = {RECORD, "__id_hash", "content", "start_text", IS_SHED}
PREFIX = "cell:"
_MOST_LABELS = 1000
_LOOKED_AT = 2000


def stated_columns(columns: Iterable[str]) -> list[str]:
    """The columns that say what happened: not a record's place or id, nor what is computed."""
    others = {*PLACE, "id", "flags", ID_USE, *COMPUTED, *WORKING}
    return [name for name in columns if name not in others and not name.startswith(PREFIX)]


def published_order(columns: Collection[str]) -> list[str]:
    """The columns of events.parquet among these."""
    last = [name for name in ("incident", "parts", "forgotten") if name in columns]
    others = set(columns) - {*LEADING, *last, ID_USE, *cell_columns(columns)}
    return [*LEADING, *sorted(others), *last]


def as_counted(table: pd.DataFrame) -> pd.DataFrame:
    """A published table in which a forgotten outage is not open, but of unknown length."""
    return table.assign(open=table["open"] & ~table["forgotten"]) if "forgotten" in table else table


def cell_column(header: str) -> str:
    """The records' column for a header of the files."""
    return PREFIX + header_key(header)


def cell_columns(columns: Iterable[str]) -> list[str]:
    return [name for name in columns if name.startswith(PREFIX)]


def _is_measure(cells: pa.Array) -> bool:
    """Numbers with fractions name nothing and mark nothing."""
    fractions = pc.match_substring_regex(cells[:_LOOKED_AT], r"^-?\d*[.,]\d*[1-9]\d*$")
    return 2 * (pc.sum(fractions).as_py() or 0) > len(fractions)


def _compact(cells: pa.Array) -> pd.Categorical | pd.Series:
    if len(pc.unique(cells[: 10 * _MOST_LABELS])) <= _MOST_LABELS:
        return labels(cells)
    return pd.Series(cells, dtype="str").replace("", None)


def unread_cells(table: Table, named: Collection[str]) -> dict[str, pd.Categorical | pd.Series]:
    """The cells of each unread column, and of each that is `named`; an empty one is missing."""
    # The column of planned outages may have more to say than the reader understood.
    used = {
        at
        for name, columns in table.matched.positions.items()
        if name != "planned"
        for at in columns
    }
    wanted = set(map(header_key, named))
    return {
        cell_column(header): _compact(cells)
        for at, (header, cells) in enumerate(zip(table.names, table.body.columns, strict=True))
        if header_key(header) in wanted or (header and at not in used and not _is_measure(cells))
    }
