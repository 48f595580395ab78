"""The page of invalid rows, and the form that adds or removes a correction."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from pydantic import BaseModel

from outagebook.checks.rows_to_correct import rows_at_fault
from outagebook.errors import InputError, OutagebookError
from outagebook.onboarding.file_roles import find_source
from outagebook.onboarding.input_files import has_outages
from outagebook.onboarding.source_rows import RowLocation, source_rows
from outagebook.web.rendering import PageNumber, Paging, done, page
from outagebook.web.state import AppState, State, Text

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


class CorrectionForm(BaseModel):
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
def show_rows(request: Request, app_state: State, number: PageNumber = 1) -> Response:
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
        corrections=app_state.workspace.corrections(),
        problem=problem,
        seen=seen,
    )


def _form(
    request: Request, app_state: AppState, form: CorrectionForm, problem: str = ""
) -> Response:
    workspace = app_state.workspace
    version = workspace.version(form.version) if form.version else None
    excerpts = source_rows(
        workspace, [RowLocation(form.source, form.file, form.row, form.sheet)], version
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
def show_form(
    request: Request, app_state: State, form: Annotated[CorrectionForm, Query()]
) -> Response:
    return _form(request, app_state, form)


@router.post("/row")
def correct(
    request: Request, app_state: State, form: Annotated[CorrectionForm, Form()]
) -> Response:
    field, value = ("drop", "") if form.drop else (form.field, form.value)
    row = None if form.every_row else form.row
    try:
        if not form.drop and not value.strip():
            raise InputError("Type the right value, or choose to leave the row out.")
        with app_state.editing(reads_files=True) as workspace:
            workspace.add_correction(
                form.id,
                field,
                value,
                reason=form.reason,
                author=form.author,
                source=form.source,
                row=row,
            )
    except InputError as error:
        return _form(request, app_state, form, str(error))
    app_state.author = form.author
    return done("/mend", f"Saved the correction of {form.id}. It counts from the next run.")


@router.post("/remove")
def remove(app_state: State, position: Annotated[int, Form(ge=0)], seen: Text) -> Response:
    with app_state.editing(seen) as workspace:
        for line in workspace.corrections()[position : position + 1]:
            workspace.remove_correction(line)
    return done("/mend", "Removed the correction. The versions that used it keep it.")
