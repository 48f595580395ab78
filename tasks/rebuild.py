"""Rebuilding results in a temporary workspace, from a version's stored inputs and no cache."""

import datetime as dt
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from outagebook.tasks.stage import Request, run_stage
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings
from outagebook.workspace.snapshot import Snapshot, write_snapshot
from outagebook.workspace.stage_settings import STAGE_SETTINGS, write_resolved
from outagebook.workspace.versions import stored_path


@contextmanager
def rebuilt(
    workspace: Workspace,
    inputs: Snapshot,
    settings: Mapping[str, object],
    *,
    today: dt.date | None = None,
    made_on: dt.date | None = None,
    figures_only: bool = False,
    begin: Callable[[str], None] = lambda name: None,
) -> Iterator[Workspace]:
    """A temporary workspace in which the stages from read to the report have run."""
    names, first_not_run = list(STAGE_SETTINGS), "questions" if figures_only else "publish"
    with tempfile.TemporaryDirectory(prefix="outagebook-") as folder:
        temporary = Workspace(Path(folder).resolve())
        origins = {file: stored_path(workspace, file) for file in inputs.files}
        write_snapshot(temporary, inputs, origins)
        write_resolved(temporary, Settings.model_validate(settings))
        for name in names[names.index("read") : names.index(first_not_run)]:
            begin(name)
            run_stage(temporary, name, Request(today=today, made_on=made_on))
        yield temporary
