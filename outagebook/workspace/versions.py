"""Published versions: their manifests, their publication and their verification."""

import json
import re
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from outagebook.errors import InputError, VerificationError
from outagebook.threads import on_threads
from outagebook.workspace.files import (
    digest,
    files_under,
    json_text,
    replacing,
    scratch,
    sha256,
    sync,
    write_text,
)
from outagebook.workspace.folders import Workspace
from outagebook.workspace.snapshot import RawFile, Snapshot

FORMAT = 2
MANIFEST = "manifest.json"
# What spreadsheet programs and file managers leave in any folder that they open.
_LITTER = re.compile(r"~\$.*|\..*|thumbs\.db|desktop\.ini", re.IGNORECASE)
NAME = re.compile(r"v\d{4,}")


@dataclass(frozen=True)
class Version:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @cached_property
    def manifest(self) -> dict[str, Any]:
        try:
            text = (self.folder / MANIFEST).read_bytes().decode()
            manifest = json.loads(text)
            sound = text == _sealed({k: v for k, v in manifest.items() if k != "checksum"})
        except (OSError, ValueError, AttributeError):
            sound = False
        if not sound:
            raise VerificationError(
                f"{self.name}: {MANIFEST} is missing or was changed. Restore it from a backup."
            )
        if manifest["format"] > FORMAT:
            raise InputError(f"{self.name} was published by a later outagebook. Upgrade this one.")
        return manifest

    @property
    def is_provisional(self) -> bool:
        return bool(self.manifest.get("provisional"))  # format 1 knew no questions

    @property
    def title(self) -> str:
        return f"{self.name} (provisional)" if self.is_provisional else self.name

    @property
    def inputs(self) -> Snapshot:
        return Snapshot.from_json(self.manifest["inputs"])


def _sealed(manifest: Mapping[str, Any]) -> str:
    return json_text({**manifest, "checksum": digest(manifest)})


def _number(name: str) -> int:
    return int(name[1:])


def list_versions(workspace: Workspace) -> list[Version]:
    folders = [p for p in workspace.reports.glob("v*") if NAME.fullmatch(p.name) and p.is_dir()]
    return [Version(folder) for folder in sorted(folders, key=lambda p: _number(p.name))]


def latest_version(workspace: Workspace) -> Version | None:
    return next(reversed(list_versions(workspace)), None)


def find_version(workspace: Workspace, text: str) -> Version:
    """A version by `v0002`, `v2`, `2` or `latest`."""
    versions = list_versions(workspace)
    if not versions:
        raise InputError(f"{workspace.root} has no version yet. Publish one with `outagebook run`.")
    if text.lower() == "latest":
        return versions[-1]
    number = re.fullmatch(r"[vV]?0*(\d{1,9})", text)
    for version in versions:
        if number and _number(version.name) == int(number[1]):
            return version
    raise InputError(
        f"There is no version '{text}'. They run from {versions[0].name} to {versions[-1].name}."
    )


def _named_latest(workspace: Workspace) -> list[str]:
    with suppress(OSError):
        return NAME.findall((workspace.reports / "LATEST").read_text("utf-8", "replace"))
    return []


def next_name(workspace: Workspace) -> str:
    """A number is not used again even if its folder was deleted."""
    names = [version.name for version in list_versions(workspace)] + _named_latest(workspace)
    return f"v{max(map(_number, names), default=0) + 1:04}"


def point_latest(workspace: Workspace, version: Version) -> None:
    if all(_number(name) <= _number(version.name) for name in _named_latest(workspace)):
        write_text(workspace.reports / "LATEST", f"{version.name}\n")


def stored_path(workspace: Workspace, file: RawFile) -> Path:
    return workspace.store / file.sha256[:2] / file.sha256


def store_inputs(workspace: Workspace, snapshot: Snapshot) -> None:
    def store(file: RawFile) -> None:
        target = stored_path(workspace, file)
        if not target.is_file() or sha256(target) != file.sha256:
            with replacing(target) as partial:
                shutil.copyfile(file.path(workspace), partial)
                sync(partial)

    on_threads(store, {file.sha256: file for file in snapshot.files}.values())


@contextmanager
def drafting(workspace: Workspace, name: str) -> Iterator[Version]:
    """A version being written, where no reader looks."""
    with scratch(workspace.reports / ".draft") as folder:
        (folder / name).mkdir()
        yield Version(folder / name)


def publish(workspace: Workspace, draft: Version, manifest: Mapping[str, Any]) -> Version:
    """Seal the draft and make it appear, whole, in one step."""
    outputs = {name: sha256(path) for name, path in files_under(draft.folder).items()}
    write_text(draft.folder / MANIFEST, _sealed({"format": FORMAT, **manifest, "outputs": outputs}))
    for path in files_under(draft.folder).values():
        sync(path)
        path.chmod(stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)
    version = Version(draft.folder.rename(workspace.reports / draft.name))
    point_latest(workspace, version)
    return version


def output_faults(version: Version, under: str = "") -> list[str]:
    """Files of the version, or of a folder in it, that are not what its manifest says."""
    outputs = {n: h for n, h in version.manifest["outputs"].items() if n.startswith(under)}
    found = {n: path for n, path in files_under(version.folder).items() if n.startswith(under)}
    added = [
        name
        for name in found.keys() - {*outputs, MANIFEST}
        if not _LITTER.fullmatch(Path(name).name)
    ]
    faults = [f"{name} was added" for name in sorted(added)]
    for name, expected in outputs.items():
        if name not in found or sha256(found[name]) != expected:
            faults.append(f"{name} {'was changed' if name in found else 'is missing'}")
    if version.manifest["version"] != version.name:
        faults.append(f"it was published as {version.manifest['version']}")
    return faults


def input_faults(workspace: Workspace, version: Version, sound: set[str]) -> list[str]:
    """Stored raw files that are missing or changed. `sound` gathers those already checked."""
    faults = []
    for file in version.inputs.files:
        path = stored_path(workspace, file)
        if file.sha256 in sound or (path.is_file() and sha256(path) == file.sha256):
            sound.add(file.sha256)
        else:
            faults.append(f"the stored copy of {file.name} is missing or was changed")
    return faults


def require_sound(version: Version, faults: list[str]) -> None:
    if faults:
        raise VerificationError(f"{version.name}: {'; '.join(faults)}. Restore it from a backup.")


def verify_versions(workspace: Workspace) -> dict[str, list[str]]:
    """For each version, what is wrong with its files, its raw data or its place in the chain."""
    versions, sound = list_versions(workspace), set[str]()
    checksums: dict[str, str | None] = dict.fromkeys(v.name for v in versions)
    faults = {n: ["its folder is missing"] for n in _named_latest(workspace) if n not in checksums}
    for version in versions:
        try:
            checksums[version.name] = version.manifest["checksum"]
        except VerificationError:
            faults[version.name] = [f"{MANIFEST} is missing or was changed"]
            continue
        found = faults[version.name] = output_faults(version) + input_faults(
            workspace, version, sound
        )
        if previous := version.manifest["previous"]:
            if previous not in checksums:
                found.append(f"the version before it, {previous}, is missing")
            elif checksums[previous] not in {None, version.manifest["previous_checksum"]}:
                found.append(f"the version before it, {previous}, was replaced")
    return dict(sorted(faults.items()))
