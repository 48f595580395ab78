"""A workspace's parsed files under its settings: cut into parts, checked, and held to the gate."""

import datetime as dt
import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from outagebook.archive.corrections import LISTED, read_corrections
from outagebook.archive.diagnostics import Noted, noted_together
from outagebook.archive.in_parts import InParts
from outagebook.archive.register import current_names
from outagebook.archive.register_join import spelt_like
from outagebook.archive.spellings import settle_spellings
from outagebook.archive.time_doubts import unread_start_texts
from outagebook.checks import expectations, rules
from outagebook.checks.checked_archive import Settled, settle
from outagebook.checks.rules import Rule
from outagebook.checks.screening import Judge, Screened, gate_message, with_invalid
from outagebook.datasets.amending import amend_source
from outagebook.datasets.checked_parts import (
    are_kept,
    check_parts,
    found_in,
    screened_together,
    valid_records,
)
from outagebook.datasets.parsed import load_register, parse_source, parsed_folders
from outagebook.datasets.parts import Common, Part, cut_into_parts
from outagebook.datasets.pieces import ParsedFile, open_parsed
from outagebook.errors import GateError, InputError, did_you_mean
from outagebook.reading.columns import empty_table, joint_kinds, stack
from outagebook.reading.places import PLACE
from outagebook.reading.small_tables import refuse
from outagebook.store.tables import write_csv
from outagebook.threads import ParallelMap, on_threads
from outagebook.wording import count
from outagebook.workspace.folders import ROWS_TO_MEND, Workspace
from outagebook.workspace.settings import Settings, Source
from outagebook.workspace.snapshot import read_snapshot

log = logging.getLogger(__name__)


def _corrections(workspace: Workspace, settings: Settings) -> pd.DataFrame:
    names = [source.name for source in settings.sources]
    tables = [
        read_corrections(file.path(workspace), file.name, settings.corrections)
        for file in read_snapshot(workspace, "corrections").files
        if file.bytes
    ]
    listed = stack(tables) if tables else empty_table(LISTED)
    if len(names) == 1:
        listed["source"] = listed["source"].replace("", names[0])
    refuse(
        [
            f"{line.place}: the correction of {line.id} names the source '{line.source}'."
            + (did_you_mean(line.source, names) or f" The sources are: {', '.join(names)}.")
            for line in listed[~listed["source"].isin(names)].itertuples()
        ]
    )
    return listed


@dataclass(frozen=True)
class Plan:
    """The archive before it is checked: its `parts`, and all else in `noted`."""

    noted: Noted
    parts: list[Part]
    records: int


@dataclass(frozen=True)
class Checked:
    noted: Noted
    valid: InParts
    screened: Screened
    mismatches: pd.DataFrame  # with the register


class Checker:
    """Checks a workspace under its settings or under others on trial, and keeps what it made."""

    def __init__(self, workspace: Workspace, spread: ParallelMap = on_threads) -> None:
        self.workspace, self._spread = workspace, spread
        self._cache = workspace.cache("checked")

    def files(self, source: Source, anew: bool = False) -> list[ParsedFile]:
        if anew or not (folders := parsed_folders(self.workspace, source)):
            folders = parse_source(self._cache, self.workspace, source)
        return on_threads(open_parsed, folders)

    def plan(
        self, settings: Settings, changed: Collection[str] = (), *, corrected: bool = True
    ) -> Plan:
        """The sources that are `changed` since they were parsed are read anew."""
        corrections = _corrections(self.workspace, settings) if corrected else empty_table(LISTED)
        amended = [
            (source, amend_source(source, self.files(source, source.name in changed), corrections))
            for source in settings.sources
        ]
        noted = noted_together([own.noted for _, own in amended])
        filled = [(source, own) for source, own in amended if len(own)] or amended[:1]
        register, skipped = load_register(self.workspace)
        spellings = settle_spellings(
            {source.name: own.labels for source, own in filled},
            source_options(settings),
            current_names(register, settings.assets.renamed if settings.assets else {}),
        )
        if register is not None:
            register = spelt_like(register, spellings.labels)
        columns = joint_kinds(own.columns for _, own in filled)
        common = Common(columns, settings.sustained_minutes, settings.first_month, settings.causes)
        return Plan(
            replace(noted, register=register, skipped=noted.skipped + skipped),
            cut_into_parts(filled, spellings.by_source, common, register),
            sum(len(own) for _, own in filled),
        )

    def check(self, plan: Plan, checks: Sequence[Rule], judge: Judge) -> Checked:
        parts = check_parts(self._cache, plan.parts, checks, judge, self._spread)
        screened = screened_together(parts, checks)
        noted = with_invalid(plan.noted, screened)
        valid = valid_records(self._cache, parts)
        return Checked(noted, valid, screened, found_in(parts, "mismatches"))

    def has_checked(self, plan: Plan, checks: Sequence[Rule], judge: Judge) -> bool:
        return are_kept(self._cache, plan.parts, checks, judge)

    def drop_unused(self) -> None:
        self._cache.keep_only(self._cache.used)


def record_rules(settings: Settings) -> list[Rule]:
    return [*rules.BUILT_IN, *settings.expectations]


def hold_gate(checker: Checker, settings: Settings) -> Checked:
    """Check every record, and stop if too many are invalid."""
    plan, listed = checker.plan(settings), checker.workspace.root / ROWS_TO_MEND
    listed.unlink(missing_ok=True)
    if not plan.records:
        reasons = plan.noted.set_aside["reason"].value_counts().to_dict()
        raise InputError(
            "The sources hold no outage record"
            + "".join(f"; set aside as {reason}: {rows:,}" for reason, rows in reasons.items())
            + ". Check the files, and `where` in params.yaml."
        )
    log.info("checking %s", count(plan.records, "record"))
    checked = checker.check(plan, record_rules(settings), expectations.judge)
    tables = plan.noted.tables
    if stops := [f.text for f in checked.screened.findings(tables) if f.severity == "stop"]:
        raise GateError("\n".join([*stops, "Mend them, or lower the severity."]))
    invalid, limit = checked.screened.set_aside, settings.gate.max_invalid_share
    if len(invalid) / plan.records > limit or len(invalid) == plan.records:
        invalid = invalid.sort_values(PLACE)
        write_csv(invalid, listed)
        causes = unread_start_texts(f for table in tables for f in table.findings)
        raise GateError(gate_message(invalid, plan.records, limit, ROWS_TO_MEND, causes))
    return checked


def source_options(settings: Settings) -> dict[str, Source]:
    return {source.name: source for source in settings.sources}


def settle_archive(settings: Settings, checked: Checked, today: dt.date) -> Settled:
    return settle(
        checked.noted,
        checked.valid,
        source_options(settings),
        settings.sustained_minutes,
        settings.period,
        today,
        settings.first_month,
    )
