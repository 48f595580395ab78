"""A workspace with all its versions to a DVC remote, and back.

No pointer file is left in the workspace, for a later `dvc checkout` to roll the versions back to.
"""

import re
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from outagebook.errors import InputError, VerificationError, nearest
from outagebook.sources.options import is_url
from outagebook.store.files import READ_ONLY, read_json, rename, scratch, write_json
from outagebook.threads import on_threads
from outagebook.versions.backup_files import belongings
from outagebook.versions.backup_remote import Backup, Remote, RemoteConfig, md5, open_remote
from outagebook.wording import some
from outagebook.workspace import versions
from outagebook.workspace.create import check_free, ensure_dvc
from outagebook.workspace.folders import Workspace
from outagebook.workspace.marks import written_off_names
from outagebook.workspace.pipeline import dvc_repo

_STAGES = "dvc.yaml.kept"  # its name in backups of every format
_REMOTES = "dvc-remotes.json"
_SECRET = re.compile("pass|secret|token|key|connection_string")


@dataclass(frozen=True)
class BackedUp:
    """`mended` are the files that the remote had lost or damaged."""

    versions: list[str]
    mended: list[str]
    outside: list[Path]


@dataclass(frozen=True)
class Restored:
    workspace: Workspace
    faults: list[str]


def _remote_at(url: str) -> RemoteConfig:
    return {"url": url if is_url(url) else str(Path(url).resolve())}


def configured_remotes(workspace: Workspace) -> tuple[dict[str, RemoteConfig], str | None]:
    """DVC's remotes by name, and the name of its default."""
    with dvc_repo(workspace.root) as repo:
        return dict(repo.config["remote"]), repo.config["core"].get("remote")


def _chosen(remotes: Mapping[str, RemoteConfig], given: str | None) -> RemoteConfig:
    if not given:
        raise InputError(
            "Say where to: `outagebook backup FOLDER`, or set a default first with "
            "`dvc remote add --default backup URL`."
        )
    if given in remotes:
        return remotes[given]
    is_bare_word = not re.search(r"[/\\]", given) and not Path(given).is_dir()
    if is_bare_word and (meant := nearest(given, remotes)):
        raise InputError(
            f"There is no remote '{given}'. Did you mean '{meant}'? For a new folder of that "
            f"name, write ./{given}."
        )
    return _remote_at(given)


def _known_path(workspace: Workspace) -> Path:
    """Lists the backups that this workspace made or was restored from."""
    return workspace.reports / ".backups.json"


def _known(workspace: Workspace) -> list[str]:
    with suppress(OSError, ValueError):
        return read_json(_known_path(workspace))
    return []


def _backup_names(workspace: Workspace) -> list[str]:
    """What a backup that ends with each of the versions is called."""
    gone = written_off_names(workspace.reports)
    sound = [version for version in versions.list_versions(workspace) if version.name not in gone]
    names = [f"{version.name}-{version.manifest['checksum'][:12]}" for version in sound]
    return sorted([*names, *(f"{name}-withdrawn" for name in gone)])


def _last_backup(workspace: Workspace, remote: Remote, ours: Backup) -> Backup | None:
    """The remote's newest, once it is sure that ours would lose nothing of it."""
    if not (names := remote.names()):
        return None
    version, own = names[-1].partition("-")[0], _backup_names(workspace)
    if names[-1] not in own and f"{version}-withdrawn" not in own:
        raise InputError(
            f"The remote holds a {version} that this workspace lacks: someone else "
            "has published, or it is another workspace's. Restore from it, or use another."
        )
    theirs = remote.read(names[-1])
    if theirs and not theirs.is_of_format_1 and theirs.id not in _known(workspace):
        held = {*ours.files.values(), theirs.files.get(_REMOTES)}
        if lost := [name for name, content in theirs.files.items() if content not in held]:
            raise InputError(
                f"Someone else has backed up to this remote, and their {some(lost)} would be "
                "lost. Restore into a new folder, make your changes there, and back that up."
            )
    return theirs


