"""The commands `approve` and `withdraw`, which mark a version without changing it."""

from typing import Annotated

import typer

from outagebook.api import open_workspace
from outagebook.cli.options import HERE, Folder, VersionName
from outagebook.cli.output import say


def approve(
    version: VersionName,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who approves it.")],
    note: Annotated[str, typer.Option(help="Kept with the approval.")] = "",
    provisional: Annotated[
        bool, typer.Option("--provisional", help="Approve it though it is provisional.")
    ] = False,
    workspace: Folder = HERE,
) -> None:
    """Approve a version by name. A later version that moves its figures says so."""
    mark = open_workspace(workspace).approve(version, by, note, provisional=provisional)
    say(f"{mark.version}: {mark.sentence} Its checksum is {mark.checksum}.")


def withdraw(
    version: VersionName,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it no longer stands.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who withdraws it.")] = "",
    workspace: Folder = HERE,
) -> None:
    """Withdraw a wrong version, for good. It stays on record, and LATEST passes over it."""
    opened = open_workspace(workspace)
    mark, latest = opened.withdraw(version, reason, by), opened.latest
    say(f"{mark.version}: {mark.sentence}")
    say(f"The latest version is {latest.name}." if latest else "No version stands now.")
