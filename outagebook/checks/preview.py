"""What the pipeline would make of some files, without a workspace."""

from dataclasses import dataclass, replace

import pandas as pd

from outagebook.archive.corrections import LISTED
from outagebook.archive.gathering import gather_source, gather_sources
from outagebook.archive.options import ReadOptions
from outagebook.archive.period import settle_coverage, with_period
from outagebook.archive.record_columns import published_form
from outagebook.archive.records import Reading
from outagebook.checks import rules
from outagebook.checks.quality import archive_findings
from outagebook.checks.screening import judge_plainly, screen, valid_only
from outagebook.findings import Finding
from outagebook.reading.columns import empty_table

SOURCE = "archive"


@dataclass(frozen=True)
class Preview:
    """`events` are the records as events.parquet has them."""

    events: pd.DataFrame
    set_aside: pd.DataFrame
    findings: list[Finding]


def preview(reading: Reading, timezone: str, sustained_minutes: float = 1) -> Preview:
    options = ReadOptions(timezone=timezone)
    own = gather_source(SOURCE, options, reading, empty_table(LISTED), sustained_minutes)
    gathered = gather_sources([own], {})
    screened = screen(gathered.records, rules.BUILT_IN, judge_plainly)
    kept = valid_only(gathered, screened)
    coverage = settle_coverage(kept.records) if len(kept.records) else None
    covered = replace(kept, records=with_period(kept.records, coverage)) if coverage else kept
    findings = screened.findings + archive_findings(covered, coverage)
    return Preview(published_form(kept.records), kept.set_aside, findings)
