"""Great Expectations' Data Docs, on request: they differ on each run, so no stage makes them."""

from pathlib import Path

from outagebook.checks import expectations, rules
from outagebook.checks.screening import checked_columns
from outagebook.errors import InputError
from outagebook.tasks.stage import Request, Stage
from outagebook.tasks.validate import gather
from outagebook.workspace.files import remove_tree
from outagebook.workspace.folders import Workspace
from outagebook.workspace.resolved import stage_settings


def build_data_docs(workspace: Workspace) -> Path:
    if not (workspace.stages / "read").is_dir():
        raise InputError("No records have been read yet. Run `outagebook run` first.")
    stage = Stage("validate", workspace, stage_settings(workspace, "validate"), Request())
    checks = [*rules.BUILT_IN, *stage.settings.expectations]
    folder = workspace.private / "data-docs"
    remove_tree(folder)
    return expectations.build_data_docs(
        checked_columns(gather(stage).records, checks), checks, folder
    )
