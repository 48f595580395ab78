"""The customer indices of one file, by the pipeline's own functions but without its stages."""

import datetime as dt
import weakref
from dataclasses import dataclass
from functools import cached_property

from outagebook.archive.corrections import GIVEN, LISTED, read_corrections
from outagebook.archive.derived_columns import DerivationSettings
from outagebook.archive.reader import read_file
from outagebook.archive.record_store import RecordStore
from outagebook.checks.checked_archive import build_archive
from outagebook.checks.rules import BUILT_IN
from outagebook.checks.screening import evaluate_plainly
from outagebook.checks.validation import validate
from outagebook.datasets.archive import archive_folder, write_archive
from outagebook.datasets.indices import open_interruptions
from outagebook.datasets.served import group_values, read_served
from outagebook.indices.findings import index_findings
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.rules import AppliedRule
from outagebook.indices.served import counts_of_setting
from outagebook.indices.served_sheets import Grouping
from outagebook.indices.tables.building import index_tables
from outagebook.reading.dataframes import empty_table
from outagebook.reading.options import FileOptions
from outagebook.store.database import Database
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings


@dataclass
class Indexed:
    data: Interruptions

    @cached_property
    def rules(self):
        return [AppliedRule(self.data, rule) for rule in self.data.settings.rules]

    @cached_property
    def tables(self):
        return index_tables(self.rules)

    @cached_property
    def findings(self):
        return {found.code.removeprefix("indices."): found for found in index_findings(self.rules)}

    def row(self, year, month=None, span=None, group="all", rule=None):
        rule = rule or self.data.settings.rules[0].name
        rows = self.tables["indices"]
        rows = rows[(rows["rule"] == rule) & (rows["group"] == group) & (rows["year"] == year)]
        rows = rows[rows["span"] == (span or ("month" if month else "year"))]
        (found,) = (rows[rows["month"] == month] if month else rows).itertuples()
        return found


def _as_file(content, path):
    if hasattr(content, "to_csv"):
        content = content.to_csv(index=False)
    if not isinstance(content, str):
        return content
    path.write_text(content, "utf-8")
    return path


def indexed(folder, outages, served, source=None, served_columns=None, corrections="", **more):
    """`outages` and `served` are a text, a frame or a path; `served` may be the setting too."""
    source = {"name": "grid", "path": "x", **(source or {})}
    outer = {key: more.pop(key) for key in ("period", "first_month") if key in more}
    settings = Settings.model_validate({"sources": [source], "indices": more, **outer})
    options = settings.sources[0].model_copy(update={"keep_columns": settings.indices.columns})
    reading = read_file(_as_file(outages, folder / "outages.csv"), "outages.csv", options, "grid")
    listed = empty_table(LISTED)
    if corrections:
        path = _as_file(f"{','.join(GIVEN)}\n{corrections}\n", folder / "corrections.csv")
        listed = read_corrections(path, path.name, FileOptions())
    workspace, first_month = Workspace(folder), settings.first_month
    with Database() as database:
        store = RecordStore.of_reading(database, "grid", options, reading)
        validated = validate(
            store, listed, DerivationSettings(1, first_month), BUILT_IN, evaluate_plainly
        )
        archive = build_archive(validated, settings.period, dt.date(2030, 1, 1), first_month)
        write_archive(workspace, archive, None)
    if isinstance(served, int | float | dict):
        counts = counts_of_setting(served)
    else:
        files = {"served.csv": _as_file(served, folder / "served.csv")}
        named = FileOptions(columns=served_columns or {})
        by = settings.indices.by
        grouping = Grouping(by, group_values(archive_folder(workspace), by))
        counts = read_served(files, named, grouping, first_month).counts
    data = open_interruptions(archive_folder(workspace), archive.coverage, counts, settings.indices)
    found = Indexed(data)
    weakref.finalize(found, data.database.close)
    return found
