"""The incidents stage's findings, doubts and counts, as stored for the later stages."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import cast

import pandas as pd

from outagebook.archive.deliveries import month_text
from outagebook.archive.records import TableLayout
from outagebook.archive.status import Counts
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.checks.questions import QuestionRow
from outagebook.findings import Finding
from outagebook.store.files import read_json, write_json
from outagebook.store.tables import write_tables
from outagebook.workspace.folders import Workspace


@dataclass(frozen=True)
class QualityFacts:
    """`findings` warn, and `notes` only explain. A later stage makes `questions` of `doubts`."""

    findings: list[Finding]
    notes: list[Finding]
    doubts: list[Finding]
    tables: list[TableLayout]
    skipped: list[str]
    counts: Counts
    flags: dict[str, int]
    undelivered: dict[str, list[str]]  # months, by source
    last_day_asked: str  # the period's end before those were left out
    questions: list[QuestionRow] = field(default_factory=list)
    on_known: list[Finding] = field(default_factory=list)  # the result of the reconciliation


def write_quality(
    workspace: Workspace,
    archive: CheckedArchive,
    tables: Mapping[str, pd.DataFrame],
    findings: list[Finding],
    doubts: list[Finding],
    flags: dict[str, int],
) -> None:
    diagnostics, folder = archive.diagnostics, workspace.stages / "quality"
    facts = QualityFacts(
        [finding for finding in findings if finding.severity != "note"],
        [finding for finding in findings if finding.severity == "note"],
        doubts,
        diagnostics.tables,
        diagnostics.skipped,
        archive.counts,
        flags,
        {
            found.subject.source: [*map(month_text, cast(list[int], found.numbers["months"]))]
            for found in diagnostics.findings
            if found.code == "lost_input.undelivered"
        },
        str(archive.asked_for.last if archive.asked_for else ""),
    )
    write_tables(tables, folder)
    write_json(folder / "about.json", asdict(facts))


def load_quality(workspace: Workspace) -> QualityFacts:
    stored = read_json(workspace.stages / "quality" / "about.json")
    return QualityFacts(
        [*map(Finding.from_json, stored["findings"])],
        [*map(Finding.from_json, stored["notes"])],
        [*map(Finding.from_json, stored["doubts"])],
        [*map(TableLayout.from_json, stored["tables"])],
        stored["skipped"],
        stored["counts"],
        stored["flags"],
        stored["undelivered"],
        stored["last_day_asked"],
    )
