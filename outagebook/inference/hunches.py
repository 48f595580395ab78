"""All that there is to ask of a settled archive."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice

from outagebook.archive.doubtful_repeats import CONTINUED
from outagebook.archive.options import ReadOptions
from outagebook.checks.questions import open_doubts, question_id
from outagebook.checks.settling import Settled
from outagebook.findings import Finding
from outagebook.inference.asset_names import name_hunches
from outagebook.inference.cautions import cautions_of
from outagebook.inference.evidence import Evidence, Hunch
from outagebook.inference.joins_by_id import id_hunches, used_again_hunches
from outagebook.inference.joins_by_time import time_hunches
from outagebook.inference.planned_rows import planned_hunches
from outagebook.inference.void_rows import void_hunches


def evidence_of(settled: Settled, sources: Mapping[str, ReadOptions]) -> Iterator[Evidence]:
    for name, options in sources.items() if len(settled.records) else ():
        if (evidence := Evidence(name, options, settled)).incident_count:
            yield evidence


def hunches_of(evidence: Evidence) -> list[Hunch]:
    """In the order in which to act on them: a join rests on the rows and the names."""

    def is_open(hunch: Hunch) -> bool:
        return question_id(hunch.finding) not in evidence.options.answered_no

    raised = [f for f in evidence.settled.noted.findings if f.subject.source == evidence.source]
    continued = [Hunch(found, True) for found in raised if found.code == CONTINUED]
    # Two ways to join the same rows would be asked at one price, so only the likeliest is.
    joins = filter(is_open, chain(continued, id_hunches(evidence), time_hunches(evidence)))
    others = [
        *void_hunches(evidence),
        *planned_hunches(evidence),
        *name_hunches(evidence),
        *used_again_hunches(evidence),
    ]
    return [*filter(is_open, others), *islice(joins, 1)]


def doubts_of(settled: Settled, sources: Mapping[str, ReadOptions]) -> list[Finding]:
    """The questions, not yet priced: the reader's, the archive's and those inferred here."""
    noted = settled.noted
    found = [finding for finding in noted.findings if finding.code != CONTINUED]
    found += [finding for table in noted.tables for finding in table.findings]
    found += [h.finding for own in evidence_of(settled, sources) for h in hunches_of(own)]
    return open_doubts(found, sources)


def remarks_of(settled: Settled, sources: Mapping[str, ReadOptions]) -> list[Finding]:
    return [found for own in evidence_of(settled, sources) for found in cautions_of(own)]
