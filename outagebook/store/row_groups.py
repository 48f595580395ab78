"""Finding the row groups in which two Parquet files differ, without decoding them."""

import hashlib
from collections.abc import Callable
from itertools import accumulate, pairwise
from pathlib import Path

import pyarrow.parquet as pq

from outagebook.threads import on_threads


def _group_digests(path: Path, is_wanted: Callable[[str], bool]) -> list[str]:
    """For each row group, a digest of the stored bytes of the wanted columns."""
    metadata, digests = pq.read_metadata(path), []
    with path.open("rb") as file:
        for group in map(metadata.row_group, range(metadata.num_row_groups)):
            digest = hashlib.sha256()
            for column in map(group.column, range(group.num_columns)):
                if is_wanted(column.path_in_schema):
                    file.seek(column.dictionary_page_offset or column.data_page_offset)
                    digest.update(column.path_in_schema.encode())
                    digest.update(file.read(column.total_compressed_size))
            digests.append(digest.hexdigest())
    return digests


def differing_rows(old: Path, new: Path, is_wanted: Callable[[str], bool]) -> list[list[range]]:
    """For each file, the rows of the row groups that the other does not hold byte for byte."""
    digests, found = on_threads(lambda path: _group_digests(path, is_wanted), (old, new)), []
    for path, ours, theirs in zip((old, new), digests, digests[::-1], strict=True):
        metadata = pq.read_metadata(path)
        sizes = (metadata.row_group(number).num_rows for number in range(len(ours)))
        groups = zip(ours, pairwise(accumulate(sizes, initial=0)), strict=True)
        found.append([range(*ends) for d, ends in groups if ours.count(d) != theirs.count(d)])
    return found
