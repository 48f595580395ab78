"""The incidents stage's dataset: events.parquet, incidents.parquet, the register and period."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.forgotten import hours_so_far
from outagebook.archive.period import StoredPeriod, coverage_as_json, coverage_of
from outagebook.archive.record_columns import LEADING, as_counted
from outagebook.archive.status import MOMENTARY, SUSTAINED, counted
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.store.files import read_json, write_json
from outagebook.store.tables import read_parquet, read_tables, write_parquet, write_row_groups
from outagebook.workspace.folders import Workspace
from outagebook.workspace.stage_graph import declared_stages

RECORDS_FILE, INCIDENTS_FILE = "events.parquet", "incidents.parquet"
_ALWAYS = ("start_local", "year", "in_period", "duration_h", "open", "status", "asset")


@dataclass(frozen=True)
class Archive:
    """`failures` are incidents, and `parts` their records. The `unplanned` records have
    the momentary ones too. What is open lasts to the period's end.
    """

    unplanned: pd.DataFrame
    failures: pd.DataFrame
    parts: pd.DataFrame
    register: pd.DataFrame | None
    coverage: Coverage


def archive_folder(workspace: Workspace) -> Path:
    return workspace.stages / "archive"


def write_archive(
    workspace: Workspace, archive: CheckedArchive, register: pd.DataFrame | None
) -> None:
    folder = archive_folder(workspace)
    write_row_groups(archive.published(archive.records), folder / RECORDS_FILE)
    if archive.joins_records:
        write_row_groups(archive.published(archive.incidents), folder / INCIDENTS_FILE)
    if register is not None:
        write_parquet(register, folder / "register.parquet")
    assert archive.coverage is not None  # the gate lets no empty archive through
    write_json(folder / "period.json", coverage_as_json(archive.coverage))


def incidents_path(folder: Path) -> Path:
    """Where no records are joined, each is its own incident and they are stored once."""
    return folder / (INCIDENTS_FILE if (folder / INCIDENTS_FILE).exists() else RECORDS_FILE)


def load_period(workspace: Workspace) -> StoredPeriod:
    return read_json(archive_folder(workspace) / "period.json")


def _rows(records: pd.DataFrame, wanted: pd.Series) -> pd.DataFrame:
    return records if wanted.all() else records[wanted].reset_index(drop=True)


def load_register(workspace: Workspace) -> pd.DataFrame | None:
    path = archive_folder(workspace) / "register.parquet"
    return read_parquet(path) if path.exists() else None


def as_at_the_end(table: pd.DataFrame, coverage: Coverage) -> pd.DataFrame:
    """Stored rows in which what is open has lasted to the period's end."""
    table = as_counted(table)
    if table["open"].any():
        table["duration_h"] = table["duration_h"].mask(table["open"], hours_so_far(table, coverage))
    return table


def load_records(path: Path, columns: list[str], coverage: Coverage) -> pd.DataFrame:
    return as_at_the_end(read_parquet(path, [*columns, "forgotten"]), coverage)


def load_archive(workspace: Workspace, columns: Iterable[str | None] = ()) -> Archive:
    """The unplanned outages, with those of `columns` that exist beside the usual ones."""
    folder, coverage = archive_folder(workspace), coverage_of(load_period(workspace))
    names, is_joined = [*_ALWAYS, *filter(None, columns)], (folder / INCIDENTS_FILE).exists()
    names += ["incident"] if is_joined else []
    records = load_records(folder / RECORDS_FILE, names, coverage)
    unplanned = _rows(records, records["status"].isin([SUSTAINED, MOMENTARY]))
    if is_joined:
        incidents = load_records(folder / INCIDENTS_FILE, names, coverage)
        failures = _rows(incidents, incidents["status"] == SUSTAINED)
        parts = _rows(records, records["incident"].isin(failures["incident"]))
    else:
        failures = parts = _rows(unplanned, unplanned["status"] == SUSTAINED)
    return Archive(unplanned, failures, parts, load_register(workspace), coverage)


def load_failures(workspace: Workspace, group_by: str | None) -> pd.DataFrame:
    """The period's failures, with the columns that a person would look them up by."""
    columns = [*LEADING, "start_local", "in_period", "flags", "parts", group_by or ""]
    incidents = read_parquet(incidents_path(archive_folder(workspace)), columns)
    return incidents[counted(incidents)].drop(columns=["status", "in_period"])


def figure_tables(workspace: Workspace) -> dict[str, pd.DataFrame]:
    """Every table of the stages that declare figures."""
    stages = [name for name, stage in declared_stages().items() if stage.figures]
    return read_tables(*(workspace.stages / name for name in stages))
