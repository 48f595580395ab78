"""Failures that have been open far longer than any closed one lasted: nobody closed the record."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.flags import Flag, has_flag, raise_flag
from outagebook.archive.incidents import Joined
from outagebook.archive.status import SUSTAINED
from outagebook.findings import Finding, Subject
from outagebook.reading.places import place_texts

_TIMES_THE_LONGEST = 3
_SHORTEST_H = 7 * 24


def hours_so_far(records: pd.DataFrame, coverage: Coverage) -> pd.Series:
    """From each start to the period's end."""
    end = pd.Timestamp(coverage.last) + pd.Timedelta(days=1)
    return ((end - records["start_local"]).dt.total_seconds() / 3600).clip(lower=0)


def _closed(table: pd.DataFrame, incidents: pd.Series) -> pd.DataFrame:
    rows = (table["open"] & table["incident"].isin(incidents)).to_numpy()
    return raise_flag(table.assign(open=table["open"] & ~rows), Flag.FORGOTTEN, rows)


def without_forgotten(
    joined: Joined, coverage: Coverage, trusted: Collection[str]
) -> tuple[Joined, list[Finding]]:
    """Such failures as of unknown length, but for `trusted` sources and corrected records."""
    incidents = joined.incidents
    failed = (incidents["status"] == SUSTAINED).to_numpy()
    still = incidents[failed & incidents["open"].to_numpy()]
    longest_h = incidents["duration_h"][failed].max() if len(still) else np.nan
    if np.isnan(longest_h):
        return joined, []
    too_long = hours_so_far(still, coverage) > max(_TIMES_THE_LONGEST * longest_h, _SHORTEST_H)
    lost = still[too_long & ~has_flag(still, Flag.CORRECTED) & ~still["source"].isin(trusted)]
    if lost.empty:
        return joined, []
    findings = [
        Finding(
            "ask.still_out",
            {"records": len(own), "longest_h": float(longest_h), "places": [*place_texts(own[:3])]},
            Subject(str(source)),
            setting={"keep_long_open": True},
        )
        for source, own in lost.groupby("source", observed=True)
    ]
    records = _closed(joined.records, lost["incident"])
    alone = incidents is joined.records
    return Joined(records, records if alone else _closed(incidents, lost["incident"])), findings
