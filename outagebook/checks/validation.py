"""Validating parsed records: removing repeats, applying corrections and evaluating the rules."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from outagebook.archive.corrections import APPLIED, apply_corrections
from outagebook.archive.derived_columns import (
    Completed,
    DerivationSettings,
    count_labels,
    derive_columns,
)
from outagebook.archive.diagnostics import Diagnostics, headers_of
from outagebook.archive.options import ReadOptions
from outagebook.archive.record_columns import RECORD
from outagebook.archive.record_store import ParsedSource, RecordStore, as_stored
from outagebook.archive.records import TableLayout
from outagebook.archive.repeats import remove_repeats
from outagebook.archive.unread_times import unread_start_texts
from outagebook.checks.rules import Rule
from outagebook.checks.screening import Evaluator, screen
from outagebook.errors import InputError, did_you_mean
from outagebook.findings import Finding, Subject, Value
from outagebook.reading.dataframes import PLACE, concat_frames, empty_table
from outagebook.reading.headers import header_key
from outagebook.wording import place


@dataclass(frozen=True)
class Validated:
    """A store whose edits are complete, with its view `completed` and what was found."""

    store: RecordStore
    completed: Completed
    diagnostics: Diagnostics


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


def _refuse_unread_starts(store: RecordStore, source: ParsedSource) -> None:
    """Stop if no start of a source can be read. Beside files that are read, the gate decides."""
    texts = unread_start_texts(found for table in source.reading.tables for found in table.findings)
    starts = "SELECT count(start) FROM parsed WHERE source = $source"
    if texts and not store.database.value(starts, source=source.name):
        raise InputError(texts[0])


def _correct(
    store: RecordStore, source: ParsedSource, corrections: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Apply a source's corrections. Gives the dropped records' lines, and what was applied."""
    records = store.with_ids(source, corrections["id"])
    result = apply_corrections(records, corrections, source.options)
    store.insert("corrected", as_stored(result.records, source.options.timezone))
    store.insert("removed", records.loc[~records[RECORD].isin(result.records[RECORD]), [RECORD]])
    return result.set_aside, result.applied


def validate(
    store: RecordStore,
    corrections: pd.DataFrame,
    derivation: DerivationSettings,
    rules: Sequence[Rule],
    evaluate: Evaluator,
) -> Validated:
    """Edit the store until it holds each outage once, corrected, with the invalid ones marked."""
    excluded, applied, findings = [], [empty_table(APPLIED)], []
    for source in store.sources:
        _refuse_unread_starts(store, source)
        _refuse_unknown_headers(source.name, source.options, source.reading.tables)
        repeats, found = remove_repeats(store, source)
        excluded += [source.reading.set_aside, repeats]
        findings += found + _lacking_headers(source.name, source.options, source.reading.tables)
        if len(of_source := corrections[corrections["source"] == source.name]):
            dropped, changes = _correct(store, source, of_source)
            excluded.append(dropped)
            applied.append(changes)
    count_labels(store)
    completed = derive_columns(store, derivation)
    screening = screen(store, completed.columns, rules, evaluate)
    readings = [source.reading for source in store.sources]
    diagnostics = Diagnostics(
        concat_frames([*excluded, screening.set_aside]).sort_values(PLACE, ignore_index=True),
        concat_frames([reading.bad_cells for reading in readings]),
        concat_frames(applied),
        screening.results,
        findings,
        screening.findings,
        [table for reading in readings for table in reading.tables],
        [line for reading in readings for line in reading.skipped],
        screening.records,
    )
    return Validated(store, completed, diagnostics)
