"""Stage: the page, the workbook and the tables of a version."""

from outagebook.report.version_files import write_report
from outagebook.store.files import write_json
from outagebook.tasks.stage import Stage


def run(stage: Stage) -> None:
    summary = write_report(stage.workspace, stage.settings, stage.out)
    write_json(stage.workspace.root / "metrics.json", summary["metrics"])
    write_json(stage.out / "summary.json", summary)
