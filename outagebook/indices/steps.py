"""Restoration in steps, where each row of an incident says how many customers were still off."""

import numpy as np
import pandas as pd

from outagebook.analysis.labels import start_seconds
from outagebook.archive.flags import Flag, has_flag

_AMOUNTS = ("customers", "load_kva", "load_mw")


def step_before(records: pd.DataFrame) -> np.ndarray:
    """For each record, the position of the one that it carries on, or -1.

    That is of the same incident and asset, ends as it begins, and has no fewer customers than
    all that carry it on.
    """
    found = np.full(len(records), -1)
    if "incident" in records:
        name, shared = "incident", records["incident"].duplicated(keep=False)
    else:
        name, shared = "id", has_flag(records, Flag.ID_REPEATED)
    own = records[shared]
    if own.empty or "customers" not in own:
        return found
    keys = [key for key in (name, "asset", "customer_id") if key in own]
    start_s, length_s = start_seconds(own), own["duration_h"].to_numpy() * 3600
    begins = own[[*keys, "customers"]].assign(at=np.flatnonzero(shared), minute=start_s // 60)
    ends = begins.assign(minute=np.rint(start_s + length_s) // 60, began=begins["minute"])
    ends = ends[length_s > 0].astype({"minute": np.int64})
    # A day's piece may end at 23:59.
    late = ends[ends["minute"] % 1440 == 1439]
    ends = pd.concat([ends, late.assign(minute=late["minute"] + 1)]).query("began < minute")
    ends = ends.sort_values("customers").drop_duplicates([*keys, "minute"], keep="last")
    met = begins.merge(ends, on=[*keys, "minute"], suffixes=("", "_before"))
    met = met[met.groupby("at_before")["customers"].transform("sum") <= met["customers_before"]]
    met = met.dropna(subset="customers")
    found[met["at"]] = met["at_before"]
    return found


def as_restored(records: pd.DataFrame) -> pd.DataFrame:
    """Each step with the customers who came back at its end, off since the first step began."""
    before = step_before(records)
    later = np.flatnonzero(before >= 0)
    first = np.where(before < 0, np.arange(len(records)), before)
    while (first != first[first]).any():
        first = first[first]
    start_s = start_seconds(records)
    changed = {"duration_h": records["duration_h"].to_numpy() + (start_s - start_s[first]) / 3600}
    for name in records.columns.intersection(_AMOUNTS):
        amounts = records[name].to_numpy(float)
        still_off = np.bincount(before[later], np.nan_to_num(amounts[later]), len(records))
        changed[name] = amounts - still_off
    when = {name: records[name].array.take(first) for name in ("start_local", "year", "in_period")}
    return records.assign(**changed, **when)
