"""Which records of a joined archive are those of failures, whatever their own status."""

from functools import partial
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from outagebook.archive.status import SUSTAINED
from outagebook.datasets.kept_arrays import Arrays, Recipe, read_arrays, shelved
from outagebook.datasets.part_files import PartFile, has_label, read_part
from outagebook.threads import on_threads
from outagebook.workspace.fingerprint import code_fingerprint

_OF_RECORDS, _OF_INCIDENTS = ["incident"], ["incident", "status"]


def records_of_failures(records: PartFile, incidents: PartFile) -> dict[int, np.ndarray]:
    """For each part, a mark for each row.

    A part's incidents are looked up in the nearest parts of the incidents, until all are found.
    """

    def nearest_first(part: int) -> list[int]:
        if len(incidents.parts) == 1:
            return incidents.parts
        last_s, outlines = records.outlines[part].last_s, incidents.outlines
        return sorted(
            incidents.parts,
            key=lambda own: (outlines[own].first_s > last_s, abs(outlines[own].first_s - last_s)),
        )

    def recipe(part: int, other: int) -> Recipe:
        key = [records.digests(part, _OF_RECORDS), incidents.digests(other, _OF_INCIDENTS)]
        make = partial(_look_up, records.path, part, incidents.path, other)
        return [code_fingerprint(__name__), key], make

    order = {part: nearest_first(part) for part in records.parts}
    found, failed = ({part: np.zeros(1, bool) for part in order} for _ in range(2))
    used: list[Path] = []
    with records.cache("incidents of records") as cache:
        for turn in range(len(incidents.parts)):
            waiting = [part for part in order if not found[part].all()]
            folders = shelved(
                cache, [recipe(part, order[part][turn]) for part in waiting], on_threads
            )
            for part, arrays in zip(waiting, map(read_arrays, folders), strict=True):
                failed[part] = failed[part] | np.asarray(arrays["failed"])
                found[part] = found[part] | failed[part] | np.asarray(arrays["other"])
            used += folders
        cache.keep_only(used)
    return failed


def _look_up(records: Path, part: int, incidents: Path, other: int) -> Arrays:
    names = read_part(records, part, _OF_RECORDS)["incident"].combine_chunks()
    table = read_part(incidents, other, _OF_INCIDENTS)
    is_failure = has_label(table["status"], SUSTAINED)
    return {
        kind: pc.is_in(names, table["incident"].filter(rows).combine_chunks())
        for kind, rows in {"failed": is_failure, "other": ~is_failure}.items()
    }
