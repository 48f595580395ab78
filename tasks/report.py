"""Stage: the page, the workbook and the tables of a version."""

from outagebook.report import workbook
from outagebook.report.facts import Facts
from outagebook.report.style import Chart
from outagebook.report.version_files import write_report
from outagebook.tasks.stage import Stage
from outagebook.workspace.checked_archive import figure_tables, load_failures, load_period
from outagebook.workspace.checked_quality import load_quality
from outagebook.workspace.files import read_json, write_json
from outagebook.workspace.resolved import as_written
from outagebook.workspace.snapshot import read_snapshot
from outagebook.workspace.tables import read_tables


def _facts(stage: Stage) -> Facts:
    workspace, stages = stage.workspace, stage.workspace.stages
    charts = read_json(stages / "studies" / "charts.json")
    return Facts(
        settings=as_written(stage.settings),
        period=load_period(workspace),
        tables=figure_tables(workspace) | read_tables(stages / "quality"),
        quality=load_quality(workspace),
        inputs=read_snapshot(workspace).as_json(),
        studies=read_json(stages / "studies" / "studies.json"),
        study_charts={file: [Chart(**chart) for chart in own] for file, own in charts.items()},
    )


def run(stage: Stage) -> None:
    workspace, facts = stage.workspace, _facts(stage)
    fit_a_sheet = facts.quality.counts["sustained"] <= workbook.MOST_ROWS
    failures = load_failures(workspace, stage.settings.group_by) if fit_a_sheet else None
    summary = write_report(facts, failures, stage.out)
    write_json(workspace.root / "metrics.json", summary["metrics"])
    write_json(stage.out / "summary.json", summary)
