"""Which records were added, removed or changed between two versions."""

from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from outagebook.archive.set_aside import REPEAT
from outagebook.datasets.archive import RECORDS_FILE, incidents_path
from outagebook.reading.hashing import exact_values, row_keys
from outagebook.report.comparison import Record, Records
from outagebook.store.row_groups import group_digests
from outagebook.store.tables import as_frame, as_rows
from outagebook.threads import on_threads
from outagebook.versions.published import PublishedVersion

_SHOWN = ["source", "id", "asset", "start", "duration_h", "cause", "status", "file", "sheet", "row"]
# Where a record stands in its file is no change of it; the rest follow from other columns.
_IGNORED = {"file", "sheet", "row", "flags", "start_local", "cause_group", "cause_class"}
_IGNORED |= {"incident", "parts"}
_Reasons = dict[tuple[str, str, str], str]
_BLOCK_ROWS = 65_536


@dataclass(frozen=True)
class RecordChanges:
    """`before` and `after` are the changed records, row for row."""

    added: pd.DataFrame
    removed: pd.DataFrame
    before: pd.DataFrame
    after: pd.DataFrame
    columns: list[str]


def _same(old: pa.ChunkedArray, new: pa.ChunkedArray) -> bool:
    if pa.types.is_dictionary(old.type) and not old.equals(new):
        return old.cast(pa.string()).equals(new.cast(pa.string()))
    return old.equals(new)


def _equal_rows(old: pa.Table, new: pa.Table, columns: list[str], from_end: bool) -> int:
    """How many rows at one end are the same in both, in whole blocks."""
    rows = 0
    while rows + _BLOCK_ROWS <= min(len(old), len(new)):
        rows += _BLOCK_ROWS
        blocks = [
            t.slice(len(t) - rows if from_end else rows - _BLOCK_ROWS, _BLOCK_ROWS)
            for t in (old, new)
        ]
        if not all(_same(blocks[0][name], blocks[1][name]) for name in columns):
            return rows - _BLOCK_ROWS
    return rows


def _part_digests(path: Path) -> list[str]:
    return group_digests(path, lambda column: column not in _IGNORED)


def _changed_parts(paths: list[Path]) -> list[pa.Table]:
    """Of each file, the row groups that the other does not hold byte for byte."""
    digests, tables = on_threads(_part_digests, paths), []
    for path, own, others in zip(paths, digests, digests[::-1], strict=True):
        changed = [at for at, part in enumerate(own) if own.count(part) != others.count(part)]
        with pq.ParquetFile(path) as file:
            tables.append(file.read_row_groups(changed))
    return tables


def _middles(paths: list[Path]) -> list[pd.DataFrame]:
    """Both versions' records less their equal years and ends: most changes touch a short time."""
    tables = _changed_parts(paths)
    columns = [name for name in tables[0].column_names if name not in _IGNORED]
    if tables[0].column_names == tables[1].column_names:
        head = _equal_rows(tables[0], tables[1], columns, from_end=False)
        tables = [table.slice(head) for table in tables]
        tail = _equal_rows(tables[0], tables[1], columns, from_end=True)
        tables = [table.slice(0, len(table) - tail) for table in tables]
    frames = [as_frame(table) for table in tables]
    if any("forgotten" in frame for frame in frames):  # only a version that has one has the column
        return [frame.assign(forgotten=frame.get("forgotten", False)) for frame in frames]
    return frames


def _changes(paths: list[Path]) -> RecordChanges:
    before, after = _middles(paths)
    columns = [name for name in dict.fromkeys([*before, *after]) if name not in _IGNORED]
    old_keys, new_keys = row_keys(before, columns), row_keys(after, columns)
    before, after = before[~old_keys.isin(new_keys)], after[~new_keys.isin(old_keys)]
    partner = row_keys(after, ["source", "id"]).get_indexer(row_keys(before, ["source", "id"]))
    paired = np.zeros(len(after), bool)
    paired[partner[partner >= 0]] = True
    return RecordChanges(
        after[~paired],
        before[partner < 0],
        before[partner >= 0],
        after.iloc[partner[partner >= 0]],
        columns,
    )


def record_changes(old: PublishedVersion, new: PublishedVersion) -> RecordChanges:
    return _changes([edition.path(RECORDS_FILE) for edition in (old, new)])


def incident_changes(
    old: PublishedVersion, new: PublishedVersion, records: RecordChanges
) -> RecordChanges:
    """Incidents pair by their first parts' ids, so they are compared just as records are."""
    if not (old.joins_records or new.joins_records):
        return records
    return _changes([incidents_path(edition.folder / "tables") for edition in (old, new)])


def _corrections(old: PublishedVersion, new: PublishedVersion) -> _Reasons:
    """The reason behind each correction that was made or withdrawn, by source, id and column."""
    made = [
        {
            (c.source, c.id, c.column): (c.new, f"{c.reason} ({c.author})")
            for c in table.itertuples()
        }
        for table in (old.table("corrections"), new.table("corrections"))
    ]
    withdrawn = {k: f"correction withdrawn: {v[1]}" for k, v in made[0].items() if k not in made[1]}
    return withdrawn | {k: v[1] for k, v in made[1].items() if made[0].get(k) != v}


def _changed(changes: RecordChanges, reasons: _Reasons, limit: int | None) -> list[Record]:
    before, after = changes.before[:limit], changes.after[:limit]
    differs = {
        name: exact_values(before, name) != exact_values(after, name) for name in changes.columns
    }
    listed = []
    for index, (old, new) in enumerate(zip(as_rows(before), as_rows(after), strict=True)):
        names = [name for name in changes.columns if differs[name][index]]
        own = {name: reasons.get((new["source"], new["id"], name)) for name in [*names, "planned"]}
        reason = "; ".join(dict.fromkeys(filter(None, own.values()))) or None
        fields = [
            {
                "field": name,
                "old": old.get(name),
                "new": new.get(name),
                "reason": own[name] or reason,
            }
            for name in names
            if name != "year" or "start" not in names
        ]
        shown = {name: new[name] for name in _SHOWN}
        listed.append(cast(Record, {**shown, "reason": reason, "fields": fields}))
    return listed


def _with_reasons(
    records: pd.DataFrame, other: PublishedVersion, prefix: str, corrections: _Reasons
) -> list[Record]:
    """Records that one version has, with why the other set them aside and what corrected them."""
    if records.empty:
        return []
    aside = other.table("set_aside")
    aside = aside[aside["id"].isin(records["id"]) & (aside["kind"] != REPEAT)]
    why = {(r.source, r.id): [f"{prefix}{r.reason}: {r.detail}"] for r in aside.itertuples()}
    for (source, record, column), reason in corrections.items():
        if column != "drop":
            why.setdefault((source, record), []).append(f"{column}: {reason}")
    return [
        cast(Record, {**row, "reason": "; ".join(why.get((row["source"], row["id"]), [])) or None})
        for row in as_rows(records[_SHOWN])
    ]


def records_as_json(
    changes: RecordChanges, old: PublishedVersion, new: PublishedVersion, limit: int | None
) -> Records:
    counts = {"added": changes.added, "removed": changes.removed, "changed": changes.after}
    corrections = _corrections(old, new)
    return {
        "counts": {name: len(records) for name, records in counts.items()},
        "added": _with_reasons(changes.added[:limit], old, "was ", corrections),
        "removed": _with_reasons(changes.removed[:limit], new, "", corrections),
        "changed": _changed(changes, corrections, limit),
    }
