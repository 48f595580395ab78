"""Suggestions to exclude rows that are no outage: cancelled requests and restoration events."""

from collections.abc import Iterator
from dataclasses import replace

from outagebook.inference.evidence import Evidence, Suggestion
from outagebook.inference.label_columns import (
    WORTH_ASKING,
    Labels,
    Marked,
    label_columns,
    marked_suggestion,
)


def _not_happened(column: Labels, evidence: Evidence) -> Iterator[Marked]:
    words, header = evidence.words, column.header
    said = column.those(lambda v: words.has(v, "cancelled") and not words.denies(v, "cancelled"))
    opening = [value for value in said if words.begins(value, "cancelled")]
    # A crew or a work order may be cancelled while the outage happened.
    of_outage = words.is_only(header, "status", "cancelled", "outage") and not words.has(
        header, "errand"
    )
    if words.has(header, "cancelled"):
        yield Marked(column.answering(words, "yes"), of_outage)
    elif column.is_free_text:
        yield Marked(opening if column.share(opening) >= WORTH_ASKING else [], False)
    elif words.has(header, "status"):
        yield Marked(said, of_outage and opening == said and column.share(said) < 1)
        is_of_requests = bool(said) or header in evidence.options.without
        keys = ("put_off", "pending") if is_of_requests else ("put_off",)
        yield Marked(column.those(lambda value: words.begins(value, *keys)), False, "pending")
    elif opening or column.share(said) >= WORTH_ASKING:
        yield Marked(said, False)


def _cancelled(evidence: Evidence) -> Iterator[Suggestion]:
    evidence = replace(evidence, with_invalid=True)  # what did not happen often has no times
    for column in label_columns(evidence):
        for marked in _not_happened(column, evidence):
            if marked.values:
                yield marked_suggestion(evidence, "ask.cancelled", "without", column, marked)


def _restorations(evidence: Evidence) -> Iterator[Suggestion]:
    """A switching log has one row for going off and another for coming back."""
    words = evidence.words
    if evidence.incident_count < evidence.record_count or evidence.has_timed_incidents:
        return
    for column in label_columns(evidence):
        values = column.those(lambda value: words.is_only(value, "restored"))
        if len(column.every) <= 6 and 0.35 <= column.share(values) <= 0.6:
            yield marked_suggestion(
                evidence, "ask.restorations", "without", column, Marked(values, False)
            )


def void_suggestions(evidence: Evidence) -> list[Suggestion]:
    return [*_cancelled(evidence), *_restorations(evidence)]
