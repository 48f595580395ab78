"""All that is said of the checked archive's quality: its tables and its findings."""

from dataclasses import dataclass

import pandas as pd

from outagebook.checks.cells import bad_cell_findings, cause_findings, unmended_cells
from outagebook.checks.files import likely_repeats, reading_findings, uneven_columns, uneven_files
from outagebook.checks.options import Checks
from outagebook.checks.questions import Question, stop_on
from outagebook.checks.register import register_findings, unregistered_assets
from outagebook.checks.screening import Screened
from outagebook.checks.settling import Settled
from outagebook.checks.years import year_findings
from outagebook.errors import GateError
from outagebook.findings import Finding


@dataclass(frozen=True)
class Quality:
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]


def archive_findings(settled: Settled) -> list[Finding]:
    """What reading noted, and the checks of the whole archive."""
    gathered = settled.gathered
    findings = [found for found in gathered.findings if not found.setting]
    findings += uneven_columns(gathered.tables)
    if settled.coverage and settled.asked_for:
        findings += year_findings(
            gathered.records, settled.incidents, settled.coverage, settled.asked_for
        )
        findings += likely_repeats(settled.incidents)
        findings += uneven_files(gathered.records, gathered.set_aside)
    return findings + reading_findings(gathered.tables)


def judge_quality(settled: Settled, screened: Screened) -> Quality:
    gathered, records = settled.gathered, settled.gathered.records
    tables = {
        "set_aside": gathered.set_aside,
        "bad_cells": unmended_cells(gathered),
        "corrections": gathered.corrections.drop(columns="place"),
        "expectations": screened.results,
    }
    findings = archive_findings(settled) + screened.findings
    findings += bad_cell_findings(tables["bad_cells"]) + cause_findings(settled.incidents)
    if gathered.register is not None:
        tables["unregistered"] = unregistered_assets(records, gathered.register)
        findings += register_findings(records, gathered.register, tables["unregistered"])
    return Quality(tables, findings)


def by_severity(findings: list[Finding], checks: Checks) -> list[Finding]:
    """The findings whose checks are not off. One whose check is set to `stop` stops the run."""
    chosen = checks.model_dump()
    if stops := [f"{f.text} (checks.{f.check})" for f in findings if chosen.get(f.check) == "stop"]:
        raise GateError("\n".join([*stops, "Mend the data, or set the check to `warn`."]))
    return [finding for finding in findings if chosen.get(finding.check) != "off"]


def stop_if_late(questions: list[Question], checks: Checks) -> None:
    late = [question.finding for question in questions if question.is_on_lost_input]
    if late and checks.lost_input == "stop":
        stop_on(late)
