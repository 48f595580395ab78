"""How a study names other files, and how an error names the study's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from zoneinfo import ZoneInfo

from pydantic import field_validator

from outagebook.errors import InputError
from outagebook.strict import StrictModel


class FileSpec(StrictModel):
    path: str


class LogSpec(FileSpec):
    timezone: str = "UTC"
    day_first: bool | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"'{name}' is not a time zone. Write it like Europe/Minsk.") from None
        return name


@contextmanager
def in_file(shown: str) -> Iterator[None]:
    """Put the file's name before each line of an error from code that knows of no file."""
    try:
        yield
    except InputError as error:
        lines = [f"{shown}: {line}" for line in str(error).splitlines()]
        raise InputError("\n".join(lines)) from None
