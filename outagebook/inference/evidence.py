"""One source's records as the guesses about its rows see them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive.diagnostics import headers_of
from outagebook.archive.in_parts import Outline
from outagebook.archive.incidents import key_column, key_of
from outagebook.archive.options import Joining, ReadOptions
from outagebook.archive.outlines import by_day, by_label
from outagebook.archive.records import TableLayout
from outagebook.archive.unread_columns import cell_column, cell_columns
from outagebook.checks.checked_archive import Settled
from outagebook.findings import Finding, Subject, Value
from outagebook.inference.profile import Column, Holds
from outagebook.inference.words import Vocabulary
from outagebook.reading.columns import stack
from outagebook.reading.headers import TIME_FIELDS, header_key
from outagebook.reading.places import PLACE, place_texts

_MOST_ROWS = 300_000
_OF_TIES = ("start", "start_local", "duration_h", "flags", "file", "asset")


@dataclass(frozen=True)
class Suggestion:
    """A question, and whether the data leaves so little doubt that `init` may answer it."""

    finding: Finding
    sure: bool


def _of_source(table: pd.DataFrame, source: str) -> pd.DataFrame:
    own = table["source"] == source
    return table if own.all() else table[own].reset_index(drop=True)


def _with_some_keys(
    table: pd.DataFrame, source: str, by: str, every: int, columns: list[str]
) -> pd.DataFrame:
    chosen = (key_of(table, [by]) >> np.uint64(8)) % np.uint64(every) == 0
    return table.loc[chosen & (table["source"] == source), columns]


@dataclass(frozen=True)
class Evidence:
    """`records` and `incidents` are in time order, with the cells of the unread columns. They load
    the whole archive, so a guess first looks for its signs in the outlines."""

    source: str
    options: ReadOptions
    settled: Settled
    with_invalid: bool = False  # among the `records` and their `labels`

    @cached_property
    def records(self) -> pd.DataFrame:
        valid = _of_source(self.settled.records.whole, self.source)
        names = [*PLACE, "cause", *self.headers]
        return stack([valid[names], self._invalid[names]]) if len(self._invalid) else valid

    @cached_property
    def incidents(self) -> pd.DataFrame:
        return _of_source(self.settled.incidents.whole, self.source)

    @cached_property
    def _invalid(self) -> pd.DataFrame:
        invalid = self.settled.noted.invalid
        return _of_source(invalid, self.source) if self.with_invalid else invalid[:0]

    @property
    def blank(self) -> pd.DataFrame:
        return self.settled.records.blank

    @cached_property
    def tables(self) -> list[TableLayout]:
        return [table for table in self.settled.noted.tables if table.source == self.source]

    def record_outline(self, outline: Outline) -> pd.DataFrame:
        return _of_source(self.settled.records.each(outline), self.source)

    def incident_outline(self, outline: Outline) -> pd.DataFrame:
        return _of_source(self.settled.incidents.each(outline), self.source)

    @cached_property
    def labels(self) -> pd.DataFrame:
        invalid = [by_label(self._invalid)] if len(self._invalid) else []
        return stack([self.record_outline(by_label), *invalid])

    @cached_property
    def record_count(self) -> int:
        return int(self.record_outline(by_day)["records"].sum())

    @cached_property
    def incident_count(self) -> int:
        return int(self.incident_outline(by_day)["records"].sum())

    @property
    def has_timed_records(self) -> bool:
        return bool(self.record_outline(by_day)["timed"].any())

    @property
    def has_timed_incidents(self) -> bool:
        return bool(self.incident_outline(by_day)["timed"].any())

    def thinned(self, by: str) -> tuple[pd.DataFrame, np.ndarray]:
        """The incidents and their keys by a field or a header. Where they are too many to look at
        whole, all those of some of the keys."""
        incidents, every = self.settled.incidents, self.incident_count // _MOST_ROWS + 1
        if self.incident_count <= _MOST_ROWS:
            return self.incidents, key_of(self.incidents, [by])
        columns = list(dict.fromkeys([*_OF_TIES, key_column(self.blank, by)]))
        read = ["source", *columns]
        rows = incidents.each(_with_some_keys, self.source, by, every, columns, columns=read)
        if rows.empty:
            rows = _of_source(incidents.rows(0, len(incidents), read), self.source)
        return rows, key_of(rows, [by])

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
        return {name: found[name] for name in cell_columns(self.blank) if name in found}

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

    def suggestion(
        self,
        code: str,
        rows: pd.DataFrame,
        setting: Mapping[str, Value],
        sure: bool = False,
        **numbers: Value,
    ) -> Suggestion:
        about = {"records": len(rows), "places": [*place_texts(rows[:3])], **numbers}
        return Suggestion(Finding(code, about, Subject(self.source), setting=setting), sure)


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
