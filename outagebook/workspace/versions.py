"""The folders of published versions: finding, numbering, sealing and verifying them."""

import csv
import re
import shutil
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from outagebook.errors import InputError, VerificationError
from outagebook.store.files import (
    READ_ONLY,
    atomic_write,
    files_under,
    fsync,
    hard_link,
    json_with_checksum,
    may_link,
    read_checked,
    read_checked_json,
    rename,
    sha256,
    temporary_folder,
    write_text,
)
from outagebook.threads import on_threads
from outagebook.wording import first_few
from outagebook.workspace.folders import Workspace
from outagebook.workspace.marks import (
    MARKS,
    Kind,
    Mark,
    read_marks,
    withdrawn_names,
    written_off_names,
)
from outagebook.workspace.snapshot import RawFile, Snapshot

FORMAT = 2
MANIFEST = "manifest.json"
REMEDY = "Restore it from a backup, or give it up with `outagebook withdraw`."
# What spreadsheet programs and file managers leave in any folder that they open.
LITTER = re.compile(r"~\$.*|\..*|thumbs\.db|desktop\.ini", re.IGNORECASE)
NAME = re.compile(r"v\d{4,}")
LAST_RUN = "last-run.json"  # under .outagebook: the name of the version with the last run's result


@dataclass(frozen=True)
class Version:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @cached_property
    def manifest(self) -> dict[str, Any]:
        if (manifest := read_checked_json(self.folder / MANIFEST)) is None:
            raise VerificationError(f"{self.name}: {MANIFEST} is missing or was changed. {REMEDY}")
        if manifest["format"] > FORMAT:
            raise InputError(f"{self.name} was published by a later outagebook. Upgrade this one.")
        return manifest

    @property
    def is_provisional(self) -> bool:
        return bool(self.manifest.get("provisional"))  # format 1 knew no questions

    @property
    def marks(self) -> list[Mark]:
        return [mark for mark in read_marks(self.folder.parent) if mark.version == self.name]

    @property
    def withdrawal(self) -> Mark | None:
        return next((mark for mark in self.marks if mark.kind == Kind.WITHDRAWN), None)

    @property
    def approvals(self) -> list[Mark]:
        """Those given to this very manifest, and not to another under the same name."""
        approvals = [mark for mark in self.marks if mark.kind == Kind.APPROVED]
        if not approvals or self.name in written_off_names(self.folder.parent):
            return []
        return [mark for mark in approvals if mark.checksum == self.manifest["checksum"]]

    @property
    def title(self) -> str:
        if self.withdrawal:
            return f"{self.name} (withdrawn)"
        states = {"provisional": self.is_provisional, "approved": bool(self.approvals)}
        held = ", ".join(state for state, holds in states.items() if holds)
        return f"{self.name} ({held})" if held else self.name

    @property
    def inputs(self) -> Snapshot:
        return Snapshot.from_json(self.manifest["inputs"])


def number_of(name: str) -> int:
    return int(name[1:])


def _name(number: int) -> str:
    return f"v{number:04}"


def list_versions(workspace: Workspace) -> list[Version]:
    folders = [p for p in workspace.reports.glob("v*") if NAME.fullmatch(p.name) and p.is_dir()]
    return [Version(folder) for folder in sorted(folders, key=lambda p: number_of(p.name))]


def latest_version(workspace: Workspace) -> Version | None:
    """The newest version whose files are intact, even if it is withdrawn."""
    gone = written_off_names(workspace.reports)
    return next((v for v in reversed(list_versions(workspace)) if v.name not in gone), None)


def standing_versions(workspace: Workspace) -> list[Version]:
    withdrawn = withdrawn_names(workspace.reports)
    return [version for version in list_versions(workspace) if version.name not in withdrawn]


def latest_standing(workspace: Workspace) -> Version | None:
    """The newest version that is not withdrawn."""
    return next(reversed(standing_versions(workspace)), None)


