"""What a heap of files is: outage archives, a register, a published series, or unclear."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import pyarrow as pa

from outagebook.archive.corrections import read_corrections
from outagebook.archive.options import ReadOptions
from outagebook.archive.published import read_published
from outagebook.archive.reader import NoOutages, agreed_order, orders_shown, read_file
from outagebook.archive.records import Reading, joined
from outagebook.archive.register import AssetTwice, read_register
from outagebook.checks.preview import SOURCE
from outagebook.errors import InputError
from outagebook.filenames import reason_to_skip
from outagebook.inference.columns import has_start_and_length, infer_columns, samples_of
from outagebook.inference.settings import Inferred, infer_settings
from outagebook.inference.words import Vocabulary
from outagebook.onboarding.served_survey import is_named_served, recognise_served, survey_served
from outagebook.reading.headers import words_of
from outagebook.reading.layout import AmbiguousDates
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import OtherTable
from outagebook.sources.local import find_local
from outagebook.sources.options import FetchOptions

_LISTS: dict[str, Callable[[Path, str], object]] = {
    "corrections": lambda path, name: read_corrections(path, name, FileOptions()),
    "register": lambda path, name: read_register(path, name, FileOptions(), {}),
    "published": lambda path, name: read_published(path, name, FileOptions(), "all"),
    "served": recognise_served,
}


@dataclass
class Survey:
    """`lists` names the file of each kind of small table; `doubts` need the user's hand."""

    files: dict[str, Path] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    lists: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    day_first: bool | None = None
    inferred: Inferred | None = None
    served_by: str | None = None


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


def _kinds(name: str) -> list[str]:
    """Customers by feeder would pass for a register, so the file's name decides."""
    return ["served", *_LISTS] if is_named_served(name) else [*_LISTS]


def _is_list(name: str, survey: Survey) -> bool:
    for kind in _kinds(name):
        try:
            _LISTS[kind](survey.files[name], name)
        except (OtherTable, AssetTwice) as error:
            # Its headers may fit, but so might those of outages whose start is named unusually.
            if isinstance(error, OtherTable) or len(survey.files) == 1:
                continue
            survey.doubts.append(str(error))
        except InputError as error:
            survey.doubts.append(str(error))
        if len(survey.files) > 1 and survey.lists.setdefault(kind, name) == name:
            return True
    return False


def _may_be_list(path: Path, name: str, samples: list[pa.Table], words: Vocabulary) -> bool:
    if any(has_start_and_length(sample, words) for sample in samples):
        return False
    # Counts on a date would pass for outages without an end.
    headers = [header for sample in samples for header in sample.column_names]
    if is_named_served(name) or any("served" in words_of(text) for text in headers):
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
        _LISTS["register"](path, name)
    except InputError as error:
        return isinstance(error, AssetTwice)
    return False


def kind_of_list(path: Path, name: str, samples: list[pa.Table], words: Vocabulary) -> str | None:
    """Which small table a file that comes alone is, if it is one."""
    for kind in _kinds(name) if _may_be_list(path, name, samples, words) else ():
        try:
            _LISTS[kind](path, name)
        except OtherTable:
            continue
        except InputError:
            pass  # it is of this kind, and its faults are told when it is read
        return kind
    return None


def _read_all(survey: Survey, names: list[str], options: ReadOptions, doubts: list[str]) -> Reading:
    """The files that can be read; what stops the others takes the place of `doubts`."""
    readings, ambiguous = [], {}
    doubts.clear()
    for name in names:
        try:
            readings.append(read_file(survey.files[name], name, options, SOURCE))
        except AmbiguousDates as doubt:
            ambiguous[name] = str(doubt)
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
    """Look at files, folders and globs, changing nothing."""
    survey, words = Survey(), Vocabulary(given.words)
    _collect(paths, survey)
    samples, of_outages = {}, set()
    for name, path in survey.files.items():
        own = samples_of(path, name, given)  # no setting mends a file that does not even open
        headers = tuple(tuple(sample.column_names) for sample in own)
        known = bool(own) and headers in of_outages
        if known or not (_may_be_list(path, name, own, words) and _is_list(name, survey)):
            samples[name] = own
            of_outages.add(headers)
    doubts: dict[str, list[str]] = {}

    def read(options: ReadOptions) -> Reading:
        return _read_all(survey, list(samples), options, doubts.setdefault(options.reading_key, []))

    with suppress(NoOutages):
        survey.inferred = infer_settings(given, chain.from_iterable(samples.values()), read)
    last = (
        doubts[survey.inferred.options.reading_key] if survey.inferred else [*doubts.values()][-1]
    )
    survey.doubts += last
    if served := survey.lists.get("served"):
        archive = [*chain.from_iterable(samples.values())]
        survey.served_by, problems = survey_served(survey.files[served], served, archive)
        survey.doubts += problems
    return survey
