"""Merged into `backup`."""

from outagebook.versions.backup import fetched_tables

__all__ = ["fetched_tables"]
