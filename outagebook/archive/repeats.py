"""Rows of one source that tell of the same outage."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive.doubtful_repeats import (
    CONTINUED,
    SAME_OUTAGE,
    asking,
    continued,
    doubtful_copies,
    ids_used_again,
)
from outagebook.archive.flags import Flag, has_flag, raise_flag
from outagebook.archive.incidents import NO_ID
from outagebook.archive.made_ids import by_wall_clock, made_ids
from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import agreed_order, orders_shown
from outagebook.archive.record_columns import stated_columns
from outagebook.archive.records import Reading
from outagebook.archive.row_choices import look_order
from outagebook.archive.set_aside import FILTERED, REPEAT, SET_ASIDE, set_aside_lines
from outagebook.archive.unread_columns import cell_column
from outagebook.findings import Finding, Subject
from outagebook.reading import hashing
from outagebook.reading.columns import stack
from outagebook.reading.places import place_texts


@dataclass(frozen=True)
class Unique:
    records: pd.DataFrame
    set_aside: pd.DataFrame
    findings: list[Finding]


def repeated(hashes: np.ndarray) -> np.ndarray:
    """Those that occur more than once. Sorts `hashes` in place."""
    hashes.sort()
    return hashes[1:][hashes[1:] == hashes[:-1]]


def _sharing_an_id(records: pd.DataFrame) -> pd.DataFrame:
    hashes = hashing.hash_values(records["id"])
    twice = repeated(hashes.copy())
    shared = records[pd.Series(hashes).isin(twice).to_numpy()] if twice.size else records[:0]
    return shared.sort_values(["file", "sheet", "row"], kind="stable")


def _is_made(records: pd.DataFrame) -> pd.Series:
    return has_flag(records, Flag.MADE_ID)


def _numbering_files(shared: pd.DataFrame) -> list[str]:
    """The files whose ids only number their rows, so that equal ones mean nothing."""
    firsts = shared[~_is_made(shared)].drop_duplicates(["file", "sheet", "id"])
    starts = firsts[firsts.duplicated("id", keep=False)].groupby("id")["start"]
    apart = (starts.max() - starts.min()) > SAME_OUTAGE
    fewest = 1 if "1" in apart.index else 2 if apart.index.str.isdigit().all() else 3
    if len(apart) < fewest or apart.mean() <= 0.5:
        return []
    return sorted(firsts["file"][firsts["id"].isin(apart.index[apart])].unique())


def _dummy_ids(records: pd.DataFrame, shared: pd.DataFrame) -> pd.Series:
    """Records under an id like `N/A`, `TBD` or `0` that stands for several outages."""
    ids = shared["id"][~_is_made(shared)]
    numbered = records["id"][:1000].str.contains(r"\d").mean() > 0.5
    empty = ids.isin(NO_ID) | (~ids.str.contains(r"\d") & numbered)
    outages = shared.loc[ids.index[empty], ["id", "start", "asset"]].drop_duplicates()
    several = outages["id"][outages["id"].duplicated()]
    return records["id"].isin(several) if len(several) else pd.Series(False, records.index)


def _told_apart(records: pd.DataFrame, rows: pd.Series) -> pd.DataFrame:
    """With fingerprints that count these `rows` among their equals in one table."""
    table = [records[name] for name in ("file", "sheet", "content")]
    rank = (rows.groupby(table, observed=True, dropna=False).cumsum() - 1).clip(lower=0)
    offset = rank.to_numpy(np.uint64) * np.uint64(1 << 40)
    return records.assign(content=records["content"].to_numpy() + offset)


def _with_made_ids(records: pd.DataFrame, files: list[str], timezone: str) -> pd.DataFrame:
    own = records["file"].isin(files)
    # Equal rows under two numbers in one table are two records; in two tables they are one.
    new = ~records.duplicated(["file", "sheet", "content", "id"])
    records = raise_flag(_told_apart(records, new & own), Flag.MADE_ID, own)
    made = made_ids(by_wall_clock(records, timezone))
    return records.assign(id=records["id"].mask(own, made))


def _earlier_looks(named: pd.DataFrame, header: str, day_first: bool | None) -> pd.Series:
    if cell_column(header) not in named:
        return pd.Series(False, named.index)
    cells = pa.array(named[cell_column(header)].astype("str").fillna(""), pa.string())
    seen = pd.Series(look_order(cells, day_first), named.index)
    return seen < seen.groupby(named["id"]).transform("max")


def _differences(old: pd.DataFrame, new: pd.DataFrame) -> pd.Series:
    """For rows in step, text like `cause: Wind -> Ice`; '' where they say the same."""
    text = pd.Series("", index=old.index, dtype="str")
    for name in stated_columns(old):
        differs = hashing.hash_values(old[name]) != hashing.hash_values(new[name])
        before, after = (f[name][differs].astype("str").fillna("empty").array for f in (old, new))
        text[differs] += f"; {name}: " + before + " -> " + after
    return text.str.removeprefix("; ")


def _superseded(named: pd.DataFrame, options: ReadOptions) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of the last file that has each id, and set-aside lines for the other files'."""
    file = named["file"].cat.codes
    wins = file == file.groupby(named["id"]).transform("max")
    if options.incidents and not wins.all():
        wins |= continued(named)
    if options.last_seen_by:
        wins[wins] = ~_earlier_looks(named[wins], options.last_seen_by, options.day_first)
    winners, losers = named[wins], named[~wins]
    # Restoration in steps gives several rows to an id: compare with the same step.
    by_step = winners.drop_duplicates(["id", "content"]).reset_index(names="winner")
    same = losers[["id", "content"]].merge(by_step[["id", "content", "winner"]], how="left")
    first = losers[["id"]].merge(by_step.drop_duplicates("id")[["id", "winner"]], how="left")
    rivals = winners.loc[same["winner"].fillna(first["winner"]).astype(np.int64)]
    changes, place = _differences(losers, rivals), place_texts(rivals).array
    detail = ("replaced by " + place + ": " + changes).where(changes != "", "same as " + place)
    reason = np.where(changes == "", "repeat", "conflict")
    return winners, set_aside_lines(losers, REPEAT, reason, detail)


