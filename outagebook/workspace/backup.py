"""A workspace with all its versions to a DVC remote, and back.

The files are tracked in a temporary DVC repository, so that no pointer file is left in the
workspace for a later `dvc checkout` to roll the versions back to. The pointer goes to the remote.
"""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from outagebook.errors import InputError, VerificationError
from outagebook.sources.options import is_url
from outagebook.workspace.create import check_free, ensure_dvc
from outagebook.workspace.files import files_under, scratch
from outagebook.workspace.folders import Workspace
from outagebook.workspace.pipeline import dvc_repo
from outagebook.workspace.versions import list_versions, verify_versions

_FOLDER = "workspace"
_REMOTE = "backup"
_STAGES = "dvc.yaml.kept"  # under its own name DVC would take it for the carrier's pipeline
_LEFT_OUT = ("data/raw/", "data/stages/", "reports/.")


@contextmanager
def _carrier(folder: Path, remote: dict[str, Any]) -> Iterator[tuple[Any, Any, str]]:
    """A DVC repository in `folder`, the remote's file system, and its folder of pointers."""
    (folder / ".dvc").mkdir()
    config = {
        "core": {
            "no_scm": True,
            "remote": _REMOTE,
            "site_cache_dir": str(folder / ".dvc" / "site"),
        },
        "remote": {_REMOTE: remote},
    }
    with dvc_repo(folder, config=config) as repo:
        target = repo.cloud.get_remote()
        yield repo, target.fs, target.fs.join(target.path, "outagebook")


def _remote_at(url: str) -> dict[str, Any]:
    return {"url": url if is_url(url) else str(Path(url).resolve())}


def _chosen_remote(workspace: Workspace, given: str | None) -> dict[str, Any]:
    with dvc_repo(workspace.root) as repo:
        remotes, default = repo.config["remote"], repo.config["core"].get("remote")
    if (given or default) in remotes:
        return dict(remotes[given or default])
    if given:
        return _remote_at(given)
    raise InputError(
        "Say where to: `outagebook backup FOLDER`, or set a default first with "
        "`dvc remote add --default backup URL`."
    )


def _files(workspace: Workspace) -> dict[str, Path]:
    root = workspace.root
    files = {name: root / name for name in ("params.yaml", ".gitignore")}
    files[_STAGES] = root / "dvc.yaml"
    for folder in ("data", "reports", "store"):
        files |= {f"{folder}/{name}": path for name, path in files_under(root / folder).items()}
    return {n: path for n, path in files.items() if path.is_file() and not n.startswith(_LEFT_OUT)}


def _require_sound(workspace: Workspace, mend: str) -> None:
    if faults := [f"{n}: {'; '.join(f)}" for n, f in verify_versions(workspace).items() if f]:
        raise VerificationError("\n".join([*faults, mend]))


def _pointers(system: Any, folder: str) -> list[str]:
    """Oldest first. Each is named after the last version that it holds, and its checksum."""
    return (
        sorted(system.name(path) for path in system.find(folder)) if system.exists(folder) else []
    )


def back_up(workspace: Workspace, remote: str | None) -> list[str]:
    """Push the settings, the inputs and every version. Returns the versions' names."""
    with workspace.locked(), scratch(workspace.private / "backup") as folder:
        ensure_dvc(workspace)
        versions = list_versions(workspace)
        if not versions:
            raise InputError("There is no version to back up. Publish one with `outagebook run`.")
        _require_sound(workspace, "Nothing was backed up, so that a good backup stays good.")
        ours = [f"{version.name}-{version.manifest['checksum'][:12]}.dvc" for version in versions]
        for name, path in _files(workspace).items():
            (target := folder / _FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
        with _carrier(folder, _chosen_remote(workspace, remote)) as (repo, system, pointers):
            if (theirs := _pointers(system, pointers)) and theirs[-1] not in ours:
                raise InputError(
                    f"The remote holds a {theirs[-1][:5]} that this workspace lacks: someone else "
                    "has published, or it is another workspace's. Restore from it, or use another."
                )
            repo.add([_FOLDER])
            repo.push()
            system.makedirs(pointers, exist_ok=True)
            system.put_file(str(folder / f"{_FOLDER}.dvc"), system.join(pointers, ours[-1]))
    return [version.name for version in versions]


def restore(url: str, folder: Path) -> Workspace:
    """Get the newest backup into a new workspace, and verify it."""
    check_free(folder)
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty. Name a new folder.")
    folder, remote = folder.resolve(), _remote_at(url)
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".restoring-") as temporary:
        with _carrier(Path(temporary), remote) as (repo, system, pointers):
            if not (found := _pointers(system, pointers)):
                raise InputError(f"{url} holds no backup of a workspace. Check the address.")
            system.get_file(
                system.join(pointers, found[-1]), str(Path(temporary, f"{_FOLDER}.dvc"))
            )
            repo.pull()
        arrived = Workspace(Path(temporary, _FOLDER))
        _require_sound(arrived, "The backup is damaged; nothing was restored.")
        (arrived.root / _STAGES).rename(arrived.root / "dvc.yaml")
        if folder.exists():
            folder.rmdir()
        arrived.root.rename(folder)
    ensure_dvc(Workspace(folder))
    return Workspace(folder)
