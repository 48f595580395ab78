"""The command `doctor`, which checks a workspace before it runs unattended."""

from typing import Annotated

import typer

from outagebook.api import open_workspace
from outagebook.cli.options import HERE, Folder
from outagebook.cli.output import progress, say
from outagebook.errors import VerificationError
from outagebook.wording import count


def doctor(
    workspace: Folder = HERE,
    notify: Annotated[bool, typer.Option("--notify", help="Send a test notification.")] = False,
) -> None:
    """Try the sources, the backup, Prefect and the notifications, and say what to mend."""
    opened, faults = open_workspace(workspace), 0
    from outagebook.flows.doctor import run_checks

    with progress():
        for check in run_checks(opened, notify):
            say(f"  {check.outcome:<6}{check.subject}: {check.text}")
            faults += check.outcome == "fault"
    if faults:
        raise VerificationError(f"{count(faults, 'fault')} to mend before it is left alone.")
    say("No fault was found.")
