"""Findings on cells that could not be read, and on causes that no group has."""

import pandas as pd

from outagebook.analysis.coverage import DAY_S, Coverage
from outagebook.archive.cause_classes import UNMAPPED
from outagebook.archive.diagnostics import Diagnostics
from outagebook.archive.flags import Flag
from outagebook.archive.period import in_period
from outagebook.archive.record_table import LOCAL_DAY, RecordTable, flagged
from outagebook.archive.status import SUSTAINED
from outagebook.findings import Finding
from outagebook.reading.dataframes import PLACE, text_table


def cause_findings(incidents: RecordTable, coverage: Coverage) -> list[Finding]:
    outside = incidents.days["start_local"][~in_period(incidents.days, coverage)]
    counts = dict(
        incidents.database.rows(
            f"""SELECT cause, count(*) FROM {incidents.name}
            WHERE cause_group::VARCHAR = $unmapped AND status = '{SUSTAINED}' AND cause IS NOT NULL
                AND {LOCAL_DAY} NOT IN (SELECT unnest($outside::INT[])) GROUP BY cause""",
            unmapped=UNMAPPED,
            outside=(outside.array.asi8 // DAY_S).tolist(),
        )
    )
    if not counts:
        return []
    causes = sorted(counts, key=lambda cause: (-counts[cause], cause))
    numbers = {"different": len(causes), "failures": sum(counts.values())}
    return [Finding("unmapped_causes", {**numbers, "causes": causes})]


def uncorrected_cells(records: RecordTable, diagnostics: Diagnostics) -> pd.DataFrame:
    """The unreadable cells of the valid records, less those that a correction replaced."""
    valid = records.rows([*PLACE, "id"], flagged(Flag.BAD_CELL))
    cells = diagnostics.bad_cells.merge(text_table(valid, [*PLACE, "id"]), on=PLACE)
    corrected = diagnostics.corrections.assign(
        field=lambda c: c["column"].str.replace("_(h|km)$", "", regex=True)
    )
    keys = ["source", "id", "field"]
    return cells[
        ~pd.MultiIndex.from_frame(cells[keys]).isin(pd.MultiIndex.from_frame(corrected[keys]))
    ]


def bad_cell_findings(cells: pd.DataFrame) -> list[Finding]:
    return [
        Finding(
            "bad_cells", {"field": field, "cells": len(rows), "texts": [*rows["text"].unique()]}
        )
        for field, rows in cells.groupby("field")
    ]
