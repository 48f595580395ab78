"""Stage: check the figures, try each open question's answers, and reconcile known figures."""

from outagebook.checks import expectations
from outagebook.checks.plausibility.suites import assess, measure_all, one_per_fault
from outagebook.checks.quality import by_severity, stop_if_implausible, stop_if_late
from outagebook.datasets.control_totals import control_totals_table
from outagebook.datasets.quality import load_quality
from outagebook.datasets.questions import write_questions
from outagebook.datasets.records import trial_cache
from outagebook.datasets.stored_archive import StoredArchive
from outagebook.onboarding.doubts import served_findings
from outagebook.onboarding.plausibility import open_inputs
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
    with open_inputs(workspace, stored, quality.findings, stage.request.made_on or today) as data:
        plausible = assess(measure_all(data, settings.checks), expectations.evaluate)
        tables = {"control_totals": control_totals_table(stored, data)}
    found = served_findings(stored) + plausible.findings
    questions, lesser = one_per_fault(open_questions(trials, quality.doubts + found))
    findings = by_severity([f for f in found if not f.is_question] + lesser, settings.checks)
    stop_if_late(questions, settings.checks)
    stop_if_implausible(questions, settings.checks)
    questions, reconciled = with_reconciliation(trials, questions, quality.counts["records"])
    cache.keep_only(cache.used)
    write_questions(workspace, questions, findings + reconciled.warnings, reconciled.notes)
    tables |= {"plausibility": plausible.results, "reconciliation": reconciled.table}
    write_tables(tables, stage.out)
