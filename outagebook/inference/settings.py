"""Inferring a source's settings from its files: sure suggestions are applied, others asked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import pyarrow as pa

from outagebook.archive.options import ReadOptions
from outagebook.archive.records import Reading
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.checks.preview import SOURCE, Preview, check_reading, preview_of
from outagebook.checks.questions import Question, Setting, question_id, with_impact, with_setting
from outagebook.errors import InputError
from outagebook.findings import Finding, note
from outagebook.inference.columns import InferredColumns, duration_suggestions, infer_columns
from outagebook.inference.evidence import Suggestion, column_value
from outagebook.inference.suggestions import doubts_of, evidence_of, remarks_of, suggestions_of
from outagebook.inference.words import Vocabulary

_MOST_GUESSES = 12
_MANY_FAILURES, _NEXT_TO_NONE = 20, 1


@dataclass(frozen=True)
class Inferred:
    """`reasons` are by the key that they led to, like `incidents` or `columns.end`."""

    options: ReadOptions
    reasons: Mapping[str, list[Finding]]
    reading: Reading
    preview: Preview
    questions: list[Question]


@dataclass(frozen=True)
class _Guess:
    """A sure suggestion that is being tried, and how things stood before it."""

    suggestion: Suggestion
    options_before: ReadOptions
    failures_before: int

    def may_stand(self, archive: CheckedArchive) -> bool:
        """Whether it may be applied unasked, given the archive that it leads to.

        Any guess that halves or doubles the count of failures must be proven. Not even then may
        it leave next to none of many.
        """
        before, after = self.failures_before, archive.failures
        if before >= _MANY_FAILURES and after <= _NEXT_TO_NONE:
            return False
        return self.suggestion.is_proven or before / 2 <= after <= 2 * max(before, 1)


def _note_reason(reasons: dict[str, list[Finding]], guess: Finding) -> None:
    for key, value in (guess.setting or {}).items():
        inner = value if key == "columns" and isinstance(value, Mapping) else [""]
        for name in inner:
            reasons.setdefault(f"{key}.{name}".rstrip("."), []).append(guess)


def with_columns(options: ReadOptions, found: InferredColumns) -> ReadOptions:
    columns = {
        key: column_value(key, choices) if choices else [] for key, choices in found.choices.items()
    }
    optional = [*options.optional_columns, *(key for key in columns if key != "start")]
    return with_setting(options, {"columns": columns, "optional_columns": optional})


def infer_settings(
    given: ReadOptions, samples: Iterable[pa.Table], read: Callable[[ReadOptions], Reading]
) -> Inferred:
    """`read` reads all the source's files under some options."""
    readings: dict[str, Reading] = {}

    def reading_of(options: ReadOptions) -> Reading:
        if (key := options.reading_key) not in readings:
            readings.clear()  # one at a time, as each may be large
            readings[key] = read(options)
        return readings[key]

    def recount(_: str, setting: Setting) -> int | None:
        changed = with_setting(options, setting)
        try:
            with check_reading(reading_of(changed), changed) as archive:
                return archive.failures
        except InputError:
            return None

    found = infer_columns(samples, given.columns, Vocabulary(given.words))
    options = with_columns(given, found)
    reasons = {f"columns.{key}": [found.reasons[key]] for key in found.choices}
    # A later file may have too few dates to show their order.
    codes = {finding.code for table in reading_of(options).tables for finding in table.findings}
    if "doubtful_cells.read_year_first" in codes:
        options = with_setting(options, {"year_first": True})
        reasons["year_first"] = [note("inferred.year_first")]
    tried: set[str] = set()
    last: _Guess | None = None
    while True:
        reading = reading_of(options)
        with check_reading(reading, options) as archive:
            if last and not last.may_stand(archive):
                options, last = last.options_before, None  # it stays open, as a question
                continue
            if last:
                _note_reason(reasons, last.suggestion.finding)
            evidence = list(evidence_of(archive, {SOURCE: options}))
            suggestions = [s for source in evidence for s in suggestions_of(source)]
            sure = [s for s in suggestions if s.sure and question_id(s.finding) not in tried]
            if not sure or len(tried) == _MOST_GUESSES:
                shown = preview_of(archive, remarks_of(archive, {SOURCE: options}))
                doubts = doubts_of(archive, {SOURCE: options}, suggestions)
                for source in evidence if found.doubtful else ():
                    doubts += [s.finding for s in duration_suggestions(source, found)]
                break
            last = _Guess(sure[0], options, archive.failures)
        tried.add(question_id(sure[0].finding))
        options = with_setting(options, sure[0].finding.setting or {})
    questions = with_impact(doubts, archive.failures, recount)
    return Inferred(options, reasons, reading, shown, questions)
