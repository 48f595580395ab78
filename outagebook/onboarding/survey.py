"""Classifies files as outages, a register or another small table, and infers their settings."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import pandas as pd
import pyarrow as pa

from outagebook.archive import vocabulary
from outagebook.archive.corrections import read_corrections
from outagebook.archive.options import ReadOptions
from outagebook.archive.published import read_published
from outagebook.archive.reader import NoOutages, agreed_order, orders_shown, read_file
from outagebook.archive.records import Reading, joined
from outagebook.archive.register import AssetTwice, read_register
from outagebook.checks.preview import SOURCE
from outagebook.datasets.served import read_counts
from outagebook.errors import InputError
from outagebook.filenames import reason_to_skip
from outagebook.indices.served_sheets import Grouping, served_rows
from outagebook.inference.columns import has_start_and_duration, infer_columns, sample_tables
from outagebook.inference.settings import Inferred, infer_settings
from outagebook.inference.words import Vocabulary
from outagebook.reading.cells.months import parse_months
from outagebook.reading.formats.opening import open_file
from outagebook.reading.headers import match_headers, words_of
from outagebook.reading.layout import AmbiguousDateOrder
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import ColumnsNotFound, read_small_tables
from outagebook.sources.local import find_local
from outagebook.sources.options import FetchOptions

_SERVED_NAME = re.compile(r"\bserved\b|\b(customer|consumer|client|consumidor|kunden|потребител)")
_NOT_COUNTS = re.compile(r"outage|interr|affect|incident|fault|event|minute|call|\b(off|out)\b")
_GROUPING_FIELDS = {"region", "voltage_kv"}
_MAX_GROUPS = 2000


def _is_named_served(name: str) -> bool:
    """Return whether a file's name suggests counts of customers served."""
    words = " ".join(words_of(Path(name).name))
    return bool(_SERVED_NAME.search(words)) and ("served" in words or not _NOT_COUNTS.search(words))


def _has_dates(path: Path, name: str) -> bool:
    """Return whether a sheet has dates along its first row or column, as a wide table does."""
    for sheet in (s for s in open_file(path, name, None).sheets if s.height):
        for texts in (sheet.rows([int(sheet.filled().argmax())])[0], sheet.columns[0].to_pylist()):
            if (parse_months(texts)[0] > 0).mean() >= 0.5:
                return True
    return False


def _check_is_served(path: Path, name: str) -> None:
    """Raise `ColumnsNotFound` unless the file holds customers served.

    The headers of a wide table do not say what it counts, so the file's name must.
    """
    try:
        read_small_tables(path, name, vocabulary.SERVED, ["customers"], FileOptions())
    except ColumnsNotFound:
        if not _is_named_served(name) or not _has_dates(path, name):
            raise


def _served_groups(path: Path, name: str, grouping: Grouping) -> set[str]:
    try:
        return {*pd.concat(served_rows(path, name, FileOptions(), grouping))["group"]} - {""}
    except InputError:
        return set()


def _served_grouping(
    path: Path, name: str, archive: Sequence[pa.Table]
) -> tuple[str | None, list[str]]:
    """Return the outage column that best matches the file's groups, and any error in reading it."""
    sheets = open_file(path, name, None).sheets
    cells = {text for s in sheets for column in s.columns for text in column.unique().to_pylist()}
    values: dict[str, set[str]] = {}
    for sample in archive:
        fields = match_headers(sample.column_names, vocabulary.OUTAGES, {}).positions
        taken = {col for key, cols in fields.items() if key not in _GROUPING_FIELDS for col in cols}
        for col, header in enumerate(sample.column_names):
            if col not in taken and len(labels := sample.column(col).unique()) <= _MAX_GROUPS:
                values.setdefault(header, set()).update(filter(None, labels.to_pylist()))
    best, most = Grouping(), 0
    for grouping in (Grouping(header, labels) for header, labels in values.items()):
        if 2 * len(grouping.found_in(cells)) >= len(grouping.names) > 0:
            shared = len(grouping.found_in(_served_groups(path, name, grouping)))
            best, most = (grouping, shared) if shared > most else (best, most)
    try:
        read_counts({name: path}, FileOptions(), best)
    except InputError as error:
        return best.by, [str(error)]
    return best.by, []


_SMALL_TABLE_READERS: dict[str, Callable[[Path, str], object]] = {
    "corrections": lambda path, name: read_corrections(path, name, FileOptions()),
    "register": lambda path, name: read_register(path, name, FileOptions(), {}),
    "published": lambda path, name: read_published(path, name, FileOptions(), "all"),
    "served": _check_is_served,
}


@dataclass
class Survey:
    """What a set of files was found to be, and the settings inferred from them.

    `small_tables` names the file of each kind. `doubts` are problems that the user must
    resolve, and `served_by` is the column by which customers served are grouped.
    """

    files: dict[str, Path] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    small_tables: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    day_first: bool | None = None
    inferred: Inferred | None = None
    served_by: str | None = None


