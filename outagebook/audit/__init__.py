"""Comparing versions and tracing their figures to source rows."""
