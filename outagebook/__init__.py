"""Versioned, auditable reliability reports from a power utility's outage archives."""

__version__ = "0.1.0"