def _collect_files(paths: Sequence[str], survey: Survey) -> None:
    """Add the files at `paths` to the survey, each under a unique name."""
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


def _kinds_to_try(name: str) -> list[str]:
    """Return the kinds of small table to try, in order.

    Customers by feeder would pass for a register, so the file's name decides which comes first.
    """
    return ["served", *_SMALL_TABLE_READERS] if _is_named_served(name) else [*_SMALL_TABLE_READERS]


def _record_small(name: str, survey: Survey) -> bool:
    """Record the file as the first kind of small table that it reads as; return whether it does."""
    for kind in _kinds_to_try(name):
        try:
            _SMALL_TABLE_READERS[kind](survey.files[name], name)
        except (ColumnsNotFound, AssetTwice) as error:
            # Its headers may fit, but so might those of outages whose start is named unusually.
            if isinstance(error, ColumnsNotFound) or len(survey.files) == 1:
                continue
            survey.doubts.append(str(error))
        except InputError as error:
            survey.doubts.append(str(error))
        if len(survey.files) > 1 and survey.small_tables.setdefault(kind, name) == name:
            return True
    return False


def _may_be_small(path: Path, name: str, samples: list[pa.Table], words: Vocabulary) -> bool:
    """Return whether a file could be a small table rather than outages."""
    if any(has_start_and_duration(sample, words) for sample in samples):
        return False
    # Counts on a date would pass for outages without an end.
    headers = [header for sample in samples for header in sample.column_names]
    if _is_named_served(name) or any("served" in words_of(text) for text in headers):
        return True
    try:
        read_file(path, name, ReadOptions(), SOURCE)
    except NoOutages as error:
        has_start = "start" in infer_columns(samples, {}, words).choices
        return not (has_start and error.has_dates and _has_asset_twice(path, name))
    except InputError:
        return False
    return False


def _has_asset_twice(path: Path, name: str) -> bool:
    try:
        _SMALL_TABLE_READERS["register"](path, name)
    except InputError as error:
        return isinstance(error, AssetTwice)
    return False


def small_table_kind(
    path: Path, name: str, samples: list[pa.Table], words: Vocabulary
) -> str | None:
    """Return the kind of small table that a single file is, or None."""
    for kind in _kinds_to_try(name) if _may_be_small(path, name, samples, words) else ():
        try:
            _SMALL_TABLE_READERS[kind](path, name)
        except ColumnsNotFound:
            continue
        except InputError:
            pass  # it is of this kind, and its errors are reported when it is read
        return kind
    return None


def _read_all(survey: Survey, names: list[str], options: ReadOptions, doubts: list[str]) -> Reading:
    """Read the files that can be read, and replace `doubts` with the errors of the others."""
    readings, ambiguous = [], {}
    doubts.clear()
    for name in names:
        try:
            readings.append(read_file(survey.files[name], name, options, SOURCE))
        except AmbiguousDateOrder as error:
            ambiguous[name] = str(error)
        except InputError as error:
            doubts.append(str(error))
    survey.day_first = agreed_order(o for reading in readings for o in orders_shown(reading))
    if survey.day_first is None:
        doubts += list(ambiguous.values())[:1]
    for name in ambiguous:
        try:
            order = survey.day_first is not False  # either order shows the columns
            readings.append(read_file(survey.files[name], name, options, SOURCE, order))
        except InputError as error:
            doubts.append(str(error))
    if not readings:
        raise NoOutages
    return joined(readings)


def survey_files(paths: Sequence[str], given: ReadOptions) -> Survey:
    """Classify the files at `paths` (files, folders or globs), and infer their settings."""
    survey, words = Survey(), Vocabulary(given.words)
    _collect_files(paths, survey)
    samples, outage_layouts = {}, set()
    for name, path in survey.files.items():
        tables = sample_tables(path, name, given)  # no setting fixes an error here
        headers = tuple(tuple(sample.column_names) for sample in tables)
        known = bool(tables) and headers in outage_layouts
        if known or not (_may_be_small(path, name, tables, words) and _record_small(name, survey)):
            samples[name] = tables
            outage_layouts.add(headers)
    doubts: dict[str, list[str]] = {}

    def read(options: ReadOptions) -> Reading:
        return _read_all(survey, list(samples), options, doubts.setdefault(options.reading_key, []))

    with suppress(NoOutages):
        survey.inferred = infer_settings(given, chain.from_iterable(samples.values()), read)
    last = (
        doubts[survey.inferred.options.reading_key] if survey.inferred else [*doubts.values()][-1]
    )
    survey.doubts += last
    if served := survey.small_tables.get("served"):
        archive = [*chain.from_iterable(samples.values())]
        survey.served_by, errors = _served_grouping(survey.files[served], served, archive)
        survey.doubts += errors
    return survey
