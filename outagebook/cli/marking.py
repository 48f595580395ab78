"""Commands that mark a version without changing it."""

from typing import Annotated

import typer

from outagebook.cli.options import HERE, Folder, VersionName
from outagebook.cli.output import say
from outagebook.versions import marking
from outagebook.workspace import versions
from outagebook.workspace.folders import Workspace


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
    place = Workspace.at(workspace)
    with place.locked():
        found = versions.find_version(place, version)
        mark = marking.approve(place, found, by, note, provisional)
    say(f"{found.name}: {mark.sentence} Its checksum is {mark.checksum}.")


def withdraw(
    version: VersionName,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it no longer stands.")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who withdraws it.")] = "",
    workspace: Folder = HERE,
) -> None:
    """Withdraw a wrong version, for good. It stays on record, and LATEST passes over it."""
    place = Workspace.at(workspace)
    with place.locked():
        found = versions.find_version(place, version, even_deleted=True)
        mark = marking.withdraw(place, found, reason, by)
        latest = versions.latest_standing(place)
    say(f"{found.name}: {mark.sentence}")
    say(f"The latest version is {latest.name}." if latest else "No version stands now.")
