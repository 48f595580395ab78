"""The source rows behind a record or a question, from the files as a run or a version read them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from outagebook.archive.records import TableLayout
from outagebook.checks.questions import Question
from outagebook.errors import VerificationError
from outagebook.onboarding.file_preview import Excerpt, rows_as_typed
from outagebook.store.files import sha256
from outagebook.wording import place
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings
from outagebook.workspace.snapshot import RawFile, read_snapshot
from outagebook.workspace.versions import MEND, Version, stored_path

_MOST_TABLES = 10
_ROWS_OF_QUESTION = 3


@dataclass(frozen=True)
class RowPlace:
    source: str
    file: str
    row: int
    sheet: str = ""


def _copy_of(workspace: Workspace, file: RawFile, version: Version | None) -> Path:
    if not version:
        return file.path(workspace)
    path = stored_path(workspace, file)
    if not (path.is_file() and sha256(path) == file.sha256):
        raise VerificationError(
            f"{version.name}: the stored copy of {file.name} is missing or was changed. {MEND}"
        )
    return path


def _holds(file: RawFile, source: str, name: str) -> bool:
    """Whether it is the source's file of that name, or the zip that has it."""
    is_own = (file.part, file.owner) == ("archive", source)
    return is_own and f"{name}/".startswith(f"{file.name}/")


def source_rows(
    workspace: Workspace, places: Iterable[RowPlace], version: Version | None = None, above: int = 0
) -> list[Excerpt]:
    """As the version read them, or else as last read; each with so many rows `above` it."""
    files = (version.inputs if version else read_snapshot(workspace, "archive")).files
    settings = (
        Settings.model_validate(version.manifest["settings"]) if version else workspace.settings()
    )
    sources, by_table = {source.name: source for source in settings.sources}, defaultdict(list)
    for own in places:
        by_table[own.source, own.file, own.sheet].append(own.row)
    found = []
    for (source, name, sheet), rows in list(by_table.items())[:_MOST_TABLES]:
        shown = sorted({row - step for row in rows for step in range(above + 1)})
        for file in (file for file in files if source in sources and _holds(file, source, name)):
            path = _copy_of(workspace, file, version)
            if excerpt := rows_as_typed(path, file.name, sources[source], (name, sheet), shown):
                found.append(replace(excerpt, marked=rows if above else ()))
    return found


def rows_of_question(
    workspace: Workspace, question: Question, tables: Sequence[TableLayout]
) -> list[Excerpt]:
    """The first rows that it is about, each under the row before it, which it may belong with."""
    subject, named = question.finding.subject, question.finding.numbers.get("places")
    places = [RowPlace(subject.source, subject.file, row, subject.sheet) for row in subject.rows]
    by_name = {place(t.file, t.sheet): t for t in tables if t.source == subject.source}
    for text in named if isinstance(named, list) else ():
        name, _, row = str(text).rpartition(", row ")
        if name in by_name:
            places.append(
                RowPlace(subject.source, by_name[name].file, int(row), by_name[name].sheet)
            )
    return source_rows(workspace, places[:_ROWS_OF_QUESTION], above=1)
