"""Findings and questions on how a workspace's register is read."""

import re
from collections.abc import Iterator

import pandas as pd

from outagebook.analysis.coverage import DAY_S
from outagebook.archive.register import ROUNDED_ID
from outagebook.archive.register_join import PART_OF_ASSET
from outagebook.archive.table_cells import chosen_sheets
from outagebook.archive.table_options import RegisterOptions
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.datasets.parsed import load_register_findings
from outagebook.findings import Finding, Value, note
from outagebook.inference.register_columns import NEVER_ASKED, Outages, register_suggestions
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings
from outagebook.workspace.snapshot import read_snapshot

_LEAST_KEPT = 2 / 3  # of its length, by a line that is rebuilt


def _is_plain_history(found: Finding, first_day: str) -> bool:
    """A change of length needs no question if it falls in the period and is no great loss."""
    if found.code != "register.sections_or_history":
        return False
    ratio = float(str(found.numbers["least_ratio"]))
    return str(found.numbers["middle_change"]) > first_day and ratio >= _LEAST_KEPT


def register_findings(
    workspace: Workspace, settings: Settings, archive: CheckedArchive
) -> Iterator[Finding]:
    if not (settings.assets and archive.coverage):
        return
    assets = archive.records.label_counts("asset")
    if PART_OF_ASSET in archive.records.columns and (
        parts := archive.records.label_counts(PART_OF_ASSET)
    ):
        yield note("register.parts_joined", parts=len(parts), part=min(parts))
    rounded = sorted(name for name in assets if re.fullmatch(ROUNDED_ID, name))
    if settings.assets.from_archive and rounded:
        numbers: dict[str, Value] = {"assets": len(rounded), "asset": rounded[0]}
        yield Finding("register.rounded_in_records", numbers, confirms=rounded[0])
    first, last = pd.Timestamp(archive.coverage.first), pd.Timestamp(archive.coverage.last)
    for found in load_register_findings(workspace):
        if not _is_plain_history(found, f"{first:%Y-%m-%d}"):
            yield found
    outages = Outages(set(assets), first.timestamp(), last.timestamp() + DAY_S)
    options = RegisterOptions.of(settings.assets)
    for file in read_snapshot(workspace, "register").files:
        sheets = chosen_sheets(file.path(workspace), file.name, options)
        suggestions = register_suggestions(sheets, file.name, options, outages)
        yield from (s.finding for s in suggestions if s.finding.code not in NEVER_ASKED)