def back_up(workspace: Workspace, given: str | None) -> BackedUp:
    """Send what the remote lacks or has damaged, having read back all that it holds."""
    with workspace.locked(), scratch(workspace.private / "backup") as folder:
        ensure_dvc(workspace)
        if not (names := [version.name for version in versions.list_versions(workspace)]):
            raise InputError("There is no version to back up. Publish one with `outagebook run`.")
        if faults := versions.fault_lines(workspace):
            mend = f"Nothing was backed up, so that a good backup stays good. {versions.MEND}"
            raise VerificationError("\n".join([*faults, mend]))
        remotes, default = configured_remotes(workspace)
        config = _chosen(remotes, given := given or default)
        files, outside = belongings(workspace)
        files = {
            n: path for n, path in files.items() if not path.is_relative_to(str(config["url"]))
        }
        files[_STAGES], files[_REMOTES] = files.pop("dvc.yaml"), folder / _REMOTES
        public = {
            name: {key: value for key, value in own.items() if not _SECRET.search(key)}
            for name, own in remotes.items()
        }
        used = given if given in remotes else None
        write_json(files[_REMOTES], {"remotes": public, "default": default, "used": used})
        hashes = dict(zip(files, on_threads(md5, files.values()), strict=True))
        ours = Backup(_backup_names(workspace)[-1], hashes)
        with open_remote(config) as remote:
            last = _last_backup(workspace, remote, ours)
            paths = {content: files[name] for name, content in hashes.items()}
            states = dict(zip(paths, on_threads(remote.state, paths), strict=True))
            wanted = [content for content, state in states.items() if state != "sound"]
            on_threads(lambda content: remote.send(paths[content], content), wanted)
            write_json(_known_path(workspace), [*dict.fromkeys([*_known(workspace), ours.id])])
            remote.write(ours)
    sent_before = set(last.files.values() if last else [])
    broken = {c for c in wanted if c in sent_before or states[c] == "damaged"}
    return BackedUp(names, [name for name in hashes if hashes[name] in broken], outside)


def _newest_readable(remote: Remote, url: str) -> tuple[Backup, list[str]]:
    if not (names := remote.names()):
        raise InputError(f"{url} holds no backup of a workspace. Check the address.")
    faults: list[str] = []
    for name in reversed(names):
        if backup := remote.read(name):
            return backup, faults
        faults.append(f"The backup to {name.partition('-')[0]} has lost its list of files.")
    raise VerificationError("\n".join([*faults, "Back up again from a workspace that is whole."]))


def _fetch_files(remote: Remote, backup: Backup, root: Path) -> list[str]:
    """Returns the names of those that are damaged or missing."""

    def fetch(name: str) -> bool:
        if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
            return False
        is_sound = remote.fetch(backup.files[name], root / name)
        if is_sound and re.match(r"reports/v\d+/", name):
            (root / name).chmod(READ_ONLY)
        return is_sound

    arrived = zip(backup.files, on_threads(fetch, backup.files), strict=True)
    return [name.removesuffix(".kept") for name, is_sound in arrived if not is_sound]


def _configure_remotes(workspace: Workspace, origin: RemoteConfig) -> None:
    """The remotes as they were, with the backup's own where it is found on this machine."""
    from dvc.config import Config

    path = workspace.root / _REMOTES
    kept = read_json(path) if path.exists() else {"remotes": {}, "default": None, "used": None}
    path.unlink(missing_ok=True)
    used = kept["used"] or "restored-from"
    with Config(str(workspace.root / ".dvc")).edit("repo") as config:
        config["remote"] = kept["remotes"] | {used: {**kept["remotes"].get(used, {}), **origin}}
        config["core"]["remote"] = kept["default"] or used


def restore(url: str, folder: Path) -> Restored:
    """Get all that is sound of the newest backup into a new workspace."""
    check_free(folder)
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty. Name a new folder.")
    workspace, config = Workspace(folder.resolve()), _remote_at(url)
    workspace.root.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=workspace.root.parent, prefix=".restoring-") as temporary:
        arrived = Workspace(Path(temporary, "w"))
        with open_remote(config) as remote:
            backup, faults = _newest_readable(remote, url)
            lost = _fetch_files(remote, backup, arrived.root)
        with suppress(FileNotFoundError):
            (arrived.root / _STAGES).rename(arrived.root / "dvc.yaml")
        (arrived.root / "data" / "incoming").mkdir(parents=True, exist_ok=True)
        write_json(_known_path(arrived), [backup.id])
        if folder.exists():
            folder.rmdir()
        rename(arrived.root, workspace.root)
    ensure_dvc(workspace)
    _configure_remotes(workspace, config)
    faults += [f"{name} is damaged or missing in the backup." for name in lost]
    return Restored(workspace, faults + versions.fault_lines(workspace))
