"""Validating parsed records: removing repeats, applying corrections and evaluating the rules."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.archive.correction_targets import Targets
from outagebook.archive.corrections import (
    APPLIED,
    WITHDRAWN,
    Corrected,
    apply_corrections,
    standing,
)
from outagebook.archive.derived_columns import (
    Completed,
    DerivationSettings,
    count_labels,
    derive_columns,
)
from outagebook.archive.diagnostics import Diagnostics
from outagebook.archive.named_columns import lacking_headers, refuse_unknown_headers
from outagebook.archive.record_columns import RECORD
from outagebook.archive.record_identity import LIST_SEPARATOR
from outagebook.archive.record_store import ParsedSource, RecordStore, as_stored
from outagebook.archive.repeats import remove_repeats
from outagebook.archive.unread_times import unread_start_texts
from outagebook.checks.rules import Rule
from outagebook.checks.screening import Evaluator, screen
from outagebook.errors import InputError
from outagebook.reading.dataframes import PLACE, concat_frames, empty_table, place_texts, text_table


@dataclass(frozen=True)
class Validated:
    """A store whose edits are complete, with its view `completed` and what was found."""

    store: RecordStore
    completed: Completed
    diagnostics: Diagnostics


def _refuse_unread_starts(store: RecordStore, source: ParsedSource) -> None:
    """Stop if no start of a source can be read. Beside files that are read, the gate decides."""
    texts = unread_start_texts(found for table in source.reading.tables for found in table.findings)
    starts = "SELECT count(start) FROM parsed WHERE source = $source"
    if texts and not store.database.value(starts, source=source.name):
        raise InputError(texts[0])


def _correct(store: RecordStore, source: ParsedSource, lines: pd.DataFrame) -> Corrected:
    result = apply_corrections(Targets(store, source, lines), lines, source.options)
    store.insert("corrected", as_stored(result.records, source.options.timezone))
    store.insert("removed", result.dropped[[RECORD]])
    return result


def _uncorrected(bad_cells: pd.DataFrame, applied: pd.DataFrame) -> pd.DataFrame:
    """The unreadable cells that no correction replaced. An end may replace a duration."""

    def field(name: str) -> str:
        return re.sub("_(h|km)$", "", name).replace("duration", "end")

    corrected = {
        (line.source, place, field(line.column))
        for line in applied.itertuples()
        for place in line.places.split(LIST_SEPARATOR)
    }
    if not corrected:
        return bad_cells
    cells = zip(bad_cells["source"], place_texts(bad_cells), bad_cells["field"], strict=True)
    is_left = [(source, place, field(name)) not in corrected for source, place, name in cells]
    return bad_cells[np.array(is_left, bool)].reset_index(drop=True)


def validate(
    store: RecordStore,
    corrections: pd.DataFrame,
    derivation: DerivationSettings,
    rules: Sequence[Rule],
    evaluate: Evaluator,
) -> Validated:
    """Edit the store until it holds each outage once, corrected, with the invalid ones marked."""
    excluded, applied, findings = [], [empty_table(APPLIED)], []
    lines = standing(corrections)
    for source in store.sources:
        _refuse_unread_starts(store, source)
        refuse_unknown_headers(source.name, source.options, source.reading.tables)
        repeats, found = remove_repeats(store, source)
        excluded += [source.reading.set_aside, repeats]
        findings += found + lacking_headers(source.name, source.options, source.reading.tables)
        if len(of_source := lines[lines["source"] == source.name]):
            corrected = _correct(store, source, of_source)
            excluded.append(corrected.set_aside)
            applied.append(corrected.applied)
    count_labels(store)
    completed = derive_columns(store, derivation)
    screening = screen(store, completed.columns, rules, evaluate)
    readings = [source.reading for source in store.sources]
    diagnostics = Diagnostics(
        concat_frames([*excluded, screening.set_aside]).sort_values(PLACE, ignore_index=True),
        _uncorrected(concat_frames([each.bad_cells for each in readings]), concat_frames(applied)),
        concat_frames(applied),
        screening.results,
        findings,
        screening.findings,
        [table for reading in readings for table in reading.tables],
        [line for reading in readings for line in reading.skipped],
        screening.records,
        text_table(corrections[corrections["withdrawn_by"] != ""], WITHDRAWN),
    )
    return Validated(store, completed, diagnostics)
