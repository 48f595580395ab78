"""The check that the API gives a version's tables the types that their stages gave them."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from outagebook import open_workspace


def latest_with_checked_types(bench):
    """The latest version, once every column is compared with its stage's Parquet file."""
    version = open_workspace(bench.root).latest
    stored = {path.stem: path for path in bench.root.glob("data/stages/*/*.parquet")}
    names = stored.keys() & version.tables
    assert len(names) > 30
    for name in names:
        if len(table := version.table(name)) and (version.folder / f"tables/{name}.csv").exists():
            for column in map(pq.read_schema(stored[name]).field, table.columns):
                kind, found = column.type, table[column.name]
                if pa.types.is_large_string(kind) or pa.types.is_dictionary(kind):
                    assert found.dtype == "str" and not found.hasnans, (name, column.name)
                elif pa.types.is_integer(kind) or pa.types.is_floating(kind):
                    assert pd.api.types.is_numeric_dtype(found), (name, column.name)
    return version
