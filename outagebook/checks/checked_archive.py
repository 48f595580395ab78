"""From the screened records to what the figures count: incidents within a period."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.deliveries import delivered_only
from outagebook.archive.diagnostics import Noted
from outagebook.archive.finishing import Finish, as_own_incidents, finishes_of
from outagebook.archive.forgotten import forgotten_failures, records_of
from outagebook.archive.in_parts import AT, InMemory, InParts
from outagebook.archive.incidents import join_incidents
from outagebook.archive.options import ReadOptions
from outagebook.archive.outlines import by_day
from outagebook.archive.period import settle_coverage, with_period
from outagebook.archive.status import Counts, tally
from outagebook.archive.time_order import overlaps_across, with_overlaps
from outagebook.checks.options import Period


@dataclass(frozen=True)
class Settled:
    """The valid `records` and their `incidents`, each with what is left to do to its parts.

    With no record, there is no `coverage`.
    """

    noted: Noted
    records: InParts
    incidents: InParts
    coverage: Coverage | None = None
    asked_for: Coverage | None = None  # with the months that were not delivered
    record_finishes: list[Finish] = field(default_factory=lambda: [Finish()])
    incident_finishes: list[Finish] = field(default_factory=lambda: [Finish()])
    forgotten: pd.DataFrame | None = None  # incidents

    @cached_property
    def counts(self) -> Counts:
        assert self.coverage and self.forgotten is not None
        days, lost = (
            with_period(own, self.coverage) for own in (self.incidents.each(by_day), self.forgotten)
        )
        return tally(len(self.records), days, lost)

    @property
    def forgotten_records(self) -> np.ndarray:
        """Their positions. Among the `records` they are still open."""
        parts = zip(self.records.cuts, self.record_finishes, strict=False)
        return np.array([first + at for first, finish in parts for at in finish.forgotten], int)

    @property
    def failures(self) -> int:
        return self.counts["sustained"] if self.coverage else 0

    @property
    def joins_records(self) -> bool:
        return len(self.incidents) < len(self.records)


def _joined(
    records: InParts, sources: Mapping[str, ReadOptions], minutes: float, with_source: bool
) -> tuple[InParts, InParts]:
    """An incident may reach over any number of years, so all the records are loaded."""
    whole, edges = records.rows(0, len(records)), records.cuts[1:-1]
    parts = (whole[first:stop] for first, stop in pairwise(records.cuts))
    flags = [own["flags"] for own in map(with_overlaps, parts, overlaps_across(records))]
    whole["flags"] = np.concatenate(flags)
    rules = {name: options.incidents for name, options in sources.items()}
    joined = join_incidents(whole, rules, minutes, with_source)
    named = InMemory(joined.records, edges)
    if joined.incidents is joined.records:
        return named, named
    firsts = whole["start"].take(edges)
    return named, InMemory(joined.incidents, joined.incidents["start"].searchsorted(firsts))


def settle(
    noted: Noted,
    records: InParts,
    sources: Mapping[str, ReadOptions],
    sustained_minutes: float,
    period: Period,
    today: dt.date | None = None,
    first_month: int = 1,
) -> Settled:
    if not len(records):
        return Settled(noted, records, records)
    asked_for = settle_coverage(
        records, **period.model_dump(), today=today, first_month=first_month
    )
    declared = [*period.covered_years, *period.missing_years]
    coverage, late = delivered_only(days := records.each(by_day), asked_for, sources, declared)
    with_source = len({*days["source"].unique(), *noted.invalid["source"].unique()}) > 1
    incidents = records
    if has_rules := any(options.incidents for options in sources.values()):
        records, incidents = _joined(records, sources, sustained_minutes, with_source)
    trusted = [name for name, options in sources.items() if options.keep_long_open]
    lost, asked = forgotten_failures(incidents, coverage, trusted)
    of_records = of_incidents = finishes_of(incidents, coverage, lost[AT].to_numpy())
    if not has_rules:
        of_records = of_incidents = as_own_incidents(records, of_records, with_source)
    elif incidents is not records:
        of_records = finishes_of(records, coverage, records_of(lost, records))
    noted = replace(noted, findings=noted.findings + asked + late)
    return Settled(noted, records, incidents, coverage, asked_for, of_records, of_incidents, lost)
