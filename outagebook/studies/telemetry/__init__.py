"""Diagnosis of switch-position signals."""
