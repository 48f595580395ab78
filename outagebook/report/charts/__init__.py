"""The charts of the report, drawn from its summary tables.

Each is drawn from its arguments alone, by which it is kept. They import matplotlib only as they
draw, because the process that lays out the page leaves that to another.
"""
