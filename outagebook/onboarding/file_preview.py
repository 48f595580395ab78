"""A file as it stands and as it is understood, for showing to the user."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import NoOutages, agreed_order, orders_shown, read_file
from outagebook.archive.records import Reading, TableLayout
from outagebook.archive.status import with_status
from outagebook.errors import InputError
from outagebook.inference.columns import table_of
from outagebook.inference.roles import Roles, field_of, layout_key, roles_by_header
from outagebook.onboarding.input_files import InputFile
from outagebook.reading.containers.opening import open_file
from outagebook.reading.layout import AmbiguousDates, Table
from outagebook.reading.options import FileOptions
from outagebook.wording import place

_FIRST_ROWS = 5
_MOST_NOTES = 6


def tells_length(roles: Roles) -> bool:
    return any(field_of(key) in {"end", "duration"} for key in roles)


@dataclass(frozen=True)
class Excerpt:
    """Some rows of a table as they were typed, by the numbers that people see."""

    place: str
    headers: Sequence[str]
    rows: dict[int, Sequence[str]]
    roles: Roles = field(default_factory=dict)
    marked: Sequence[int] = ()  # where the other rows are only there to compare with

    @property
    def has_length(self) -> bool:
        return tells_length(self.roles)


@dataclass(frozen=True)
class FilePreview:
    """`tables` has one of each layout. A file with a `problem` has no records."""

    tables: list[Excerpt]
    problem: str = ""
    records: int = 0
    first_records: pd.DataFrame | None = None
    span: tuple[pd.Timestamp, pd.Timestamp] | None = None
    day_first: bool | None = None
    is_ambiguous: bool = False
    notes: Sequence[str] = ()
    sheets: dict[str, int] = field(default_factory=dict)  # those that are read, with their rows


def _stamp(path: Path) -> tuple[int, int, int]:
    info = path.stat()
    return info.st_size, info.st_mtime_ns, info.st_ctime_ns


@lru_cache(maxsize=2)
def _cached_tables(path: Path, name: str, options_json: str, _: object) -> list[Table]:
    options = FileOptions.model_validate_json(options_json)
    sheets = open_file(path, name, options.encoding).sheets
    return [table for sheet in sheets if (table := table_of(sheet, options.columns))]


def _tables(path: Path, name: str, options: FileOptions) -> list[Table]:
    settings = options.model_dump_json(include={"columns", "encoding"})
    return _cached_tables(path, name, settings, _stamp(path))


def _excerpt(table: Table, rows: Sequence[int] | None, roles: Roles) -> Excerpt:
    body = table.body
    numbers = range(body.first_row, body.first_row + body.height)
    shown = numbers[:_FIRST_ROWS] if rows is None else [row for row in rows if row in numbers]
    cells = body.rows([row - body.first_row for row in shown])
    return Excerpt(body.shown, table.names, dict(zip(shown, cells, strict=True)), roles)


def rows_as_typed(
    path: Path, name: str, options: FileOptions, where: tuple[str, str], rows: Sequence[int]
) -> Excerpt | None:
    """Rows of the table `where`: its file, which may be a zip's member, and its sheet."""
    for table in _tables(path, name, options):
        if (table.body.file, table.body.name) == where:
            return _excerpt(table, rows, {})
    return None


def first_rows(file: InputFile, options: FileOptions) -> list[Excerpt]:
    """Of any file, the first table that it has."""
    with suppress(InputError):
        return [_excerpt(table, None, {}) for table in _tables(file.path, file.name, options)[:1]]
    return []


def _one_of_each_layout(tables: Sequence[Excerpt]) -> list[Excerpt]:
    first: dict[frozenset[str], Excerpt] = {}
    for table in tables:
        first.setdefault(layout_key(table.headers), table)
    return list(first.values())


def _understood(found: TableLayout, tables: Sequence[Table]) -> Excerpt:
    shown = place(found.file, found.sheet)
    for table in tables:
        if (table.body.shown, table.header_row) == (shown, found.header_row):
            return _excerpt(table, None, found.columns)
    used = [header for headers in found.columns.values() for header in headers]
    return Excerpt(shown, list(dict.fromkeys([*used, *found.unused])), {}, found.columns)


def _of_reading(reading: Reading, tables: Sequence[Table], options: ReadOptions) -> FilePreview:
    records, starts = reading.records, reading.records["start"].dropna()
    ends = starts.agg(["min", "max"]).dt.tz_convert(options.timezone) if len(starts) else None
    told = [f.text for table in reading.tables for f in table.findings if not f.setting]
    told += [f"Skipped {line}" for line in reading.skipped]
    return FilePreview(
        _one_of_each_layout([_understood(found, tables) for found in reading.tables]),
        records=len(records),
        first_records=with_status(records[:_FIRST_ROWS].copy(), options.timezone, 0),
        span=None if ends is None else (ends["min"], ends["max"]),
        day_first=agreed_order(orders_shown(reading)),
        notes=list(dict.fromkeys(told))[:_MOST_NOTES],
        sheets={str(k): n for k, n in records["sheet"].value_counts(sort=False).items() if k and n},
    )


@lru_cache(maxsize=1024)
def _cached_look(file: InputFile, options_json: str, order: bool | None, _: object) -> FilePreview:
    options, tables = ReadOptions.model_validate_json(options_json), []
    try:
        tables = _tables(file.path, file.name, options)
        return _of_reading(read_file(file.path, file.name, options, "", order), tables, options)
    except InputError as error:
        shown = [_excerpt(t, None, roles_by_header(t.names, options.columns)) for t in tables]
        if isinstance(error, NoOutages):  # a lone `Date` is no start until the user says so
            shown = [
                replace(t, roles={k: t.roles[k] for k in t.roles if k != "start"}) for t in shown
            ]
        is_ambiguous = isinstance(error, AmbiguousDates)
        return FilePreview(_one_of_each_layout(shown), str(error), is_ambiguous=is_ambiguous)


def preview_file(
    file: InputFile, options: ReadOptions, others: Sequence[InputFile] = ()
) -> FilePreview:
    """A file of outages. As in a run, ambiguous dates follow those of the `others`."""
    settings = options.model_dump_json(include=set(ReadOptions.model_fields))
    look = _cached_look(file, settings, None, _stamp(file.path))
    if look.is_ambiguous and others:
        order = agreed_order(preview_file(other, options).day_first for other in others)
        return _cached_look(file, settings, order, _stamp(file.path))
    return look
