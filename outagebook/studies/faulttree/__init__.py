"""Fault trees: exact probability, minimal cut sets and importance."""
