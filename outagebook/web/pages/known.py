"""The page for figures that the user has already reported, and how this workspace meets them."""

import math
import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from outagebook.checks.known import KnownFigures
from outagebook.errors import InputError, OutagebookError
from outagebook.onboarding.answers import write_known
from outagebook.onboarding.choice_log import recording_choice
from outagebook.onboarding.input_files import has_outages
from outagebook.onboarding.reconciliation.comparison import Known, known_figures, known_setting
from outagebook.web.rendering import done, page
from outagebook.web.setting_fields import SECTIONS
from outagebook.web.state import AppState, State, Text
from outagebook.wording import year_spans

router = APIRouter(prefix="/known")
_LABELS = {
    "failures": "Failures",
    "rate": "Failure rate",
    "saifi": "SAIFI",
    "saidi_min": "SAIDI, min",
    "saidi_h": "SAIDI, h",
    "saifi_without_med": "SAIFI without major events",
    "saidi_without_med_min": "SAIDI without major events, min",
    "length_km": "Length in service, km",
    "length_miles": "Length in service, miles",
    "customers_served": "Customers served",
}
_USUAL = ("failures", "saifi", "saidi_min", "length_km")
Cells = Annotated[list[str], Form()]
# A line of the form as typed: its year, figure and value.
Line = tuple[str, str, str]


def _number(figure: str, text: str) -> str:
    """A typed number with a point. A comma that could be either separator is refused."""
    text = re.sub(r"\s", "", text)
    is_count = figure in {"failures", "customers_served"}
    if is_count and re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+", text):
        return re.sub("[.,]", "", text)
    return text if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) else text.replace(",", ".")


def _known(lines: list[Line]) -> list[Known]:
    """The lines that have a value. Raises an `InputError` that names the first wrong one."""
    found: dict[tuple[int, str], Known] = {}
    for year, figure, text in (line for line in lines if line[2].strip()):
        if figure not in _LABELS:
            raise InputError(f"There is no figure '{figure}'. Choose one from the list.")
        if not re.fullmatch(r"(19|20)\d\d", year := year.strip(), re.ASCII):
            raise InputError(f"{_LABELS[figure]} has no year. Write it like 2023.")
        try:
            typed = KnownFigures.model_validate({figure: _number(figure, text)})
        except ValueError:
            raise InputError(
                f"{_LABELS[figure]} of {year} is '{text}'. Write a number like 1073 or 1.20, "
                "without a unit or a separator of thousands."
            ) from None
        if (int(year), figure) in found:
            raise InputError(f"{_LABELS[figure]} of {year} is given twice. Empty one of them.")
        (found[int(year), figure],) = known_figures({int(year): typed})
    return [found[key] for key in sorted(found, key=lambda key: key[0])]


def _known_page(
    request: Request, app_state: AppState, typed: list[Line] | None = None, problem: str = ""
) -> Response:
    seen, review, status = app_state.stamp(), None, 422 if problem else 200
    known = known_figures(app_state.workspace.settings().known)
    try:
        if known and not typed and has_outages(app_state.workspace):
            review = app_state.review()
    except OutagebookError as error:
        problem = str(error)
    lines = [(str(each.year), each.figure, f"{each.written:f}") for each in known]
    rows = review.reconciliation.table.to_dict("records") if review else []
    results = [
        ("" if math.isnan(row["computed"]) else each.text_of(row["computed"]), row["matches"])
        for each, row in zip(known, rows, strict=False)
    ]
    doubts = review.reconciliation.doubts if review else []
    return page(
        request,
        "known.html",
        status,
        lines=typed or [*lines, *(("", figure, "") for figure in _USUAL)],
        results=results,
        summary=review.reconciliation.text if review else "",
        proposals=[asked for asked in review.questions if asked.finding in doubts]
        if review
        else [],
        problem=problem,
        seen=seen,
        LABELS=_LABELS,
        SECTIONS=SECTIONS,
    )


@router.get("")
def show_known(request: Request, app_state: State) -> Response:
    return _known_page(request, app_state)


@router.post("")
def save_known(
    request: Request, app_state: State, year: Cells, figure: Cells, value: Cells, seen: Text
) -> Response:
    # A line without a year has that of the line above it.
    years = [next(filter(str.strip, year[at::-1]), "") for at in range(len(year))]
    lines = [*zip(years, figure, value, strict=False)]
    try:
        known = _known(lines)
    except InputError as error:
        return _known_page(request, app_state, lines, str(error))
    text = "You removed the known figures."
    if known:
        text = f"You gave known figures for {year_spans(sorted({each.year for each in known}))}."
    with app_state.editing(seen) as workspace, recording_choice(workspace, text):
        if set(map(repr, known)) != set(map(repr, known_figures(workspace.settings().known))):
            write_known(workspace, known_setting(known))
    return done("/known", "Saved. Each new version shows them beside its own figures.")
