"""The charts of the report, drawn from its summary tables."""
