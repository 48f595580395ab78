"""What the pages share: the workspace, the run at work, and answers that are dear to work out.

Nothing here is the only copy of anything. Each answer is kept under a stamp of the files that it
came from, so that an edit made elsewhere shows on the next page.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Form, Request

from outagebook.errors import InputError, OutagebookError
from outagebook.onboarding.edit_params import PARAMS
from outagebook.onboarding.input_files import input_files
from outagebook.onboarding.questions import Review, current_review
from outagebook.store.files import digest, files_under
from outagebook.versions.published import PublishedVersion
from outagebook.versions.rebuilding import Rebuild
from outagebook.web.runs import Result, Run
from outagebook.workspace.folders import STOPPED_ON_LOSSES, Workspace
from outagebook.workspace.versions import Version, find_version

_LOCK_WAIT_S = 1


@dataclass(frozen=True)
class Engine:
    """What the pages need from the layers above them. `run` is given a note and a watcher."""

    run: Callable[[Workspace, str, Run], Result]
    read_inputs: Callable[[Workspace], None]
    rebuild: Rebuild


def _stamp(paths: Iterable[Path]) -> str:
    found = [(str(path), path.stat()) for path in paths if path.is_file()]
    return digest([(name, own.st_size, own.st_mtime_ns, own.st_ctime_ns) for name, own in found])


@lru_cache(maxsize=16)
def _verified(folder: Path, _: str) -> PublishedVersion:
    return PublishedVersion.verified(Version(folder))


@dataclass
class AppState:
    workspace: Workspace
    engine: Engine
    run: Run | None = None
    run_stamp: str = ""  # of the inputs as that run began
    author: str = ""  # of the last correction, so that the name is typed once
    _review: tuple[str, Review] | None = None
    _turn: threading.RLock = field(default_factory=threading.RLock)

    @property
    def is_running(self) -> bool:
        return bool(self.run and self.run.is_going)

    def start_run(self, note: str) -> None:
        with self._turn:
            if not self.is_running:
                self.run_stamp = self.stamp()
                self.run = Run(lambda run: self.engine.run(self.workspace, note, run))

    def stamp(self) -> str:
        """Changes with the settings, the corrections and the input files."""
        paths = [self.workspace.root / PARAMS]
        with suppress(OutagebookError):
            paths += [file.path for file in input_files(self.workspace)]
        return _stamp(paths)

    @contextmanager
    def locked(self, seen: str | None = None) -> Iterator[Workspace]:
        """Under the lock that the commands take. `seen` is the stamp that a form was made under."""
        with self._turn:
            if self.is_running:
                raise InputError("A run is at work. Wait for it to end, then try again.")
            with self.workspace.locked(_LOCK_WAIT_S):
                if seen is not None and seen != self.stamp():
                    raise InputError(
                        "The settings or the files were changed after this page was shown, so "
                        "nothing was saved. Look at them as they are now, and try again."
                    )
                yield self.workspace

    def review(self) -> Review:
        """The questions and the rows to mend, as a run would find them now."""
        place = self.workspace
        with self._turn:
            outcomes = [place.reports / "LATEST", place.private / STOPPED_ON_LOSSES]
            stamp = self.stamp() + _stamp(outcomes)
            if not self._review or self._review[0] != stamp:
                with self.locked():
                    self.engine.read_inputs(place)
                    self._review = stamp, current_review(place)
            return self._review[1]

    def edition(self, name: str) -> PublishedVersion:
        folder = find_version(self.workspace, name).folder
        return _verified(folder, _stamp(files_under(folder).values()))


def _app_state(request: Request) -> AppState:
    return request.app.state.app_state


AtDesk = Annotated[AppState, Depends(_app_state)]
Text = Annotated[str, Form()]
