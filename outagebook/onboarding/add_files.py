"""Adds files to a workspace: guesses their use, copies them in and updates params.yaml.

A file of corrections is merged into the workspace's own. The caller holds the lock.
"""

import filecmp
import shutil
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from enum import StrEnum
from itertools import count
from pathlib import Path, PureWindowsPath

from outagebook.archive.corrections import read_corrections
from outagebook.archive.options import ReadOptions
from outagebook.errors import InputError
from outagebook.filenames import reason_to_skip, safe_name
from outagebook.inference.column_roles import Roles, layout_key
from outagebook.inference.columns import infer_columns, sample_tables, table_of
from outagebook.inference.settings import with_columns
from outagebook.inference.words import Vocabulary
from outagebook.onboarding.corrections import Correction, add_corrections
from outagebook.onboarding.edit_params import params_text, write_params
from outagebook.onboarding.file_preview import has_end_or_duration, preview_file
from outagebook.onboarding.file_roles import assign_roles, assign_use, find_source, outage_files
from outagebook.onboarding.initial_params import initial_params
from outagebook.onboarding.input_files import InputFile, Use, input_files
from outagebook.onboarding.survey import Survey, small_table_kind, survey_files
from outagebook.reading.formats.opening import open_file
from outagebook.reading.headers import match_headers
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import ColumnsNotFound
from outagebook.sources.local import local_path
from outagebook.store.files import atomic_write
from outagebook.wording import some
from outagebook.workspace.folders import INCOMING, Workspace
from outagebook.workspace.settings import Source

_NAME_BYTES = 200  # file systems take 255, and the temporary copy has a longer name
_SMALL_TABLES = {Use.REGISTER, Use.PUBLISHED, Use.SERVED}


class OnClash(StrEnum):
    """What to do if a different file already has a new file's name."""

    ASK = "ask"
    REPLACE = "replace"
    KEEP_BOTH = "keep"


class NameTaken(InputError):
    """A different file already has the new file's name, and the user must choose what to do."""


def incoming_name(given: str) -> str:
    """Return a safe name in data/incoming for an uploaded file; raise if it is not a table's."""
    last = PureWindowsPath(given).name if "/" in given or "\\" in given else given
    visible = "".join(c for c in last if unicodedata.category(c) not in {"Cc", "Cf", "Cs"})
    if len(visible.encode()) > _NAME_BYTES or len(visible) > 150:
        raise InputError(f"The name '{visible[:40]}...' is too long. Rename the file.")
    name = safe_name(unicodedata.normalize("NFC", visible).strip(), "a file with no name")
    if reason := reason_to_skip(name, in_folder=True):
        raise InputError(f"{name} is {reason}. Give CSV files, workbooks, JSON or zips of them.")
    return name


def _layouts(path: Path, options: FileOptions) -> set[frozenset[str]]:
    with suppress(InputError):
        sheets = open_file(path, path.name, options.encoding).sheets
        return {layout_key(t.names) for sheet in sheets if (t := table_of(sheet, options.columns))}
    return set()


def _source_with_layout(workspace: Workspace, path: Path) -> tuple[Source, bool] | None:
    """Return the source that shares a layout with the file, and whether it has all its layouts."""
    for source in workspace.settings().sources:
        layouts = _layouts(path, source)
        for file in reversed(outage_files(workspace, source)):
            preview = preview_file(file, source)
            known = {layout_key(t.headers) for t in preview.tables if "start" in t.roles}
            if layouts & known:
                return source, layouts <= known
    return None


def _target_path(folder: Path, path: Path, on_clash: OnClash) -> Path:
    """Return where to copy a file. Names that differ only in case clash, as on Windows."""
    taken = {unicodedata.normalize("NFC", p.name).casefold(): p for p in folder.glob("*")}
    old = taken.get(path.name.casefold())
    if old is None:
        return folder / path.name
    if old.is_file() and (on_clash == OnClash.REPLACE or filecmp.cmp(old, path, shallow=False)):
        return old
    if on_clash == OnClash.ASK:
        raise NameTaken(f"There is another file named {old.name} already. Nothing was added.")
    stem, dot, endings = path.name.partition(".")
    names = (f"{stem}_{number}{dot}{endings}" for number in count(2))
    return folder / next(name for name in names if name.casefold() not in taken)


def _folder_for(workspace: Workspace, source: Source | None) -> Path:
    """Return the source's folder if that is within data/incoming, else data/incoming."""
    incoming = workspace.incoming
    folder = local_path(source.path, workspace.root).resolve() if source else incoming
    return folder if folder.is_dir() and folder.is_relative_to(incoming) else incoming


def _corrections_in(path: Path) -> list[Correction] | None:
    """Return the corrections in a file, or None if it is not a table of corrections."""
    with suppress(ColumnsNotFound):
        return Correction.all_of(read_corrections(path, path.name, FileOptions()))
    return None


