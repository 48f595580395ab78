"""What rebuilding a version takes."""

import datetime as dt
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Protocol

from outagebook.workspace.folders import Workspace
from outagebook.workspace.snapshot import Snapshot


class Rebuild(Protocol):
    """The stages' runner gives this: a temporary workspace in which they have run."""

    def __call__(
        self,
        workspace: Workspace,
        inputs: Snapshot,
        settings: Mapping[str, object],
        *,
        today: dt.date | None = ...,
        figures_only: bool = ...,
        begin: Callable[[str], None] = ...,
    ) -> AbstractContextManager[Workspace]: ...
