"""Parsers of cell text into dates, durations, numbers and labels, a column at a time."""
