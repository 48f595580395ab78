"""The columns of the records: those that the files state, and their published form."""

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, flags_as_text, has_flag
from outagebook.archive.unread_columns import PREFIX, cell_columns
from outagebook.reading.cells.text import one_spelling
from outagebook.reading.columns import is_labels
from outagebook.reading.places import PLACE

# What a record says, as against where it stands and what was worked out from it.
_BOOKKEEPING = {*PLACE, "id", "content", "flags", "start_text", "status", "year", "in_period"}
_WORKED_OUT = {"incident", "parts", "forgotten", "start_local", "cause_group", "cause_class"}


def stated_columns(records: pd.DataFrame) -> list[str]:
    return [
        name
        for name in records.columns
        if name not in _BOOKKEEPING | _WORKED_OUT and not name.startswith(PREFIX)
    ]


LEADING = [*PLACE, "id", "asset", "start", "end", "duration_h", "cause", "status", "open"]


def with_one_spelling(records: pd.DataFrame) -> pd.DataFrame:
    """Causes and factors that differ only in case or spacing become one. Assets stay as typed."""
    names = [n for n in stated_columns(records) if is_labels(records[n])]
    return records.assign(**{n: one_spelling(records[n]) for n in names if n != "asset"})


def published_form(records: pd.DataFrame) -> pd.DataFrame:
    """The columns of events.parquet, flags in words."""
    if (forgotten := has_flag(records, Flag.FORGOTTEN)).any():
        records = records.assign(open=records["open"] | forgotten, forgotten=forgotten)
    last = [name for name in ("incident", "parts", "forgotten") if name in records]
    hidden = {"content", "start_text", *last, *cell_columns(records)}
    rest = sorted(set(records.columns) - set(LEADING) - hidden)
    flags = flags_as_text(records["flags"])
    return records[[*LEADING, *rest, *last]].assign(
        flags=flags, year=records["year"].astype(np.int16)
    )


def as_counted(table: pd.DataFrame) -> pd.DataFrame:
    """A published table in which a forgotten outage is not open, but of unknown length."""
    return table.assign(open=table["open"] & ~table["forgotten"]) if "forgotten" in table else table
