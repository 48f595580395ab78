"""The rows that cannot be used as they are, and the corrections."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import BaseModel

from outagebook.checks.correctable import rows_at_fault
from outagebook.errors import InputError, OutagebookError
from outagebook.onboarding.corrections import Correction, list_corrections, mend, remove_correction
from outagebook.onboarding.file_roles import find_source
from outagebook.onboarding.input_files import has_outages
from outagebook.onboarding.source_rows import RowPlace, source_rows
from outagebook.web.rendering import PageNumber, Paging, done, page
from outagebook.web.state import AppState, AtDesk, Text
from outagebook.workspace.versions import find_version

router = APIRouter(prefix="/mend")
_FIELDS = {
    "start": "Start",
    "end": "End",
    "duration": "Duration",
    "planned": "Planned or not",
    "cause": "Cause",
    "asset": "Asset",
    "customers": "Customers",
    "voltage_kv": "Voltage, kV",
    "region": "Region",
    "equipment": "Kind of equipment",
    "length_km": "Length, km",
    "switching_min": "Switching, minutes",
    "customer_minutes": "Customer-minutes",
}


class Mending(BaseModel):
    """A row, and what the user has typed of its correction. `version` is where it was seen."""

    source: str
    id: str
    file: str
    sheet: str = ""
    row: int
    version: str = ""
    field: str = "end"
    value: str = ""
    drop: bool = False
    every_row: bool = False
    reason: str = ""
    author: str = ""


@router.get("")
def show_rows(request: Request, app_state: AtDesk, number: PageNumber = 1) -> Response:
    review, problem, seen = None, "", app_state.stamp()
    try:
        review = app_state.review() if has_outages(app_state.workspace) else None
    except OutagebookError as error:
        problem = str(error)
    rows = rows_at_fault(review.invalid, review.bad_cells) if review else None
    paging = Paging(number, 0 if rows is None else len(rows))
    settings = app_state.workspace.settings()
    return page(
        request,
        "mend.html",
        review=review,
        rows=None if rows is None else rows[paging.rows],
        paging=paging,
        limit=settings.gate.max_invalid_share,
        zones={source.name: source.timezone for source in settings.sources},
        corrections=list_corrections(app_state.workspace),
        problem=problem,
        seen=seen,
    )


def _form(request: Request, app_state: AppState, form: Mending, problem: str = "") -> Response:
    workspace = app_state.workspace
    version = find_version(workspace, form.version) if form.version else None
    excerpts = source_rows(
        workspace, [RowPlace(form.source, form.file, form.row, form.sheet)], version
    )
    return page(
        request,
        "mend_row.html",
        422 if problem else 200,
        form=form,
        author=form.author or app_state.author,
        excerpts=excerpts,
        timezone=find_source(workspace, form.source)[1].timezone,
        problem=problem,
        FIELDS={form.field: form.field} | _FIELDS if form.field not in _FIELDS else _FIELDS,
    )


@router.get("/row")
def show_form(request: Request, app_state: AtDesk, form: Annotated[Mending, Query()]) -> Response:
    return _form(request, app_state, form)


@router.post("/row")
def correct(request: Request, app_state: AtDesk, form: Annotated[Mending, Form()]) -> Response:
    field, value = ("drop", "") if form.drop else (form.field, form.value)
    row = "" if form.every_row else str(form.row)
    try:
        if not form.drop and not value.strip():
            raise InputError("Type the right value, or choose to leave the row out.")
        with app_state.locked() as workspace:
            app_state.engine.read_inputs(workspace)
            mend(
                workspace,
                Correction(form.source, form.id, field, value, form.reason, form.author, row),
            )
    except InputError as error:
        return _form(request, app_state, form, str(error))
    app_state.author = form.author
    return done("/mend", f"Saved the correction of {form.id}. It counts from the next run.")


@router.post("/remove")
def remove(app_state: AtDesk, position: Annotated[int, Form(ge=0)], seen: Text) -> Response:
    with app_state.locked(seen) as workspace:
        for line in list_corrections(workspace)[position : position + 1]:
            remove_correction(workspace, line)
    return done("/mend", "Removed the correction. The versions that used it keep it.")
