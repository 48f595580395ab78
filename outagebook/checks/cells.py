"""Checks of single cells: those that could not be read, and causes that no group has."""

import pandas as pd

from outagebook.archive.cause_classes import UNMAPPED
from outagebook.archive.gathering import Gathered
from outagebook.archive.status import counted
from outagebook.findings import Finding
from outagebook.reading.cells.text import counts_by_label
from outagebook.reading.columns import text_table
from outagebook.reading.places import PLACE


def cause_findings(records: pd.DataFrame) -> list[Finding]:
    unmapped = (records["cause_group"] == UNMAPPED) & counted(records)
    counts = counts_by_label(records["cause"][unmapped])
    if not counts:
        return []
    causes = sorted(counts, key=lambda cause: (-counts[cause], cause))
    numbers = {"different": len(causes), "failures": sum(counts.values())}
    return [Finding("unmapped_causes", {**numbers, "causes": causes})]


def unmended_cells(gathered: Gathered) -> pd.DataFrame:
    """The unreadable cells of the valid records, less those that a correction replaced."""
    records = gathered.records
    near = text_table(records[records["row"].isin(gathered.bad_cells["row"])], [*PLACE, "id"])
    cells = gathered.bad_cells.merge(near, on=PLACE)
    mended = gathered.corrections.assign(
        field=lambda c: c["column"].str.replace("_(h|km)$", "", regex=True)
    )
    keys = ["source", "id", "field"]
    return cells[
        ~pd.MultiIndex.from_frame(cells[keys]).isin(pd.MultiIndex.from_frame(mended[keys]))
    ]


def bad_cell_findings(cells: pd.DataFrame) -> list[Finding]:
    return [
        Finding(
            "bad_cells", {"field": field, "cells": len(rows), "texts": [*rows["text"].unique()]}
        )
        for field, rows in cells.groupby("field")
    ]
