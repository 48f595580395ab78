"""events.parquet and incidents.parquet: each one file, with a row group for each part."""

from collections import Counter
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path

import pandas as pd

from outagebook.archive.finishing import Finish, finished
from outagebook.archive.flags import flag_counts, flags_in_order
from outagebook.archive.in_parts import InParts
from outagebook.archive.record_columns import published_form, with_flags_in_words
from outagebook.datasets.on_disk import OnDisk, StoredPart
from outagebook.datasets.splicing import columns_of, splice
from outagebook.store.files import read_json, write_json
from outagebook.store.tables import encoded, read_parquet
from outagebook.threads import on_threads

# What `finished` reads, and what it gives. Every other column is copied, not encoded again.
_READ = ["start", "start_local", "asset", "status", "flags", "open"]
_FINISHED = ["flags", "open", "in_period", "incident", "forgotten"]
_COLUMNS, _FLAGS = "finished.parquet", "flags.json"


def _finish_stored(part: StoredPart, finish: Finish) -> Path:
    def make(folder: Path) -> None:
        columns = [*_READ, "source", "id"] if finish.renames else _READ
        records = finished(read_parquet(part.path, columns), finish)
        write_json(folder / _FLAGS, flag_counts(records))
        records = with_flags_in_words(records, finish.any_forgotten)
        (folder / _COLUMNS).write_bytes(encoded(records[records.columns.intersection(_FINISHED)]))

    return part.kept(asdict(finish), make)


def _from_disk(records: OnDisk, finishes: list[Finish], path: Path, like: bytes) -> list[Counter]:
    folders = on_threads(
        lambda pair: _finish_stored(*pair), zip(records.parts, finishes, strict=True)
    )

    def group(part: StoredPart, folder: Path) -> dict:
        own = columns_of(part.path.read_bytes())
        return own | {"incident": own["id"]} | columns_of((folder / _COLUMNS).read_bytes())

    splice(path, like, map(group, records.parts, folders))
    return [Counter(read_json(folder / _FLAGS)) for folder in folders]


def _from_memory(
    records: InParts, finishes: list[Finish], path: Path, like: bytes
) -> list[Counter]:
    def group(job: tuple[tuple[int, int], Finish]) -> tuple[bytes, Counter]:
        own = finished(records.rows(*job[0]), job[1])
        return encoded(published_form(own, job[1].any_forgotten)), Counter(flag_counts(own))

    groups = on_threads(group, zip(pairwise(records.cuts), finishes, strict=True))
    splice(path, like, (columns_of(content) for content, _ in groups))
    return [counts for _, counts in groups]


def write_events(records: InParts, finishes: list[Finish], path: Path) -> dict[str, int]:
    """Gives how many records have each flag."""
    blank: pd.DataFrame = finished(records.blank, Finish())
    like = encoded(published_form(blank, finishes[0].any_forgotten))
    if isinstance(records, OnDisk):
        counts = _from_disk(records, finishes, path, like)
    else:
        counts = _from_memory(records, finishes, path, like)
    return flags_in_order(sum(counts, Counter()))
