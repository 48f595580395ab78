"""The records' columns: stated, computed and working ones, and their published order."""

from collections.abc import Collection, Iterable

import pandas as pd

from outagebook.archive.unread_columns import PREFIX, cell_columns
from outagebook.reading.dataframes import PLACE

RECORD = "__record"  # numbers the records in the order in which they were read
LEADING = [*PLACE, "id", "asset", "start", "end", "duration_h", "cause", "status", "open"]
# Worked out by outagebook. A file's own column of such a name is not kept.
COMPUTED = {"status", "year", "in_period", "start_local", "cause_group", "cause_class"}
COMPUTED |= {"incident", "parts", "forgotten"}
# Needed only until the records are validated and sorted.
WORKING = {RECORD, "__id_hash", "content", "start_text"}


def stated_columns(columns: Iterable[str]) -> list[str]:
    """The columns that say what happened: not a record's place or id, nor what is computed."""
    others = {*PLACE, "id", "flags", *COMPUTED, *WORKING}
    return [name for name in columns if name not in others and not name.startswith(PREFIX)]


def published_order(columns: Collection[str]) -> list[str]:
    """The columns of events.parquet among these."""
    last = [name for name in ("incident", "parts", "forgotten") if name in columns]
    return [*LEADING, *sorted(set(columns) - {*LEADING, *last, *cell_columns(columns)}), *last]


def as_counted(table: pd.DataFrame) -> pd.DataFrame:
    """A published table in which a forgotten outage is not open, but of unknown length."""
    return table.assign(open=table["open"] & ~table["forgotten"]) if "forgotten" in table else table
