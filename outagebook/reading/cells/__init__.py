"""Cell values, parsed a column at a time."""
