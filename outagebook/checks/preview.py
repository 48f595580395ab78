"""What the pipeline would make of some files, without a workspace."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from outagebook.archive.corrections import LISTED
from outagebook.archive.diagnostics import gather_source
from outagebook.archive.finishing import all_finished
from outagebook.archive.in_parts import InMemory
from outagebook.archive.options import ReadOptions
from outagebook.archive.record_columns import published_form
from outagebook.archive.records import Reading
from outagebook.archive.status import Counts
from outagebook.archive.time_order import in_time_order
from outagebook.checks import rules
from outagebook.checks.checked_archive import Settled, settle
from outagebook.checks.options import Period
from outagebook.checks.quality import archive_findings
from outagebook.checks.screening import Screened, judge_plainly, screen, with_invalid
from outagebook.findings import Finding
from outagebook.reading.columns import empty_table

SOURCE = "archive"


@dataclass(frozen=True)
class Preview:
    """`events` are the records as events.parquet has them."""

    events: pd.DataFrame
    set_aside: pd.DataFrame
    findings: list[Finding]
    counts: Counts | None


def settle_plainly(
    reading: Reading, options: ReadOptions, sustained_minutes: float = 1
) -> tuple[Settled, Screened]:
    """One source under the default settings, with no register and no corrections."""
    records, noted = gather_source(SOURCE, options, reading, empty_table(LISTED), sustained_minutes)
    is_valid, screened = screen(records, rules.BUILT_IN, judge_plainly)
    valid, noted = InMemory(in_time_order(records, is_valid)), with_invalid(noted, screened)
    return settle(noted, valid, {SOURCE: options}, sustained_minutes, Period()), screened


def preview_of(settled: Settled, screened: Screened, remarks: Sequence[Finding] = ()) -> Preview:
    noted, finishes = settled.noted, settled.record_finishes
    records = all_finished(settled.records, finishes).drop(columns="in_period")
    if not settled.joins_records:
        records = records.drop(columns="incident")
    findings = [*screened.findings(noted.tables), *archive_findings(settled), *remarks]
    counts = settled.counts if settled.coverage else None
    events = published_form(records, finishes[0].any_forgotten)
    return Preview(events, noted.set_aside, findings, counts)


def preview(reading: Reading, timezone: str, sustained_minutes: float = 1) -> Preview:
    return preview_of(*settle_plainly(reading, ReadOptions(timezone=timezone), sustained_minutes))
