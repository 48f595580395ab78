"""All that is said of the checked archive's quality: its tables and its findings."""

from dataclasses import dataclass

import pandas as pd

from outagebook.archive.in_parts import Outline
from outagebook.archive.outlines import by_day, by_label, notable
from outagebook.archive.time_order import at_the_edges
from outagebook.checks.cells import (
    bad_cell_findings,
    cause_findings,
    unmapped_by_day,
    unmended_cells,
)
from outagebook.checks.checked_archive import Settled
from outagebook.checks.files import (
    likely_repeats,
    reading_findings,
    twins_in_two_files,
    uneven_columns,
    uneven_files,
)
from outagebook.checks.options import Checks
from outagebook.checks.questions import Question, stop_on
from outagebook.checks.register import register_findings, unregistered_assets
from outagebook.checks.screening import Screened
from outagebook.checks.years import likenesses, year_findings
from outagebook.errors import GateError
from outagebook.findings import Finding

# What every run asks of a part, and so is best worked out while that is in memory.
USUAL_OUTLINES: tuple[Outline, ...] = (
    by_day,
    by_label,
    notable,
    at_the_edges,
    likenesses,
    twins_in_two_files,
    unmapped_by_day,
)


@dataclass(frozen=True)
class Quality:
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]


def archive_findings(settled: Settled) -> list[Finding]:
    """What reading noted, and the checks of the whole archive."""
    noted = settled.noted
    findings = [found for found in noted.findings if not found.setting]
    findings += uneven_columns(noted.tables)
    if settled.coverage:
        findings += year_findings(settled)
        findings += likely_repeats(settled.incidents)
        findings += uneven_files(settled.records, noted.set_aside)
    return findings + reading_findings(noted.tables)


def judge_quality(settled: Settled, screened: Screened, mismatches: pd.DataFrame) -> Quality:
    noted, records = settled.noted, settled.records
    tables = {
        "set_aside": noted.set_aside,
        "bad_cells": unmended_cells(records, noted),
        "corrections": noted.corrections.drop(columns="place"),
        "expectations": screened.results,
    }
    findings = archive_findings(settled) + screened.findings(noted.tables)
    findings += bad_cell_findings(tables["bad_cells"])
    findings += cause_findings(settled.incidents, settled.coverage) if settled.coverage else []
    if noted.register is not None:
        tables["unregistered"] = unregistered_assets(records, noted.register)
        findings += register_findings(mismatches, noted.register, tables["unregistered"])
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
