"""Checking the parts, each on its own, and joining what was found."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from outagebook.archive.in_parts import InMemory, InParts
from outagebook.archive.record_columns import without_workings
from outagebook.archive.set_aside import SET_ASIDE
from outagebook.archive.time_order import in_time_order
from outagebook.checks.quality import USUAL_OUTLINES
from outagebook.checks.register import MISMATCHES, mismatches
from outagebook.checks.rules import Rule
from outagebook.checks.screening import Judge, Screened, screen
from outagebook.datasets.on_disk import OnDisk, StoredPart
from outagebook.datasets.parts import Part
from outagebook.reading.columns import empty_table, stack
from outagebook.reading.places import PLACE
from outagebook.store.cache import Cache
from outagebook.store.files import read_json, write_json
from outagebook.store.tables import encoded, read_parquet
from outagebook.threads import ParallelMap
from outagebook.workspace.resolved import stage_code

log = logging.getLogger(__name__)
_SCREENED = ("invalid", "set_aside", "doubted")
_VALID, _COUNTS = "valid.parquet", "counts.json"
# What may be found in a part, with the columns of an empty table, which is not stored.
_FOUND = {
    "invalid": PLACE,
    "set_aside": SET_ASIDE,
    "doubted": [*PLACE, "rule"],
    "mismatches": MISMATCHES,
}


@dataclass(frozen=True)
class CheckedPart:
    folder: Path
    is_new: bool


def _write_checked(part: Part, rules: Sequence[Rule], judge: Judge, folder: Path) -> pd.DataFrame:
    """Gives the valid records."""
    records = part.records()
    is_valid, screened = screen(records, rules, judge)
    valid = without_workings(in_time_order(records, is_valid))
    # A file's own column of this name would pass for the names that joining gives.
    valid = valid.drop(columns="incident", errors="ignore")
    (folder / _VALID).write_bytes(encoded(valid))
    found = {name: getattr(screened, name) for name in _SCREENED}
    if part.register is not None:
        found["mismatches"] = mismatches(valid, part.register)
    for name, table in found.items():
        if len(table):
            (folder / f"{name}.parquet").write_bytes(encoded(table))
    write_json(folder / _COUNTS, {"checked": screened.checked, "failed": screened.failed})
    return valid


def _check(
    cache: Cache, rules: Sequence[Rule], judge: Judge, key: object, is_alone: bool, part: Part
) -> CheckedPart:
    made: list[pd.DataFrame] = []  # the valid records, unless the part was kept
    folder = cache.get(
        [key, part.key()], lambda draft: made.append(_write_checked(part, rules, judge, draft))
    )
    if made and len(made[0]) and not is_alone:
        for outline in USUAL_OUTLINES:
            StoredPart(folder / _VALID, cache).outlined(outline, (), lambda: made[0])
    return CheckedPart(folder, bool(made))


def _key(rules: Sequence[Rule], judge: Judge) -> object:
    return [stage_code()["validate"], judge.__name__, [rule.model_dump() for rule in rules]]


def are_kept(cache: Cache, parts: Sequence[Part], rules: Sequence[Rule], judge: Judge) -> bool:
    key = _key(rules, judge)
    return all(cache.has([key, part.key()]) for part in parts)


def check_parts(
    cache: Cache, parts: Sequence[Part], rules: Sequence[Rule], judge: Judge, spread: ParallelMap
) -> list[CheckedPart]:
    check = partial(_check, Cache(cache.folder), rules, judge, _key(rules, judge), len(parts) == 1)
    checked = spread(check, parts)
    cache.used.update(part.folder for part in checked)  # perhaps on other machines
    if (kept := sum(not part.is_new for part in checked)) and len(parts) > 1:
        log.info("%d of %d parts were unchanged", kept, len(parts))
    return checked


def found_in(parts: Sequence[CheckedPart], name: str) -> pd.DataFrame:
    paths = [part.folder / f"{name}.parquet" for part in parts]
    tables = [read_parquet(path) for path in paths if path.exists()]
    return stack(tables) if tables else empty_table(_FOUND[name])


def screened_together(parts: Sequence[CheckedPart], rules: Sequence[Rule]) -> Screened:
    counts = [read_json(part.folder / _COUNTS) for part in parts]
    failed = np.sum([own["failed"] for own in counts], axis=0).tolist()
    found = {name: found_in(parts, name) for name in _SCREENED}
    return Screened(rules, sum(own["checked"] for own in counts), failed, **found)


def valid_records(cache: Cache, parts: Sequence[CheckedPart]) -> InParts:
    stored = [StoredPart(part.folder / _VALID, cache) for part in parts]
    filled = [part for part in stored if len(part)] or stored[:1]
    return OnDisk(filled) if filled[1:] else InMemory(read_parquet(filled[0].path))
