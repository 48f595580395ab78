"""A version's tables and settings, loaded when they are asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.exposure import exposure_by_asset
from outagebook.analysis.groups import group_condition
from outagebook.archive.period import coverage_of
from outagebook.archive.record_columns import as_counted
from outagebook.datasets.archive import INCIDENTS_FILE, RECORDS_FILE, incidents_path
from outagebook.store.tables import read_csv, read_parquet
from outagebook.versions.selection import Selection, positions_of, rows_at
from outagebook.workspace.resolved import as_written
from outagebook.workspace.settings import Settings
from outagebook.workspace.stage_graph import declared_stages
from outagebook.workspace.versions import Version, output_faults, require_sound

# The tables of figures, and the columns that tell their rows apart.
KEYS = {
    table: keys for stage in declared_stages().values() for table, keys in stage.figures.items()
}
_NUMBER_KEYS = {"year", "month", "number", "horizon_years"}
_TEXT = {key for keys in KEYS.values() for key in keys} - _NUMBER_KEYS
_TEXT |= {"source", "file", "sheet", "id", "reason", "detail", "start", "kind", "note"}
_TEXT |= {"field", "value", "author", "old", "new", "column"}


@dataclass(frozen=True)
class PublishedVersion:
    """A published version, or one about to be."""

    folder: Path
    manifest: Mapping[str, Any]

    @classmethod
    def of(cls, version: Version) -> "PublishedVersion":
        """With the defaults of any settings that its release did not have yet."""
        settings = as_written(Settings.model_validate(version.manifest["settings"]))
        return cls(version.folder, {**version.manifest, "settings": settings})

    @classmethod
    def verified(cls, version: Version) -> "PublishedVersion":
        """No answer is given from tables that were changed after publication."""
        require_sound(version, output_faults(version, "tables/"))
        return cls.of(version)

    @property
    def is_provisional(self) -> bool:
        return bool(self.manifest.get("provisional"))

    @property
    def joins_records(self) -> bool:
        return self.path(INCIDENTS_FILE).exists()

    @property
    def name(self) -> str:
        return self.manifest["version"]

    @property
    def group_by(self) -> str | None:
        return self.manifest["settings"]["group_by"]

    @property
    def coverage(self) -> Coverage:
        return coverage_of(self.manifest["period"])

    def path(self, file: str) -> Path:
        return self.folder / "tables" / file

    def table(self, name: str) -> pd.DataFrame:
        """A CSV table; empty if this version has none of that name."""
        path = self.path(f"{name}.csv")
        return (
            read_csv(path, sorted(_TEXT)) if path.exists() else pd.DataFrame(columns=KEYS.get(name))
        )

    @cached_property
    def records(self) -> pd.DataFrame:
        return read_parquet(self.path(RECORDS_FILE))

    @cached_property
    def incidents(self) -> pd.DataFrame:
        own = read_parquet(self.path(INCIDENTS_FILE)) if self.joins_records else self.records
        return as_counted(own)

    @property
    def incidents_path(self) -> Path:
        return incidents_path(self.folder / "tables")

    def select(self, wanted: Selection, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """Some of the incidents, read without the others."""
        path = self.incidents_path
        return rows_at(path, positions_of(path, wanted, self.group_by), columns)

    def parts_of(self, incidents: pd.DataFrame) -> pd.DataFrame:
        """The records of those of these incidents that have several."""
        if not self.joins_records:
            return self.records[:0].assign(incident="")
        several = incidents["incident"][incidents["parts"] > 1]
        return self.records[self.records["incident"].isin(several)]

    @cached_property
    def register(self) -> pd.DataFrame | None:
        path = self.path("register.parquet")
        return read_parquet(path) if path.exists() else None

    def exposure(self, group: str, year: int) -> pd.Series:
        """By asset; with no register, one entry with no name."""
        return exposure_by_asset(self.register, self.coverage, year, self.group_by, group)[0]

    def in_group(self, records: pd.DataFrame, group: str) -> pd.DataFrame:
        for column, value in group_condition(self.group_by, group).items():
            records = records[records[column].astype("str") == value]
        return records
