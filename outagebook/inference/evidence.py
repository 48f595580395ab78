"""One source's records as the guesses about its rows see them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive.gathering import headers_of
from outagebook.archive.options import Joining, ReadOptions
from outagebook.archive.records import Understanding
from outagebook.archive.unread_columns import cell_column, cell_columns
from outagebook.findings import Finding, Subject, Value
from outagebook.inference.profile import Column, Holds
from outagebook.inference.words import Vocabulary
from outagebook.reading.headers import TIME_FIELDS, header_key
from outagebook.reading.places import place_texts


@dataclass(frozen=True)
class Hunch:
    """A question, and whether the data leaves so little doubt that `init` may answer it."""

    finding: Finding
    sure: bool


@dataclass(frozen=True)
class Evidence:
    """`records` and `incidents` are in time order. All have the cells of the unread columns."""

    source: str
    options: ReadOptions
    records: pd.DataFrame
    incidents: pd.DataFrame
    invalid: pd.DataFrame
    tables: list[Understanding]
    raised: list[Finding]  # on the way from rows to records

    @cached_property
    def words(self) -> Vocabulary:
        return Vocabulary(self.options.words)

    @cached_property
    def headers(self) -> dict[str, str]:
        """The header of each column of cells."""
        carried = [
            header
            for table in self.tables
            for header in [*table.unused, *table.columns.get("planned", ())]
        ]
        found = {cell_column(header): header for header in reversed(carried)}
        return {name: found[name] for name in cell_columns(self.records) if name in found}

    def spellings(self, field: str) -> list[list[str]]:
        """The headers of a field in each kind of table."""
        found = (tuple(table.columns[field]) for table in self.tables if field in table.columns)
        return [list(headers) for headers in dict.fromkeys(found)]

    def header(self, column: str) -> str:
        """What to call a column of the records in a setting: its header, if it has just one."""
        own = self.spellings(column)
        return self.headers.get(column) or (own[0][0] if [*map(len, own)] == [1] else column)

    def column_setting(self, field: str, headers: list[str]) -> dict[str, Value]:
        """The setting that reads a field from these headers, in the tables that have them."""
        wanted = set(map(header_key, headers))
        choices, lacking = [headers], False
        for table in self.tables:
            if not wanted <= headers_of(table):
                own = table.columns.get(field)
                choices += [own] if own and own not in choices else []
                lacking |= not own
        columns = {field: column_value(field, choices)}
        # A header that is named is no longer recognised for another field, unless named there too.
        for other in {key for table in self.tables for key in table.columns} - {field}:
            theirs = self.spellings(other)
            if other not in self.options.columns and any(set(own) & set(headers) for own in theirs):
                columns[other] = column_value(other, theirs)
        setting: dict[str, Value] = {"columns": dict(sorted(columns.items()))}
        if lacking and field not in self.options.optional_columns:
            setting["optional_columns"] = [*self.options.optional_columns, field]
        return setting

    def joining_setting(self, by: list[str], gap_min: float | None = None) -> dict[str, Value]:
        """The source's rules for incidents, with one more."""
        rules = [*self.options.incidents, Joining(by=tuple(by), gap_min=gap_min)]
        return incidents_setting(rules)

    def hunch(
        self,
        code: str,
        rows: pd.DataFrame,
        setting: Mapping[str, Value],
        sure: bool = False,
        **numbers: Value,
    ) -> Hunch:
        about = {"records": len(rows), "places": [*place_texts(rows[:3])], **numbers}
        return Hunch(Finding(code, about, Subject(self.source), setting=setting), sure)


def incidents_setting(rules: list[Joining]) -> dict[str, Value]:
    written: list[Value] = []
    for rule in dict.fromkeys(rules):
        by: Value = list(rule.by) if rule.by[1:] else rule.by[0]
        gap = {} if rule.gap_min is None else {"gap_min": round(rule.gap_min)}
        written.append({"by": by, **gap})
    return {"incidents": written if written[1:] else written[0]}


def column_value(key: str, choices: list[list[str]]) -> Value:
    """A key of `columns` as people would write it."""
    if key in TIME_FIELDS and len(choices) == 1:
        return choices[0] if choices[0][1:] else choices[0][0]
    if key in TIME_FIELDS:
        return choices
    written: list[Value] = [headers if headers[1:] else headers[0] for headers in choices]
    return written[0] if len(choices) == 1 and not choices[0][1:] else written


def holds_times(column: pd.Series) -> bool:
    sample = pa.array(column.dropna()[:200].astype("str"), pa.string())
    holds = Column("", sample, np.zeros(len(sample))).holds
    return holds in {Holds.MOMENTS, Holds.DATES, Holds.CLOCKS}
