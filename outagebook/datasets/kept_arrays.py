"""Named arrays on a shelf, and a part's sums as such arrays."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from outagebook.analysis.sums import Summed, Sums
from outagebook.store.cache import Cache
from outagebook.store.files import digest
from outagebook.threads import ParallelMap

Arrays = Mapping[str, pa.Array]
# All that some arrays depend on, as JSON values, and how to make them.
Recipe = tuple[object, Callable[[], Arrays]]
_FILE = "arrays.arrow"


def shelved(cache: Cache, recipes: Sequence[Recipe], spread: ParallelMap) -> list[Path]:
    """The folder of each recipe's arrays, which are made only if they are not there."""
    keys = [digest(key) for key, _ in recipes]
    distinct = {key: make for key, (_, make) in zip(keys, recipes, strict=True)}
    folders = {}
    for key in distinct:  # here, as a cluster is slow to take work on
        with suppress(LookupError):
            folders[key] = cache.get(key, _missing)
    if missing := {key: make for key, make in distinct.items() if key not in folders}:
        folders |= zip(missing, spread(partial(_get, cache), missing.items()), strict=True)
    return [folders[key] for key in keys]


def _missing(folder: Path) -> None:
    raise LookupError


def _get(cache: Cache, recipe: Recipe) -> Path:
    key, make = recipe
    return cache.get(key, lambda folder: _write(make(), folder))


def _write(arrays: Arrays, folder: Path) -> None:
    """One row, with a list in each column."""
    lists = {
        name: pa.LargeListArray.from_arrays([0, len(own)], own) for name, own in arrays.items()
    }
    batch = pa.record_batch(lists)
    with (
        pa.OSFile(str(folder / _FILE), "wb") as file,
        pa.ipc.new_file(file, batch.schema) as writer,
    ):
        writer.write(batch)


def read_arrays(folder: Path) -> Arrays:
    with pa.OSFile(str(folder / _FILE)) as file:
        batch = pa.ipc.open_file(file).get_batch(0)
    return {name: own.values for name, own in zip(batch.schema.names, batch.columns, strict=True)}


def sums_as_arrays(summed: Summed) -> Arrays:
    arrays = {}
    for name, sums in summed.items():
        arrays[f"{name}/cells/"] = pa.array(sums.cells)
        for axis, values in sums.axes.items():
            kind = pa.large_string() if values.dtype == object else None
            arrays[f"{name}/axes/{axis}"] = pa.array(values, kind)
        for total, values in sums.totals.items():
            if total == "n":  # mostly small
                values = values.astype(np.min_scalar_type(-values.max(initial=0) - 1))
            arrays[f"{name}/totals/{total}"] = pa.array(values)
    return arrays


def arrays_as_sums(arrays: Arrays) -> Summed:
    found: dict[str, dict[str, dict[str, np.ndarray]]] = defaultdict(lambda: defaultdict(dict))
    for path, values in arrays.items():
        name, kind, own = path.split("/")
        found[name][kind][own] = values.to_numpy(zero_copy_only=False)
    return {name: Sums(own["axes"], own["cells"][""], own["totals"]) for name, own in found.items()}
