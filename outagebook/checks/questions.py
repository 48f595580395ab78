"""Questions: findings that take a yes or a no, each with the impact of a yes on the count."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypedDict, TypeVar

from outagebook.archive.options import ReadOptions
from outagebook.errors import GateError
from outagebook.findings import Finding, Value, note

Options = TypeVar("Options", bound=ReadOptions)
Setting = Mapping[str, Value]
# The count of failures if this source had this setting too; None if it could not be read so.
Recount = Callable[[str, Setting], int | None]

PROVISIONAL_SHARE = 0.02
_OF_INPUT = {"quiet_months", "accepted_losses"}
# Under these keys a new list adds to the old one; under any other it takes its place.
ADDITIVE = frozenset({"planned_when", "planned_files", "without", "answered_no"} | _OF_INPUT)


class QuestionRow(TypedDict):
    id: str
    source: str
    question: str
    setting: str
    records: int
    failures_now: int
    failures_if_yes: int
    weighty: bool
    examples: str


@dataclass(frozen=True)
class Question:
    finding: Finding
    failures_now: int
    failures_if_yes: int

    @property
    def id(self) -> str:
        return question_id(self.finding)

    @property
    def is_on_lost_input(self) -> bool:
        """Whether it is about missing input, whose impact cannot be counted."""
        return self.finding.check == "lost_input"

    @property
    def is_loss(self) -> bool:
        """Whether a no leaves it open, as the figures stay wrong until the input is back."""
        return "accepted_losses" in (self.finding.setting or {})

    @property
    def is_material(self) -> bool:
        """Whether it makes a version provisional."""
        moves = abs(self.failures_if_yes - self.failures_now)
        return self.is_on_lost_input or moves > PROVISIONAL_SHARE * self.failures_now

    @property
    def text(self) -> str:
        if self.is_on_lost_input:
            return self.finding.text
        now, then = self.failures_now, self.failures_if_yes
        code = "price.same" if then == now else "price.fall" if then < now else "price.rise"
        return f"{self.finding.text} {note(code, now=now, then=then).text}"

    def as_row(self) -> QuestionRow:
        numbers = self.finding.numbers
        places = numbers.get("places")
        return QuestionRow(
            id=self.id,
            source=self.finding.subject.source,
            question=self.text,
            setting=json.dumps(self.finding.setting, ensure_ascii=False),
            records=records_of(self.finding),
            failures_now=self.failures_now,
            failures_if_yes=self.failures_if_yes,
            weighty=self.is_material,
            examples="; ".join(map(str, places)) if isinstance(places, list) else "",
        )


def records_of(finding: Finding) -> int:
    return int(str(finding.numbers["records"]))


def question_id(finding: Finding) -> str:
    """Like `oms-planned-cause`: the same from run to run, and safe to type in any shell."""
    words = [finding.subject.source, finding.code.rpartition(".")[2], finding.numbers.get("topic")]
    return "-".join(re.findall(r"[^\W_]+", " ".join(map(str, filter(None, words))).lower()))


def merged(old: Value, new: Value, adds: bool = False) -> Value:
    """A source's settings with a question's setting merged into them."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        changed = {key: merged(old.get(key), new[key], adds or key in ADDITIVE) for key in new}
        return {**old, **changed}
    if adds and old and isinstance(new, list):
        kept = list(old) if isinstance(old, list | tuple) else [old]
        return kept + [value for value in new if value not in kept]
    return new


def with_setting(options: Options, setting: Setting) -> Options:
    written = options.model_dump(mode="json", by_alias=True, exclude_unset=True)
    return type(options).model_validate(merged(written, setting))


def open_doubts(findings: Iterable[Finding], sources: Mapping[str, ReadOptions]) -> list[Finding]:
    """The findings that ask something not yet refused; those of several tables are made one."""
    by_id: dict[str, Finding] = {}
    for found in findings:
        name = question_id(found)
        if found.setting and name not in sources[found.subject.source].answered_no:
            if earlier := by_id.get(name):
                numbers = {**earlier.numbers, "records": records_of(earlier) + records_of(found)}
                found = replace(earlier, numbers=numbers)
            by_id[name] = found
    return list(by_id.values())


def with_impact(doubts: Sequence[Finding], failures: int, recount: Recount) -> list[Question]:
    """The questions, the largest impact first. Each is counted by really applying the setting."""
    questions = [
        Question(doubt, failures, then)
        for doubt in doubts
        if (then := recount(doubt.subject.source, doubt.setting or {})) is not None
    ]
    return sorted(
        questions, key=lambda q: (not q.is_on_lost_input, -abs(q.failures_if_yes - failures), q.id)
    )


def stop_on(losses: Sequence[Finding]) -> None:
    lines = [
        f"{found.text} If so: `outagebook answer {question_id(found)} yes`." for found in losses
    ]
    raise GateError("\n".join([*lines, "Nothing was published (checks.lost_input)."]))
