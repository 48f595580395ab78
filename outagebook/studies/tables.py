"""Types for reading a study's input tables from a folder of CSV files or a workbook."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from outagebook.errors import nearest
from outagebook.filenames import reason_to_skip


@dataclass(frozen=True)
class TableSchema:
    """The columns that a table may have. `names` are text columns that each row must fill."""

    names: Sequence[str]
    texts: Sequence[str] = ()
    numbers: Sequence[str] = ()
    counts: Sequence[str] = ()  # numbers in which 1,234 and 1.234 can only be thousands
    spellings: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Rows:
    """A table's cells by column, and in `places` each row's location, for messages.

    An empty cell is '' or None, and an unreadable number NaN.
    """

    places: Sequence[str]
    texts: Mapping[str, Sequence[str]]
    numbers: Mapping[str, Sequence[float | None]]


@dataclass
class Tables:
    """The tables that were found, and the names of those that are there but could not be read.

    `others` are the titles of a workbook's sheets that are named like none of the tables.
    """

    rows: dict[str, Rows] = field(default_factory=dict)
    unread: set[str] = field(default_factory=set)
    others: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class TablesReader(Protocol):
    def __call__(
        self,
        path: Path,
        shown: str,
        shapes: Mapping[str, TableSchema],
        *,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Tables:
        """Read the files of a folder, or the sheets of a workbook, that are named as `shapes`."""


def matching_table(title: str, names: Collection[str]) -> str | None:
    """Return the table name that a file's or sheet's title matches, allowing for typos."""
    title = title.strip().casefold()
    inside = [name for name in names if name in title]
    return nearest(title, names, cutoff=0.8) or next(iter(inside), None)


def table_files(folder: Path, names: Collection[str]) -> list[Path]:
    """Return the folder's files that are named like one of the tables."""
    return [
        file
        for file in sorted(folder.iterdir())
        if file.is_file()
        and not reason_to_skip(file.name, in_folder=True)
        and matching_table(file.name.partition(".")[0], names)
    ]
