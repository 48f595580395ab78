"""Reliability of supply schemes."""
