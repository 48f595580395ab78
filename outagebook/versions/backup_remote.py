"""Merged into `backup`."""

from outagebook.versions.backup import open_remote

__all__ = ["open_remote"]