def find_version(workspace: Workspace, text: str, even_deleted: bool = False) -> Version:
    """A version by `v0002`, `v2`, `2`, `latest` or `approved`, which pass over the withdrawn."""
    numbers = [number_of(version.name) for version in list_versions(workspace)]
    if even_deleted:
        numbers = list(range(1, number_of(next_name(workspace))))
    number = re.fullmatch(r"[vV]?0*(\d{1,9})", text)
    if number and not even_deleted and (name := _name(int(number[1]))) in deleted_names(workspace):
        raise InputError(f"The folder of {name} is missing. {REMEDY}")
    if not numbers:
        raise InputError(f"{workspace.root} has no version yet. Publish one with `outagebook run`.")
    if text.lower() == "latest":
        if latest := latest_standing(workspace):
            return latest
        raise InputError("Every version is withdrawn. Name one by its number.")
    if text.lower() == "approved":
        if approved := [v for v in list_versions(workspace) if v.approvals and not v.withdrawal]:
            return approved[-1]
        raise InputError("No version is approved. Name a version, like v0001.")
    if number and int(number[1]) in numbers:
        return Version(workspace.reports / _name(int(number[1])))
    raise InputError(
        f"There is no version '{text}'. They run from v{numbers[0]:04} to v{numbers[-1]:04}."
    )


def _named_latest(workspace: Workspace) -> list[str]:
    with suppress(OSError):
        return NAME.findall((workspace.reports / "LATEST").read_text("utf-8", "replace"))
    return []


def next_name(workspace: Workspace) -> str:
    """The next version's name. A number is not used again even if its folder was deleted."""
    names = [version.name for version in list_versions(workspace)] + _named_latest(workspace)
    names += [mark.version for mark in read_marks(workspace.reports)]
    names.append(read_checked(workspace.root / ".outagebook" / LAST_RUN, _name(0)))
    return _name(max(map(number_of, names)) + 1)


def deleted_names(workspace: Workspace) -> list[str]:
    """The versions that were published, are not withdrawn, and have no folder."""
    known = {v.name for v in list_versions(workspace)} | withdrawn_names(workspace.reports)
    names = map(_name, range(1, number_of(next_name(workspace))))
    return [name for name in names if name not in known]


def require_none_deleted(workspace: Workspace) -> None:
    """Raise VerificationError if a version is gone, as a new one would hide the gap."""
    if names := deleted_names(workspace):
        lines = [f"The folder of {name} is missing from reports. {REMEDY}" for name in names]
        raise VerificationError("\n".join([*first_few(lines), "Until then nothing is published."]))


def point_latest(workspace: Workspace) -> None:
    """Update reports/LATEST.

    It goes back only from a withdrawn version, as it may be the one trace of a deleted one.
    """
    latest, withdrawn = latest_standing(workspace), withdrawn_names(workspace.reports)
    named = [number_of(name) for name in _named_latest(workspace) if name not in withdrawn]
    if max(named, default=0) <= (number_of(latest.name) if latest else 0):
        write_text(workspace.reports / "LATEST", f"{latest.name}\n" if latest else "")


def stored_path(workspace: Workspace, file: RawFile) -> Path:
    return workspace.store / file.sha256[:2] / file.sha256


def store_inputs(workspace: Workspace, snapshot: Snapshot) -> None:
    def store(file: RawFile) -> None:
        origin, target = file.path(workspace), stored_path(workspace, file)
        if target.is_file() and target.samefile(origin):
            return  # the pull has just verified it
        if may_link(workspace.root) and sha256(origin) == file.sha256:
            fsync(origin)
            if hard_link(origin, target):
                return
        if not target.is_file() or sha256(target) != file.sha256:
            with atomic_write(target) as partial:
                shutil.copyfile(origin, partial)
                fsync(partial)
                if sha256(partial) != file.sha256:
                    raise VerificationError(f"The copy of {file.name} was damaged. Run again.")

    on_threads(store, {file.sha256: file for file in snapshot.files}.values())


@contextmanager
def drafting(workspace: Workspace, name: str) -> Iterator[Version]:
    """A version being written, where no reader looks."""
    with temporary_folder(workspace.reports / ".draft") as folder:
        (folder / name).mkdir()
        yield Version(folder / name)


