"""Great Expectations' Data Docs, on request: they differ on each run, so no stage makes them."""

from pathlib import Path

from outagebook.checks import expectations
from outagebook.checks.screening import checked_columns
from outagebook.datasets.records import Checker, record_rules
from outagebook.errors import InputError
from outagebook.reading.columns import stack
from outagebook.store.files import remove_tree
from outagebook.workspace.folders import Workspace
from outagebook.workspace.resolved import stage_settings


def build_data_docs(workspace: Workspace) -> Path:
    if not (workspace.stages / "read").is_dir():
        raise InputError("No records have been read yet. Run `outagebook run` first.")
    settings = stage_settings(workspace, "validate")
    checks = record_rules(settings)
    folder = workspace.private / "data-docs"
    remove_tree(folder)
    parts = Checker(workspace).plan(settings).parts
    columns = stack([checked_columns(part.records(), checks) for part in parts])
    return expectations.build_data_docs(columns, checks, folder)
