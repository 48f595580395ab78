"""The usual settings as a form, and the whole of params.yaml as text."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from pydantic import BaseModel

from outagebook.errors import InputError
from outagebook.findings import Value
from outagebook.indices.options import IndexRule
from outagebook.onboarding.edit_params import params_text, write_params, write_settings
from outagebook.web.rendering import done, page
from outagebook.web.state import AppState, State, Text
from outagebook.workspace.settings import Settings

router = APIRouter(prefix="/settings")
_GROUPS = {
    "": "No groups",
    "voltage_kv": "Voltage",
    "region": "Region",
    "equipment": "Kind of equipment",
}
_OWN_RULES = "own"
_PRESETS = {
    "": "Unplanned interruptions over 5 minutes",
    "ieee-1366": "IEEE 1366",
    "eia-861": "EIA-861 (United States)",
    "aneel": "ANEEL (Brazil)",
    "ceer": "CEER (Europe)",
    "ofgem": "Ofgem (Great Britain)",
    "aer": "AER (Australia)",
}


def _preset_of(settings: Settings) -> str:
    """Rules that are more than a preset are changed only in the text."""
    rules = settings.indices.rules
    plain = IndexRule.model_validate(rules[0].preset or {})
    is_plain = [rule.model_dump() for rule in rules] == [plain.model_dump()]
    return (plain.preset or "") if is_plain else _OWN_RULES


class Usual(BaseModel):
    """As the form has them: all text."""

    title: str = ""
    organisation: str = ""
    first: str = ""
    last: str = ""
    group_by: str = ""
    customers_served: str = ""
    first_month: int = 1
    preset: str = ""
    seen: str = ""

    @classmethod
    def of(cls, settings: Settings) -> "Usual":
        served = settings.customers_served
        return cls(
            title=settings.report.title,
            organisation=settings.report.organisation,
            first=str(settings.period.first or ""),
            last=str(settings.period.last or ""),
            group_by=settings.group_by or "",
            customers_served=f"{served:.0f}" if isinstance(served, float) else "",
            first_month=settings.first_month,
            preset=_preset_of(settings),
        )

    def values(self) -> dict[tuple[str | int, ...], Value]:
        served = self.customers_served
        return {
            ("report", "title"): self.title,
            ("report", "organisation"): self.organisation,
            ("period", "first"): self.first or None,
            ("period", "last"): self.last or None,
            ("group_by",): self.group_by or None,
            ("customers_served",): int(served) if served.isdecimal() else served or None,
            ("first_month",): self.first_month,
            ("indices", "rules"): [self.preset or {}],
        }


def _settings_page(
    request: Request, app_state: AppState, typed: str = "", problem: str = ""
) -> Response:
    seen, settings, status = app_state.stamp(), None, 422 if problem else 200
    try:
        settings = app_state.workspace.settings()
    except InputError as error:
        problem = problem or str(error)
    usual = settings and Usual.of(settings)
    return page(
        request,
        "settings.html",
        status,
        usual=usual,
        is_served_in_text=bool(
            settings and usual and settings.customers_served and not usual.customers_served
        ),
        text=typed or params_text(app_state.workspace),
        problem=problem,
        seen=seen,
        GROUPS=_GROUPS,
        PRESETS=_PRESETS,
        OWN_RULES=_OWN_RULES,
    )


@router.get("")
def show_settings(request: Request, app_state: State) -> Response:
    return _settings_page(request, app_state)


@router.post("")
def save_usual(app_state: State, form: Annotated[Usual, Form()]) -> Response:
    with app_state.editing(form.seen) as workspace:
        now = Usual.of(workspace.settings()).values()
        write_settings(workspace, {at: new for at, new in form.values().items() if new != now[at]})
    return done("/settings", "Saved. The settings count from the next run.")


@router.post("/text")
def save_text(request: Request, app_state: State, text: Text, seen: Text) -> Response:
    try:
        with app_state.editing(seen) as workspace:
            write_params(workspace, text)
    except InputError as error:
        # After an edit made elsewhere, the page must show that edit and not the user's text.
        return _settings_page(
            request, app_state, text if seen == app_state.stamp() else "", str(error)
        )
    return done("/settings", "Saved. The settings count from the next run.")
