"""The control totals of a register or a file of customers served, before any run."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path

from outagebook.archive.register import read_register_table
from outagebook.checks.control_totals import register_totals, served_totals, unused_columns
from outagebook.datasets.served import read_served
from outagebook.findings import Finding
from outagebook.indices.served_sheets import Grouping
from outagebook.reading.options import FileOptions


def register_file_totals(
    path: Path, name: str, options: FileOptions, renamed: Mapping[str, str] | None = None
) -> list[Finding]:
    """Of the assets that are in service today."""
    reading = read_register_table(path, name, options, renamed or {})
    return register_totals(reading.spans, dt.date.today()) + unused_columns(reading.unused)


def served_file_totals(
    path: Path, name: str, options: FileOptions, by: str | None = None, first_month: int = 1
) -> list[Finding]:
    """`by` is the setting `indices.by`."""
    reading = read_served({name: path}, options, Grouping(by), first_month)
    return served_totals(reading.counts, first_month) + unused_columns(reading.unused)
