"""The command that tries a workspace before it is left alone."""

from typing import Annotated

import typer

from outagebook.cli.options import HERE, Folder
from outagebook.cli.output import progress, say
from outagebook.errors import VerificationError
from outagebook.wording import count
from outagebook.workspace.folders import Workspace


def doctor(
    workspace: Folder = HERE,
    notify: Annotated[bool, typer.Option("--notify", help="Send a test notification.")] = False,
) -> None:
    """Try the sources, the backup, Prefect and the notifications, and say what to mend."""
    place, faults = Workspace.at(workspace), 0
    from outagebook.flows.doctor import examine

    with progress():
        for trial in examine(place, notify):
            say(f"  {trial.outcome:<6}{trial.subject}: {trial.text}")
            faults += trial.outcome == "fault"
    if faults:
        raise VerificationError(f"{count(faults, 'fault')} to mend before it is left alone.")
    say("No fault was found.")
