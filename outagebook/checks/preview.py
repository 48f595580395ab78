"""Validating one source's files in memory, for `read` and `init`, which have no workspace."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd

from outagebook.archive.corrections import LISTED
from outagebook.archive.derived_columns import DerivationSettings
from outagebook.archive.options import ReadOptions
from outagebook.archive.record_store import RecordStore
from outagebook.archive.records import Reading
from outagebook.archive.status import Counts
from outagebook.checks.checked_archive import CheckedArchive, build_archive
from outagebook.checks.control_totals import archive_totals
from outagebook.checks.options import Period
from outagebook.checks.quality import archive_findings
from outagebook.checks.rules import BUILT_IN
from outagebook.checks.screening import (
    evaluate_plainly,
)
from outagebook.checks.validation import validate
from outagebook.findings import Finding
from outagebook.reading.dataframes import concat_frames, empty_table
from outagebook.store.database import Database

SOURCE = "archive"


@dataclass(frozen=True)
class Preview:
    """`events` are the records as events.parquet has them."""

    events: pd.DataFrame
    set_aside: pd.DataFrame
    findings: list[Finding]
    counts: Counts | None
    totals: Sequence[Finding] = ()


@contextmanager
def check_reading(
    reading: Reading, options: ReadOptions, sustained_minutes: float = 1
) -> Iterator[CheckedArchive]:
    """One source under the default settings, with no register and no corrections."""
    with Database() as database:
        store = RecordStore.of_reading(database, SOURCE, options, reading)
        derivation = DerivationSettings(sustained_minutes)
        validated = validate(store, empty_table(LISTED), derivation, BUILT_IN, evaluate_plainly)
        yield build_archive(validated, Period())


def preview_of(archive: CheckedArchive, remarks: Sequence[Finding] = ()) -> Preview:
    needless = ["in_period", "cause_group", "cause_class"]
    needless += [] if archive.joins_records else ["incident"]
    events = concat_frames(list(archive.row_groups(archive.records))).drop(columns=needless)
    findings = [*archive.diagnostics.rule_findings, *archive_findings(archive), *remarks]
    counts = archive.counts if archive.coverage else None
    return Preview(events, archive.diagnostics.set_aside, findings, counts, archive_totals(archive))


def preview(reading: Reading, timezone: str, sustained_minutes: float = 1) -> Preview:
    with check_reading(reading, ReadOptions(timezone=timezone), sustained_minutes) as archive:
        return preview_of(archive)
