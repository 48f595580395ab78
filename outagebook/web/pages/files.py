"""The Files page: upload files, preview them, and correct their use, columns and time settings."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated
from zoneinfo import available_timezones

from fastapi import APIRouter, Form, Request, Response, UploadFile

from outagebook.api import Workspace
from outagebook.errors import InputError
from outagebook.filenames import FILE_BYTES
from outagebook.inference.column_roles import layout_key
from outagebook.onboarding.add_files import (
    NameTaken,
    OnClash,
    add_column_spellings,
    incoming_name,
    is_unconfigured,
)
from outagebook.onboarding.corrections import corrections_path
from outagebook.onboarding.edit_params import Changes, write_params, write_settings
from outagebook.onboarding.file_preview import FilePreview, preview_file
from outagebook.onboarding.file_roles import assign_roles, assign_use, find_source, outage_files
from outagebook.onboarding.input_files import InputFile, Use, has_outages, input_files
from outagebook.onboarding.small_tables import assign_small_table_roles, preview_small_table
from outagebook.reading.limits import check_file_size
from outagebook.store.files import temporary_folder
from outagebook.web.choices import choices_of
from outagebook.web.guard import UPLOAD_PATH
from outagebook.web.rendering import PageNumber, Paging, done, page
from outagebook.web.roles import NEEDED, ROLES, changed_roles, role_of_each
from outagebook.web.state import AppState, State, Text
from outagebook.workspace import create

router = APIRouter()
_FILES_SHOWN = 6
_USES = {
    Use.OUTAGES: "Outages",
    Use.REGISTER: "The register of assets",
    Use.PUBLISHED: "Published annual figures",
    Use.SERVED: "The customers served",
    Use.UNUSED: "Not used",
}
_ORDERS = {"": None, "day": True, "month": False}


@dataclass(frozen=True)
class Card:
    """`in_incoming` is the file's name in data/incoming, if it stands there."""

    file: InputFile
    look: FilePreview
    in_incoming: str


def _card(workspace: Workspace, file: InputFile, files: Sequence[InputFile]) -> Card:
    if file.use == Use.OUTAGES:
        others = [other for other in files if (other.use, other.owner) == (file.use, file.owner)]
        look = preview_file(file, find_source(workspace, file.owner)[1], others)
    else:
        look = preview_small_table(workspace.settings(), file)
    is_inside = file.path.is_relative_to(workspace.incoming)
    return Card(
        file, look, file.path.relative_to(workspace.incoming).as_posix() if is_inside else ""
    )


def _is_untouched(workspace: Workspace) -> bool:
    has_files = any(file.use in _USES for file in input_files(workspace))
    return not has_files and is_unconfigured(workspace) and not workspace.corrections()


