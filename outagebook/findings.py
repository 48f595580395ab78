"""Something that a reader of the figures should know, as data. `sentences` puts it in words."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Literal, TypeAlias, TypedDict

from outagebook.sentences import sentence

Value: TypeAlias = "str | int | float | bool | Sequence[Value] | Mapping[str, Value] | None"
Severity = Literal["note", "warn", "stop"]


@dataclass(frozen=True)
class Subject:
    """What a finding is about; a part that does not apply is empty."""

    source: str = ""
    file: str = ""
    sheet: str = ""
    rows: Sequence[int] = ()
    years: Sequence[int] = ()


class StoredSubject(TypedDict):
    source: str
    file: str
    sheet: str
    rows: Sequence[int]
    years: Sequence[int]


class StoredFinding(TypedDict):
    code: str
    numbers: Mapping[str, Value]
    subject: StoredSubject
    severity: Severity
    setting: Mapping[str, Value] | None


@dataclass(frozen=True)
class Finding:
    """`code` is a key of `sentences.SENTENCES`, and `numbers` hold plain JSON values.

    One that has a `setting` is asked as a question: a yes merges that into its source's settings.
    Its `numbers` then have `records`, and its last sentence is the question.
    """

    code: str
    numbers: Mapping[str, Value] = field(default_factory=dict)
    subject: Subject = Subject()
    severity: Severity = "warn"
    setting: Mapping[str, Value] | None = None

    @classmethod
    def from_json(cls, stored: StoredFinding) -> "Finding":
        subject = Subject(**stored["subject"])
        return cls(
            stored["code"], stored["numbers"], subject, stored["severity"], stored["setting"]
        )

    @property
    def check(self) -> str:
        """The key under `checks` in the settings, or the name of a user's expectation."""
        if self.code == "expectation":
            return str(self.numbers["name"])
        return self.code.partition(".")[0]

    @property
    def text(self) -> str:
        return " ".join(self.sentences)

    @property
    def sentences(self) -> list[str]:
        """The first says what was found, and stands alone where room is short."""
        return sentence(self.code, {**asdict(self.subject), **self.numbers})


def note(code: str, **numbers: Value) -> Finding:
    """A finding that explains and does not warn."""
    return Finding(code, numbers, severity="note")
