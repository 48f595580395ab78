"""From the screened records to what the figures count: incidents within a period."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.deliveries import delivered_only
from outagebook.archive.forgotten import without_forgotten
from outagebook.archive.gathering import Gathered
from outagebook.archive.incidents import join_incidents
from outagebook.archive.options import ReadOptions
from outagebook.archive.period import settle_coverage, with_period
from outagebook.archive.status import counted
from outagebook.checks.options import Period


@dataclass(frozen=True)
class Settled:
    """`gathered` has the valid records in time order. With none, there is no `coverage`."""

    gathered: Gathered
    incidents: pd.DataFrame
    coverage: Coverage | None
    asked_for: Coverage | None = None  # with the months that were not delivered

    @property
    def failures(self) -> int:
        return int(counted(self.incidents).sum()) if self.coverage else 0

    @property
    def joins_records(self) -> bool:
        return len(self.incidents) < len(self.gathered.records)


def settle(
    valid: Gathered,
    sources: Mapping[str, ReadOptions],
    sustained_minutes: float,
    period: Period,
    today: dt.date | None = None,
    first_month: int = 1,
) -> Settled:
    if valid.records.empty:
        return Settled(valid, valid.records, None)
    asked_for = settle_coverage(
        valid.records, **period.model_dump(), today=today, first_month=first_month
    )
    declared = [*period.covered_years, *period.missing_years]
    coverage, late = delivered_only(valid.records, asked_for, sources, declared)
    rules = {name: options.incidents for name, options in sources.items()}
    joined = join_incidents(with_period(valid.records, coverage), rules, sustained_minutes)
    trusted = [name for name, options in sources.items() if options.keep_long_open]
    joined, forgotten = without_forgotten(joined, coverage, trusted)
    gathered = replace(valid, records=joined.records, findings=valid.findings + forgotten + late)
    return Settled(gathered, joined.incidents, coverage, asked_for)
