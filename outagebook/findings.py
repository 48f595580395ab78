"""The Finding class: a note, warning or question about the data, stored as a code and values.

The package `sentences` turns it into text.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Literal, TypeAlias, TypedDict

from outagebook.sentences import render_sentences

Value: TypeAlias = "str | int | float | bool | Sequence[Value] | Mapping[str, Value] | None"
Severity = Literal["note", "warn", "stop"]


@dataclass(frozen=True)
class Subject:
    """What a finding is about. A field that does not apply is empty."""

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
    """A note, warning or question.

    `code` is a key of `sentences.SENTENCES`, and `numbers` are the JSON values for its template. A
    finding with a `setting` is a question: answering yes merges the setting into its source's
    settings. Its `numbers` then include `records`, and its last sentence is the question.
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
        """The text as sentences. The first says what was found, and can be shown alone."""
        return render_sentences(self.code, {**asdict(self.subject), **self.numbers})


def note(code: str, **numbers: Value) -> Finding:
    """Return a finding of severity `note`, which informs and does not warn."""
    return Finding(code, numbers, severity="note")
