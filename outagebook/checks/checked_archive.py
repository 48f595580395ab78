"""Building the checked archive: sorting valid records, finding their period, joining incidents."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.deliveries import delivered_only
from outagebook.archive.derived_columns import sort_valid_records
from outagebook.archive.diagnostics import Diagnostics
from outagebook.archive.flags import Flag, flags_as_text, has_flag
from outagebook.archive.forgotten import flag_forgotten
from outagebook.archive.incidents import flag_overlaps, join_incidents
from outagebook.archive.period import find_coverage, in_period, with_period
from outagebook.archive.record_columns import cell_columns, published_order
from outagebook.archive.record_table import RecordTable
from outagebook.archive.status import Counts, count_incidents
from outagebook.checks.options import Period
from outagebook.checks.validation import Validated
from outagebook.store.database import sql_names


@dataclass(frozen=True)
class CheckedArchive:
    """The valid records and their incidents, which last as long as their database is open.

    Attributes
    ----------
    records, incidents : RecordTable
        One and the same, where no records are joined.
    invalid : pandas.DataFrame
        The records that failed a rule, in reading order.
    coverage, asked_for : Coverage or None
        The period without, and with, the months that were not delivered. None without records.
    forgotten : pandas.DataFrame or None
        The open failures that count as of unknown length.
    """

    diagnostics: Diagnostics
    register: pd.DataFrame | None
    records: RecordTable
    incidents: RecordTable
    invalid: pd.DataFrame
    coverage: Coverage | None = None
    asked_for: Coverage | None = None
    forgotten: pd.DataFrame | None = None

    @cached_property
    def counts(self) -> Counts:
        assert self.coverage and self.forgotten is not None
        days = with_period(self.incidents.days, self.coverage)
        return count_incidents(len(self.records), days, with_period(self.forgotten, self.coverage))

    @property
    def failures(self) -> int:
        return self.counts["sustained"] if self.coverage else 0

    @property
    def joins_records(self) -> bool:
        return self.incidents is not self.records

    def row_groups(self, table: RecordTable) -> Iterator[pd.DataFrame]:
        """The records or the incidents as their Parquet file has them, a row group at a time."""
        sources = {*self.records.days["source"].unique(), *self.invalid["source"].unique()}
        name = ("source || ':' || " if len(sources) > 1 else "") + "coalesce(incident, id)"
        columns = [c for c in table.columns if c not in {"incident", *cell_columns(table.columns)}]
        selected = f"{sql_names(columns)}, {name} AS incident, incident IS NULL AS _has_own_id"
        for rows in table.row_groups(selected):
            # The steps of one outage are meant to share its id.
            are_steps = rows.pop("_has_own_id").to_numpy(bool) & self.joins_records
            rows["flags"] = rows["flags"].mask(are_steps, rows["flags"] & ~int(Flag.ID_REPEATED))
            rows["in_period"] = in_period(rows, self.coverage) if self.coverage else True
            if self.forgotten is not None and len(self.forgotten):
                rows["forgotten"] = has_flag(rows, Flag.FORGOTTEN)
            yield rows.assign(flags=flags_as_text(rows["flags"]))[published_order(rows.columns)]


def build_archive(
    validated: Validated,
    period: Period,
    today: dt.date | None = None,
    first_month: int = 1,
    *,
    with_overlaps: bool = True,
) -> CheckedArchive:
    """Sort the valid records, find their period, and join them into incidents.

    No count depends on the flags of overlaps, so a caller that only counts can spare them.
    """
    store, diagnostics = validated.store, validated.diagnostics
    columns = sort_valid_records(store.database, validated.completed)
    records, register = (
        RecordTable(store.database, "records", columns),
        validated.completed.register,
    )
    invalid = store.frame("FROM completed SEMI JOIN invalid USING (__record) ORDER BY __record")
    if not len(records):
        return CheckedArchive(diagnostics, register, records, records, invalid)
    asked_for = find_coverage(records, **period.model_dump(), today=today, first_month=first_month)
    declared = [*period.covered_years, *period.missing_years]
    coverage, late = delivered_only(records.days, asked_for, store.options, declared)
    incidents = join_incidents(records, {s.name: s.options.joining_rules for s in store.sources})
    if with_overlaps:
        flag_overlaps(records, incidents)
    trusted = [source.name for source in store.sources if source.options.keep_long_open]
    forgotten, questions = flag_forgotten(records, incidents, coverage, trusted)
    diagnostics = replace(diagnostics, findings=diagnostics.findings + questions + late)
    return CheckedArchive(
        diagnostics, register, records, incidents, invalid, coverage, asked_for, forgotten
    )
