"""The files on this machine that a workspace reads or holds, and what each is taken for."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from outagebook.errors import InputError
from outagebook.filenames import reason_to_skip
from outagebook.sources.fetch import is_local
from outagebook.sources.found import Found
from outagebook.sources.local import find_local
from outagebook.sources.options import FetchOptions
from outagebook.store.files import Hashes, files_under
from outagebook.workspace.folders import Workspace
from outagebook.workspace.pulling import find_inputs
from outagebook.workspace.resolved import as_written
from outagebook.workspace.settings import Settings
from outagebook.workspace.snapshot import SERVED
from outagebook.workspace.versions import Version


class Use(StrEnum):
    """The parts of a snapshot, the customers served, and none."""

    OUTAGES = "archive"
    REGISTER = "register"
    PUBLISHED = "published"
    SERVED = "served"
    CORRECTIONS = "corrections"
    STUDIES = "studies"
    UNUSED = "unused"


@dataclass(frozen=True)
class InputFile:
    """`name` is the one that records quote, and `owner` is as in a snapshot."""

    name: str
    path: Path
    use: Use
    owner: str = ""

    @property
    def part(self) -> str:
        return (Use.PUBLISHED if self.use == Use.SERVED else self.use).value


def input_files(workspace: Workspace) -> list[InputFile]:
    """What a run would read here, and the rest of data/incoming. Nothing is fetched."""

    def get(options: FetchOptions, others: Collection[Path]) -> Found:
        with suppress(InputError):
            if is_local(options):
                return find_local(options, workspace.root, others)
        return Found()

    used = [
        InputFile(name, path, Use(owner if (part, owner) == ("published", SERVED) else part), owner)
        for (part, owner), found in find_inputs(workspace, workspace.settings(), get).items()
        for name, path in found.files.items()
    ]
    taken = {file.path.resolve() for file in used}
    return used + [
        InputFile(name, path, Use.UNUSED)
        for name, path in files_under(workspace.incoming).items()
        if path.resolve() not in taken and not reason_to_skip(name, in_folder=False)
    ]


def has_outages(workspace: Workspace) -> bool:
    """Whether there is a file of outages, or a server to ask for one."""
    is_remote = not all(map(is_local, workspace.settings().sources))
    return is_remote or any(file.use == Use.OUTAGES for file in input_files(workspace))


def changed_since(workspace: Workspace, version: Version) -> bool:
    """Whether the settings, or the files on this machine, differ from those of the version."""
    settings = workspace.settings()
    if as_written(settings) != as_written(Settings.model_validate(version.manifest["settings"])):
        return True
    hashes = Hashes(workspace.private / "input-hashes.json")
    files = [file for file in input_files(workspace) if file.use != Use.UNUSED]
    here = {(file.part, file.owner, hashes.of_theirs(file.path)) for file in files}
    owners = {(part, owner) for part, owner, _ in here}
    owners -= {(Use.OUTAGES.value, s.name) for s in settings.sources if s.keep_history}
    then = {(file.part, file.owner, file.sha256) for file in version.inputs.files}
    return bool(here - then) or any(gone[:2] in owners for gone in then - here)
