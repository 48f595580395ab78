"""Checks of single cells: those that could not be read, and causes that no group has."""

import pandas as pd

from outagebook.archive.cause_classes import UNMAPPED
from outagebook.archive.status import counted
from outagebook.checks.findings import Finding
from outagebook.reading.cells.text import counts_by_label
from outagebook.wording import count, some


def cause_findings(records: pd.DataFrame) -> list[Finding]:
    unmapped = (records["cause_group"] == UNMAPPED) & counted(records)
    counts = counts_by_label(records["cause"][unmapped])
    if not counts:
        return []
    causes = sorted(counts, key=lambda cause: (-counts[cause], cause))
    text = (
        f"The classification lacks {count(len(causes), 'cause')} ({some(causes)}), behind "
        f"{count(sum(counts.values()), 'failure')}. They stand under '{UNMAPPED}'; add them to "
        "`causes` in params.yaml."
    )
    return [Finding("unmapped_causes", text)]
