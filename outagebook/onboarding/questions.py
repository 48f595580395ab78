"""A workspace's open questions, each with the count of failures that a yes would give."""

import datetime as dt
import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.archive.excluded_rows import INVALID
from outagebook.archive.record_store import RecordStore
from outagebook.archive.records import TableLayout
from outagebook.checks import expectations, rules
from outagebook.checks.checked_archive import CheckedArchive, build_archive
from outagebook.checks.questions import Question, Setting, open_doubts, with_impact, with_setting
from outagebook.checks.rules import Rule
from outagebook.checks.screening import evaluate_plainly
from outagebook.datasets.parsed import source_files
from outagebook.datasets.records import (
    open_store,
    record_rules,
    source_options,
    validate_workspace,
)
from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.inference.columns import duration_suggestions, infer_columns, sample_tables
from outagebook.inference.suggestions import doubts_of, evidence_of
from outagebook.onboarding.lost_input import open_losses
from outagebook.store.cache import Cache
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings
from outagebook.workspace.stage_settings import stage_settings, today_of

log = logging.getLogger(__name__)


def _evaluate(frame: pd.DataFrame, checks: Sequence[Rule]) -> list[np.ndarray]:
    """Great Expectations takes seconds to import, and only a user's own rules need it."""
    evaluate = evaluate_plainly if set(checks) <= set(rules.BUILT_IN) else expectations.evaluate
    return evaluate(frame, checks)


def _past_gate(
    workspace: Workspace, settings: Settings, store: RecordStore, today: dt.date, corrected: bool
) -> CheckedArchive:
    """Build the archive without the limit on invalid records, as an answer may lower them."""
    checks = [rule for rule in record_rules(settings) if rule.severity == "set_aside"]
    validated = validate_workspace(
        workspace, settings, store, checks, _evaluate, corrected=corrected
    )
    return build_archive(
        validated, settings.period, today, settings.first_month, with_overlaps=False
    )


def _unread_lengths(
    workspace: Workspace, settings: Settings, archive: CheckedArchive
) -> Iterator[Finding]:
    """An end or a duration that `init` would find, in a source that is read with neither."""
    for evidence in evidence_of(archive, source_options(settings)):
        options = evidence.options
        if evidence.has_timed_records or not any(t.unused for t in evidence.tables):
            continue
        file = source_files(workspace, evidence.source)[-1]
        samples = sample_tables(file.path(workspace), file.name, options)
        found = infer_columns(samples, options.columns, evidence.words)
        yield from (suggestion.finding for suggestion in duration_suggestions(evidence, found))


def find_doubts(workspace: Workspace, settings: Settings, archive: CheckedArchive) -> list[Finding]:
    """The findings that ask something which has not been answered."""
    sources = source_options(settings)
    lengths = open_doubts(_unread_lengths(workspace, settings, archive), sources)
    doubts = doubts_of(archive, sources) + lengths
    if settings.checks.lost_input == "off":
        return [doubt for doubt in doubts if doubt.check != "lost_input"]
    return doubts


def questions_with_impact(
    workspace: Workspace,
    settings: Settings,
    doubts: Sequence[Finding],
    failures: int,
    today: dt.date,
    cache: Cache | None = None,
) -> list[Question]:
    """Count the failures again under each doubt's setting. `cache` keeps files that are reread."""
    sources = source_options(settings)

    def recount(name: str, setting: Setting) -> int | None:
        log.info("working out what a yes would change in %s", name)
        changed = [with_setting(s, setting) if s.name == name else s for s in settings.sources]
        trial = settings.model_copy(update={"sources": tuple(changed)})
        read_anew = {s.name for s in changed if s.reading_key != sources[s.name].reading_key}
        # A yes that changes the ids leaves corrections to be quoted anew; it still has an impact.
        for corrected in (True, False):
            with suppress(InputError), open_store(workspace, changed, read_anew, cache) as store:
                return _past_gate(workspace, trial, store, today, corrected).failures
        return None

    return with_impact(doubts, failures, recount)


@dataclass(frozen=True)
class Review:
    """What wants the user's eye before a run. `records` counts the invalid ones too."""

    questions: list[Question]
    invalid: pd.DataFrame
    bad_cells: pd.DataFrame
    tables: list[TableLayout]
    records: int
    failures: int


def current_review(workspace: Workspace) -> Review:
    """Of the files as last read, under the settings as last resolved."""
    settings = stage_settings(workspace, "incidents")
    today = today_of(settings)
    with open_store(workspace, settings.sources) as store:
        archive = _past_gate(workspace, settings, store, today, corrected=True)
        doubts, failures = find_doubts(workspace, settings, archive), archive.failures
    found = archive.diagnostics
    return Review(
        open_losses(workspace, failures)
        + questions_with_impact(workspace, settings, doubts, failures, today),
        found.set_aside[found.set_aside["kind"] == INVALID],
        found.bad_cells,
        found.tables,
        found.records,
        failures,
    )