def _files_page(
    request: Request, app_state: AppState, number: int = 1, error: InputError | None = None
) -> Response:
    workspace, seen = app_state.workspace, app_state.stamp()
    files = [file for file in input_files(workspace) if file.use in _USES]
    # What was added last comes first; of files that came together, the outages.
    files.sort(key=lambda f: (-(f.path.stat().st_mtime // 3), f.use != Use.OUTAGES, f.name))
    paging = Paging(number, len(files), _FILES_SHOWN)
    cards = [_card(workspace, file, files) for file in files[paging.rows]]
    settings = workspace.settings()
    return page(
        request,
        "files.html",
        200 if error is None else 409 if isinstance(error, NameTaken) else 422,
        problem=str(error or ""),
        asks_of_clash=isinstance(error, NameTaken),
        cards=cards,
        paging=paging,
        names=[file.path.name.lower() for file in files],
        sources=settings.sources,
        has_outages=has_outages(workspace),
        has_register=bool(settings.assets),
        lacks_served=settings.customers_served is None
        and any("customers" in table.roles for card in cards for table in card.look.tables),
        is_untouched=not files and _is_untouched(workspace),
        latest=workspace.latest,
        zones=sorted(zone for zone in available_timezones() if "/" in zone),
        limit_bytes=FILE_BYTES,
        seen=seen,
        USES=_USES,
        ROLES=ROLES,
        role_of_each=role_of_each,
        NEEDED=NEEDED,
        choices_of=choices_of,
    )


@router.get("/")
def show_files(request: Request, app_state: State, number: PageNumber = 1) -> Response:
    return _files_page(request, app_state, number)


@router.post(UPLOAD_PATH)
def add_files(
    request: Request,
    app_state: State,
    files: list[UploadFile],
    on_clash: Annotated[OnClash, Form()] = OnClash.ASK,
) -> Response:
    try:
        with (
            app_state.editing() as workspace,
            temporary_folder(workspace.private / "uploads") as folder,
        ):
            paths = []
            for number, upload in enumerate(files):
                path = folder / str(number) / incoming_name(upload.filename or "")
                check_file_size(upload.size or 0, path.name)
                path.parent.mkdir()
                with path.open("wb") as copy:
                    shutil.copyfileobj(upload.file, copy)
                paths.append(path)
            return done("/", " ".join(workspace.add_files(*paths, if_exists=on_clash.value)))
    except InputError as error:
        return _files_page(request, app_state, error=error)


@router.post("/files/example")
def add_example(app_state: State, grid: Text = "") -> Response:
    with app_state.editing() as workspace:
        if not _is_untouched(workspace):
            raise InputError("The example goes only into an empty workspace.")
        if grid != "distribution":  # the other example brings its own corrections
            corrections_path(workspace).unlink(missing_ok=True)
        write_params(workspace, create.copy_example(workspace.root, grid))
    return done("/", "Added the example. Its data is synthetic: no real grid is described.")


@router.post("/files/use")
def set_use(app_state: State, name: Text, use: Annotated[Use, Form()], seen: Text) -> Response:
    with app_state.editing(seen) as workspace:
        path = workspace.incoming / name
        if use not in _USES or path not in {file.path for file in input_files(workspace)}:
            raise InputError(f"There is no file {name} to take for that.")
        assign_use(workspace, path, use)
        add_column_spellings(workspace, path)
    return done("/", f"{name} is now taken as: {_USES[use].lower()}.")


@router.post("/files/columns")
def set_columns(
    app_state: State,
    source: Text,
    name: Text,
    table: Annotated[int, Form(ge=0)],
    role: Annotated[list[str], Form()],
    seen: Text,
) -> Response:
    with app_state.editing(seen) as workspace:
        options = find_source(workspace, source)[1]
        files = outage_files(workspace, options)
        tables = [
            t for f in files if f.name == name for t in preview_file(f, options, files).tables
        ]
        if not tables[table:]:
            raise InputError(f"The source {source} has no such table in {name}.")
        wanted = changed_roles(tables[table], role, Use.OUTAGES)
        assign_roles(workspace, source, {layout_key(tables[table].headers): wanted})
    return done("/", f"Saved the columns of {name}, and of every file with the same headers.")


@router.post("/files/list-columns")
def set_list_columns(
    app_state: State, name: Text, role: Annotated[list[str], Form()], seen: Text
) -> Response:
    with app_state.editing(seen) as workspace:
        files = [f for f in input_files(workspace) if f.use in {Use.REGISTER, Use.SERVED}]
        for file in (f for f in files if f.name == name):
            for table in preview_small_table(workspace.settings(), file).tables:
                wanted = changed_roles(table, role, file.use)
                assign_small_table_roles(workspace, file, table.roles, wanted)
                return done("/", f"Saved the columns of {name}.")
    raise InputError(f"{name} is neither the register nor the customers served.")


@router.post("/files/skip-sheet")
def skip_sheet(app_state: State, source: Text, sheet: Text, seen: Text) -> Response:
    with app_state.editing(seen) as workspace:
        at, now = find_source(workspace, source)
        write_settings(workspace, {("sources", at, "skip_sheets"): [*now.skip_sheets, sheet]})
    return done("/", f"Sheets named “{sheet}” are no longer read, in any file.")


@router.post("/files/take-back")
def take_back(
    app_state: State, source: Text, position: Annotated[int, Form(ge=0)], seen: Text
) -> Response:
    with app_state.editing(seen) as workspace:
        at, now = find_source(workspace, source)
        for choice in list(choices_of(now))[position : position + 1]:
            write_settings(workspace, {("sources", at, choice.key): choice.without_it})
            return done("/questions", f"Taken back: {choice.text}")
    raise InputError("There is no such choice to take back.")


@router.post("/files/times")
def set_times(
    app_state: State, source: Text, timezone: Text, seen: Text, order: Text = ""
) -> Response:
    with app_state.editing(seen) as workspace:
        at, now = find_source(workspace, source)
        wanted = {"timezone": timezone, "day_first": _ORDERS.get(order)}
        changes: Changes = {
            ("sources", at, key): value
            for key, value in wanted.items()
            if value != getattr(now, key)
        }
        write_settings(workspace, changes)
    return done("/", f"Saved. The times are read as those of {timezone}.")
