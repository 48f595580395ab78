"""What fetching gives: local files under the names that records will quote."""

import unicodedata
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from outagebook.errors import InputError, SourceError
from outagebook.filenames import reason_to_skip
from outagebook.sources.options import FetchOptions


def _folded(text: str) -> str:
    """macOS stores й as two characters, and a keyboard types one."""
    return unicodedata.normalize("NFC", text).lower()


class Busy(SourceError):
    """A server that may have said how long to leave it alone."""

    def __init__(self, message: str, wait_s: float = 0) -> None:
        super().__init__(message)
        self.wait_s = wait_s


@dataclass
class Found:
    files: dict[str, Path] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)

    def wants(self, name: str, options: FetchOptions, in_folder: bool) -> bool:
        """Whether to take a file; if not, it is listed with the reason."""
        if name.encode(errors="replace").decode() != name:
            raise InputError(f"The name of the file {name!a} is not in UTF-8. Rename it.")
        names = (name, PurePosixPath(name).name)
        excluded = any(
            fnmatchcase(_folded(n), _folded(pattern)) for pattern in options.exclude for n in names
        )
        reason = "excluded in the settings" if excluded else reason_to_skip(name, in_folder)
        if reason:
            self.skipped[name] = reason
        return not reason


def is_glob(path: str) -> bool:
    return any(mark in path for mark in "*?[")


def is_left_out(options: FetchOptions, name: str) -> bool:
    """Whether it is hidden or excluded, so that nothing is lost if it cannot be read."""
    return not Found().wants(name, options, in_folder=False)
