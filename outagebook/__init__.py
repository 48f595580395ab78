"""Versioned, auditable reliability reports from a power utility's outage archives."""

from typing import TYPE_CHECKING

from outagebook.errors import OutagebookError
from outagebook.moved import keep_old_paths

if TYPE_CHECKING:
    from outagebook.api import Version, Workspace, create_workspace, open_workspace

__all__ = ["OutagebookError", "Version", "Workspace", "create_workspace", "open_workspace"]
__version__ = "0.1.0"

keep_old_paths()


def __getattr__(name: str) -> object:
    """Import the API on first use, so that the rest of the package does not depend on it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from outagebook import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
