"""Stage: the page, the workbook and the tables of a version."""

from dataclasses import asdict

import pandas as pd

from outagebook.archive.record_columns import LEADING
from outagebook.archive.status import counted
from outagebook.report import headline, workbook
from outagebook.report.facts import Facts
from outagebook.report.page import render_page
from outagebook.report.sections import durations, model, quality, rates, studies
from outagebook.report.style import Chart
from outagebook.tasks.stage import Stage
from outagebook.workspace.checked_archive import archive_folder, figure_tables, load_period
from outagebook.workspace.files import read_json, write_json, write_text
from outagebook.workspace.resolved import as_written
from outagebook.workspace.snapshot import read_snapshot
from outagebook.workspace.tables import read_parquet, read_tables, write_csv

SECTIONS = (
    *(rates.annual, rates.monthly, rates.causes, rates.assets, rates.customers),
    *(durations.restoration, durations.homogeneity, model.model, studies.studies),
    *(quality.quality, quality.provenance),
)


def _facts(stage: Stage) -> Facts:
    workspace, stages = stage.workspace, stage.workspace.stages
    charts = read_json(stages / "studies" / "charts.json")
    return Facts(
        settings=as_written(stage.settings),
        period=load_period(workspace),
        tables=figure_tables(workspace) | read_tables(stages / "quality"),
        quality=read_json(stages / "quality" / "about.json"),
        inputs=read_snapshot(workspace).as_json(),
        studies=read_json(stages / "studies" / "studies.json"),
        study_charts={file: [Chart(**chart) for chart in own] for file, own in charts.items()},
    )


def _failures(stage: Stage, facts: Facts) -> dict[str, pd.DataFrame]:
    if facts.quality["counts"]["sustained"] > workbook.MOST_ROWS:
        return {}
    columns = [*LEADING, "start_local", "in_period", "flags", stage.settings.group_by or ""]
    events = read_parquet(archive_folder(stage.workspace) / "events.parquet", columns)
    failures = events[counted(events)]
    return {"failures": failures.drop(columns=["status", "in_period"])}


def run(stage: Stage) -> None:
    facts, out = _facts(stage), stage.out
    answers, sections = headline.answers(facts), [section(facts) for section in SECTIONS]
    write_text(out / "report.html", render_page(facts, answers, sections))
    for chart in [block for block in sections[0].blocks if isinstance(block, Chart)][:1]:
        write_text(out / "annual.svg", chart.svg)

    tables = {
        **facts.tables,
        "rows_to_mend": quality.rows_to_mend(facts),
        "inputs": pd.DataFrame(facts.inputs["files"]),
        "findings": pd.DataFrame(facts.quality["findings"], columns=["check", "text"]),
    }
    for name, table in tables.items():
        write_csv(table, out / "tables" / f"{name}.csv")
    if facts.studies:
        write_json(
            out / "tables" / "studies.json", {f: s["data"] for f, s in facts.studies.items()}
        )
    workbook.write_workbook(out / "report.xlsx", facts, answers, tables | _failures(stage, facts))

    metrics = headline.metrics(facts)
    write_json(stage.workspace.root / "metrics.json", metrics)
    summary = {
        "period": facts.period,
        "metrics": metrics,
        "headline": [asdict(answer) for answer in answers],
        "rows": dict(quality.row_account(facts)),
        "warnings": facts.findings(),
        "alarms": headline.alarms(facts),
        "corrections": facts.tables["corrections"].to_dict("records"),
    }
    write_json(out / "summary.json", summary)
