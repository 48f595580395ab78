"""The columns of the records: those that the files state, and their published form."""

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, flags_as_text, has_flag
from outagebook.archive.unread_columns import PREFIX, cell_columns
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


def without_workings(records: pd.DataFrame) -> pd.DataFrame:
    """Valid records in order need neither their fingerprints nor a year that may be missing."""
    kept = records.drop(columns=["content", "start_text"], errors="ignore")
    return kept.assign(year=kept["year"].astype(np.int16))


def with_flags_in_words(records: pd.DataFrame, any_forgotten: bool) -> pd.DataFrame:
    """A forgotten outage is shown as open. Only an archive that has one has the column."""
    if any_forgotten:
        forgotten = has_flag(records, Flag.FORGOTTEN)
        records = records.assign(open=records["open"] | forgotten, forgotten=forgotten)
    return records.assign(flags=flags_as_text(records["flags"]))


def published_form(records: pd.DataFrame, any_forgotten: bool) -> pd.DataFrame:
    """The columns of events.parquet."""
    records = with_flags_in_words(without_workings(records), any_forgotten)
    last = [name for name in ("incident", "parts", "forgotten") if name in records]
    rest = sorted(set(records.columns) - {*LEADING, *last, *cell_columns(records)})
    return records[[*LEADING, *rest, *last]]


def as_counted(table: pd.DataFrame) -> pd.DataFrame:
    """A published table in which a forgotten outage is not open, but of unknown length."""
    return table.assign(open=table["open"] & ~table["forgotten"]) if "forgotten" in table else table
