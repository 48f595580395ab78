"""Stage: check the figures, try each open question's answers, and reconcile known figures."""

from outagebook.checks.quality import by_severity, stop_if_late
from outagebook.datasets.quality import load_quality
from outagebook.datasets.questions import write_questions
from outagebook.datasets.records import trial_cache
from outagebook.datasets.stored_archive import StoredArchive
from outagebook.onboarding.doubts import figure_findings
from outagebook.onboarding.questions import open_questions, with_reconciliation
from outagebook.onboarding.trials import Trials
from outagebook.store.tables import write_tables
from outagebook.tasks.stage import Stage
from outagebook.workspace.stage_settings import today_of


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    today, quality = stage.request.today or today_of(settings), load_quality(workspace)
    stored = StoredArchive(workspace, settings, today, quality.tables)
    cache = trial_cache(workspace)
    trials = Trials(workspace, settings, stored, today, cache)
    found = figure_findings(stored)
    findings = by_severity([each for each in found if not each.is_question], settings.checks)
    questions = open_questions(trials, quality.doubts + found)
    stop_if_late(questions, settings.checks)
    questions, reconciled = with_reconciliation(trials, questions, quality.counts["records"])
    cache.keep_only(cache.used)
    write_questions(workspace, questions, findings + reconciled.warnings, reconciled.notes)
    write_tables({"reconciliation": reconciled.table}, stage.out)
