"""Gathering the suggestions, questions and warnings about the sources of a checked archive."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice

from outagebook.archive.options import ReadOptions
from outagebook.archive.repeats import CONTINUED
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.checks.questions import open_doubts, question_id
from outagebook.findings import Finding
from outagebook.inference.asset_names import name_suggestions
from outagebook.inference.cautions import cautions_of
from outagebook.inference.evidence import Evidence, Suggestion
from outagebook.inference.joins_by_id import id_suggestions, used_again_suggestions
from outagebook.inference.joins_by_time import time_suggestions
from outagebook.inference.planned_rows import planned_suggestions
from outagebook.inference.void_rows import void_suggestions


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
    return [found for evidence in evidence_of(archive, sources) for found in cautions_of(evidence)]
