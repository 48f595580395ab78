"""A workspace's open questions, each priced by counting the failures under its setting."""

import datetime as dt
import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.archive.records import TableLayout
from outagebook.archive.set_aside import INVALID
from outagebook.checks import expectations, rules
from outagebook.checks.checked_archive import Settled
from outagebook.checks.questions import Question, Setting, open_doubts, priced, with_setting
from outagebook.checks.rules import Rule
from outagebook.checks.screening import Judge, judge_plainly
from outagebook.datasets.parsed import source_files
from outagebook.datasets.records import (
    Checker,
    Plan,
    record_rules,
    settle_archive,
    source_options,
)
from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.inference.columns import infer_columns, length_suggestions, samples_of
from outagebook.inference.suggestions import doubts_of, evidence_of
from outagebook.onboarding.lost_input import open_losses
from outagebook.workspace.folders import Workspace
from outagebook.workspace.resolved import stage_settings, today_of
from outagebook.workspace.settings import Settings

log = logging.getLogger(__name__)


def _judge(frame: pd.DataFrame, checks: Sequence[Rule]) -> list[np.ndarray]:
    """Great Expectations takes seconds to import, and only a user's own rules need it."""
    judge = judge_plainly if set(checks) <= set(rules.BUILT_IN) else expectations.judge
    return judge(frame, checks)


def _settle_past_gate(checker: Checker, settings: Settings, plan: Plan, today: dt.date) -> Settled:
    """The archive whatever the gate would say, as an answer may be what lets it pass."""
    checks = record_rules(settings)
    judge: Judge = expectations.judge
    if not checker.has_checked(plan, checks, judge):  # else a run's own parts serve
        checks, judge = [rule for rule in checks if rule.severity == "set_aside"], _judge
    return settle_archive(settings, checker.check(plan, checks, judge), today)


def _unread_lengths(
    workspace: Workspace, settings: Settings, settled: Settled
) -> Iterator[Finding]:
    """An end or a duration that `init` would find, in a source that is read with neither."""
    for evidence in evidence_of(settled, source_options(settings)):
        options = evidence.options
        if evidence.has_timed_records or not any(t.unused for t in evidence.tables):
            continue
        file = source_files(workspace, evidence.source)[-1]
        samples = samples_of(file.path(workspace), file.name, options)
        found = infer_columns(samples, options.columns, evidence.words)
        yield from (suggestion.finding for suggestion in length_suggestions(evidence, found))


def open_questions(
    checker: Checker, settings: Settings, settled: Settled, today: dt.date
) -> list[Question]:
    sources = source_options(settings)

    def recount(name: str, setting: Setting) -> int | None:
        log.info("working out what a yes would change in %s", name)
        changed = [with_setting(s, setting) if s.name == name else s for s in settings.sources]
        trial = settings.model_copy(update={"sources": tuple(changed)})
        read_anew = {s.name for s in changed if s.reading_key != sources[s.name].reading_key}
        # A yes that changes the ids leaves corrections to be quoted anew; it still has a price.
        for corrected in (True, False):
            with suppress(InputError):
                plan = checker.plan(trial, read_anew, corrected=corrected)
                return _settle_past_gate(checker, trial, plan, today).failures
        return None

    lengths = open_doubts(_unread_lengths(checker.workspace, settings, settled), sources)
    doubts = doubts_of(settled, sources) + lengths
    if settings.checks.lost_input == "off":
        doubts = [doubt for doubt in doubts if doubt.check != "lost_input"]
    return priced(doubts, settled.failures, recount)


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
    settings, checker = stage_settings(workspace, "validate"), Checker(workspace)
    today = today_of(settings)
    settled = _settle_past_gate(checker, settings, checker.plan(settings), today)
    losses, noted = open_losses(workspace, settled.failures), settled.noted
    return Review(
        losses + open_questions(checker, settings, settled, today),
        noted.set_aside[noted.set_aside["kind"] == INVALID],
        noted.bad_cells,
        noted.tables,
        len(settled.records) + len(noted.invalid),
        settled.failures,
    )
