"""From what was read to one table of records: without repeats, corrected and classified."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from outagebook.archive.corrections import apply_corrections
from outagebook.archive.look_alikes import with_look_alikes_merged
from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import refuse_unread_starts
from outagebook.archive.record_columns import with_one_spelling
from outagebook.archive.records import Reading, Understanding
from outagebook.archive.register import renamed_assets
from outagebook.archive.register_join import join_register, spelt_like
from outagebook.archive.repeats import remove_repeats
from outagebook.archive.status import with_status
from outagebook.errors import InputError, did_you_mean
from outagebook.findings import Finding, Subject, Value
from outagebook.reading.columns import stack
from outagebook.reading.headers import header_key
from outagebook.wording import place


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
    invalid: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame({"source": []})
    )  # once checked


def _refuse_unknown_headers(source: str, options: ReadOptions, tables: list[Understanding]) -> None:
    """A file may lack a column that a setting names, but a slip in its name must not pass."""
    known = set().union(*map(headers_of, tables))
    known |= {header_key(key) for table in tables for key in table.columns}
    joined_by = [name for rule in options.incidents for name in rule.by]
    named = {
        "without": [*options.without],
        "planned_when": [*options.planned_when],
        "incidents": [name for name in joined_by if name not in {"id", "end", "source"}],
        "last_seen_by": [options.last_seen_by] if options.last_seen_by else [],
    }
    for key, headers in named.items():
        for header in (header for header in headers if header_key(header) not in known):
            choices = [name for table in tables for name in [*table.unused, *table.columns]]
            raise InputError(
                f"params.yaml, source {source}: `{key}` names the column '{header}', which no "
                f"file has.{did_you_mean(header, choices)}"
            )


def _lacking_headers(
    source: str, options: ReadOptions, tables: list[Understanding]
) -> list[Finding]:
    """Tables without a column that tells planned or cancelled rows in the others."""
    findings = []
    for header in dict.fromkeys([*options.planned_when, *options.without]):
        lacking = [
            place(table.file, table.sheet)
            for table in tables
            if header_key(header) not in headers_of(table) and header not in table.columns
        ]
        if lacking:
            numbers: dict[str, Value] = {"header": header, "places": lacking}
            findings.append(Finding("uneven_files.mark", numbers, Subject(source)))
    return findings


def gather_source(
    source: str,
    options: ReadOptions,
    reading: Reading,
    corrections: pd.DataFrame,
    sustained_minutes: float,
    first_month: int = 1,
) -> Gathered:
    if reading.records["start"].isna().all():  # beside files that are read, the gate judges
        refuse_unread_starts(reading)
    _refuse_unknown_headers(source, options, reading.tables)
    unique = remove_repeats(reading, source, options)
    own = corrections[corrections["source"] == source]
    corrected = apply_corrections(unique.records, own, options)
    records = corrected.records
    if options.merge_look_alikes:
        records = with_look_alikes_merged(records)
    return Gathered(
        with_status(records, options.timezone, sustained_minutes, first_month),
        stack([reading.set_aside, unique.set_aside, corrected.set_aside]),
        reading.bad_cells,
        corrected.applied,
        unique.findings + _lacking_headers(source, options, reading.tables),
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


def headers_of(table: Understanding) -> set[str]:
    """The keys of all of a table's headers."""
    used = [header for headers in table.columns.values() for header in headers]
    return set(map(header_key, [*used, *table.unused]))
