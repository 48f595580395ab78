"""All that is said of the checked archive's quality: its tables and its findings."""

from dataclasses import dataclass

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.gathering import Gathered
from outagebook.checks.cells import bad_cell_findings, cause_findings, unmended_cells
from outagebook.checks.files import likely_repeats, reading_findings, uneven_columns, uneven_files
from outagebook.checks.options import Checks
from outagebook.checks.register import register_findings, unregistered_assets
from outagebook.checks.screening import Screened
from outagebook.checks.years import year_findings
from outagebook.errors import GateError
from outagebook.findings import Finding


@dataclass(frozen=True)
class Quality:
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]


def archive_findings(gathered: Gathered, coverage: Coverage | None) -> list[Finding]:
    """What reading noted, and the checks of the whole archive. Needs valid records in order."""
    records, set_aside = gathered.records, gathered.set_aside
    findings = gathered.findings + uneven_columns(gathered.tables)
    if coverage:
        findings += year_findings(records, coverage) + likely_repeats(records)
        findings += uneven_files(records, set_aside)
    return findings + reading_findings(gathered.tables)


def judge_quality(gathered: Gathered, screened: Screened, coverage: Coverage) -> Quality:
    records = gathered.records
    tables = {
        "set_aside": gathered.set_aside,
        "bad_cells": unmended_cells(gathered),
        "corrections": gathered.corrections.drop(columns="place"),
        "expectations": screened.results,
    }
    findings = archive_findings(gathered, coverage) + screened.findings
    findings += bad_cell_findings(tables["bad_cells"]) + cause_findings(records)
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
