"""Rows that are taken as repeats but may not be, and the questions on them."""

from collections.abc import Mapping

import pandas as pd

from outagebook.archive.flags import Flag, has_flag
from outagebook.findings import Finding, Subject, Value
from outagebook.reading.places import place_texts

CONTINUED = "ask.continued"
_CUT = pd.Timedelta(minutes=1)
# Two exports of one outage may differ on its start, but by less than this.
SAME_OUTAGE = pd.Timedelta(days=2)


def continued(named: pd.DataFrame) -> pd.Series:
    """Rows whose outage goes on in a later file, which takes it up just where they end."""
    lengths = pd.to_timedelta(named["duration_h"], "h").dt.as_unit("s")
    ends = named["end"].fillna(named["start"] + lengths)
    keys = [named["id"], named["file"].cat.codes]
    spans = pd.DataFrame({"start": named["start"], "end": ends}).groupby(keys)
    spans = spans.agg({"start": "min", "end": "max"})
    following = spans["start"].groupby(level=0).shift(-1)
    goes_on = ((following - spans["end"]).abs() <= _CUT) & (following > spans["start"])
    return pd.Series(goes_on.reindex(pd.MultiIndex.from_arrays(keys)).to_numpy(), named.index)


def asking(code: str, rows: pd.DataFrame, source: str, setting: Mapping[str, Value]) -> Finding:
    numbers: dict[str, Value] = {"records": len(rows), "places": [*place_texts(rows[:3])]}
    return Finding(code, numbers, Subject(source), setting=setting)


def ids_used_again(
    named: pd.DataFrame, winners: pd.DataFrame, size: int, source: str
) -> list[Finding]:
    """Many rows that a later file replaces with another time altogether are no corrections."""
    if len(winners) == len(named):
        return []
    losers = named[~continued(named)].drop(winners.index, errors="ignore")
    starts = (
        winners.groupby("id")["start"].agg(["min", "max"]).loc[losers["id"]].set_axis(losers.index)
    )
    far = (losers["start"] < starts["min"] - SAME_OUTAGE) | (
        losers["start"] > starts["max"] + SAME_OUTAGE
    )
    if far.sum() < max(0.01 * size, 2):
        return []
    return [asking("ask.ids_used_again", losers[far], source, {"columns": {"id": []}})]


def doubtful_copies(rows: pd.DataFrame, records: pd.DataFrame, source: str) -> list[Finding]:
    """Equal rows of one table that have no id, and no time of day or else no asset."""
    copies = rows[
        rows.duplicated(["file", "sheet", "content"])
        & has_flag(rows, Flag.MADE_ID)
        & rows["start"].notna()
    ]
    nameless = len(copies) > 0.02 * len(records) and records["asset"].isna().all()
    vague = has_flag(copies, Flag.NO_TIME_OF_DAY) | nameless
    if not vague.any():
        return []
    return [asking("ask.equal_rows", copies[vague], source, {"keep_equal_rows": True})]
