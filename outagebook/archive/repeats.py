"""Rows of one source that tell of the same outage."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.archive import frames, hashing
from outagebook.archive.findings import Finding
from outagebook.archive.frames import Flag
from outagebook.wording import count, some

# Two exports of one outage may differ on its start, but by less than this.
_SAME_OUTAGE = pd.Timedelta(days=2)


@dataclass(frozen=True)
class Unique:
    records: pd.DataFrame
    set_aside: pd.DataFrame
    findings: list[Finding]


def _sharing_an_id(records: pd.DataFrame) -> pd.DataFrame:
    hashes = hashing.hash_values(records["id"])
    ordered = np.sort(hashes)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    shared = records[pd.Series(hashes).isin(twice).to_numpy()] if twice.size else records[:0]
    return shared.sort_values(["file", "sheet", "row"], kind="stable")


def _is_made(records: pd.DataFrame) -> pd.Series:
    return (records["flags"] & int(Flag.MADE_ID)) > 0


def _ids_restart(shared: pd.DataFrame) -> bool:
    """Whether the ids only number the rows of each file, so that equal ones mean nothing."""
    firsts = shared[~_is_made(shared)].drop_duplicates(["file", "sheet", "id"])
    starts = firsts[firsts.duplicated("id", keep=False)].groupby("id")["start"]
    apart = (starts.max() - starts.min()) > _SAME_OUTAGE
    enough = len(apart) >= (2 if apart.index.str.isdigit().all() else 3)
    return bool(enough and apart.mean() > 0.5)


def _without_ids(records: pd.DataFrame) -> pd.DataFrame:
    content = records["content"].to_numpy() + hashing.hash_values(records["id"])
    records = frames.raise_flag(records.assign(content=content), Flag.MADE_ID, np.array(True))
    return records.assign(id=hashing.made_ids(records))


def _differences(old: pd.DataFrame, new: pd.DataFrame) -> pd.Series:
    """For rows in step, text like `cause: Wind -> Ice`; '' where they say the same."""
    text = pd.Series("", index=old.index, dtype="str")
    for name in frames.stated_columns(old):
        differs = hashing.hash_values(old[name]) != hashing.hash_values(new[name])
        before, after = (f[name][differs].astype("str").fillna("empty").array for f in (old, new))
        text[differs] += f"; {name}: " + before + " -> " + after
    return text.str.removeprefix("; ")


def _superseded(named: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of the last file that has each id, and set-aside lines for the other files'."""
    file = named["file"].cat.codes
    wins = file == file.groupby(named["id"]).transform("max")
    winners, losers = named[wins], named[~wins]
    # Restoration in steps gives several rows to an id: compare with the same step.
    by_step = winners.drop_duplicates(["id", "content"]).reset_index(names="winner")
    same = losers[["id", "content"]].merge(by_step[["id", "content", "winner"]], how="left")
    first = losers[["id"]].merge(by_step.drop_duplicates("id")[["id", "winner"]], how="left")
    rivals = winners.loc[same["winner"].fillna(first["winner"]).astype(np.int64)]
    changes, place = _differences(losers, rivals), frames.place_texts(rivals).array
    detail = ("replaced by " + place + ": " + changes).where(changes != "", "same as " + place)
    reason = np.where(changes == "", "repeat", "conflict")
    return winners, frames.set_aside(losers, frames.REPEAT, reason, detail)


def remove_repeats(records: pd.DataFrame, source: str) -> Unique:
    """Keep one row for each outage. `records` must have the default index."""
    findings = []
    shared = _sharing_an_id(records)
    if _ids_restart(shared):
        records = _without_ids(records)
        shared = _sharing_an_id(records)
        text = "the ids start again in each file or sheet, so outagebook made its own."
        findings.append(Finding("repeated_ids", f"Source {source}: {text}"))
    if shared.empty:
        return Unique(records, frames.empty(frames.SET_ASIDE), findings)

    winners, superseded = _superseded(shared[~_is_made(shared)])
    rest = pd.concat([winners, shared[_is_made(shared)]])
    copy = rest.duplicated(["id", "content"])
    original = rest.assign(at=rest.index).groupby(["id", "content"])["at"].transform("first")
    detail = "same as " + frames.place_texts(rest.loc[original[copy]]).array
    copies = frames.set_aside(rest[copy], frames.REPEAT, "repeat", detail)

    kept = rest[~copy]
    twins = kept[kept.duplicated("id", keep=False)]
    made, steps = twins[_is_made(twins)], twins[~_is_made(twins)]
    if len(made):
        suffix = hashing.as_hex(made["content"].to_numpy(), 6, b"-").array
        records = records.copy(deep=False)
        records.loc[made.index, "id"] = made["id"] + suffix
    records = frames.raise_flag(records, Flag.ID_REPEATED, records.index.isin(steps.index))
    if len(steps):
        ids = sorted(steps["id"].unique())
        findings.append(
            Finding(
                "repeated_ids",
                f"Source {source}: ids repeat within a file ({count(len(ids), 'id')} on "
                f"{len(steps):,} rows: {some(ids, 3)}). Each row counts as an outage; if some rows "
                "are only parts of one, keep the right ones with `where`.",
            )
        )
    if len(conflicts := superseded[superseded["reason"] == "conflict"]):
        findings.append(
            Finding(
                "conflicts",
                f"Source {source}: files disagree on {count(conflicts['id'].nunique(), 'record')} "
                f"({some(sorted(conflicts['id'].unique()))}). The file whose name sorts last won.",
            )
        )
    gone = records.index.isin(shared.index.difference(kept.index))
    remaining = records[~gone].reset_index(drop=True) if gone.any() else records
    return Unique(remaining, frames.stack([superseded, copies]), findings)
