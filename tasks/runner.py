"""Running the stages of dvc.yaml in turn. The caller holds the workspace's lock."""

import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Protocol

from outagebook.tasks.preload import preload_for
from outagebook.tasks.stage import Request, requested_settings, run_stage
from outagebook.versions.publication import version_of_last_run
from outagebook.workspace.folders import Workspace
from outagebook.workspace.history import record_version
from outagebook.workspace.pipeline import Pipeline, Status, inside, open_pipeline
from outagebook.workspace.versions import Version, next_name


@dataclass(frozen=True)
class Result:
    """The version that holds a run's result, and whether that run published it."""

    version: Version
    is_new: bool


class Watcher(Protocol):
    """Is told when each stage begins and ends."""

    def begin(self, name: str) -> None: ...

    def end(self, name: str, status: str, seconds: float) -> None: ...


class Run:
    """A run in progress: the open pipeline, and what was asked of it."""

    def __init__(
        self, workspace: Workspace, pipeline: Pipeline, request: Request, watcher: Watcher | None
    ) -> None:
        self.workspace, self.pipeline, self.request = workspace, pipeline, request
        self._watcher = watcher

    def update(self, name: str) -> Status:
        """Bring one stage up to date."""
        if self._watcher:
            self._watcher.begin(name)
        started = time.monotonic()
        next_version = name == "publish" and next_name(self.workspace)
        status = self.pipeline.run(name, self._work)
        if next_version:  # DVC does not see whether a version was published
            status = Status.UP_TO_DATE if next_name(self.workspace) == next_version else Status.RAN
        if self._watcher:
            self._watcher.end(name, status, time.monotonic() - started)
        return status

    def update_all(self) -> None:
        for name in self.pipeline.names:
            self.update(name)

    def _work(self, name: str) -> None:
        preload_for(name)
        # A database's URL may name a file, such as a certificate, relative to the workspace.
        with inside(self.workspace.root) if name == "pull" else nullcontext():
            run_stage(self.workspace, name, self.request)


def run_pipeline(
    workspace: Workspace,
    request: Request,
    watcher: Watcher | None = None,
    update_all: Callable[[Run], None] = Run.update_all,
) -> Result:
    """Bring every stage up to date. The Prefect flow gives an `update_all` that uses tasks."""
    requested_settings(workspace, request)  # DVC reads params.yaml too, with poorer messages
    new_name = next_name(workspace)
    with open_pipeline(workspace) as pipeline:
        update_all(Run(workspace, pipeline, request, watcher))
    version = version_of_last_run(workspace)
    record_version(workspace, version.name)
    return Result(version, version.name == new_name)


def read_inputs(workspace: Workspace) -> None:
    """Bring the stages up to `read` up to date."""
    requested_settings(workspace, request := Request())
    with open_pipeline(workspace) as pipeline:
        run = Run(workspace, pipeline, request, None)
        for name in pipeline.names[: pipeline.names.index("read") + 1]:
            run.update(name)