def _withdrawn(records: pd.DataFrame, set_aside: pd.DataFrame) -> pd.DataFrame:
    """Set-aside lines for records whose copy in the last file is one that `where` filters out."""
    filtered = set_aside[set_aside["kind"] == FILTERED]
    rows = records[records["id"].isin(filtered["id"])] if len(filtered) else records[:0]
    lines = set_aside_lines(rows, REPEAT, "conflict").assign(at=rows.index)
    last_kept = lines.groupby("id")["file"].transform("max")
    later = filtered.assign(where=place_texts(filtered))
    pairs = lines.assign(last_kept=last_kept).merge(
        later, on=["id", "asset", "start"], suffixes=("", "_later")
    )
    pairs = pairs[pairs["file_later"] > pairs["last_kept"]].drop_duplicates("at").set_index("at")
    detail = "replaced by " + pairs["where"] + ", where " + pairs["detail_later"]
    return pairs.assign(detail=detail)[SET_ASIDE]


def _not_withdrawn(reading: Reading) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The other records, and the set-aside lines."""
    lines = _withdrawn(records := reading.records, reading.set_aside)
    return records.drop(lines.index).reset_index(drop=True) if len(lines) else records, lines


def needs_all_records(reading: Reading) -> bool:
    """Whether the records that share an id cannot be judged without the rest of their source:
    because ids may have to be made anew, or because it matters whether any names an asset."""
    shared = _sharing_an_id(_not_withdrawn(reading)[0])
    ids = shared["id"][~_is_made(shared)]
    may_be_dummies = (ids.isin(NO_ID) | ~ids.str.contains(r"\d")).any()
    may_be_nameless = len(ids) < len(shared) and shared["asset"].isna().all()
    return bool(may_be_dummies or may_be_nameless or _numbering_files(shared))


def remove_repeats(reading: Reading, source: str, options: ReadOptions, others: int = 0) -> Unique:
    """Keep one row for each outage.

    The source may have so many `others`, each with an id of its own, unless `needs_all_records`.
    """
    findings = []
    records, withdrawn = _not_withdrawn(reading)
    shared = _sharing_an_id(records)
    if files := _numbering_files(shared):
        records = _with_made_ids(records, files, options.timezone)
        shared = _sharing_an_id(records)
        findings.append(Finding("repeated_ids.row_numbers", {"files": files}, Subject(source)))
    if (dummies := _dummy_ids(records, shared)).any():
        made = made_ids(by_wall_clock(records, options.timezone))
        records = raise_flag(
            records.assign(id=records["id"].mask(dummies, made)), Flag.MADE_ID, dummies
        )
        shared = _sharing_an_id(records)
    if options.day_first is None:
        order = agreed_order(orders_shown(reading))
        options = options.model_copy(update={"day_first": order})
    if options.keep_equal_rows:
        shared = _told_apart(shared, _is_made(shared))
    winners, superseded = _superseded(named := shared[~_is_made(shared)], options)
    if not options.incidents and len(winners) < len(named) and (cut := continued(named)).any():
        findings.append(asking(CONTINUED, named[cut], source, {"incidents": {"by": "id"}}))
    findings += ids_used_again(named, winners, len(records) + others, source)
    superseded = stack([withdrawn, superseded])
    rest = pd.concat([winners, shared[_is_made(shared)]])
    copy = rest.duplicated(["id", "content"])
    original = rest.assign(at=rest.index).groupby(["id", "content"])["at"].transform("first")
    detail = "same as " + place_texts(rest.loc[original[copy]]).array
    copies = set_aside_lines(rest[copy], REPEAT, "repeat", detail)

    kept = rest[~copy]
    findings += doubtful_copies(rest, records, source)
    twins = kept[kept.duplicated("id", keep=False)]
    made, steps = twins[_is_made(twins)], twins[~_is_made(twins)]
    if len(made):
        suffix = hashing.as_hex(made["content"].to_numpy(), 6, b"-").array
        records = records.copy(deep=False)
        records.loc[made.index, "id"] = made["id"] + suffix
    if len(steps):
        records = raise_flag(records, Flag.ID_REPEATED, records.index.isin(steps.index))
    if len(steps) and not options.incidents:
        ids = steps["id"].drop_duplicates().sort_values()
        numbers = {"different": len(ids), "records": len(steps), "ids": ids.tolist()}
        findings.append(Finding("repeated_ids.in_file", numbers, Subject(source)))
    if len(conflicts := superseded[superseded["reason"] == "conflict"]):
        ids = conflicts["id"].drop_duplicates().sort_values()
        numbers = {"records": len(ids), "ids": ids.tolist()}
        findings.append(Finding("conflicts.id", numbers, Subject(source)))
    gone = shared.index.difference(kept.index)
    remaining = records.drop(gone).reset_index(drop=True) if len(gone) else records
    return Unique(remaining, stack([superseded, copies]), findings)
