"""Remembers the order in which the files of outages came, by their content and not their times.

Files that are first seen together have one number. A file that took the place of one with its name
may be a new export or the old one saved again, so it also keeps the number `since` which that name
has been there.
"""

import copy
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from outagebook.errors import OutagebookError
from outagebook.store.files import read_checked, write_checked
from outagebook.workspace.folders import Workspace
from outagebook.workspace.snapshot import Arrivals, RawFile
from outagebook.workspace.versions import list_versions

ARRIVALS = "data/arrivals.json"
_FORMAT = 1


def _add(known: dict[str, Any], files: Sequence[RawFile], order: Arrivals) -> None:
    """Number the files that are new, in the `order` that is known of them."""
    numbers, hashes = known["numbers"], {file.sha256 for file in files}
    owners = {file.owner for file in files}
    gone = {
        (owner, PurePosixPath(name).stem): numbers[sha256][0]
        for owner, name, sha256 in known["present"]
        if sha256 not in hashes
    }
    first = max((last for _, last in numbers.values()), default=0) + 1
    for file in files:
        since, last = order.get(file.owner, {}).get(file.name, (0, 0))
        replaced = gone.get((file.owner, PurePosixPath(file.name).stem), first + since)
        numbers.setdefault(file.sha256, [replaced, first + last])
    known["present"] = sorted(
        [entry for entry in known["present"] if entry[0] not in owners]
        + [[file.owner, file.name, file.sha256] for file in files]
    )


def _from_versions(workspace: Workspace) -> dict[str, Any]:
    """What the versions show, for a workspace whose own list is not made yet, or is damaged."""
    known: dict[str, Any] = {"format": _FORMAT, "numbers": {}, "present": []}
    for version in list_versions(workspace):
        with suppress(OutagebookError):
            inputs = version.inputs
            _add(known, [file for file in inputs.files if file.part == "archive"], inputs.arrivals)
    return known


def record_arrivals(
    workspace: Workspace, files: Iterable[RawFile], overwritten: Collection[str]
) -> Arrivals:
    """Note the new ones among the present files, and give the order of all within each source.

    In the `overwritten` sources, a file that replaces another is always a new export.
    """
    archive, path = [file for file in files if file.part == "archive"], workspace.root / ARRIVALS
    stored = read_checked(path)
    known = copy.deepcopy(stored) or _from_versions(workspace)
    _add(known, archive, {})
    if known != stored and known["numbers"]:
        write_checked(path, known)
    arrivals: Arrivals = {}
    for owner in sorted({file.owner for file in archive}):
        found = {f.name: known["numbers"][f.sha256] for f in archive if f.owner == owner}
        if owner in overwritten:
            found = {name: [last, last] for name, (_, last) in found.items()}
        # Counted from 0 without gaps, so that the same files in the same order give the same.
        ranks = sorted({number for pair in found.values() for number in pair})
        if len(found) > 1 and len(ranks) > 1:
            rank_of = {number: rank for rank, number in enumerate(ranks)}
            arrivals[owner] = {name: [rank_of[n] for n in found[name]] for name in sorted(found)}
    return arrivals
