"""Keeping what earlier runs pulled, for exports that hold only the last months."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from outagebook.filenames import EARLIER
from outagebook.workspace.folders import Workspace
from outagebook.workspace.snapshot import RawFile
from outagebook.workspace.versions import latest_standing, require_sound, stored_path


def _begins_with(path: Path, earlier: Path) -> bool:
    """Whether a file has only grown, so that it holds all that it held."""
    with path.open("rb") as new, earlier.open("rb") as old:
        return all(new.read(len(block)) == block for block in iter(lambda: old.read(1 << 20), b""))


def earlier_files(
    workspace: Workspace, source: str, pulled: Mapping[RawFile, Path]
) -> dict[RawFile, Path]:
    """The source's files in the last version that this pull no longer has, from the store."""
    if (version := latest_standing(workspace)) is None:
        return {}
    now = {
        file: path
        for file, path in pulled.items()
        if (file.part, file.owner) == ("archive", source)
    }
    contents, by_name, kept = {f.sha256 for f in now}, {f.name: path for f, path in now.items()}, {}
    for file in version.inputs.files:
        if (file.part, file.owner) != ("archive", source) or file.sha256 in contents:
            continue
        if not (stored := stored_path(workspace, file)).is_file():
            require_sound(version, [f"the stored copy of {file.name} is missing"])
        if file.name.startswith(EARLIER):
            kept[file] = stored
        elif not (file.name in by_name and _begins_with(by_name[file.name], stored)):
            kept[replace(file, name=f"{EARLIER}{version.name}/{file.name}")] = stored
    return kept
