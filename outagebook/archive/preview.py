"""What the pipeline would make of some files, without a workspace."""

from dataclasses import dataclass

import pandas as pd

from outagebook.archive import consistency, events, frames, rules
from outagebook.archive.findings import Finding
from outagebook.archive.period import in_period, settle_coverage
from outagebook.archive.records import Reading
from outagebook.archive.repeats import remove_repeats
from outagebook.archive.screening import judge_plainly, screen

SOURCE = "archive"


@dataclass(frozen=True)
class Preview:
    events: pd.DataFrame
    set_aside: pd.DataFrame
    findings: list[Finding]


def preview(reading: Reading, timezone: str, sustained_minutes: float = 1) -> Preview:
    unique = remove_repeats(reading, SOURCE, timezone)
    records = events.with_one_spelling(
        events.with_status(unique.records, timezone, sustained_minutes)
    )
    screened = screen(records, rules.BUILT_IN, judge_plainly)
    kept = events.in_time_order(records, screened.valid)
    aside = frames.stack([reading.set_aside, unique.set_aside, screened.set_aside])
    findings = (
        unique.findings + screened.findings + consistency.uneven_columns(SOURCE, reading.tables)
    )
    if len(kept):
        coverage = settle_coverage(kept)
        covered = kept.assign(in_period=in_period(kept, coverage))
        findings += consistency.archive_findings(covered, aside, coverage)
    return Preview(events.published_form(kept), aside.sort_values(frames.PLACE), findings)
