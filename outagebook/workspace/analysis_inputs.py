"""What the statistics take from the checked archive beside its failures."""

from collections.abc import Sequence

import pandas as pd

from outagebook.archive.options import FIELDS
from outagebook.archive.status import PLANNED
from outagebook.errors import InputError, did_you_mean
from outagebook.reading.columns import is_labels
from outagebook.workspace.analysis_settings import WORKED_OUT_TERMS
from outagebook.workspace.checked_archive import Archive, archive_folder, incidents_path
from outagebook.workspace.folders import Workspace
from outagebook.workspace.tables import read_parquet


def load_planned(workspace: Workspace, group_by: str | None) -> pd.DataFrame:
    """The planned outages, as incidents."""
    columns = ["start_local", "in_period", "duration_h", "open", "status", group_by or ""]
    incidents = read_parquet(incidents_path(archive_folder(workspace)), columns)
    return incidents[incidents["status"] == PLANNED]


def refuse_unknown_terms(archive: Archive, terms: Sequence[str]) -> None:
    """A usual column that this archive lacks is too little data; any other name is a mistake."""
    tables = [table for table in (archive.failures, archive.register) if table is not None]
    known = {name for table in tables for name in table if is_labels(table[name])}
    known |= set(WORKED_OUT_TERMS)
    for name in terms:
        if name not in known and (name not in FIELDS or name in archive.failures):
            raise InputError(
                f"params.yaml, regress: '{name}' is not a column of the register, or of labels in "
                f"the archive.{did_you_mean(name, known)} To read it, add `{name}: <its header>` "
                "under the register's `columns`."
            )
