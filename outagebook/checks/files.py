"""Checks of a source's files: repeats between them, and what some of them lack."""

from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from outagebook.archive.flags import Flag
from outagebook.archive.options import FIELDS
from outagebook.archive.record_table import RecordTable, flagged
from outagebook.archive.records import TableLayout
from outagebook.archive.set_aside import INVALID, REPEAT
from outagebook.filenames import EARLIER
from outagebook.findings import Finding, Subject, Value
from outagebook.reading.dataframes import PLACE, place_texts
from outagebook.wording import place


def likely_repeats(incidents: RecordTable) -> list[Finding]:
    """One asset and start in two files, with no id to show that they are one outage."""
    twins = incidents.rows(
        PLACE,
        f"""(asset, start, start_local) IN (
            SELECT (asset, start, start_local) FROM {incidents.name}
            WHERE start IN (SELECT start FROM {incidents.name} WHERE {flagged(Flag.MADE_ID)})
                AND asset IS NOT NULL
            GROUP BY asset, start, start_local HAVING bool_or({flagged(Flag.MADE_ID)})
                AND (min(file) <> max(file) OR min(source) <> max(source)))""",
    )
    if twins.empty:
        return []
    places = place_texts(twins[:2]).tolist()
    return [Finding("conflicts.no_id", {"records": len(twins), "places": places})]


def reading_findings(tables: Sequence[TableLayout]) -> list[Finding]:
    """What the reader warned of, table by table."""
    found = [finding for table in tables for finding in table.findings]
    return [finding for finding in found if finding.severity != "note" and not finding.setting]


def uneven_files(records: RecordTable, set_aside: pd.DataFrame) -> list[Finding]:
    """Files that add nothing, because they repeat another or are mostly invalid."""
    kept = records.label_counts("file")
    findings = []
    for (file, kind), lines in set_aside.groupby(["file", "kind"]):
        if kind == REPEAT and len(lines) >= 5 and not (kept.get(file) or file.startswith(EARLIER)):
            detail = {"detail": lines["detail"].iloc[0]}
            findings.append(Finding("copied_year.file", detail, Subject(file=file)))
        if kind == INVALID and len(lines) > kept.get(file, 0):
            numbers = {"records": len(lines), "reason": lines["reason"].mode().iloc[0]}
            findings.append(Finding("uneven_files.invalid", numbers, Subject(file=file)))
    return findings


def _uneven_columns(source: str, tables: Sequence[TableLayout]) -> list[Finding]:
    """Columns that some of a source's tables have and others lack."""
    length = {"end": "end or duration", "duration_h": "end or duration"}
    having = [{length.get(FIELDS.get(k, k), FIELDS.get(k, k)) for k in t.columns} for t in tables]
    findings = []
    for column in sorted(set().union(*having)):
        lacking = [
            place(table.file, table.sheet)
            for table, columns in zip(tables, having, strict=True)
            if column not in columns
        ]
        if lacking:
            numbers: dict[str, Value] = {"column": column, "places": lacking}
            findings.append(Finding("uneven_files.column", numbers, Subject(source)))
    return findings


def uneven_columns(tables: Sequence[TableLayout]) -> list[Finding]:
    by_source = groupby(tables, lambda table: table.source)
    return [found for source, group in by_source for found in _uneven_columns(source, list(group))]
