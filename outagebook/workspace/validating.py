"""A workspace's parsed files under its settings: gathered, and held to the gate."""

import datetime as dt
import logging
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from outagebook.archive.causes import classify_causes
from outagebook.archive.corrections import LISTED, read_corrections
from outagebook.archive.gathering import Gathered, gather_source, gather_sources, with_register
from outagebook.archive.register import current_names
from outagebook.archive.time_doubts import unread_start_texts
from outagebook.checks import expectations, rules
from outagebook.checks.rules import Rule
from outagebook.checks.screening import Screened, gate_message, screen
from outagebook.checks.settling import Settled, settle
from outagebook.errors import GateError, InputError, did_you_mean
from outagebook.reading.columns import empty_table, stack
from outagebook.reading.places import PLACE
from outagebook.reading.small_tables import refuse
from outagebook.wording import count
from outagebook.workspace.folders import ROWS_TO_MEND, Workspace
from outagebook.workspace.parsed import load_reading, load_register, read_anew
from outagebook.workspace.settings import Settings, Source
from outagebook.workspace.snapshot import read_snapshot
from outagebook.workspace.tables import write_csv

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


def gather(
    workspace: Workspace,
    settings: Settings,
    changed: Collection[str] = (),
    *,
    corrected: bool = True,
) -> Gathered:
    """All the sources as the expectations see them. Those `changed` since parsing are read anew."""
    corrections = _corrections(workspace, settings) if corrected else empty_table(LISTED)
    sources = []
    for source in settings.sources:
        reading = (read_anew if source.name in changed else load_reading)(workspace, source)
        sources.append(
            gather_source(
                source.name,
                source,
                reading,
                corrections,
                settings.sustained_minutes,
                settings.first_month,
            )
        )
    register, skipped = load_register(workspace)
    names = current_names(register, settings.assets.renamed if settings.assets else {})
    gathered = gather_sources(sources, names)
    if register is not None:
        gathered = with_register(gathered, register, skipped)
    return replace(gathered, records=classify_causes(gathered.records, settings.causes))


def record_rules(settings: Settings) -> list[Rule]:
    return [*rules.BUILT_IN, *settings.expectations]


def hold_gate(workspace: Workspace, settings: Settings, gathered: Gathered) -> Screened:
    """Check every record, and stop if too many are invalid."""
    listed, checked = workspace.root / ROWS_TO_MEND, len(gathered.records)
    listed.unlink(missing_ok=True)
    if not checked:
        reasons = gathered.set_aside["reason"].value_counts().to_dict()
        raise InputError(
            "The sources hold no outage record"
            + "".join(f"; set aside as {reason}: {rows:,}" for reason, rows in reasons.items())
            + ". Check the files, and `where` in params.yaml."
        )
    log.info("checking %s", count(checked, "record"))
    screened = screen(gathered.records, record_rules(settings), expectations.judge)
    invalid, limit = screened.set_aside, settings.gate.max_invalid_share
    if len(invalid) / checked > limit or len(invalid) == checked:
        invalid = invalid.sort_values(PLACE)
        write_csv(invalid, listed)
        causes = unread_start_texts(f for table in gathered.tables for f in table.findings)
        raise GateError(gate_message(invalid, checked, limit, ROWS_TO_MEND, causes))
    return screened


def source_options(settings: Settings) -> dict[str, Source]:
    return {source.name: source for source in settings.sources}


def settle_archive(settings: Settings, valid: Gathered, today: dt.date) -> Settled:
    sources = source_options(settings)
    return settle(
        valid, sources, settings.sustained_minutes, settings.period, today, settings.first_month
    )
