"""The command `open`: the workspace in the browser."""

import logging
import signal
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from outagebook.cli.options import HERE, Folder
from outagebook.cli.output import say
from outagebook.workspace.folders import Workspace

if TYPE_CHECKING:
    from outagebook.tasks.runner import Result, Watcher
    from outagebook.web.state import Engine

_PORTS = (*range(4210, 4220), 0)
# Python may hand a half-imported module to one of two threads that import the same library.
_importing = threading.Lock()


def _import_ahead() -> None:
    """While the user looks at the first page, so that no run waits for the libraries."""
    from outagebook.tasks.preload import preload_everything

    with _importing:
        preload_everything()


def _run(workspace: Workspace, note: str, watcher: "Watcher") -> "Result":
    """On the Prefect server if one is up, and otherwise without waiting for one to start."""
    with _importing:
        from outagebook.flows.addresses import may_have_server
        from outagebook.tasks.runner import run_pipeline
        from outagebook.tasks.stage import Request

    request = Request(note=note)
    if may_have_server(workspace):
        from outagebook.flows import manual, server

        if server.is_up(workspace):
            return manual.run_by_hand(workspace, request, watcher)
    return run_pipeline(workspace, request, watcher)


def _read_inputs(workspace: Workspace) -> None:
    with _importing:
        from outagebook.tasks.runner import read_inputs
    read_inputs(workspace)


def engine() -> "Engine":
    from outagebook.tasks.rebuild import rebuilt
    from outagebook.web.state import Engine

    return Engine(_run, _read_inputs, rebuilt)


def _workspace_in(folder: Path) -> Workspace:
    """A folder that is not there, or has only a file manager's litter, becomes a workspace."""
    from outagebook.onboarding.initial_params import first_params
    from outagebook.workspace import create
    from outagebook.workspace.versions import LITTER

    if all(LITTER.fullmatch(path.name) for path in folder.glob("*")):
        create.check_free(folder)
        say(f"Made the workspace {create.create_workspace(folder, first_params()).root}.")
    return Workspace.at(folder)


def open_workspace(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="The same as --workspace.")
    ] = None,
    workspace: Folder = HERE,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, show_default="4210, or the next free one")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Do the whole job in the browser. An empty folder becomes a workspace."""
    from outagebook import background

    with background.enabled():
        _serve(_workspace_in(folder or workspace), port, no_browser)


def _serve(place: Workspace, port: int | None, no_browser: bool) -> None:
    from outagebook.web.app import workspace_server

    logging.getLogger("outagebook").setLevel(logging.INFO)
    faults = logging.StreamHandler()
    faults.setLevel(logging.ERROR)
    logging.getLogger("outagebook").addHandler(faults)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    ports = _PORTS if port is None else [port]
    with suppress(KeyboardInterrupt), workspace_server(place, engine(), ports) as address:
        threading.Thread(target=_import_ahead, daemon=True).start()
        say(f"{place.root.name} is open at {address}")
        say("The address has its key: do not pass it on. Press Ctrl+C to stop.")
        if not no_browser:
            webbrowser.open(address)
        while True:
            time.sleep(3600)
    say("Stopped.")
