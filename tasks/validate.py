"""Stage: from parsed records to the checked archive, or a stop at the gate."""

import operator
from dataclasses import replace

from outagebook.archive.period import settle_coverage, with_period
from outagebook.archive.record_columns import published_form
from outagebook.archive.register_join import register_from_records
from outagebook.checks.quality import by_severity, judge_quality
from outagebook.checks.screening import valid_only
from outagebook.tasks.stage import Stage
from outagebook.threads import on_threads
from outagebook.workspace.checked_archive import write_archive
from outagebook.workspace.checked_quality import write_quality
from outagebook.workspace.validating import gather, hold_gate


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    gathered = gather(workspace, settings)
    screened = hold_gate(workspace, settings, gathered)
    gathered = valid_only(gathered, screened)  # frees the unsorted copy
    coverage = settle_coverage(gathered.records, **settings.period.model_dump())
    records = with_period(gathered.records, coverage)
    gathered = replace(gathered, records=records)
    from_archive = settings.assets and settings.assets.from_archive
    register = register_from_records(records) if from_archive else gathered.register

    def write_records() -> None:
        write_archive(workspace, published_form(records), register, coverage)

    def write_findings() -> None:
        quality = judge_quality(gathered, screened, coverage)
        write_quality(
            workspace, gathered, quality.tables, by_severity(quality.findings, settings.checks)
        )

    on_threads(operator.call, [write_records, write_findings])
