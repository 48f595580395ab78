"""Gives the names and ids in a workbook as it displays them: 0012 and 11.10, not 12 and 11.1."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.reading.cells.text import fullmatch, labels
from outagebook.reading.formats.number_formats import as_displayed

if TYPE_CHECKING:
    from outagebook.reading.layout import Table

NAME_FIELDS = ("id", "asset", "former_names")


def number_formats(table: "Table", col: int) -> dict[int, str]:
    """Return the formats that add to a column's numbers, by the index of the row."""
    body = table.body
    if body.marks.formats is None or not fullmatch(body.columns[col], r"[\d.]+").any():
        return {}
    try:
        found = {row - body.first_row: code for row, code in body.marks.formats(col).items()}
    except (ParseError, ValueError, ArithmeticError, LookupError):
        return {}  # the values were readable, and stand as stored
    return {index: code for index, code in found.items() if 0 <= index < body.height}


def with_displayed_names(table: "Table", fields: Iterable[str] = NAME_FIELDS) -> "Table":
    """Return the table with the numbers in these fields as displayed."""
    columns, stored = list(table.body.columns), dict(table.stored)
    for col in table.positions(*fields):
        if col in stored or not (formats := number_formats(table, col)):
            continue
        texts = columns[col].to_pylist()
        # Among whole numbers, decimals come from a stray format and tell no names apart.
        are_whole = not any("." in texts[index] for index in formats)
        for index, code in formats.items():
            texts[index] = as_displayed(
                texts[index], re.sub(r"(?<=0)\.0+$", "", code) if are_whole else code
            )
        stored[col], columns[col] = columns[col], pa.array(texts, pa.string())
    return replace(table, body=replace(table.body, columns=columns), stored=stored)


def stored_assets(table: "Table", merging: bool) -> dict[str, pd.Categorical]:
    """Return the column `asset` from the stored numbers, on which made ids rest; else nothing.

    Unless `merging`, a number that is displayed in two ways keeps both.
    """
    cols = table.positions("asset")
    if table.stored.keys().isdisjoint(cols):
        return {}
    body = table.body
    columns = [
        table.stored.get(col, cells)[: body.height] for col, cells in enumerate(body.columns)
    ]
    stored = pd.Series(
        replace(table, body=replace(body, columns=columns)).cells("asset"), dtype="str"
    )
    shown = pd.Series(table.cells("asset"), dtype="str")
    differ = (shown.groupby(stored).transform("nunique") > 1) & (not merging)
    return {"asset": labels(pa.array(np.where(differ, shown, stored), pa.string()))}
