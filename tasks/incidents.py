"""Stage: join the valid records into incidents, check the whole archive, and raise questions."""

from outagebook.archive.register_join import register_from_records
from outagebook.checks.checked_archive import build_archive
from outagebook.checks.quality import assess_quality, by_severity, stop_if_late
from outagebook.datasets.archive import write_archive
from outagebook.datasets.quality import write_quality
from outagebook.datasets.records import open_validated, source_options, trial_cache
from outagebook.inference.suggestions import remarks_of
from outagebook.onboarding.questions import find_doubts, questions_with_impact
from outagebook.tasks.stage import Stage
from outagebook.workspace.stage_settings import today_of


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    today = stage.request.today or today_of(settings)
    with open_validated(workspace, settings) as validated:
        archive = build_archive(validated, settings.period, today, settings.first_month)
        from_archive = settings.assets and settings.assets.from_archive
        register = register_from_records(archive.records) if from_archive else archive.register
        quality = assess_quality(archive)
        findings = quality.findings + remarks_of(archive, source_options(settings))
        findings = by_severity(findings, settings.checks)
        doubts, flags = find_doubts(workspace, settings, archive), archive.records.flag_counts()
        write_archive(workspace, archive, register)
    # Each question validates the archive anew, so the database above is closed first.
    cache = trial_cache(workspace)
    questions = questions_with_impact(workspace, settings, doubts, archive.failures, today, cache)
    cache.keep_only(cache.used)
    stop_if_late(questions, settings.checks)
    write_quality(workspace, archive, quality.tables, findings, questions, flags)
