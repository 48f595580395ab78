"""Stage: from parsed records to the checked archive and its questions, or a stop at the gate."""

import operator

from outagebook.archive.register_join import register_from_records
from outagebook.checks.quality import by_severity, judge_quality, stop_if_late
from outagebook.checks.screening import valid_only
from outagebook.inference.hunches import remarks_of
from outagebook.tasks.stage import Stage
from outagebook.threads import on_threads
from outagebook.workspace.asking import open_questions
from outagebook.workspace.checked_archive import write_archive
from outagebook.workspace.checked_quality import write_quality
from outagebook.workspace.resolved import today_of
from outagebook.workspace.validating import gather, hold_gate, settle_archive, source_options


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    gathered = gather(workspace, settings)
    screened = hold_gate(workspace, settings, gathered)
    gathered = valid_only(gathered, screened)  # frees the unsorted copy
    today = stage.request.today or today_of(settings)
    settled = settle_archive(settings, gathered, today)
    from_archive = settings.assets and settings.assets.from_archive
    register = register_from_records(gathered.records) if from_archive else gathered.register

    def write_records() -> None:
        write_archive(workspace, settled, register)

    def write_findings() -> None:
        quality = judge_quality(settled, screened)
        findings = quality.findings + remarks_of(settled, source_options(settings))
        findings = by_severity(findings, settings.checks)
        questions = open_questions(workspace, settings, settled, today)
        stop_if_late(questions, settings.checks)
        write_quality(workspace, settled, quality.tables, findings, questions)

    on_threads(operator.call, [write_records, write_findings])
