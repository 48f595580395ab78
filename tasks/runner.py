"""One whole run: every stage of dvc.yaml in turn, with or without Prefect around it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from outagebook.tasks.preload import preload_for
from outagebook.tasks.stage import Request, requested_settings, run_stage
from outagebook.versions.publication import version_of_last_run
from outagebook.workspace.folders import Workspace
from outagebook.workspace.history import record_version
from outagebook.workspace.pipeline import Status, open_pipeline
from outagebook.workspace.versions import Version, latest_standing, next_name

# Is given a stage's name, its description, the stages that it needs and the work, which it does.
Around = Callable[[str, str, Sequence[str], Callable[[], Status]], Status]


@dataclass(frozen=True)
class Result:
    version: Version
    is_new: bool
    is_latest: bool = True

    @property
    def unchanged(self) -> str:
        """What to say when nothing was published."""
        name = self.version.name
        if mark := self.version.withdrawal:
            return (
                f"Nothing was published: the result is that of {name}. {mark.sentence} Mend the "
                "input or the settings, and run again."
            )
        if self.is_latest:
            return f"Nothing changed: {name} is still the latest version."
        return f"Nothing changed: {name} holds this period as it is."


class Watcher(Protocol):
    """Told of each stage as the run goes."""

    def begin(self, name: str) -> None: ...

    def end(self, name: str, status: str, seconds: float) -> None: ...


def run_pipeline(
    workspace: Workspace,
    request: Request,
    watcher: Watcher | None = None,
    around: Around = lambda name, description, needs, work: work(),
    wait_s: float = 0,
) -> Result:
    """Bring every stage up to date. `wait_s` is how long to wait for another run to end."""
    requested_settings(workspace, request)  # DVC reads params.yaml too, with poorer messages
    with workspace.locked(wait_s):
        new_name = next_name(workspace)
        with open_pipeline(workspace) as pipeline:

            def work(name: str) -> None:
                preload_for(name)
                run_stage(workspace, name, request)

            def update(name: str) -> Status:
                status = pipeline.run(name, work)
                if name != "publish":
                    return status
                # Its work is a version, which DVC does not see.
                return Status.UP_TO_DATE if next_name(workspace) == new_name else Status.RAN

            for name in pipeline.names:
                if watcher:
                    watcher.begin(name)
                started = time.monotonic()
                status = around(
                    name, pipeline.description(name), pipeline.needs(name), partial(update, name)
                )
                if watcher:
                    watcher.end(name, status, time.monotonic() - started)
        version = version_of_last_run(workspace)
        record_version(workspace, version.name)
    return Result(version, version.name == new_name, version == latest_standing(workspace))


def read_inputs(workspace: Workspace) -> None:
    """Bring the stages up to `read` up to date. The caller holds the workspace's lock."""
    requested_settings(workspace, request := Request())
    with open_pipeline(workspace) as pipeline:
        for name in pipeline.names[: pipeline.names.index("read") + 1]:
            pipeline.run(name, lambda own: run_stage(workspace, own, request))
