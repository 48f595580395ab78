"""Statistics of failures: homogeneity, restoration times, frequency and customer indices."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def defined_in_parts(*names: str) -> Callable[[str], Any]:
    """A module's `__getattr__` for its released names that `analysis.parts` now defines."""

    def find(wanted: str) -> Any:
        if wanted not in names:
            raise AttributeError(wanted)
        return getattr(import_module(f"{__name__}.parts"), wanted)

    return find
