"""What a heap of files is: outage archives, a register, a published series, or unclear."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from outagebook.archive.corrections import read_corrections
from outagebook.archive.options import ReadOptions
from outagebook.archive.published import read_published
from outagebook.archive.reader import NoOutages, agreed_order, orders_shown, read_file
from outagebook.archive.records import Reading, Understanding, joined
from outagebook.archive.register import AssetTwice, read_register
from outagebook.checks.preview import SOURCE, Preview, preview
from outagebook.errors import InputError
from outagebook.filenames import reason_to_skip
from outagebook.reading.containers.opening import open_file
from outagebook.reading.layout import AmbiguousDates
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import OtherTable
from outagebook.sources.local import find_local
from outagebook.sources.options import FetchOptions

_LISTS: dict[str, Callable[[Path, str], object]] = {
    "corrections": lambda path, name: read_corrections(path, name, FileOptions()),
    "register": lambda path, name: read_register(path, name, FileOptions(), {}),
    "published": lambda path, name: read_published(path, name, FileOptions(), "all"),
}


@dataclass
class Survey:
    """`lists` names the file of each kind of small table; `doubts` need the user's hand."""

    files: dict[str, Path] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    lists: dict[str, str] = field(default_factory=dict)
    tables: list[Understanding] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    day_first: bool | None = None
    preview: Preview | None = None


def _collect(paths: Sequence[str], survey: Survey) -> None:
    for text in paths:
        try:
            found = find_local(FetchOptions(path=text), Path.cwd())
        except InputError as error:
            raise InputError(str(error).replace("params.yaml:", "--from:")) from None
        survey.skipped |= found.skipped
        for name, path in found.files.items():
            if reason := reason_to_skip(name, in_folder=len(paths) > 1):
                survey.skipped[name] = reason
                continue
            if name in survey.files and not path.samefile(survey.files[name]):
                name = f"{path.resolve().parent.name}/{name}"
            if not path.samefile(survey.files.setdefault(name, path)):
                raise InputError(f"--from: two files are named {name}. Give their common folder.")
    if not survey.files:
        raise InputError("--from: none of these files is a table. Give CSV or workbook files.")


def _is_list(name: str, survey: Survey, has_dates: bool) -> bool:
    for kind, read in _LISTS.items():
        try:
            read(survey.files[name], name)
        except OtherTable:
            continue
        except InputError as error:
            # Its headers fit, but so might those of outages whose start is named unusually.
            if has_dates and isinstance(error, AssetTwice):
                continue
            survey.doubts.append(str(error))
        if len(survey.files) > 1 and survey.lists.setdefault(kind, name) == name:
            return True
    return False


def _read_all(survey: Survey) -> list[Reading]:
    readings, ambiguous = [], {}
    for name, path in survey.files.items():
        try:
            readings.append(read_file(path, name, ReadOptions(), SOURCE))
        except AmbiguousDates as doubt:
            ambiguous[name] = str(doubt)
        except InputError as error:
            if not isinstance(error, NoOutages):
                open_file(path, name)  # no setting mends a file that does not even open
            if not (isinstance(error, NoOutages) and _is_list(name, survey, error.has_dates)):
                survey.doubts.append(str(error))
    survey.day_first = agreed_order(o for reading in readings for o in orders_shown(reading))
    if survey.day_first is None:
        survey.doubts += list(ambiguous.values())[:1]
    for name in ambiguous:
        try:
            order = survey.day_first is not False  # either order shows the columns
            readings.append(read_file(survey.files[name], name, ReadOptions(), SOURCE, order))
        except InputError as error:
            survey.doubts.append(str(error))
    return readings


def survey_files(paths: Sequence[str]) -> Survey:
    """Look at files, folders and globs, changing nothing."""
    survey = Survey()
    _collect(paths, survey)
    if readings := _read_all(survey):
        reading = joined(readings)
        survey.tables, survey.preview = reading.tables, preview(reading, "UTC")
    return survey
