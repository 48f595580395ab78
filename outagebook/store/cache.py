"""A cache of results between runs, each in a folder named by a hash of its inputs.

One that is lost or damaged is made again.
"""

import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from outagebook.store.files import (
    files_under,
    json_digest,
    read_json,
    remove_tree,
    rename,
    sha256,
    write_json,
)

_CHECKSUMS = "checksums.json"


def _checksums(folder: Path, name: str) -> dict[str, object]:
    files = files_under(folder)
    return {"name": name, "files": {n: sha256(p) for n, p in files.items() if n != _CHECKSUMS}}


def _is_intact(folder: Path) -> bool:
    with suppress(OSError, ValueError):
        return read_json(folder / _CHECKSUMS) == _checksums(folder, folder.name)
    return False


@dataclass(frozen=True)
class Cache:
    """Several threads or machines may use one at once, but not for the same key."""

    folder: Path
    used: set[Path] = field(default_factory=set, compare=False)  # by this process

    def has(self, key: object) -> bool:
        return _is_intact(self._place(key))

    def _place(self, key: object) -> Path:
        return self.folder / json_digest(key)[:32]

    def get(self, key: object, make: Callable[[Path], object]) -> Path:
        """The result's folder. Unless it is there and whole, `make` fills an empty one.

        `key` holds, as JSON values, everything that the result depends on, the code too.
        """
        self.used.add(folder := self._place(key))
        if _is_intact(folder):
            return folder
        remove_tree(folder)
        (draft := self.folder / uuid.uuid4().hex).mkdir()
        try:
            make(draft)
            write_json(draft / _CHECKSUMS, _checksums(draft, folder.name))
            return rename(draft, folder)
        finally:
            remove_tree(draft)

    def keep_only(self, used: Iterable[Path]) -> None:
        # A file browser may leave files of its own here.
        for folder in filter(Path.is_dir, set(self.folder.iterdir()) - set(used)):
            remove_tree(folder)
