"""Checks of a source's files: repeats between them, and what some of them lack."""

from collections.abc import Sequence

import pandas as pd

from outagebook.archive.flags import Flag
from outagebook.archive.options import FIELDS
from outagebook.archive.records import Understanding
from outagebook.archive.set_aside import INVALID, LAYOUT, REPEAT
from outagebook.archive.time_order import like_a_neighbour
from outagebook.checks.findings import Finding
from outagebook.reading.cells.text import counts_by_label
from outagebook.reading.places import PLACE, place_texts
from outagebook.wording import place, some


def likely_repeats(records: pd.DataFrame) -> list[Finding]:
    """One asset and start in two files, with no id to show them as one. Needs time order."""
    tied = records.loc[
        like_a_neighbour(records["start_local"].to_numpy()),
        [*PLACE, "asset", "start", "flags"],
    ]
    tied = tied[tied["asset"].notna()].assign(made=(tied["flags"] & int(Flag.MADE_ID)) > 0)
    by_outage = tied.groupby(["asset", "start"], observed=True)
    files = by_outage["file"].transform("nunique") + by_outage["source"].transform("nunique")
    twins = tied[(files > 2) & by_outage["made"].transform("any")]
    if twins.empty:
        return []
    text = (
        f"{len(twins):,} records share their asset and start with one in another file, such as "
        f"{' and '.join(place_texts(twins[:2]))}. Each counts; if they tell of one outage, "
        "remove the older export or drop them by a correction."
    )
    return [Finding("conflicts", text)]


def planned_headings(set_aside: pd.DataFrame) -> list[Finding]:
    layout = set_aside[set_aside["kind"] == LAYOUT]
    headings = layout[
        layout["detail"].str.contains("^a [a-z ]+: (?:planned|scheduled|планов)", case=False)
    ]
    return [
        Finding(
            "uneven_files",
            f"A heading speaks of planned outages ({where}), but only a column marks one as "
            "planned. If the rows under it have none, they count as failures.",
        )
        for where in place_texts(headings[:1])
    ]


def uneven_files(records: pd.DataFrame, set_aside: pd.DataFrame) -> list[Finding]:
    """Files that add nothing, because they repeat another or are mostly invalid."""
    kept = counts_by_label(records["file"])
    findings = []
    for (file, kind), lines in set_aside.groupby(["file", "kind"]):
        if kind == REPEAT and len(lines) >= 5 and not kept.get(file):
            text = (
                f"Every record of {file} stands in another file too ({lines['detail'].iloc[0]}). "
                "If it should hold another year, the wrong file was exported."
            )
            findings.append(Finding("copied_year", text))
        if kind == INVALID and len(lines) > kept.get(file, 0):
            reason = lines["reason"].mode().iloc[0]
            text = f"Most records of {file} are invalid ({len(lines):,}; mostly: {reason})."
            findings.append(Finding("uneven_files", text))
    return findings


def uneven_columns(source: str, tables: Sequence[Understanding]) -> list[Finding]:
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
            text = (
                f"Source {source}: no column for {column} was found in {some(lacking, 3)}, though "
                "other files have one. If it is spelt otherwise there, add that under `columns`."
            )
            findings.append(Finding("uneven_files", text))
    return findings
