"""Running all the checks of the whole archive, and acting on their severities."""

from dataclasses import dataclass

import pandas as pd

from outagebook.checks.cells import (
    bad_cell_findings,
    cause_findings,
    uncorrected_cells,
)
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.checks.files import (
    likely_repeats,
    reading_findings,
    uneven_columns,
    uneven_files,
)
from outagebook.checks.options import Checks
from outagebook.checks.questions import Question, stop_on
from outagebook.checks.register import register_findings, unregistered_assets
from outagebook.checks.years import year_findings
from outagebook.errors import GateError
from outagebook.findings import Finding


@dataclass(frozen=True)
class Quality:
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]


def archive_findings(archive: CheckedArchive) -> list[Finding]:
    """What reading noted, and the checks of the whole archive."""
    diagnostics = archive.diagnostics
    findings = [found for found in diagnostics.findings if not found.setting]
    findings += uneven_columns(diagnostics.tables)
    if archive.coverage:
        findings += year_findings(archive)
        findings += likely_repeats(archive.incidents)
        findings += uneven_files(archive.records, diagnostics.set_aside)
    return findings + reading_findings(diagnostics.tables)


def assess_quality(archive: CheckedArchive) -> Quality:
    diagnostics, records = archive.diagnostics, archive.records
    tables = {
        "set_aside": diagnostics.set_aside,
        "bad_cells": uncorrected_cells(records, diagnostics),
        "corrections": diagnostics.corrections.drop(columns="place"),
        "expectations": diagnostics.expectations,
    }
    findings = archive_findings(archive) + diagnostics.rule_findings
    findings += bad_cell_findings(tables["bad_cells"])
    findings += cause_findings(archive.incidents, archive.coverage) if archive.coverage else []
    if archive.register is not None:
        tables["unregistered"] = unregistered_assets(records, archive.register)
        findings += register_findings(records, archive.register, tables["unregistered"])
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
