"""Stage: from parsed records to the checked events, or a stop at the gate."""

import logging
import operator
from dataclasses import asdict, dataclass, replace
from functools import partial

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive.causes import classify_causes
from outagebook.archive.corrections import LISTED, apply_corrections, read_corrections
from outagebook.archive.period import in_period, settle_coverage
from outagebook.archive.record_columns import published_form, with_one_spelling
from outagebook.archive.records import Understanding
from outagebook.archive.register import current_names, renamed_assets
from outagebook.archive.register_join import join_register, register_from_records, spelt_like
from outagebook.archive.repeats import remove_repeats
from outagebook.archive.status import tally, with_status
from outagebook.archive.time_order import in_time_order
from outagebook.checks import expectations, rules
from outagebook.checks.cells import cause_findings
from outagebook.checks.files import uneven_columns
from outagebook.checks.findings import Finding
from outagebook.checks.register import register_findings, unregistered_assets
from outagebook.checks.screening import Screened, gate_message, screen
from outagebook.checks.years import archive_findings
from outagebook.errors import GateError, InputError, did_you_mean
from outagebook.reading.columns import empty_table, stack, text_table
from outagebook.reading.places import PLACE
from outagebook.reading.small_tables import refuse
from outagebook.tasks.stage import Stage
from outagebook.threads import on_threads
from outagebook.wording import count, some
from outagebook.workspace.checked_archive import write_archive
from outagebook.workspace.files import write_json
from outagebook.workspace.folders import ROWS_TO_MEND
from outagebook.workspace.parsed import load_reading, load_register
from outagebook.workspace.settings import Source
from outagebook.workspace.snapshot import read_snapshot
from outagebook.workspace.tables import write_csv, write_tables

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Gathered:
    """Records without repeats and with their corrections, not yet checked."""

    records: pd.DataFrame
    set_aside: pd.DataFrame
    bad_cells: pd.DataFrame
    corrections: pd.DataFrame
    findings: list[Finding]
    tables: list[tuple[str, Understanding]]
    skipped: list[str]
    register: pd.DataFrame | None = None


