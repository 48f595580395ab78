"""Approvals, withdrawals and notes of published versions, stored in reports/marks.json."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from pathlib import Path

from outagebook.errors import VerificationError
from outagebook.store.files import json_digest, json_with_checksum, read_checked_json, write_text

MARKS = "marks.json"


class Kind(StrEnum):
    APPROVED = "approved"
    WITHDRAWN = "withdrawn"
    CLOSES = "closes"
    NOTE = "note"


@dataclass(frozen=True)
class Mark:
    """`text` is the reason, the note or the year closed. `checksum` is that of the version's
    manifest, or None for a version that was already damaged or gone when it was withdrawn."""

    kind: str
    version: str
    checksum: str | None
    made: str
    by: str = ""
    text: str = ""
    while_provisional: bool = False

    @property
    def id(self) -> str:
        return json_digest(asdict(self))[:16]

    @property
    def sentence(self) -> str:
        who = f" by {self.by}" if self.by else ""
        when, why = f"{who} on {self.made[:10]}", f": {self.text}" if self.text else ""
        match self.kind:
            case Kind.APPROVED:
                said = (
                    f"Approved{when}{' while provisional' if self.while_provisional else ''}{why}"
                )
            case Kind.WITHDRAWN:
                said = f"Withdrawn{when}{'' if self.checksum else ', damaged or deleted'}{why}"
            case Kind.CLOSES:
                said = f"Closes the year {self.text}"
            case _:
                said = f"Note{when}{why}"
        return said if said.endswith((".", "!", "?")) else f"{said}."


def read_marks(reports: Path) -> list[Mark]:
    """All marks, oldest first."""
    if not (path := reports / MARKS).exists():
        return []
    if (content := read_checked_json(path)) is None:
        raise VerificationError(f"reports/{MARKS} was changed. Restore it from a backup.")
    return [Mark(**mark) for mark in content["marks"]]


def write_marks(reports: Path, marks: Sequence[Mark]) -> None:
    write_text(reports / MARKS, json_with_checksum({"marks": [asdict(mark) for mark in marks]}))


def withdrawn_names(reports: Path) -> set[str]:
    return {mark.version for mark in read_marks(reports) if mark.kind == Kind.WITHDRAWN}


def written_off_names(reports: Path) -> set[str]:
    """Versions withdrawn when they were damaged or gone. Their files are not verified."""
    return {mark.version for mark in read_marks(reports) if mark.checksum is None}
