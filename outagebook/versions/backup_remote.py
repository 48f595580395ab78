"""A DVC remote as a store of backups, in which nothing is taken on trust.

A backup is laid out as `dvc push` would lay out one folder: each file under its MD5, a listing of
them, and a pointer to the listing. DVC takes an object's name as proof of its content, so the
objects are written and read here, through DVC's file systems. Each listing is kept twice.
"""

import hashlib
import json
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from outagebook.errors import InputError, OutagebookError, VerificationError
from outagebook.store.files import digest, sealed, unsealed
from outagebook.workspace.pipeline import dvc_repo

_POINTERS, _COPIES = "outagebook", "outagebook-listings"
_NAME = re.compile(r"v\d{4,}-\w+")
RemoteConfig = Mapping[str, str | int | bool]


@dataclass(frozen=True)
class Backup:
    """`name` is that of the last version with its checksum, and `files` are MD5s by path."""

    name: str
    files: Mapping[str, str]
    is_of_format_1: bool = False

    @property
    def id(self) -> str:
        return digest(self.files)[:16]


def _md5_of(stream: IO[bytes]) -> str:
    hashed = hashlib.md5(usedforsecurity=False)
    while block := stream.read(2**20):
        hashed.update(block)
    return hashed.hexdigest()


def md5(path: Path) -> str:
    with path.open("rb") as file:
        return _md5_of(file)


class Remote:
    def __init__(self, system: Any, root: str, scratch: Path) -> None:
        self._system, self._root, self._scratch = system, root, scratch

    def _at(self, *parts: str) -> str:
        return self._system.join(self._root, *parts)

    def _object(self, name: str) -> str:
        return self._at("files", "md5", name[:2], name[2:])

    def _put(self, path: Path, target: str) -> None:
        self._system.makedirs(self._system.parent(target), exist_ok=True)
        with suppress(OSError):
            if self._system.protocol == "local":
                Path(target).chmod(0o666)  # DVC made it read-only, and Windows replaces none such
        self._system.put_file(str(path), target)

    def _get(self, origin: str, path: Path) -> bool:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        with suppress(FileNotFoundError), self._system.open(origin, "rb") as stream:
            with path.open("wb") as file:
                while block := stream.read(2**20):
                    file.write(block)
            return True
        return False

    def _put_text(self, text: str, target: str) -> None:
        (path := self._scratch / "text").write_bytes(text.encode())
        self._put(path, target)
        if not self._get(target, path) or path.read_bytes() != text.encode():
            raise VerificationError(f"The remote did not keep {target} as sent. Check its disk.")

    def state(self, name: str) -> str:
        """`sound`, `damaged` or `missing`, by reading the object whole."""
        try:
            with self._system.open(self._object(name), "rb") as stream:
                return "sound" if _md5_of(stream) == name else "damaged"
        except FileNotFoundError:
            return "missing"

    def send(self, path: Path, name: str) -> None:
        self._put(path, self._object(name))
        if self.state(name) != "sound":
            raise VerificationError(
                f"{path} changed while it was sent, or the remote did not keep it. Back up again."
            )

    def fetch(self, name: str, path: Path) -> bool:
        """Whether the object arrived sound. A damaged one is not left at `path`."""
        if self._get(self._object(name), path) and md5(path) == name.removesuffix(".dir"):
            return True
        path.unlink(missing_ok=True)
        return False

    def names(self) -> list[str]:
        """Of the backups, oldest first."""
        found = {
            self._system.name(path).rpartition(".")[0]
            for folder in map(self._at, (_POINTERS, _COPIES))
            if self._system.exists(folder)
            for path in self._system.find(folder)
        }
        return sorted(filter(_NAME.fullmatch, found))

    def read(self, name: str) -> Backup | None:
        """None if both of its listings are damaged."""
        path = self._scratch / "text"
        self._get(self._at(_COPIES, f"{name}.json"), path)
        copy = unsealed(path)
        if self._get(self._at(_POINTERS, f"{name}.dvc"), path):
            listing = re.search(r"md5: (\w{32}\.dir)", path.read_text("utf-8", "replace"))
            if listing and self.fetch(listing[1], path):
                files = {entry["relpath"]: entry["md5"] for entry in json.loads(path.read_bytes())}
                return Backup(name, files, is_of_format_1=not copy or copy["files"] != files)
        return Backup(name, copy["files"]) if copy else None

    def write(self, backup: Backup) -> None:
        """Its objects must be there already."""
        entries = [{"md5": own, "relpath": name} for name, own in sorted(backup.files.items())]
        listing = json.dumps(entries)
        name = f"{hashlib.md5(listing.encode(), usedforsecurity=False).hexdigest()}.dir"
        pointer = (
            f"outs:\n- md5: {name}\n  nfiles: {len(entries)}\n  hash: md5\n  path: workspace\n"
        )
        self._put_text(listing, self._object(name))
        self._put_text(sealed({"files": backup.files}), self._at(_COPIES, f"{backup.name}.json"))
        self._put_text(pointer, self._at(_POINTERS, f"{backup.name}.dvc"))

    def try_writing(self) -> None:
        self._put_text("outagebook doctor\n", probe := self._at("outagebook-probe"))
        self._system.remove(probe)


@contextmanager
def open_remote(config: RemoteConfig) -> Iterator[Remote]:
    """Whatever goes wrong with it is a message."""
    shown = re.sub(r"//[^/]*@", "//", str(config["url"]))
    with tempfile.TemporaryDirectory(prefix="outagebook-") as temporary:
        (own := Path(temporary, ".dvc")).mkdir()
        core = {"no_scm": True, "remote": "backup", "site_cache_dir": str(own / "site")}
        with dvc_repo(
            own.parent, config={"core": core, "remote": {"backup": dict(config)}}
        ) as repo:
            try:
                target = repo.cloud.get_remote()
                yield Remote(target.fs, target.path, own)
            except OutagebookError:
                raise
            except Exception as error:  # each plug-in has its own family of errors
                if isinstance(error, ImportError) or isinstance(error.__cause__, ImportError):
                    plug_in = f"dvc-{shown.partition(':')[0]}"
                    raise InputError(f"{shown} needs DVC's plug-in: install {plug_in}.") from None
                raise InputError(
                    f"The remote {shown} cannot be used ({type(error).__name__}: {error}). Check "
                    "that it is up, has room and lets you in, then try again."
                ) from None
