"""Stage: join the valid records into incidents, check the whole archive, and raise doubts."""

from outagebook.checks.checked_archive import build_archive
from outagebook.checks.quality import assess_quality, by_severity
from outagebook.datasets.quality import write_quality
from outagebook.datasets.records import open_validated, source_options
from outagebook.inference.suggestions import remarks_of
from outagebook.onboarding.doubts import archive_findings
from outagebook.onboarding.trials import store_archive
from outagebook.tasks.stage import Stage
from outagebook.workspace.stage_settings import today_of


def run(stage: Stage) -> None:
    workspace, settings = stage.workspace, stage.settings
    today = stage.request.today or today_of(settings)
    with open_validated(workspace, settings) as validated:
        archive = build_archive(validated, settings.period, today, settings.first_month)
        quality, found = assess_quality(archive), archive_findings(workspace, settings, archive)
        findings = quality.findings + remarks_of(archive, source_options(settings))
        findings += [each for each in found if not each.is_question]
        findings = by_severity(findings, settings.checks)
        flags = archive.records.flag_counts()
        store_archive(workspace, settings, archive, today)
    doubts = [each for each in found if each.is_question]
    write_quality(workspace, archive, quality.tables, findings, doubts, flags)
