"""All that the report stage makes of the facts: the page, its sections and the tables."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd

from outagebook.checks.questions import QuestionRow
from outagebook.report import headline, workbook
from outagebook.report.facts import Facts
from outagebook.report.page import render_page
from outagebook.report.sections import (
    assets,
    durations,
    homogeneity,
    model,
    quality,
    rates,
    regression,
    studies,
)
from outagebook.report.style import Chart
from outagebook.report.trust import is_provisional
from outagebook.workspace.files import write_json, write_text
from outagebook.workspace.tables import write_csv

SECTIONS = (
    *(rates.annual, rates.monthly, rates.causes, rates.customers),
    *(assets.assets, assets.fleet, regression.regression),
    *(durations.restoration, homogeneity.homogeneity, model.model, studies.studies),
    *(quality.quality, quality.provenance),
)


def write_report(facts: Facts, failures: pd.DataFrame | None, out: Path) -> dict[str, object]:
    """Write the page, the workbook and the tables, and give what the manifest says of them."""
    answers, sections = headline.answers(facts), [section(facts) for section in SECTIONS]
    write_text(out / "report.html", render_page(facts, answers, sections, is_provisional(facts)))
    for chart in [block for block in sections[0].blocks if isinstance(block, Chart)][:1]:
        write_text(out / "annual.svg", chart.svg)
    tables = {
        **facts.tables,
        "rows_to_mend": quality.rows_to_mend(facts),
        "inputs": pd.DataFrame(facts.inputs["files"]),
        "questions": pd.DataFrame(facts.quality.questions, columns=[*QuestionRow.__annotations__]),
        "findings": quality.findings_table(facts),
    }
    for name, table in tables.items():
        write_csv(table, out / "tables" / f"{name}.csv")
    if facts.studies:
        results = {file: study["data"] for file, study in facts.studies.items()}
        write_json(out / "tables" / "studies.json", results)
    if failures is not None:
        tables["failures"] = failures
    workbook.write_workbook(out / "report.xlsx", facts, answers, tables)
    return {
        "period": facts.period,
        "provisional": is_provisional(facts),
        "questions": facts.quality.questions,
        "metrics": headline.metrics(facts),
        "headline": [asdict(answer) for answer in answers],
        "rows": dict(quality.row_account(facts)),
        "warnings": [finding.text for finding in facts.findings()],
        "alarms": headline.alarms(facts),
        "corrections": facts.tables["corrections"].to_dict("records"),
    }
