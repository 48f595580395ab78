"""Adding lines to the corrections file, and taking them out. The caller holds the lock."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, replace
from pathlib import Path

import pandas as pd

from outagebook.archive import vocabulary
from outagebook.archive.corrections import (
    GIVEN,
    LISTED,
    apply_corrections,
    read_corrections,
    unguarded,
)
from outagebook.archive.options import FIELDS
from outagebook.archive.repeats import remove_repeats
from outagebook.datasets.records import open_store, source_options
from outagebook.errors import InputError
from outagebook.reading.cells.text import fold
from outagebook.reading.small_tables import read_small_tables
from outagebook.sources.fetch import is_local
from outagebook.sources.local import local_path
from outagebook.store.files import atomic_write
from outagebook.store.tables import csv_text
from outagebook.workspace.folders import Workspace
from outagebook.workspace.stage_settings import stage_settings


@dataclass(frozen=True)
class Correction:
    """With a `row` it is of that row alone, and otherwise of every row with the id."""

    source: str
    id: str
    field: str
    value: str
    reason: str
    author: str
    row: str = ""

    @classmethod
    def all_of(cls, listed: pd.DataFrame) -> list["Correction"]:
        return [cls(*line) for line in listed[[*GIVEN, "record_row"]].itertuples(index=False)]

    def gives_way_to(self, other: "Correction") -> bool:
        """Whether both correct the same cell."""
        ours, theirs = (FIELDS.get(fold(line.field), fold(line.field)) for line in (self, other))
        is_same_source = self.source in {other.source, ""} or not other.source
        return is_same_source and (self.id, self.row, ours) == (other.id, other.row, theirs)


def corrections_path(workspace: Workspace) -> Path:
    return local_path(workspace.settings().corrections.path, workspace.root)


def list_corrections(workspace: Workspace) -> list[Correction]:
    path = corrections_path(workspace)
    if not (path.is_file() and path.stat().st_size):
        return []
    return Correction.all_of(read_corrections(path, path.name, workspace.settings().corrections))


@dataclass
class _Sheet:
    """The file's own headers and rows, so that the user's further columns are kept."""

    headers: list[str]
    positions: dict[str, int]
    rows: list[list[str]]
    delimiter: str = ","

    def line(self, row: Sequence[str]) -> Correction:
        cells = {name: row[at] for name, at in self.positions.items()}
        return Correction(**{"source": "", **cells})

    def append(self, line: Correction) -> None:
        for name, value in asdict(line).items():
            if value and name not in self.positions:
                self.positions[name] = len(self.headers)
                for row in [self.headers, *self.rows]:
                    row.append(name if row is self.headers else "")
        cells = {at: getattr(line, name) for name, at in self.positions.items()}
        self.rows.append([cells.get(at, "") for at in range(len(self.headers))])


def _open_sheet(workspace: Workspace) -> _Sheet:
    options, path = workspace.settings().corrections, corrections_path(workspace)
    elsewhere = InputError(
        f"Your corrections are kept in {options.path}, and only a plain CSV file in the workspace "
        "can be changed from here. Make the change in that file."
    )
    is_inside = is_local(options) and path.resolve().is_relative_to(workspace.root)
    if not is_inside or path.suffix.lower() != ".csv":
        raise elsewhere
    if not (path.is_file() and path.stat().st_size):
        return _Sheet([*GIVEN], {name: at for at, name in enumerate(GIVEN)}, [])
    small, *others = read_small_tables(path, path.name, vocabulary.CORRECTIONS, GIVEN[1:], options)
    table, typed = small.table, small.as_typed
    if others or not typed.delimiter or any(text for _, text in table.above):
        raise elsewhere
    rows = [unguarded(row) for row in typed.rows(range(typed.height)) if any(row)]
    positions = {name: at[0] for name, at in table.matched.positions.items()}
    positions = {name: at for name, at in positions.items() if name in vocabulary.CORRECTIONS}
    return _Sheet(list(table.names), positions, rows, typed.delimiter)


def _save(workspace: Workspace, sheet: _Sheet) -> None:
    frame = pd.DataFrame(sheet.rows, columns=[*map(str, range(len(sheet.headers)))], dtype="str")
    text, options = (
        csv_text(frame, sheet.delimiter, sheet.headers),
        workspace.settings().corrections,
    )
    try:
        content = text.encode(options.encoding or ("utf-8" if text.isascii() else "utf-8-sig"))
    except UnicodeEncodeError:
        raise InputError(
            f"{options.path}: {options.encoding} lacks some of these letters."
        ) from None
    with atomic_write(path := corrections_path(workspace)) as partial:
        partial.write_bytes(content)
        read_corrections(partial, path.name, options)  # what cannot be read back is not saved


def add_corrections(workspace: Workspace, lines: Sequence[Correction]) -> None:
    """Each takes the place of any earlier correction of the same cell."""
    sheet = _open_sheet(workspace)
    for line in lines:
        sheet.rows = [row for row in sheet.rows if not sheet.line(row).gives_way_to(line)]
        sheet.append(line)
    _save(workspace, sheet)


def remove_correction(workspace: Workspace, line: Correction) -> None:
    sheet = _open_sheet(workspace)
    sheet.rows = [row for row in sheet.rows if sheet.line(row) != line]
    _save(workspace, sheet)


def add_checked_correction(workspace: Workspace, line: Correction) -> None:
    """Add a correction, once it is seen to apply to the files as last read."""
    line = Correction(*(" ".join(text.split()) for text in astuple(line)))
    if not (line.reason and line.author):
        raise InputError("Give a reason and your name. An auditor will read them.")
    if not (source := source_options(stage_settings(workspace, "validate")).get(line.source)):
        raise InputError(f"params.yaml has no source '{line.source}' any more.")
    with open_store(workspace, [source]) as store:
        remove_repeats(store, store.sources[0])
        records = store.with_ids(store.sources[0], [line.id])
    if len(records) == 1:
        line = replace(line, row="")  # so that it outlives a new export, whose rows may shift
    elif line.row and (records["row"].astype("str") == line.row).sum() > 1:
        raise InputError(f"The id {line.id} stands in row {line.row} of several files or sheets.")
    kept = [
        old
        for old in list_corrections(workspace)
        if old.id == line.id and old.source in {line.source, ""} and not old.gives_way_to(line)
    ]
    listed = [(*astuple(old), "An earlier one") for old in kept] + [(*astuple(line), "Not saved")]
    apply_corrections(records, pd.DataFrame(listed, columns=LISTED), source)
    add_corrections(workspace, [line])
