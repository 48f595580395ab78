"""Where a row stands in the users' files."""

import pandas as pd

from outagebook.reading.columns import text_table

PLACE = ["source", "file", "sheet", "row"]


def place_texts(lines: pd.DataFrame) -> pd.Series:
    """Where each line stands, as people would look it up."""
    place = text_table(lines, PLACE).set_axis(lines.index)
    sheet = (", sheet '" + place["sheet"] + "'").where(place["sheet"] != "", "")
    return place["file"] + sheet + ", row " + place["row"].astype("str")
