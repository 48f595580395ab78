"""The page of the customer indices' rules and targets."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Request, Response
from starlette.datastructures import FormData

from outagebook.api import Workspace
from outagebook.errors import InputError
from outagebook.findings import Value
from outagebook.indices.options import IndexRule, MajorEvents, Targets
from outagebook.indices.rules import rule_text
from outagebook.onboarding.choice_log import recording_choice
from outagebook.onboarding.edit_params import write_settings
from outagebook.web.data_outline import DataOutline, Has, can_be_named, data_outline
from outagebook.web.pages.settings import add_section, section_page
from outagebook.web.rendering import done
from outagebook.web.setting_fields import INDICES, PRESETS, RULE_FIELDS, TARGETS, as_typed
from outagebook.web.setting_forms import (
    Posted,
    change_sentence,
    edits,
    filled_fields,
    refusal,
    saved_message,
    typed_number,
)
from outagebook.web.state import AppState, State, Text
from outagebook.wording import some
from outagebook.yaml_models import InvalidSettings, build_model

router = APIRouter(prefix=INDICES.address)
_EVERY_YEAR = "every"
_PAST_YEARS = 3  # for which a target is offered, beside the next
_LIMITS = {"longer_than_min": "at_least_min", "at_least_min": "longer_than_min"}
Position = Annotated[int, Form(ge=0)]


def _values_to_leave_out(rule: IndexRule, data: DataOutline) -> dict[str, dict[str, int | None]]:
    """By header, the values that a rule could leave out and those that it does, with their rows."""
    offered: dict[str, dict[str, int | None]] = {}
    for column in (column for columns in data.kinds.values() for column in columns):
        is_named = column.header in data.cause_headers or can_be_named(column.header)
        if is_named and len(column.values) > 1:
            counts = offered.setdefault(column.header, {})
            for found in column.values:
                if found.value and "*" not in found.value:  # that would stand for any text
                    counts[found.value] = (counts.get(found.value) or 0) + found.rows
    for header, values in rule.without.items():
        for value in values:
            offered.setdefault(header, {}).setdefault(value, None)
    return offered


def _target_texts(targets: Targets) -> dict[str, str]:
    """The filled fields of the form of targets, by names like `saifi.2024`."""
    return {
        f"{key}.{year}": as_typed(value) or ""
        for key, target in targets.model_dump(exclude_none=True).items()
        for year, value in (target if isinstance(target, dict) else {_EVERY_YEAR: target}).items()
    }


def _target_years(targets: Targets, data: DataOutline) -> list[int]:
    written = [year for _, target in targets if isinstance(target, dict) for year in target]
    recent = [*data.years[-_PAST_YEARS:], *(year + 1 for year in data.years[-1:])]
    return sorted({*written, *recent})


def _show(
    request: Request, app_state: AppState, refused: FormData | None = None, problem: str = ""
) -> Response:
    indices, data = app_state.workspace.settings().indices, data_outline(app_state)
    typed = refused or FormData()
    rules = [
        {
            "rule": rule,
            "text": rule_text(rule),
            "is_refused": (is_refused := typed.get("position") == str(at)),
            "fields": filled_fields(RULE_FIELDS, rule, data, typed if is_refused else None),
            "offered": _values_to_leave_out(rule, data),
        }
        for at, rule in enumerate(indices.rules)
    ]
    return section_page(
        request,
        app_state,
        INDICES,
        "index_rules.html",
        refused,
        problem,
        has_customers=data.may_have(Has.CUSTOMERS),
        rules=rules,
        targets=_target_texts(indices.targets) | dict(typed),
        years=[_EVERY_YEAR, *_target_years(indices.targets, data)],
        as_json=json.dumps,
        EVERY_YEAR=_EVERY_YEAR,
        PRESETS=PRESETS,
        TARGETS=TARGETS,
    )


add_section(INDICES, _show)


def _as_written(rule: IndexRule) -> Value:
    """A rule with only the keys in which it differs from its preset."""
    usual = IndexRule.model_validate(rule.preset or {}).model_dump(mode="json")
    values = rule.model_dump(mode="json", exclude_none=True)
    written = {"preset": rule.preset} if rule.preset else {}
    events = rule.major_events.model_dump(mode="json")
    values["major_events"] = events
    written |= {key: value for key, value in values.items() if value != usual[key]}
    if "major_events" in written:
        plain = MajorEvents().model_dump(mode="json")
        written["major_events"] = rule.major_events.is_on and {  # type: ignore[assignment]
            key: value
            for key, value in events.items()
            if key == "multiplier" or value != plain[key]
        }
    return rule.preset if list(written) == ["preset"] else written


def _save_rules(workspace: Workspace, rules: Sequence[IndexRule], text: str) -> Response:
    names = [rule.name.casefold() for rule in rules]
    if len(set(names)) < len(names):
        raise InputError("Two rules would have one name, so nothing was saved. Give another name.")
    if text:
        with recording_choice(workspace, text):
            write_settings(workspace, {("indices", "rules"): [*map(_as_written, rules)]})
    return done(INDICES.address, saved_message(text))


def _rules_up_to(workspace: Workspace, position: int) -> list[IndexRule]:
    if position >= len(rules := workspace.settings().indices.rules):
        raise InputError("There is no such rule any more. Look at the rules again.")
    return list(rules)


def _left_out(posted: FormData) -> dict[str, list[str]]:
    """The ticked values by header, and the causes that were typed."""
    without: dict[str, list[str]] = {}
    try:
        for header, value in (json.loads(str(pair)) for pair in posted.getlist("without")):
            without.setdefault(header, []).append(value)
    except (ValueError, TypeError):
        raise InputError("The form is not as this page made it. Look at it again.") from None
    for cause in filter(None, map(str.strip, str(posted.get("causes", "")).splitlines())):
        without.setdefault("cause", []).append(cause)
    return without


def _left_out_sentences(
    old: Mapping[str, Sequence[str]], new: Mapping[str, Sequence[str]]
) -> Iterator[str]:
    for header in {**old, **new}:
        before, after = set(old.get(header, ())), set(new.get(header, ()))
        if added := some(f"“{value}”" for value in sorted(after - before)):
            yield f"It leaves out the rows where “{header}” is {added}."
        if removed := some(f"“{value}”" for value in sorted(before - after)):
            yield f"It no longer leaves out the rows where “{header}” is {removed}."


def _edited_rule(rule: IndexRule, posted: FormData) -> tuple[IndexRule, list[str]]:
    """The rule as the form has it, and a sentence for each change."""
    changed, values = edits(RULE_FIELDS, rule, posted), rule.model_dump(mode="json")
    for edit in changed:
        group, _, key = edit.field.key.rpartition(".")
        empty: Value = [] if edit.field.kind == "lines" else None
        (values[group] if group else values)[key] = empty if edit.value is None else edit.value
    limits = [edit.field.key for edit in changed if edit.field.key in _LIMITS and edit.new]
    if len(limits) == 1:  # the limit that was typed takes the other's place
        values[_LIMITS[limits[0]]] = None
    values["without"] = _left_out(posted)
    try:
        edited = build_model(IndexRule, values)
    except InvalidSettings as error:
        raise refusal(error, {field.key: field.label for field in RULE_FIELDS}) from None
    sentences = [edit.sentence for edit in changed]
    return edited, [*sentences, *_left_out_sentences(rule.without, edited.without)]


@router.post("/rule")
def save_rule(
    request: Request, app_state: State, position: Position, seen: Text, posted: Posted
) -> Response:
    try:
        with app_state.editing(seen) as workspace:
            rules = _rules_up_to(workspace, position)
            lead = f"You edited the rule “{rules[position].name}”."
            rules[position], sentences = _edited_rule(rules[position], posted)
            return _save_rules(workspace, rules, " ".join([lead, *sentences]) if sentences else "")
    except InputError as error:
        return _show(request, app_state, posted if seen == app_state.stamp() else None, str(error))


@router.post("/add-rule")
def add_rule(app_state: State, seen: Text, preset: Text = "", name: Text = "") -> Response:
    with app_state.editing(seen) as workspace:
        rule = build_model(IndexRule, {"preset": preset or None, "name": name.strip() or None})
        text = f"You added the rule “{rule.name}”, which counts {rule_text(rule)}."
        return _save_rules(workspace, [*workspace.settings().indices.rules, rule], text)


@router.post("/move-rule")
def move_rule(
    app_state: State,
    position: Position,
    seen: Text,
    to: Annotated[Literal["first", "out"], Form()],
) -> Response:
    with app_state.editing(seen) as workspace:
        rules = _rules_up_to(workspace, position)
        rule = rules.pop(position)
        if to == "first":
            return _save_rules(
                workspace, [rule, *rules], f"You made “{rule.name}” the headline rule."
            )
        if not rules:
            raise InputError("The last rule cannot be removed. Add another first.")
        return _save_rules(workspace, rules, f"You removed the rule “{rule.name}”.")


def _typed_target(key: str, posted: FormData) -> Value:
    """A number, or one for each year: an empty year then takes the number for every year."""
    typed = {
        name.removeprefix(f"{key}."): typed_number(str(text).strip())
        for name, text in posted.items()
        if name.startswith(f"{key}.")
    }
    usual = typed.pop(_EVERY_YEAR, None)
    if all(value is None for value in typed.values()):
        return usual
    by_year: dict[Any, Value] = {
        typed_number(year): usual if value is None else value for year, value in typed.items()
    }
    return {year: value for year, value in by_year.items() if value is not None}


def _target_words(target: object) -> str:
    if isinstance(target, dict):
        return "; ".join(f"{year}: {as_typed(value)}" for year, value in target.items())
    return as_typed(target) or ""


@router.post("/targets")
def save_targets(request: Request, app_state: State, seen: Text, posted: Posted) -> Response:
    typed = {key: target for key in TARGETS if (target := _typed_target(key, posted)) is not None}
    try:
        with app_state.editing(seen) as workspace:
            for key, target in typed.items():
                try:
                    build_model(Targets, {key: target})
                except InvalidSettings:
                    raise InputError(
                        f"“{TARGETS[key]}” must be a number above 0. Nothing was saved."
                    ) from None
            old = workspace.settings().indices.targets.model_dump()
            text = " ".join(
                change_sentence(f"Target: {label}", *map(_target_words, (old[key], typed.get(key))))
                for key, label in TARGETS.items()
                if old[key] != typed.get(key)
            )
            if text:
                with recording_choice(workspace, text):
                    write_settings(workspace, {("indices", "targets"): typed})
    except InputError as error:
        return _show(request, app_state, posted if seen == app_state.stamp() else None, str(error))
    return done(INDICES.address, saved_message(text))
