"""Every file under a folder that a pattern takes, on this machine or a server.

The globs of pathlib and fsspec pass over a linked folder, a dead link and a folder that they
cannot list, and heed case on some systems only.
"""

import os
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal, Protocol

from outagebook.errors import InputError

EntryKind = Literal["file", "folder", "dead link"]
_DEEPEST = 40


class Tree(Protocol):
    def entries(self, folder: str) -> dict[str, EntryKind]:
        """What a folder holds, with links followed."""

    def identity(self, folder: str) -> str:
        """The same for a folder and for a link to it."""


class LocalTree:
    def entries(self, folder: str) -> dict[str, EntryKind]:
        kinds: dict[str, EntryKind] = {}
        with os.scandir(folder) as listing:
            for entry in listing:
                if entry.is_symlink() and not Path(entry).exists():
                    kinds[entry.name] = "dead link"
                elif entry.is_dir() or entry.is_file():
                    kinds[entry.name] = "folder" if entry.is_dir() else "file"
        return kinds

    def identity(self, folder: str) -> str:
        return os.path.realpath(folder)


def _steps(pattern: str) -> list[str]:
    """A pattern's parts, with `**.csv` as `**/*.csv`."""
    steps = []
    for part in pattern.split("/"):
        steps += ["**", part.replace("**", "*")] if "**" in part and part != "**" else [part]
    return [*steps, "*"] if steps[-1] == "**" else steps


def _fits(name: str, step: str) -> bool:
    name, step = (unicodedata.normalize("NFC", text) for text in (name, step))
    return fnmatchcase(name, step) if "[" in step else fnmatchcase(name.lower(), step.lower())


def _after(name: str, steps: Sequence[str]) -> Iterator[Sequence[str]]:
    """Each way in which the pattern can go on below `name`; an empty one takes `name` itself."""
    if steps and steps[0] == "**":
        yield steps
        yield from _after(name, steps[1:])
    elif steps and _fits(name, steps[0]):
        yield steps[1:]


def walk(
    tree: Tree, base: str, pattern: str, is_left_out: Callable[[str], bool] = lambda name: False
) -> list[str]:
    """The names under `base`, sorted. What cannot be looked into is an error, unless left out."""
    visited: set[tuple[str, frozenset[tuple[str, ...]]]] = set()

    def below(inside: str, ways: list[Sequence[str]], depth: int) -> Iterator[str]:
        folder = f"{base.rstrip('/')}/{inside}"
        try:
            if (visit := (tree.identity(folder), frozenset(map(tuple, ways)))) in visited:
                return  # a link to files that are taken already
            visited.add(visit)
            entries = tree.entries(folder)
        except (PermissionError, FileNotFoundError) as error:
            if not inside and isinstance(error, FileNotFoundError):
                return
            if inside and is_left_out(inside):
                return
            raise InputError(
                f"The folder {folder} cannot be listed ({error.strerror or error}). Mend its "
                f"permissions, or leave it out with `exclude: ['{inside}*']`."
            ) from None
        if depth > _DEEPEST:
            raise InputError(f"The links under {base} lead round in a circle. Remove one.")
        for name, kind in sorted(entries.items()):
            onward = [way for steps in ways for way in _after(name, steps)]
            if kind == "folder" and any(onward):
                yield from below(f"{inside}{name}/", [*filter(None, onward)], depth + 1)
            elif kind == "file" and not all(onward):
                yield inside + name
            elif kind == "dead link" and onward and not is_left_out(inside + name):
                raise InputError(
                    f"{folder}{name} is a link that leads nowhere. Mend it, delete it, or leave "
                    "it out with `exclude`."
                )

    return sorted(below("", [_steps(pattern)], 0))
