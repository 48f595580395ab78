"""Gathering the suggestions, questions and warnings about the sources of a checked archive."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice

import pandas as pd

from outagebook.archive.options import ReadOptions
from outagebook.archive.restated_rows import CONTINUED
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.checks.questions import open_doubts, question_id
from outagebook.findings import Finding, Subject, Value
from outagebook.inference.asset_names import name_suggestions
from outagebook.inference.evidence import Evidence, Suggestion
from outagebook.inference.joins_by_id import id_suggestions, used_again_suggestions
from outagebook.inference.joins_by_time import time_suggestions
from outagebook.inference.kinds import CODES, kind_suggestions
from outagebook.inference.labelled_rows import (
    MANY_MENTIONS,
    WORTH_ASKING,
    has_marker,
    label_columns,
    labels_of,
    planned_suggestions,
    void_suggestions,
)
from outagebook.inference.states import state_suggestions
from outagebook.inference.twin_rows import twin_suggestions
from outagebook.inference.unread_columns import column_suggestions

_MOST_ON_KINDS = 5  # at a time, as each choice of each is tried


def _planned_in_text(evidence: Evidence) -> Iterator[Finding]:
    cause = labels_of(evidence, "cause", unplanned=True)
    mentions = cause.those(evidence.words.says_planned) if cause.is_free_text else []
    if WORTH_ASKING <= cause.share(mentions) < MANY_MENTIONS:
        rows = sum(cause.counts[value] for value in mentions)
        numbers: dict[str, Value] = {
            "records": rows,
            "header": cause.header,
            "values": mentions[:5],
        }
        yield Finding("doubtful_rows.planned_in_text", numbers, Subject(evidence.source))


def _planned_unknown(evidence: Evidence) -> Iterator[Finding]:
    options = evidence.options
    if not (options.planned_files or options.state_log or has_marker(evidence)):
        few = [
            c.header for c in label_columns(evidence) if c.name != "cause" and 1 < len(c.every) <= 4
        ]
        kind = "by_cause" if evidence.options.planned_when else "no_mark"
        yield Finding(f"planned_unknown.{kind}", {"columns": few}, Subject(evidence.source), "note")


def _totals(evidence: Evidence) -> Iterator[Finding]:
    words = evidence.words
    for name, header in evidence.headers.items():
        named = words.has(header, "how_many") and words.has(header, "outage")
        if named and words.is_only(header, "how_many", "outage"):
            records = evidence.records_with(name)
            counts = pd.to_numeric(records[name].astype("str"), errors="coerce")
            if counts.sum() > 1.02 * len(records) and counts.duplicated().any():
                total = {"total": int(counts.sum()), "records": len(records)}
                yield Finding(
                    "doubtful_rows.totals", {"header": header, **total}, Subject(evidence.source)
                )


def cautions_of(evidence: Evidence) -> list[Finding]:
    planned = (
        []
        if evidence.options.planned
        else [*_planned_in_text(evidence), *_planned_unknown(evidence)]
    )
    return [*planned, *_totals(evidence)]


def evidence_of(archive: CheckedArchive, sources: Mapping[str, ReadOptions]) -> Iterator[Evidence]:
    for name, options in sources.items() if len(archive.records) else ():
        if (evidence := Evidence(name, options, archive)).incident_count:
            yield evidence


def _is_refused(evidence: Evidence, finding: Finding) -> bool:
    """Whether it was answered no, under this or an earlier header of its column."""
    header, topic = (str(finding.numbers.get(name, "")) for name in ("header", "topic"))
    names = evidence.names_of(header) if header and header in topic else [header]
    topics = [topic.replace(header, name, 1) for name in names]
    ids = {question_id(replace(finding, numbers={"topic": topic})) for topic in topics}
    return not ids.isdisjoint(evidence.options.answered_no)


def _joins(evidence: Evidence) -> Iterator[Suggestion]:
    """The ways to join rows, the likeliest first."""
    for found in evidence.archive.diagnostics.findings:
        if found.subject.source == evidence.source and found.code == CONTINUED:
            yield Suggestion(found, True).proven()
    if not evidence.options.state_log:
        yield from id_suggestions(evidence)
        twins = twin_suggestions(evidence)
        yield from (found for found in twins if found.is_proven)
        yield from time_suggestions(evidence)
        yield from twins


def suggestions_of(evidence: Evidence) -> list[Suggestion]:
    """In the order in which to act on them: a join rests on the rows and the names."""

    def is_open(suggestion: Suggestion) -> bool:
        return not _is_refused(evidence, suggestion.finding)

    # Whether rows are states decides what every other sign means.
    if states := [*filter(is_open, state_suggestions(evidence))]:
        return states[:1]
    marks = [*void_suggestions(evidence), *planned_suggestions(evidence)]
    kinds = [*filter(is_open, kind_suggestions(evidence, marks))]
    if any(found.finding.code in CODES for found in kinds):
        marks = [found for found in marks if found.finding.code != "ask.all_planned"]
    # Two ways to join the same rows would have the same impact, so only the likeliest is asked.
    joins = [*islice(filter(is_open, _joins(evidence)), 1)]
    others = [
        *marks,
        *kinds[:_MOST_ON_KINDS],
        # A way to join rows may name the asset itself.
        *(found for found in column_suggestions(evidence) if found.sure or not joins),
        *name_suggestions(evidence),
        *used_again_suggestions(evidence),
    ]
    return [*filter(is_open, others), *joins]


def doubts_of(
    archive: CheckedArchive,
    sources: Mapping[str, ReadOptions],
    suggestions: Iterable[Suggestion] | None = None,
) -> list[Finding]:
    """The findings that ask something: the reader's, the archive's and the `suggestions`.

    Those are inferred unless they are given.
    """
    if suggestions is None:
        suggestions = chain.from_iterable(map(suggestions_of, evidence_of(archive, sources)))
    diagnostics = archive.diagnostics
    found = [finding for finding in diagnostics.findings if finding.code != CONTINUED]
    found += [finding for table in diagnostics.tables for finding in table.findings]
    return open_doubts([*found, *(each.finding for each in suggestions)], sources)


def remarks_of(archive: CheckedArchive, sources: Mapping[str, ReadOptions]) -> list[Finding]:
    """Warnings on rows that may be planned work or totals, for every source."""
    return [found for evidence in evidence_of(archive, sources) for found in cautions_of(evidence)]
