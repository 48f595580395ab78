"""From what was read to one table of records: without repeats, corrected and classified."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from outagebook.archive.corrections import apply_corrections
from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import refuse_unread_starts
from outagebook.archive.records import Reading, TableLayout
from outagebook.archive.repeats import remove_repeats
from outagebook.archive.spellings import label_counts, respelt, settle_spellings
from outagebook.archive.status import with_status
from outagebook.errors import InputError, did_you_mean
from outagebook.findings import Finding, Subject, Value
from outagebook.reading.columns import stack
from outagebook.reading.headers import header_key
from outagebook.wording import place


@dataclass(frozen=True)
class Noted:
    """All that was noted on the way from rows to records."""

    set_aside: pd.DataFrame
    bad_cells: pd.DataFrame
    corrections: pd.DataFrame
    findings: list[Finding]
    tables: list[TableLayout]
    skipped: list[str]
    register: pd.DataFrame | None = None
    invalid: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame({"source": []})
    )  # once checked


def _refuse_unknown_headers(source: str, options: ReadOptions, tables: list[TableLayout]) -> None:
    """A file may lack a column that a setting names, but a slip in its name must not pass."""
    known = set().union(*map(headers_of, tables))
    known |= {header_key(key) for table in tables for key in table.columns}
    joined_by = [name for rule in options.incidents for name in rule.by]
    named = {
        "without": [*options.without],
        "planned_when": [*options.planned_when],
        "incidents": [name for name in joined_by if name not in {"id", "end", "source"}],
        "last_seen_by": [options.last_seen_by] if options.last_seen_by else [],
    }
    for key, headers in named.items():
        for header in (header for header in headers if header_key(header) not in known):
            choices = [name for table in tables for name in [*table.unused, *table.columns]]
            raise InputError(
                f"params.yaml, source {source}: `{key}` names the column '{header}', which no "
                f"file has.{did_you_mean(header, choices)}"
            )


def _lacking_headers(source: str, options: ReadOptions, tables: list[TableLayout]) -> list[Finding]:
    """Tables without a column that tells planned or cancelled rows in the others."""
    findings = []
    for header in dict.fromkeys([*options.planned_when, *options.without]):
        lacking = [
            place(table.file, table.sheet)
            for table in tables
            if header_key(header) not in headers_of(table) and header not in table.columns
        ]
        if lacking:
            numbers: dict[str, Value] = {"header": header, "places": lacking}
            findings.append(Finding("uneven_files.mark", numbers, Subject(source)))
    return findings


def amend(
    source: str, options: ReadOptions, reading: Reading, corrections: pd.DataFrame, others: int = 0
) -> tuple[pd.DataFrame, Noted]:
    """A source without its repeats and with its corrections. `others` is as in `remove_repeats`."""
    # Beside files that are read, the gate judges.
    if not others and reading.records["start"].isna().all():
        refuse_unread_starts(reading)
    _refuse_unknown_headers(source, options, reading.tables)
    unique = remove_repeats(reading, source, options, others)
    own = corrections[corrections["source"] == source]
    corrected = apply_corrections(unique.records, own, options)
    return corrected.records, Noted(
        stack([reading.set_aside, unique.set_aside, corrected.set_aside]),
        reading.bad_cells,
        corrected.applied,
        unique.findings + _lacking_headers(source, options, reading.tables),
        reading.tables,
        reading.skipped,
    )


def gather_source(
    source: str,
    options: ReadOptions,
    reading: Reading,
    corrections: pd.DataFrame,
    sustained_minutes: float,
    first_month: int = 1,
) -> tuple[pd.DataFrame, Noted]:
    """An archive of one source, all in memory."""
    records, noted = amend(source, options, reading, corrections)
    spellings = settle_spellings({source: label_counts(records)}, {source: options}, {})
    records = respelt(records, spellings.by_source[source])
    return with_status(records, options.timezone, sustained_minutes, first_month), noted


def noted_together(sources: Sequence[Noted]) -> Noted:
    return Noted(
        stack([source.set_aside for source in sources]),
        stack([source.bad_cells for source in sources]),
        stack([source.corrections for source in sources]),
        [finding for source in sources for finding in source.findings],
        [table for source in sources for table in source.tables],
        [line for source in sources for line in source.skipped],
    )


def headers_of(table: TableLayout) -> set[str]:
    """The keys of all of a table's headers."""
    used = [header for headers in table.columns.values() for header in headers]
    return set(map(header_key, [*used, *table.unused]))
