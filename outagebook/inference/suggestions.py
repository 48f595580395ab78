"""Gathering the suggestions, questions and warnings about the sources of a checked archive."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice

import pandas as pd

from outagebook.archive.options import ReadOptions
from outagebook.archive.repeats import CONTINUED
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.checks.questions import open_doubts, question_id
from outagebook.findings import Finding, Subject, Value
from outagebook.inference.asset_names import name_suggestions
from outagebook.inference.evidence import Evidence, Suggestion
from outagebook.inference.joins_by_id import id_suggestions, used_again_suggestions
from outagebook.inference.joins_by_time import time_suggestions
from outagebook.inference.labelled_rows import (
    MANY_MENTIONS,
    WORTH_ASKING,
    has_marker,
    label_columns,
    labels_of,
    planned_suggestions,
    void_suggestions,
)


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
    if not (evidence.options.planned_files or has_marker(evidence)):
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


def suggestions_of(evidence: Evidence) -> list[Suggestion]:
    """In the order in which to act on them: a join rests on the rows and the names."""

    def is_open(suggestion: Suggestion) -> bool:
        return question_id(suggestion.finding) not in evidence.options.answered_no

    raised = [
        f for f in evidence.archive.diagnostics.findings if f.subject.source == evidence.source
    ]
    continued = [Suggestion(found, True) for found in raised if found.code == CONTINUED]
    # Two ways to join the same rows would have the same impact, so only the likeliest is asked.
    joins = filter(is_open, chain(continued, id_suggestions(evidence), time_suggestions(evidence)))
    others = [
        *void_suggestions(evidence),
        *planned_suggestions(evidence),
        *name_suggestions(evidence),
        *used_again_suggestions(evidence),
    ]
    return [*filter(is_open, others), *islice(joins, 1)]


def doubts_of(archive: CheckedArchive, sources: Mapping[str, ReadOptions]) -> list[Finding]:
    """The findings that ask something: the reader's, the archive's and those inferred here."""
    diagnostics = archive.diagnostics
    found = [finding for finding in diagnostics.findings if finding.code != CONTINUED]
    found += [finding for table in diagnostics.tables for finding in table.findings]
    found += [
        h.finding for evidence in evidence_of(archive, sources) for h in suggestions_of(evidence)
    ]
    return open_doubts(found, sources)


def remarks_of(archive: CheckedArchive, sources: Mapping[str, ReadOptions]) -> list[Finding]:
    """Warnings on rows that may be planned work or totals, for every source."""
    return [found for evidence in evidence_of(archive, sources) for found in cautions_of(evidence)]
