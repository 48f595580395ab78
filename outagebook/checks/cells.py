"""Checks of single cells: those that could not be read, and causes that no group has."""

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.cause_classes import UNMAPPED
from outagebook.archive.diagnostics import Noted
from outagebook.archive.in_parts import InParts
from outagebook.archive.outlines import notable
from outagebook.archive.period import in_period
from outagebook.archive.status import SUSTAINED
from outagebook.findings import Finding
from outagebook.reading.columns import text_table
from outagebook.reading.places import PLACE


def unmapped_by_day(incidents: pd.DataFrame) -> pd.DataFrame:
    """The `failures` of each day with each cause that no group has."""
    unmapped = (incidents["cause_group"] == UNMAPPED) & (incidents["status"] == SUSTAINED)
    rows = incidents.loc[unmapped, ["start_local", "year", "cause"]]
    rows["start_local"] = rows["start_local"].dt.normalize()
    return rows.groupby([*rows.columns], observed=True).size().reset_index(name="failures")


def cause_findings(incidents: InParts, coverage: Coverage) -> list[Finding]:
    days = incidents.each(unmapped_by_day)
    by_cause = days[in_period(days, coverage)].groupby("cause", observed=True)
    counts = by_cause["failures"].sum().to_dict()
    if not counts:
        return []
    causes = sorted(counts, key=lambda cause: (-counts[cause], cause))
    numbers = {"different": len(causes), "failures": sum(counts.values())}
    return [Finding("unmapped_causes", {**numbers, "causes": causes})]


def unmended_cells(records: InParts, noted: Noted) -> pd.DataFrame:
    """The unreadable cells of the valid records, less those that a correction replaced."""
    cells = noted.bad_cells.merge(text_table(records.each(notable), [*PLACE, "id"]), on=PLACE)
    mended = noted.corrections.assign(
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
