"""Things that a reader of the figures should know about the data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """`check` is the key under `checks` in the settings, or the name of a user's expectation."""

    check: str
    text: str
