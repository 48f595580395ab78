"""Ids for records that have none. Corrections quote them, so they must never change."""

import numpy as np
import pandas as pd

from outagebook.reading.hashing import as_hex, combine, hash_values

MADE_PREFIX = "r-"


def by_wall_clock(records: pd.DataFrame, timezone: str) -> pd.DataFrame:
    """Times by the wall clock, so that fingerprints and ids outlive a change of `timezone`."""
    times = {n: records[n].dt.tz_convert(timezone).dt.tz_localize(None) for n in ("start", "end")}
    return records.assign(**times)


def made_ids(records: pd.DataFrame) -> pd.Series:
    """Ids like `r-3fa4c2d19b07`, from the start and the asset, so that other edits keep them."""
    key = combine(((name, hash_values(records[name])) for name in ["start", "asset"]), len(records))
    key = np.where(records["start"].isna(), records["content"], key)
    return as_hex(key, 12, MADE_PREFIX.encode()).set_axis(records.index)
