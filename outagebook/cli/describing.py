"""The lines in which `init` and `read` describe how they parsed a file."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from outagebook.archive.excluded_rows import INVALID
from outagebook.archive.records import Reading
from outagebook.archive.register import read_register_table
from outagebook.archive.table_options import RegisterOptions, ServedOptions
from outagebook.checks.control_totals import unused_in
from outagebook.checks.preview import Preview
from outagebook.datasets.served import read_served
from outagebook.findings import Finding
from outagebook.indices.served_sheets import Grouping
from outagebook.inference.settings import Inferred
from outagebook.onboarding.control_totals import register_file_totals, served_file_totals
from outagebook.onboarding.initial_params import column_lines, inferred_lines
from outagebook.reading.dataframes import place_texts
from outagebook.wording import count, place, some

_LINES_SHOWN = 10


def _tables(found: Inferred) -> Iterator[str]:
    tables = found.reading.tables
    for table in tables[:_LINES_SHOWN]:
        header = f", header in row {table.header_row}" if table.header_row else ""
        yield f"{place(table.file, table.sheet)}: {table.form}{header}, {count(table.rows, 'row')}"
    if tables[_LINES_SHOWN:]:
        yield f"... and {count(len(tables) - _LINES_SHOWN, 'more table')}"
    yield "Columns:"
    yield from (f"  {line}" for line in column_lines(found))
    for order in sorted({table.day_first for table in tables} - {None}, key=str):
        yield f"Dates have the {'day' if order else 'month'} first."
    yield from list(dict.fromkeys(note for table in tables for note in table.notes))[:_LINES_SHOWN]
    if inferred := list(inferred_lines(found)):
        yield "Inferred:"
        yield from (f"  {line}" for line in inferred)


def _records(found: Preview) -> Iterator[str]:
    records, counts = found.events, found.counts
    statuses = ", ".join(f"{n:,} {s}" for s, n in records["status"].value_counts().items() if n)
    kept = count(len(records), "record")
    yield f"{kept}: {statuses or 'none'}. Set aside: {len(found.set_aside):,}."
    for reason, rows in found.set_aside.groupby("reason"):
        yield f"  {reason}: {len(rows):,}"
        shown = rows[: _LINES_SHOWN if (rows["kind"] == INVALID).any() else 3]
        yield from "    " + place_texts(shown) + ": " + shown["detail"].str[:100]
    for flag, rows in records.groupby("flags", observed=True):
        yield f"Flagged, and kept: {flag} (row {some(sorted(rows['row']))})"
    if counts and (counts["joined"] or counts["outside_period"]):
        yield (
            f"They make {count(counts['sustained'], 'failure')} and "
            f"{count(counts['planned'], 'planned outage')} in the period."
        )
    for finding in found.findings:
        yield finding.text if finding.severity == "note" else f"Warning: {finding.text}"


def _totals_lines(totals: Iterable[Finding]) -> list[str]:
    return ["Compare with what you know:", *(f"  {found.text}" for found in totals)]


def describe(found: Inferred) -> list[str]:
    totals = [*found.preview.totals, *unused_in(found.reading.tables, found.options)]
    return [*_tables(found), *_records(found.preview), *_totals_lines(totals)]


def describe_table(
    kind: str, path: Path, name: str, setting: Mapping[str, object], by: str | None = None
) -> list[str]:
    """The control totals of a register or of the customers served; no line for another kind."""
    if kind == "register":
        options = RegisterOptions.model_validate(setting)
        return _totals_lines(register_file_totals(read_register_table(path, name, options, {})))
    if kind == "served":
        served = read_served({name: path}, ServedOptions.model_validate(setting), Grouping(by))
        return _totals_lines(served_file_totals(served))
    return []


def unreadable_cells(reading: Reading) -> list[str]:
    cells = reading.bad_cells[:_LINES_SHOWN]
    lines = place_texts(cells) + ": the " + cells["field"] + " '" + cells["text"] + "'"
    return [f"Unreadable cell, the outage still counts: {line}" for line in lines]
