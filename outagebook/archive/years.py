"""Cutting records into parts by the year of their start.

The year is that of UTC, so that parts follow each other in time whatever the sources' zones.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from outagebook.reading.cells.dates import DAY_S

NO_YEAR = 0  # of a record with no start


def utc_years(records: pd.DataFrame) -> np.ndarray:
    known = records["start"].notna().to_numpy()
    days = records["start"].array.asi8[known] // DAY_S
    years = np.full(len(records), NO_YEAR, np.int32)
    if len(days):
        calendar = np.arange(days.min(), days.max() + 1).astype("M8[D]").astype("M8[Y]")
        years[known] = (calendar.astype(np.int32) + 1970)[days - days.min()]
    return years


def year_runs(counts: Mapping[int, int], fewest: int) -> list[list[int]]:
    """The years in runs of at least `fewest` records. Later years never move an earlier cut."""
    runs: list[list[int]] = []
    size = fewest
    for year in sorted(counts):
        if size >= fewest:
            runs.append([])
            size = 0
        runs[-1].append(year)
        size += counts[year]
    return runs
