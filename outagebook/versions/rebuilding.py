"""Merged into `publication`."""

from outagebook.versions.publication import Rebuild

__all__ = ["Rebuild"]
