"""What fetching gives: local files under the names that records will quote."""

from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from outagebook.errors import InputError
from outagebook.filenames import reason_to_skip
from outagebook.sources.options import FetchOptions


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
            fnmatchcase(n.lower(), pattern.lower()) for pattern in options.exclude for n in names
        )
        reason = "excluded in the settings" if excluded else reason_to_skip(name, in_folder)
        if reason:
            self.skipped[name] = reason
        return not reason


def is_glob(path: str) -> bool:
    return any(mark in path for mark in "*?[")
