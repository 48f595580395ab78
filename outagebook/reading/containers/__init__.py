"""File formats: each one becomes sheets of text."""
