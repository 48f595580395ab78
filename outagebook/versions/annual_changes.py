"""Each change in an annual count or rate, split into the incidents and the exposure behind it.

With N failures on exposure E, the rate moves by

    N1/E1 - N0/E0 = (N1 - N0)/E1 - N0 (E1 - E0)/(E0 E1)

so a failure that comes or leaves is worth 1/E1, and each asset's change of exposure its share of
the last term. The parts add up exactly.
"""

from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.archive.status import counted
from outagebook.reading.columns import text_table
from outagebook.reading.places import place_texts
from outagebook.report.comparison import AnnualChange, Move, Share
from outagebook.store.tables import as_rows, plain_value
from outagebook.versions.published import PublishedVersion
from outagebook.versions.record_changes import RecordChanges

_RECORD = ["source", "id", "file", "sheet", "row"]
_FIGURES = ["failures", "exposure", "rate", "unit", "origin"]


class _Year(NamedTuple):
    """One group and year in both versions; what a version lacks is NaN."""

    group: str
    year: int
    failures_old: float
    exposure_old: float
    rate_old: float
    unit_old: str
    origin_old: str
    failures_new: float
    exposure_new: float
    rate_new: float
    unit_new: str
    origin_new: str


def _memberships(
    records: pd.DataFrame, edition: PublishedVersion, sign: int, change: str
) -> pd.DataFrame:
    """One line for each group and year in which each of `records` counts."""
    records = records.assign(pair=np.arange(len(records)))[counted(records)]
    lines = text_table(records, _RECORD).assign(
        year=records["year"].to_numpy(),
        pair=records["pair"].to_numpy(),
        failures=sign,
        change=change,
    )
    if edition.joins_records and len(records):
        parts = edition.parts_of(records)
        rows = place_texts(parts).groupby(parts["incident"]).agg("; ".join)
        lines["parts"] = records["incident"].map(rows).to_numpy()
    groups = [lines.assign(group=ALL)]
    if column := edition.group_by:
        names = f"{column}=" + records[column].astype("str").reset_index(drop=True)
        groups.append(lines.assign(group=names).dropna(subset="group"))
    return pd.concat(groups)


def _regrouped(lines: pd.DataFrame, other: PublishedVersion, change: str) -> pd.DataFrame:
    """Failures that the `other` version lacks only because it has their rows as later parts."""
    if lines.empty or not other.joins_records:
        return lines
    parts = text_table(other.parts_of(other.incidents), ["source", "id"])
    there = pd.MultiIndex.from_frame(lines[["source", "id"]]).isin(pd.MultiIndex.from_frame(parts))
    return lines.assign(change=lines["change"].mask(there, change))


def _record_parts(
    changes: RecordChanges, old: PublishedVersion, new: PublishedVersion
) -> pd.DataFrame:
    changed = pd.concat(
        [
            _memberships(changes.before, old, -1, "changed"),
            _memberships(changes.after, new, 1, "changed"),
        ]
    )
    # A record that counts in the same place before and after moves nothing there.
    moved = changed.drop_duplicates(["pair", "group", "year"], keep=False)
    gone = _regrouped(_memberships(changes.removed, old, -1, "removed"), new, "joined to another")
    come = _regrouped(_memberships(changes.added, new, 1, "added"), old, "parted from another")
    return pd.concat([come, gone, moved])


def _exposure_parts(row: _Year, old: PublishedVersion, new: PublishedVersion) -> pd.DataFrame:
    before, after = (edition.exposure(row.group, row.year) for edition in (old, new))
    parts = pd.DataFrame({"old": before, "new": after}).fillna(0).rename_axis("asset").reset_index()
    parts = parts[parts["old"] != parts["new"]]
    weight = -row.failures_old / (row.exposure_old * row.exposure_new)
    return parts.assign(rate=weight * (parts["new"] - parts["old"]))


def _capped(parts: pd.DataFrame, sums: list[str], limit: int | None) -> list[Share]:
    """The parts, those past `limit` as one line so that they still add up."""
    rest = parts[len(parts[:limit]) :]
    others = [{"others": len(rest), **{n: plain_value(rest[n].sum()) for n in sums}}]
    return cast(list[Share], as_rows(parts[:limit]) + (others if len(rest) else []))


def _move(old: object, new: object) -> Move:
    return Move(old=plain_value(old), new=plain_value(new))


def _entry(
    row: _Year,
    records: pd.DataFrame,
    old: PublishedVersion,
    new: PublishedVersion,
    limit: int | None,
) -> AnnualChange:
    entry = AnnualChange(
        group=row.group,
        year=int(row.year),
        failures=_move(row.failures_old, row.failures_new),
        exposure=_move(row.exposure_old, row.exposure_new),
        rate=_move(row.rate_old, row.rate_new),
        unit=_move(row.unit_old, row.unit_new),
        origin=_move(row.origin_old, row.origin_new),
        records=[],
        assets=[],
    )
    if "published" in (row.origin_old, row.origin_new):
        return {**entry, "note": "The published series gives this year."}
    rated = [exposure for exposure in (row.exposure_new, row.exposure_old) if exposure > 0]
    if 0 in (row.exposure_new, row.exposure_old):
        rated = []  # one side has no rate, so there is no move to split
    records = records.assign(rate=records["failures"] / rated[0] if rated else np.nan)
    entry["records"] = _capped(
        records[[*_RECORD, "change", "failures", "rate", *records.columns.intersection(["parts"])]],
        ["failures", "rate"],
        limit,
    )
    if len(rated) == 2 and row.exposure_old != row.exposure_new:
        entry["assets"] = _capped(_exposure_parts(row, old, new), ["old", "new", "rate"], limit)
    return entry


def annual_changes(
    changes: RecordChanges, old: PublishedVersion, new: PublishedVersion, limit: int | None
) -> list[AnnualChange]:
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
        for row, has_moved in zip(
            map(_Year._make, both[[*_Year._fields]].itertuples(index=False)), moved, strict=True
        )
        if has_moved or (row.group, row.year) in by_place
    ]
