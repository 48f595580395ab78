"""Each change in an annual count or rate, split into the records and the exposure behind it.

With N failures on exposure E, the rate moves by

    N1/E1 - N0/E0 = (N1 - N0)/E1 - N0 (E1 - E0)/(E0 E1)

so a record that joins or leaves is worth 1/E1, and each asset's change of exposure its share of
the last term. The parts add up exactly.
"""

from typing import Any

import numpy as np
import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.archive.status import counted
from outagebook.audit.edition import Edition
from outagebook.audit.record_changes import RecordChanges
from outagebook.reading.columns import text_table
from outagebook.workspace.tables import as_rows, plain_value

_RECORD = ["source", "id", "file", "sheet", "row"]
_FIGURES = ["failures", "exposure", "rate", "unit", "origin"]


def _memberships(events: pd.DataFrame, edition: Edition, sign: int, change: str) -> pd.DataFrame:
    """One line for each group and year in which each of `events` counts."""
    events = events.assign(pair=np.arange(len(events)))[counted(events)]
    lines = text_table(events, _RECORD).assign(
        year=events["year"].to_numpy(), pair=events["pair"].to_numpy(), failures=sign, change=change
    )
    groups = [lines.assign(group=ALL)]
    if column := edition.group_by:
        names = f"{column}=" + events[column].astype("str").reset_index(drop=True)
        groups.append(lines.assign(group=names).dropna(subset="group"))
    return pd.concat(groups)


def _record_parts(changes: RecordChanges, old: Edition, new: Edition) -> pd.DataFrame:
    changed = pd.concat(
        [
            _memberships(changes.before, old, -1, "changed"),
            _memberships(changes.after, new, 1, "changed"),
        ]
    )
    # A record that counts in the same place before and after moves nothing there.
    moved = changed.drop_duplicates(["pair", "group", "year"], keep=False)
    gone = _memberships(changes.removed, old, -1, "removed")
    return pd.concat([_memberships(changes.added, new, 1, "added"), gone, moved])


def _exposure_parts(row: Any, old: Edition, new: Edition) -> pd.DataFrame:
    before, after = (edition.exposure(row.group, row.year) for edition in (old, new))
    parts = pd.DataFrame({"old": before, "new": after}).fillna(0).rename_axis("asset").reset_index()
    parts = parts[parts["old"] != parts["new"]]
    weight = -row.failures_old / (row.exposure_old * row.exposure_new)
    return parts.assign(rate=weight * (parts["new"] - parts["old"]))


def _capped(parts: pd.DataFrame, sums: list[str], limit: int | None) -> list[dict[str, Any]]:
    """The parts, those past `limit` as one line so that they still add up."""
    rest = parts[len(parts[:limit]) :]
    others = [{"others": len(rest), **{n: plain_value(rest[n].sum()) for n in sums}}]
    return as_rows(parts[:limit]) + (others if len(rest) else [])


def _entry(row: Any, records: pd.DataFrame, old: Edition, new: Edition, limit: int | None) -> dict:
    entry: dict[str, Any] = {"group": row.group, "year": int(row.year)}
    for name in _FIGURES:
        entry[name] = {end: plain_value(getattr(row, f"{name}_{end}")) for end in ("old", "new")}
    if "published" in (row.origin_old, row.origin_new):
        return entry | {
            "records": [],
            "assets": [],
            "note": "The published series gives this year.",
        }
    rated = [exposure for exposure in (row.exposure_new, row.exposure_old) if exposure > 0]
    if 0 in (row.exposure_new, row.exposure_old):
        rated = []  # one side has no rate, so there is no move to split
    records = records.assign(rate=records["failures"] / rated[0] if rated else np.nan)
    entry["records"] = _capped(
        records[[*_RECORD, "change", "failures", "rate"]], ["failures", "rate"], limit
    )
    entry["assets"] = []
    if len(rated) == 2 and row.exposure_old != row.exposure_new:
        entry["assets"] = _capped(_exposure_parts(row, old, new), ["old", "new", "rate"], limit)
    return entry


def annual_changes(
    changes: RecordChanges, old: Edition, new: Edition, limit: int | None
) -> list[dict[str, Any]]:
    """Every group and year whose count, exposure or rate moved, or whose records were swapped."""
    columns = ["group", "year", *_FIGURES]
    before, after = (edition.table("annual")[columns] for edition in (old, new))
    both = before.merge(after, "outer", on=["group", "year"], suffixes=("_old", "_new"))
    if old.group_by != new.group_by:
        both = both[both["group"] == ALL]
    parts = _record_parts(changes, old, new)
    by_place = dict(iter(parts.groupby(["group", "year"])))
    moved = np.zeros(len(both), bool)
    for name in ("failures", "exposure", "rate"):
        values = both[[f"{name}_old", f"{name}_new"]].to_numpy(float)
        moved |= (values[:, 0] != values[:, 1]) & ~np.isnan(values).all(axis=1)
    return [
        _entry(row, by_place.get((row.group, row.year), parts[:0]), old, new, limit)
        for row, has_moved in zip(both.itertuples(), moved, strict=True)
        if has_moved or (row.group, row.year) in by_place
    ]
