"""Listing the rows that need a correction, each with the field that is likely at fault."""

import pandas as pd

from outagebook.checks import rules

_FIELD_AT_FAULT = {
    rules.NO_START: "start",
    "unreadable start": "start",
    rules.IMPLAUSIBLE_YEAR: "start",
    rules.END_BEFORE_START: "end",
}
_CELL_FIELDS = {"duration": "duration", "switching": "switching_min", "length": "length_km"}


def rows_at_fault(invalid: pd.DataFrame, bad_cells: pd.DataFrame) -> pd.DataFrame:
    """Invalid rows and then unreadable cells, with `field` and `problem` added."""
    tables = [
        invalid.assign(
            field=invalid["reason"].map(_FIELD_AT_FAULT),
            problem=invalid["reason"] + ": " + invalid["detail"],
        ),
        bad_cells.assign(
            field=bad_cells["field"].replace(_CELL_FIELDS),
            problem="unreadable cell, the outage still counts: " + bad_cells["text"],
        ),
    ]
    return pd.concat(tables, ignore_index=True)
