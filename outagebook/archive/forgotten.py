"""Failures that have been open far longer than any closed one lasted: nobody closed the record."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.flags import Flag, has_flag
from outagebook.archive.in_parts import AT, InParts
from outagebook.archive.outlines import by_day, notable
from outagebook.archive.status import SUSTAINED
from outagebook.findings import Finding, Subject
from outagebook.reading.places import place_texts

_TIMES_THE_LONGEST = 3
_SHORTEST_H = 7 * 24


def hours_so_far(records: pd.DataFrame, coverage: Coverage) -> pd.Series:
    """From each start to the period's end."""
    end = pd.Timestamp(coverage.last) + pd.Timedelta(days=1)
    return ((end - records["start_local"]).dt.total_seconds() / 3600).clip(lower=0)


def forgotten_failures(
    incidents: InParts, coverage: Coverage, trusted: Collection[str]
) -> tuple[pd.DataFrame, list[Finding]]:
    """Such failures, which count as of unknown length. Corrected ones are believed, and so are
    those of the `trusted` sources."""
    days, still = incidents.each(by_day), incidents.each(notable)
    still = still[(still["status"] == SUSTAINED) & still["open"]]
    longest_h = days["longest_h"][days["status"] == SUSTAINED].max()
    if np.isnan(longest_h):
        return still[:0], []
    too_long = hours_so_far(still, coverage) > max(_TIMES_THE_LONGEST * longest_h, _SHORTEST_H)
    lost = still[too_long & ~has_flag(still, Flag.CORRECTED) & ~still["source"].isin(trusted)]
    findings = [
        Finding(
            "ask.still_out",
            {"records": len(own), "longest_h": float(longest_h), "places": [*place_texts(own[:3])]},
            Subject(str(source)),
            setting={"keep_long_open": True},
        )
        for source, own in lost.groupby("source", observed=True)
    ]
    return lost, findings


def records_of(forgotten: pd.DataFrame, records: InParts) -> np.ndarray:
    """The positions of the open records of these incidents."""
    rows = records.each(notable)
    return rows[AT][rows["open"] & rows["incident"].isin(forgotten["incident"])].to_numpy()
