"""From what was read to one table of records: without repeats, corrected and classified."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from outagebook.archive.corrections import apply_corrections
from outagebook.archive.options import ReadOptions
from outagebook.archive.record_columns import with_one_spelling
from outagebook.archive.records import Reading, Understanding
from outagebook.archive.register import renamed_assets
from outagebook.archive.register_join import join_register, spelt_like
from outagebook.archive.repeats import remove_repeats
from outagebook.archive.status import with_status
from outagebook.findings import Finding
from outagebook.reading.columns import stack


@dataclass(frozen=True)
class Gathered:
    """Records that are not yet checked, and all that was noted on the way to them."""

    records: pd.DataFrame
    set_aside: pd.DataFrame
    bad_cells: pd.DataFrame
    corrections: pd.DataFrame
    findings: list[Finding]
    tables: list[Understanding]
    skipped: list[str]
    register: pd.DataFrame | None = None


def gather_source(
    source: str,
    options: ReadOptions,
    reading: Reading,
    corrections: pd.DataFrame,
    sustained_minutes: float,
) -> Gathered:
    unique = remove_repeats(reading, source, options.timezone)
    own = corrections[corrections["source"] == source]
    corrected = apply_corrections(unique.records, own, options)
    return Gathered(
        with_status(corrected.records, options.timezone, sustained_minutes),
        stack([reading.set_aside, unique.set_aside, corrected.set_aside]),
        reading.bad_cells,
        corrected.applied,
        unique.findings,
        reading.tables,
        reading.skipped,
    )


def gather_sources(sources: Sequence[Gathered], renamed: Mapping[str, str]) -> Gathered:
    """All the sources as one, each asset under today's name and each label in one spelling."""
    records = stack([source.records for source in sources])
    return Gathered(
        with_one_spelling(renamed_assets(records, renamed)),
        stack([source.set_aside for source in sources]),
        stack([source.bad_cells for source in sources]),
        stack([source.corrections for source in sources]),
        [finding for source in sources for finding in source.findings],
        [table for source in sources for table in source.tables],
        [line for source in sources for line in source.skipped],
    )


def with_register(gathered: Gathered, register: pd.DataFrame, skipped: list[str]) -> Gathered:
    register = spelt_like(register.drop(columns="former_names", errors="ignore"), gathered.records)
    records = join_register(gathered.records, register)
    return replace(gathered, records=records, register=register, skipped=gathered.skipped + skipped)
