"""Merged into `explain`."""

from outagebook.versions.explain import fit_formula

__all__ = ["fit_formula"]
