"""Where a row stands in the users' files."""

import pandas as pd

from outagebook.reading.columns import text_table

PLACE = ["source", "file", "sheet", "row"]


def place_texts(rows: pd.DataFrame) -> pd.Series:
    """Return each row's location in the users' files, like `a.xlsx, sheet '2023', row 7`."""
    location = text_table(rows, PLACE).set_axis(rows.index)
    sheet = (", sheet '" + location["sheet"] + "'").where(location["sheet"] != "", "")
    return location["file"] + sheet + ", row " + location["row"].astype("str")
