"""The base class of results that can say why they have no estimate."""

from dataclasses import dataclass, field

from outagebook.findings import Finding


@dataclass(frozen=True)
class ResultWithNote:
    """`obstacle` is what kept the numbers from being estimated, and `note` is its sentence."""

    obstacle: Finding | None = field(default=None, kw_only=True)

    @property
    def note(self) -> str:
        return self.obstacle.text if self.obstacle else ""
