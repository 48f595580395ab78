"""The row groups of a Parquet file, which are the parts of a large archive."""

import hashlib
from collections.abc import Callable
from pathlib import Path

import pyarrow.parquet as pq


def group_digests(path: Path, is_wanted: Callable[[str], bool]) -> list[str]:
    """For each row group, a digest of the stored bytes of the wanted columns."""
    about, digests = pq.read_metadata(path), []
    with path.open("rb") as file:
        for group in map(about.row_group, range(about.num_row_groups)):
            digest = hashlib.sha256()
            for column in map(group.column, range(group.num_columns)):
                if is_wanted(column.path_in_schema):
                    file.seek(column.dictionary_page_offset or column.data_page_offset)
                    digest.update(column.path_in_schema.encode())
                    digest.update(file.read(column.total_compressed_size))
            digests.append(digest.hexdigest())
    return digests