def _guessed_use(path: Path, source: Source) -> Use:
    samples = sample_tables(path, path.name, FileOptions(encoding=source.encoding))
    kind = small_table_kind(path, path.name, samples, Vocabulary(source.words))
    return Use(kind) if kind else Use.OUTAGES


def _guessed_roles(file: InputFile, source: Source) -> Iterator[tuple[frozenset[str], Roles]]:
    """Yield each layout's roles as `init` would infer them, given the source's `columns`."""
    samples = sample_tables(file.path, file.name, source)
    lacking = {
        k for s in samples for k in match_headers(s.column_names, {}, source.columns).missing
    }
    given = {key: headers for key, headers in source.columns.items() if key not in lacking}
    found = infer_columns(samples, given, Vocabulary(source.words))
    options = with_columns(source.model_copy(update={"columns": given}), found)
    for table in preview_file(file, options).tables:
        yield layout_key(table.headers), table.roles


def add_column_spellings(workspace: Workspace, path: Path) -> None:
    """Add the headers of a file with a new layout to its source's `columns` setting."""
    for file in input_files(workspace):
        if file.path == path and file.use == Use.OUTAGES:
            source = find_source(workspace, file.owner)[1]
            others = [other for other in outage_files(workspace, source) if other != file]
            known = {layout_key(t.headers) for f in others for t in preview_file(f, source).tables}
            # Any table with a date would pass for outages without an end: the user must say so.
            new = {
                key: roles
                for key, roles in _guessed_roles(file, source)
                if key not in known and has_end_or_duration(roles)
            }
            assign_roles(workspace, source.name, new)


def is_unconfigured(workspace: Workspace) -> bool:
    """Return whether params.yaml is still as generated, and there are no outage files yet."""
    files = input_files(workspace)
    small_tables = {file.use.value: file.name for file in files if file.use in _SMALL_TABLES}
    has_outages = any(file.use == Use.OUTAGES for file in files)
    return not has_outages and params_text(workspace) == initial_params(
        Survey(small_tables=small_tables)
    )


def _write_initial_params(workspace: Workspace, uses: Mapping[Path, Use]) -> None:
    """Write the params.yaml that `init --from data/incoming` would write."""
    survey = survey_files([str(workspace.incoming)], ReadOptions())
    if len(survey.files) == 1 and Use.OUTAGES not in uses.values():
        survey = Survey(small_tables={use.value: path.name for path, use in uses.items()})
    write_params(workspace, initial_params(survey))


def _configure_file(workspace: Workspace, path: Path, use: Use, is_known: bool) -> Iterator[str]:
    """Record a new file's use and columns in params.yaml, and yield messages for the user."""
    former = [f.name for f in input_files(workspace) if f.use == Use.REGISTER and f.path != path]
    try:
        assign_use(workspace, path, use)
        if use == Use.OUTAGES and not is_known:
            add_column_spellings(workspace, path)
            yield f"{path.name} has a layout of its own: check its columns."
        if use == Use.REGISTER and former:
            yield f"{path.name} is the register now, in place of {former[0]}."
    except InputError as error:
        yield str(error)


def import_files(workspace: Workspace, paths: Sequence[Path], on_clash: OnClash) -> list[str]:
    """Copy files to data/incoming, all or none, and return messages that say what was done.

    A table of corrections is not copied: its lines are appended to the workspace's corrections.
    """
    is_first, first_source = is_unconfigured(workspace), workspace.settings().sources[0]
    corrections, messages = list[Correction](), []
    origins, uses, known = dict[Path, Path](), dict[Path, Use](), set[Path]()
    small_tables = {
        f.path: f.use for f in input_files(workspace) if f.use not in {Use.OUTAGES, Use.UNUSED}
    }
    for path in paths:
        source, is_known = _source_with_layout(workspace, path) or (None, False)
        if not source and (lines := _corrections_in(path)) is not None:
            corrections += lines
            messages.append(f"The lines of {path.name} were added to your corrections.")
            continue
        target = _target_path(_folder_for(workspace, source), path, on_clash)
        if origins.setdefault(target, path) != path:
            raise InputError(f"Two of the files would be named {target.name}. Rename one.")
        guessed = Use.OUTAGES if source else _guessed_use(path, first_source)
        uses[target] = small_tables.get(target, guessed)  # a replaced file keeps its use
        known |= {target} if is_known else set()
    if corrections:
        add_corrections(workspace, corrections)
    for target, path in origins.items():
        with atomic_write(target) as partial:
            shutil.copyfile(path, partial)
    if origins:
        messages.append(f"Added {some(target.name for target in origins)} to {INCOMING}.")
    if origins and is_first:
        _write_initial_params(workspace, uses)
    elif origins:
        # The small tables first, so that none is taken for outages meanwhile.
        for target in sorted(uses, key=lambda target: uses[target] == Use.OUTAGES):
            messages += _configure_file(workspace, target, uses[target], target in known)
    return messages
