"""The sections of the report. Each is a function that returns its text, charts and tables."""