def publish(workspace: Workspace, draft: Version, manifest: Mapping[str, Any]) -> Version:
    """Seal the draft and make it appear, whole, in one step."""
    files = files_under(draft.folder)
    with ThreadPoolExecutor(1) as pool:
        synced = pool.map(fsync, files.values())  # waits for the disk, and not for a core
        outputs = {name: sha256(path) for name, path in files.items()}
        list(synced)
    write_text(
        draft.folder / MANIFEST,
        json_with_checksum({"format": FORMAT, **manifest, "outputs": outputs}),
    )
    fsync(draft.folder / MANIFEST)
    for path in files_under(draft.folder).values():
        path.chmod(READ_ONLY)
    version = Version(rename(draft.folder, workspace.reports / draft.name))
    point_latest(workspace)
    return version


def output_faults(version: Version, under: str = "") -> list[str]:
    """Files of the version, or of a folder in it, that are not what its manifest says."""
    outputs = {n: h for n, h in version.manifest["outputs"].items() if n.startswith(under)}
    found = {n: path for n, path in files_under(version.folder).items() if n.startswith(under)}
    added = [
        name
        for name in found.keys() - {*outputs, MANIFEST}
        if not LITTER.fullmatch(Path(name).name)
    ]
    faults = [f"{name} was added" for name in sorted(added)]
    for name, expected in outputs.items():
        if name not in found or sha256(found[name]) != expected:
            faults.append(f"{name} {'was changed' if name in found else 'is missing'}")
    if version.manifest["version"] != version.name:
        faults.append(f"it was published as {version.manifest['version']}")
    return faults


def records_median_h(version: Version) -> float | None:
    """The median duration in hours. The metrics of release 0.1 hold the fitted one instead."""
    fits = "tables/fits.csv"
    if output_faults(version, fits):
        return None
    with (version.folder / fits).open(encoding="utf-8-sig", newline="") as file:
        median_h = next(csv.DictReader(file))["empirical_median_h"]  # `all` comes first
    return float(median_h) if median_h else None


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
    """Raise VerificationError if `faults` lists any damage to the version."""
    if faults:
        raise VerificationError(f"{version.name}: {'; '.join(faults)}. {REMEDY}")


def _mark_faults(version: Version, marks: list[Mark]) -> list[str]:
    faults = [
        f"it is not the version that was marked on {mark.made[:10]}"
        for mark in marks
        if mark.version == version.name and mark.checksum != version.manifest["checksum"]
    ]
    if not set(version.manifest.get("marks_before", [])) <= {mark.id for mark in marks}:
        faults.append(f"a mark that was made before it is gone from {MARKS}")
    return faults


def verify_versions(workspace: Workspace) -> dict[str, list[str]]:
    """For each version, what is wrong with its files, its raw data, its marks or its place in
    the chain."""
    marks, gone = read_marks(workspace.reports), written_off_names(workspace.reports)
    versions, sound = [v for v in list_versions(workspace) if v.name not in gone], set[str]()
    checksums: dict[str, str | None] = dict.fromkeys([*gone, *(v.name for v in versions)])
    named = [*deleted_names(workspace), *(mark.version for mark in marks)]
    faults = {name: ["its folder is missing"] for name in named if name not in checksums}
    for version in versions:
        try:
            checksums[version.name] = version.manifest["checksum"]
        except VerificationError:
            faults[version.name] = [f"{MANIFEST} is missing or was changed"]
            continue
        found = faults[version.name] = output_faults(version)
        found += input_faults(workspace, version, sound) + _mark_faults(version, marks)
        if previous := version.manifest["previous"]:
            if previous not in checksums:
                found.append(f"the version before it, {previous}, is missing")
            elif checksums[previous] not in {None, version.manifest["previous_checksum"]}:
                found.append(f"the version before it, {previous}, was replaced")
    return dict(sorted(faults.items()))


def fault_lines(workspace: Workspace) -> list[str]:
    faults = verify_versions(workspace)
    return [f"{name}: {'; '.join(found)}" for name, found in faults.items() if found]
