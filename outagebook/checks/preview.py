"""What the pipeline would make of some files, without a workspace."""

from dataclasses import dataclass

import pandas as pd

from outagebook.archive.period import in_period, settle_coverage
from outagebook.archive.record_columns import published_form, with_one_spelling
from outagebook.archive.records import Reading
from outagebook.archive.repeats import remove_repeats
from outagebook.archive.status import with_status
from outagebook.archive.time_order import in_time_order
from outagebook.checks import rules
from outagebook.checks.files import uneven_columns
from outagebook.checks.findings import Finding
from outagebook.checks.screening import judge_plainly, screen
from outagebook.checks.years import archive_findings
from outagebook.reading.columns import stack
from outagebook.reading.places import PLACE

SOURCE = "archive"


@dataclass(frozen=True)
class Preview:
    events: pd.DataFrame
    set_aside: pd.DataFrame
    findings: list[Finding]


def preview(reading: Reading, timezone: str, sustained_minutes: float = 1) -> Preview:
    unique = remove_repeats(reading, SOURCE, timezone)
    records = with_one_spelling(with_status(unique.records, timezone, sustained_minutes))
    screened = screen(records, rules.BUILT_IN, judge_plainly)
    kept = in_time_order(records, screened.valid)
    aside = stack([reading.set_aside, unique.set_aside, screened.set_aside])
    findings = unique.findings + screened.findings + uneven_columns(SOURCE, reading.tables)
    if len(kept):
        coverage = settle_coverage(kept)
        covered = kept.assign(in_period=in_period(kept, coverage))
        findings += archive_findings(covered, aside, coverage)
    return Preview(published_form(kept), aside.sort_values(PLACE), findings)
