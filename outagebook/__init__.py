"""Versioned, auditable reliability reports from a power utility's outage archives."""

from outagebook.moved import keep_old_paths

__version__ = "0.1.0"

keep_old_paths()
