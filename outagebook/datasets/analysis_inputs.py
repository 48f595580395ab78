"""The checked archive for the statistics, once their settings are known to suit it."""

from collections.abc import Iterable, Sequence

import pyarrow as pa

from outagebook.archive.options import FIELDS
from outagebook.datasets.archive import Archive
from outagebook.datasets.archive_parts import ArchiveParts
from outagebook.errors import InputError, did_you_mean
from outagebook.reading.columns import is_labels
from outagebook.threads import ParallelMap
from outagebook.workspace.analysis_settings import WORKED_OUT_TERMS
from outagebook.workspace.folders import Workspace

_WORKED_OUT_FACTORS = ("season", "era")
_MOST_GROUPS = 2000


def open_grouped(
    workspace: Workspace, spread: ParallelMap, group_by: str | None, factors: Iterable[str] = ()
) -> ArchiveParts:
    """The archive's parts, if the settings' `group_by` and `factors` are usable."""
    archive = ArchiveParts.of(workspace, group_by, spread)
    schema = archive.incidents_file.schema
    labels = {field.name for field in schema if pa.types.is_dictionary(field.type)}
    if group_by and group_by not in labels:
        _refuse_unknown(archive, "group_by", group_by)
    if group_by and (groups := len(archive.incidents_file.values(group_by))) > _MOST_GROUPS:
        raise InputError(
            f"params.yaml, group_by: '{group_by}' has {groups:,} values; the limit is "
            f"{_MOST_GROUPS:,}. Group by a wider class; single assets are in worst_assets.csv."
        )
    for name in set(factors) - labels - set(_WORKED_OUT_FACTORS):
        # A usual column that this archive lacks is too little data, not a mistake.
        if name in schema.names or name not in FIELDS:
            _refuse_unknown(archive, "factors", name)
    return archive


def _refuse_unknown(archive: ArchiveParts, setting: str, name: str) -> None:
    columns = archive.records_file.schema.names
    hint = did_you_mean(name, [*set(columns) - {name}, *_WORKED_OUT_FACTORS])
    raise InputError(
        f"params.yaml, {setting}: '{name}' is not a column of labels in the archive or the "
        f"register.{hint} To read it, add `{name}: <its header>` under a source's `columns`."
    )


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
