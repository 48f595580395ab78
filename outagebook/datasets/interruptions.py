"""What the customer indices are made from, in a run's stages or in a stored version."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.datasets.archive import INCIDENTS_FILE, RECORDS_FILE, load_records
from outagebook.indices import parts
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.options import IndexSettings
from outagebook.indices.steps import as_restored
from outagebook.reading.headers import header_key
from outagebook.reading.places import PLACE
from outagebook.store.tables import parquet_columns, read_parquet


def has_customers(folder: Path) -> bool:
    return parts.has_customers(parquet_columns(folder / RECORDS_FILE))


def _columns_named(folder: Path, names: Sequence[str]) -> list[str]:
    keys = set(map(header_key, names))
    return [own for own in parquet_columns(folder / RECORDS_FILE) if header_key(own) in keys]


def group_values(folder: Path, by: str | None) -> list[str]:
    columns = _columns_named(folder, [by] if by else [])
    if not columns:
        return []
    return [*map(str, read_parquet(folder / RECORDS_FILE, columns)[columns[0]].dropna().unique())]


def load_interruptions(
    folder: Path,
    coverage: Coverage,
    counts: pd.DataFrame,
    settings: IndexSettings,
    more_columns: Sequence[str] = (),
) -> Interruptions:
    """`folder` holds the checked records."""
    columns = _columns_named(folder, [*settings.columns, *more_columns])
    columns += [*parts.COLUMNS, *PLACE, "id", "year", "flags"]
    if (folder / INCIDENTS_FILE).exists():
        columns.append("incident")
    records = load_records(folder / RECORDS_FILE, columns, coverage)
    records = as_restored(records) if settings.still_off else records
    return Interruptions(parts.as_parts(records), coverage, counts, settings)
