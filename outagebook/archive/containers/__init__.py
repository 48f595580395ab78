"""File formats: each one becomes grids of text."""