def _corrections(stage: Stage) -> pd.DataFrame:
    workspace, names = stage.workspace, [source.name for source in stage.settings.sources]
    tables = [
        read_corrections(file.path(workspace), file.name, stage.settings.corrections)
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


def _gather_source(stage: Stage, source: Source, corrections: pd.DataFrame) -> Gathered:
    reading = load_reading(stage, source.name)
    unique = remove_repeats(reading, source.name, source.timezone)
    own = corrections[corrections["source"] == source.name]
    corrected = apply_corrections(unique.records, own, source)
    return Gathered(
        with_status(corrected.records, source.timezone, stage.settings.sustained_minutes),
        stack([reading.set_aside, unique.set_aside, corrected.set_aside]),
        reading.bad_cells,
        corrected.applied,
        unique.findings + uneven_columns(source.name, reading.tables),
        [(source.name, table) for table in reading.tables],
        reading.skipped,
    )


def gather(stage: Stage) -> Gathered:
    """All the sources as the expectations see them."""
    corrections, settings = _corrections(stage), stage.settings
    parts = [_gather_source(stage, source, corrections) for source in settings.sources]
    records = stack([part.records for part in parts])
    register, skipped = load_register(stage)
    names = current_names(register, settings.assets.renamed if settings.assets else {})
    records = with_one_spelling(renamed_assets(records, names))
    if register is not None:
        register = spelt_like(register.drop(columns="former_names", errors="ignore"), records)
        records = join_register(records, register)
    return Gathered(
        classify_causes(records, settings.causes),
        stack([part.set_aside for part in parts]),
        stack([part.bad_cells for part in parts]),
        stack([part.corrections for part in parts]),
        [finding for part in parts for finding in part.findings],
        [table for part in parts for table in part.tables],
        [line for part in parts for line in part.skipped] + skipped,
        register,
    )


def _hold_gate(stage: Stage, gathered: Gathered) -> Screened:
    listed, checked = stage.workspace.root / ROWS_TO_MEND, len(gathered.records)
    listed.unlink(missing_ok=True)
    if not checked:
        reasons = gathered.set_aside["reason"].value_counts().to_dict()
        raise InputError(
            "The sources hold no outage record"
            + "".join(f"; set aside as {reason}: {rows:,}" for reason, rows in reasons.items())
            + ". Check the files, and `where` in params.yaml."
        )
    log.info("checking %s", count(checked, "record"))
    checks = [*rules.BUILT_IN, *stage.settings.expectations]
    screened = screen(gathered.records, checks, expectations.judge)
    invalid, limit = screened.set_aside, stage.settings.gate.max_invalid_share
    if len(invalid) / checked > limit or len(invalid) == checked:
        invalid = invalid.sort_values(PLACE)
        write_csv(invalid, listed)
        raise GateError(gate_message(invalid, checked, limit, ROWS_TO_MEND))
    return screened


def _unmended(gathered: Gathered, kept: pd.DataFrame) -> pd.DataFrame:
    """The unreadable cells of the records that count, less those that a correction replaced."""
    near = text_table(kept[kept["row"].isin(gathered.bad_cells["row"])], [*PLACE, "id"])
    cells = gathered.bad_cells.merge(near, on=PLACE)
    mended = gathered.corrections.assign(
        field=lambda c: c["column"].str.replace("_(h|km)$", "", regex=True)
    )
    keys = ["source", "id", "field"]
    return cells[
        ~pd.MultiIndex.from_frame(cells[keys]).isin(pd.MultiIndex.from_frame(mended[keys]))
    ]


def _bad_cell_findings(cells: pd.DataFrame) -> list[Finding]:
    return [
        Finding(
            "bad_cells",
            f"In the column for {field}, {count(len(rows), 'cell')} could not be read "
            f"({some(map(repr, rows['text'].unique()), 3)}). The outages still count.",
        )
        for field, rows in cells.groupby("field")
    ]


def _by_severity(stage: Stage, findings: list[Finding]) -> list[Finding]:
    severity = stage.settings.checks.model_dump()
    if stops := [
        f"{f.text} (checks.{f.check})" for f in findings if severity.get(f.check) == "stop"
    ]:
        raise GateError("\n".join([*stops, "Mend the data, or set the check to `warn`."]))
    return [finding for finding in findings if severity.get(finding.check) != "off"]


def _write_quality(
    stage: Stage, gathered: Gathered, screened: Screened, coverage: Coverage
) -> None:
    kept = gathered.records
    set_aside = stack([gathered.set_aside, screened.set_aside]).sort_values(PLACE)
    tables = {
        "set_aside": set_aside,
        "bad_cells": _unmended(gathered, kept),
        "corrections": gathered.corrections.drop(columns="place"),
        "expectations": screened.results,
    }
    findings = gathered.findings + archive_findings(kept, set_aside, coverage)
    findings += screened.findings + _bad_cell_findings(tables["bad_cells"]) + cause_findings(kept)
    if gathered.register is not None:
        tables["unregistered"] = unregistered_assets(kept, gathered.register)
        findings += register_findings(kept, gathered.register, tables["unregistered"])
    about = {
        "findings": [asdict(finding) for finding in _by_severity(stage, findings)],
        "tables": [{"source": source, **asdict(table)} for source, table in gathered.tables],
        "skipped": gathered.skipped,
        **tally(kept),
    }
    write_tables(tables, stage.workspace.stages / "quality")
    write_json(stage.workspace.stages / "quality" / "about.json", about)


def run(stage: Stage) -> None:
    settings = stage.settings
    gathered = gather(stage)
    screened = _hold_gate(stage, gathered)
    kept = in_time_order(gathered.records, screened.valid)
    gathered = replace(gathered, records=kept)  # frees the unsorted copy
    coverage = settle_coverage(kept, **settings.period.model_dump())
    kept["in_period"] = in_period(kept, coverage)
    from_archive = settings.assets and settings.assets.from_archive
    register = register_from_records(kept) if from_archive else gathered.register
    writers = [
        partial(write_archive, stage.workspace, published_form(kept), register, coverage),
        partial(_write_quality, stage, gathered, screened, coverage),
    ]
    on_threads(operator.call, writers)
