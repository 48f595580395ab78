"""Great Expectations' Data Docs, on request: they differ on each run, so no stage makes them."""

from pathlib import Path

from outagebook.checks import expectations
from outagebook.checks.screening import checked_values
from outagebook.datasets.records import open_store, record_rules, validate_workspace
from outagebook.errors import InputError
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
    with open_store(workspace, settings.sources) as store:
        validate_workspace(workspace, settings, store, checks, expectations.evaluate)
        return expectations.build_data_docs(checked_values(store, checks), checks, folder)
