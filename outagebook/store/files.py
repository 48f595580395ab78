"""Writing files so that none is ever seen half-written, and hashing them."""

import errno
import hashlib
import json
import os
import shutil
import stat
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

# A file changed this recently could change again within the same tick of the file system's clock.
_SETTLED_NS = 2_000_000_000
ON_WINDOWS = sys.platform == "win32"
READ_ONLY = stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH
_WAITS_S = (0.1, 0.2, 0.5, 1, 2, 4)
_WINDOWS_PATH_CHARACTERS = 259
LONG_PATH_MEND = (
    "Windows takes no path this long. Move the workspace nearer the top of its drive, or have "
    "long paths switched on (LongPathsEnabled)."
)


def json_text(content: Any) -> str:
    return json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def sync(path: Path) -> None:
    with path.open("rb+" if ON_WINDOWS else "rb") as file:  # it may be read-only
        os.fsync(file.fileno())


def rename(path: Path, target: Path) -> Path:
    """Windows refuses while a virus scanner, an indexer or a reader has either open."""
    for wait_s in _WAITS_S if ON_WINDOWS else ():
        with suppress(PermissionError):
            return path.replace(target)
        time.sleep(wait_s)
    return path.replace(target)


def _has_long_paths() -> bool:
    if sys.platform == "win32":
        import winreg

        name = r"SYSTEM\CurrentControlSet\Control\FileSystem"
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, name) as key:
            return bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
    return False


def is_too_long(path: Path | str, more_characters: int = 0) -> bool:
    """Whether this system would refuse the path, with so many characters added."""
    is_long = len(str(path)) + more_characters > _WINDOWS_PATH_CHARACTERS
    return ON_WINDOWS and is_long and not _has_long_paths()


def system_fault(error: OSError) -> str:
    """What the system refused, and the mend."""
    mends = {
        errno.ENOSPC: "Free some disk space and run again; nothing half-written was published.",
        errno.EACCES: "Close the file if another program has it open, and check its permissions.",
    }
    if error.filename and is_too_long(error.filename):
        return f"{error.filename}: {LONG_PATH_MEND}"
    place = f"{error.filename}: " if error.filename else ""
    return (
        f"{place}{error.strerror or error}. "
        f"{mends.get(error.errno or 0, 'Mend that and run again.')}"
    )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once it is written whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.unlink(missing_ok=True)  # a killed run's may be a second name of a stored file
    try:
        yield partial
        rename(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def may_link(root: Path) -> bool:
    """Whether files under `root` may share their bytes. Windows cannot replace a read-only file,
    and in a shared folder each file must be handed over by itself."""
    if sys.platform == "win32" or ON_WINDOWS:
        return False
    info = root.stat()
    return info.st_uid == os.geteuid() and not info.st_mode & stat.S_IWGRP


def link(origin: Path, target: Path) -> bool:
    """Make `target` a read-only second name of `origin`; False if the file system cannot."""
    try:
        if not (target.exists() and target.samefile(origin)):
            with replacing(target) as partial:
                partial.hardlink_to(origin)
        if stat.S_IMODE(target.stat().st_mode) != READ_ONLY:  # or it would look changed
            target.chmod(READ_ONLY)
    except OSError:
        return False
    return True


def write_text(path: Path, text: str) -> None:
    """UTF-8 with the same bytes on every system. An unchanged file is left alone."""
    if not path.is_file() or path.read_bytes() != text.encode():
        with replacing(path) as partial:
            partial.write_bytes(text.encode())


def write_json(path: Path, content: Any) -> None:
    write_text(path, json_text(content))


def files_under(folder: Path) -> dict[str, Path]:
    found = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return dict(sorted(found.items()))


def remove_tree(folder: Path) -> None:
    """Also read-only files, which Windows will not delete."""
    if folder.exists():
        # Elsewhere it is needless, and only a file's owner may do it.
        for path in files_under(folder).values() if ON_WINDOWS else ():
            path.chmod(stat.S_IREAD | stat.S_IWRITE)
        shutil.rmtree(folder)


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """An empty folder for the while; whatever a killed run left in it goes first."""
    remove_tree(folder)
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        remove_tree(folder)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def sealed(content: Mapping[str, Any]) -> str:
    """JSON that carries its own checksum."""
    return json_text({**content, "checksum": digest(content)})


def unsealed(path: Path) -> dict[str, Any] | None:
    """What a sealed file holds; None if it is missing or a byte of it was changed."""
    with suppress(OSError, ValueError, AttributeError):
        content = json.loads(text := path.read_bytes().decode())
        if text == sealed({key: value for key, value in content.items() if key != "checksum"}):
            return content
    return None


class Hashes:
    """SHA-256 of files, remembered between runs for those that have not changed."""

    def __init__(self, memory: Path) -> None:
        self._memory = memory
        self._earlier: dict[str, str] = {}
        self._known: dict[str, str] = {}
        with suppress(OSError, ValueError):
            self._earlier = read_json(memory)

    def of_ours(self, path: Path) -> str:
        """For a file that only outagebook writes."""
        info = path.stat()
        return self._recall(path, f"{path} {info.st_ino} {info.st_size} {info.st_mtime_ns}")

    def of_theirs(self, path: Path) -> str:
        """An edit can keep a file's size and modification time, but not its change time.

        Windows has none, so there the file is read each time.
        """
        info = path.stat()
        if ON_WINDOWS or time.time_ns() - info.st_ctime_ns < _SETTLED_NS:
            return sha256(path)
        return self._recall(
            path, f"{path} {info.st_ino} {info.st_size} {info.st_mtime_ns} {info.st_ctime_ns}"
        )

    def _recall(self, path: Path, stamp: str) -> str:
        self._known[stamp] = self._earlier.get(stamp) or sha256(path)
        return self._known[stamp]

    def save(self) -> None:
        write_json(self._memory, dict(sorted(self._known.items())))
