"""Running the stages apart from the working files: from stored raw data, with no cache."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from outagebook.tasks.stage import Request, run_stage
from outagebook.workspace.files import Hashes
from outagebook.workspace.folders import Workspace
from outagebook.workspace.resolved import STAGE_SETTINGS, write_resolved
from outagebook.workspace.settings import Settings
from outagebook.workspace.snapshot import Snapshot, write_snapshot
from outagebook.workspace.versions import stored_path


@contextmanager
def rebuilt(
    workspace: Workspace,
    inputs: Snapshot,
    settings: Mapping[str, Any],
    last_stage: str = "report",
    begin: Callable[[str], None] = lambda name: None,
) -> Iterator[Workspace]:
    """A temporary workspace in which the stages from read to `last_stage` have run."""
    names = list(STAGE_SETTINGS)
    with tempfile.TemporaryDirectory(prefix="outagebook-") as folder:
        apart = Workspace(Path(folder).resolve())
        origins = {file: stored_path(workspace, file) for file in inputs.files}
        write_snapshot(apart, inputs, origins, Hashes(apart.private / "none"))
        write_resolved(apart, Settings.model_validate(settings))
        for name in names[names.index("read") : names.index(last_stage) + 1]:
            begin(name)
            run_stage(apart, name, Request())
        yield apart
