"""The result tables, built from the mathematics in the package above."""
