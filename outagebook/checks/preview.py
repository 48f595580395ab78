"""What the pipeline would make of some files, without a workspace."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from outagebook.archive.corrections import LISTED
from outagebook.archive.gathering import gather_source, gather_sources
from outagebook.archive.options import ReadOptions
from outagebook.archive.record_columns import published_form
from outagebook.archive.records import Reading
from outagebook.archive.status import Counts, tally
from outagebook.checks import rules
from outagebook.checks.options import Period
from outagebook.checks.quality import archive_findings
from outagebook.checks.screening import Screened, judge_plainly, screen, valid_only
from outagebook.checks.settling import Settled, settle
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
    own = gather_source(SOURCE, options, reading, empty_table(LISTED), sustained_minutes)
    gathered = gather_sources([own], {})
    screened = screen(gathered.records, rules.BUILT_IN, judge_plainly)
    valid = valid_only(gathered, screened)
    return settle(valid, {SOURCE: options}, sustained_minutes, Period()), screened


def preview_of(settled: Settled, screened: Screened, remarks: Sequence[Finding] = ()) -> Preview:
    gathered = settled.gathered
    records = gathered.records.drop(columns="in_period", errors="ignore")
    if not settled.joins_records:
        records = records.drop(columns="incident", errors="ignore")
    findings = [*screened.findings, *archive_findings(settled), *remarks]
    counts = tally(gathered.records, settled.incidents) if settled.coverage else None
    return Preview(published_form(records), gathered.set_aside, findings, counts)


def preview(reading: Reading, timezone: str, sustained_minutes: float = 1) -> Preview:
    return preview_of(*settle_plainly(reading, ReadOptions(timezone=timezone), sustained_minutes))
