"""Stage: from parsed records to the checked archive and its questions, or a stop at the gate."""

from concurrent.futures import ThreadPoolExecutor

from outagebook.archive.register_join import register_from_records
from outagebook.checks.quality import by_severity, judge_quality, stop_if_late
from outagebook.datasets.archive import write_archive
from outagebook.datasets.quality import write_quality
from outagebook.datasets.records import Checker, hold_gate, settle_archive, source_options
from outagebook.inference.suggestions import remarks_of
from outagebook.onboarding.questions import open_questions
from outagebook.tasks.stage import Stage
from outagebook.workspace.resolved import today_of


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    checker = Checker(workspace, stage.request.spread)
    checked = hold_gate(checker, settings)
    today = stage.request.today or today_of(settings)
    settled = settle_archive(settings, checked, today)
    from_archive = settings.assets and settings.assets.from_archive
    register = register_from_records(settled.records) if from_archive else settled.noted.register
    with ThreadPoolExecutor(1) as beside:
        flags = beside.submit(write_archive, workspace, settled, register)
        quality = judge_quality(settled, checked.screened, checked.mismatches)
        findings = quality.findings + remarks_of(settled, source_options(settings))
        findings = by_severity(findings, settings.checks)
        questions = open_questions(checker, settings, settled, today)
    stop_if_late(questions, settings.checks)
    write_quality(workspace, settled, quality.tables, findings, questions, flags.result())
    checker.drop_unused()
