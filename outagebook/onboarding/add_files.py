"""Taking new files into a workspace, and the settings that they need. The caller holds the lock."""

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
from outagebook.inference.columns import infer_columns, samples_of, table_of
from outagebook.inference.roles import Roles, layout_key
from outagebook.inference.settings import with_columns
from outagebook.inference.words import Vocabulary
from outagebook.onboarding.corrections import Correction, add_corrections
from outagebook.onboarding.edit_params import params_text, write_params
from outagebook.onboarding.file_preview import preview_file, tells_length
from outagebook.onboarding.file_roles import assign_roles, assign_use, files_of, find_source
from outagebook.onboarding.initial_params import first_params
from outagebook.onboarding.input_files import InputFile, Use, input_files
from outagebook.onboarding.survey import Survey, kind_of_list, survey_files
from outagebook.reading.containers.opening import open_file
from outagebook.reading.headers import match_headers
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import OtherTable
from outagebook.sources.local import local_path
from outagebook.store.files import replacing
from outagebook.wording import some
from outagebook.workspace.folders import INCOMING, Workspace
from outagebook.workspace.settings import Source

_NAME_BYTES = 200  # file systems take 255, and a copy in the making has a longer name
_SMALL_TABLES = {Use.REGISTER, Use.PUBLISHED, Use.SERVED}


class OnClash(StrEnum):
    ASK = "ask"
    REPLACE = "replace"
    KEEP_BOTH = "keep"


class NameTaken(InputError):
    """Another file has a new one's name, and the user has not said what to do."""


def incoming_name(given: str) -> str:
    """A name from outside as that of a table in one folder, on any system."""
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


def _source_alike(workspace: Workspace, path: Path) -> tuple[Source, bool] | None:
    """The source that has files of this one's layout, and whether it has all its layouts."""
    for source in workspace.settings().sources:
        own = _layouts(path, source)
        for file in reversed(files_of(workspace, source)):
            look = preview_file(file, source)
            known = {layout_key(t.headers) for t in look.tables if "start" in t.roles}
            if own & known:
                return source, own <= known
    return None


def _target(folder: Path, path: Path, on_clash: OnClash) -> Path:
    """Where the file goes. Names that differ only in case are one name, as on Windows."""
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
    own = local_path(source.path, workspace.root).resolve() if source else workspace.incoming
    return own if own.is_dir() and own.is_relative_to(workspace.incoming) else workspace.incoming


def _corrections_in(path: Path) -> list[Correction] | None:
    with suppress(OtherTable):
        return Correction.all_of(read_corrections(path, path.name, FileOptions()))
    return None


def _guessed_use(path: Path, source: Source) -> Use:
    samples = samples_of(path, path.name, FileOptions(encoding=source.encoding))
    kind = kind_of_list(path, path.name, samples, Vocabulary(source.words))
    return Use(kind) if kind else Use.OUTAGES


def _guessed_roles(file: InputFile, source: Source) -> Iterator[tuple[frozenset[str], Roles]]:
    """As `init` would read the file, but for the columns that the source names and it has."""
    samples = samples_of(file.path, file.name, source)
    lacking = {
        k for s in samples for k in match_headers(s.column_names, {}, source.columns).missing
    }
    given = {key: headers for key, headers in source.columns.items() if key not in lacking}
    found = infer_columns(samples, given, Vocabulary(source.words))
    options = with_columns(source.model_copy(update={"columns": given}), found)
    for table in preview_file(file, options).tables:
        yield layout_key(table.headers), table.roles


def fit_columns(workspace: Workspace, path: Path) -> None:
    """Add the spellings of a file of another layout to its source's `columns`."""
    for file in input_files(workspace):
        if file.path == path and file.use == Use.OUTAGES:
            source = find_source(workspace, file.owner)[1]
            others = [own for own in files_of(workspace, source) if own != file]
            known = {
                layout_key(t.headers) for own in others for t in preview_file(own, source).tables
            }
            # Any table with a date would pass for outages without an end: the user must say so.
            new = {
                key: roles
                for key, roles in _guessed_roles(file, source)
                if key not in known and tells_length(roles)
            }
            assign_roles(workspace, source.name, new)


def is_as_made(workspace: Workspace) -> bool:
    """Whether params.yaml holds nothing of the user's, and no outages were read under it."""
    files = input_files(workspace)
    lists = {file.use.value: file.name for file in files if file.use in _SMALL_TABLES}
    has_outages = any(file.use == Use.OUTAGES for file in files)
    return not has_outages and params_text(workspace) == first_params(Survey(lists=lists))


def _write_first_params(workspace: Workspace, uses: Mapping[Path, Use]) -> None:
    """Just what `init --from` writes."""
    survey = survey_files([str(workspace.incoming)], ReadOptions())
    if len(survey.files) == 1 and Use.OUTAGES not in uses.values():
        survey = Survey(lists={use.value: path.name for path, use in uses.items()})
    write_params(workspace, first_params(survey))


def _settle(workspace: Workspace, path: Path, use: Use, is_known: bool) -> Iterator[str]:
    former = [f.name for f in input_files(workspace) if f.use == Use.REGISTER and f.path != path]
    try:
        assign_use(workspace, path, use)
        if use == Use.OUTAGES and not is_known:
            fit_columns(workspace, path)
            yield f"{path.name} has a layout of its own: check its columns."
        if use == Use.REGISTER and former:
            yield f"{path.name} is the register now, in place of {former[0]}."
    except InputError as error:
        yield str(error)


def take_in(workspace: Workspace, paths: Sequence[Path], on_clash: OnClash) -> list[str]:
    """Copy files to data/incoming, all or none, and say what was done.

    A table of corrections is not kept: its lines are added to the workspace's own.
    """
    is_first, first_source = is_as_made(workspace), workspace.settings().sources[0]
    corrections, said = list[Correction](), []
    origins, uses, known = dict[Path, Path](), dict[Path, Use](), set[Path]()
    lists = {
        f.path: f.use for f in input_files(workspace) if f.use not in {Use.OUTAGES, Use.UNUSED}
    }
    for path in paths:
        source, is_known = _source_alike(workspace, path) or (None, False)
        if not source and (lines := _corrections_in(path)) is not None:
            corrections += lines
            said.append(f"The lines of {path.name} were added to your corrections.")
            continue
        target = _target(_folder_for(workspace, source), path, on_clash)
        if origins.setdefault(target, path) != path:
            raise InputError(f"Two of the files would be named {target.name}. Rename one.")
        guessed = Use.OUTAGES if source else _guessed_use(path, first_source)
        uses[target] = lists.get(target, guessed)  # a new edition of a small table is still that
        known |= {target} if is_known else set()
    if corrections:
        add_corrections(workspace, corrections)
    for target, path in origins.items():
        with replacing(target) as partial:
            shutil.copyfile(path, partial)
    if origins:
        said.append(f"Added {some(target.name for target in origins)} to {INCOMING}.")
    if origins and is_first:
        _write_first_params(workspace, uses)
    elif origins:
        # The small tables first, so that none is taken for outages meanwhile.
        for target in sorted(uses, key=lambda target: uses[target] == Use.OUTAGES):
            said += _settle(workspace, target, uses[target], target in known)
    return said
