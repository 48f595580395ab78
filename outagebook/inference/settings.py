"""A source's settings from its files alone: the sure guesses made, and the others asked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import pyarrow as pa

from outagebook.archive.options import ReadOptions
from outagebook.archive.records import Reading
from outagebook.checks.preview import SOURCE, Preview, preview_of, settle_plainly
from outagebook.checks.questions import Question, Setting, priced, question_id, with_setting
from outagebook.errors import InputError
from outagebook.findings import Finding
from outagebook.inference.columns import InferredColumns, infer_columns, length_suggestions
from outagebook.inference.evidence import column_value
from outagebook.inference.suggestions import doubts_of, evidence_of, remarks_of, suggestions_of
from outagebook.inference.words import Vocabulary

_MOST_GUESSES = 12


@dataclass(frozen=True)
class Inferred:
    """`reasons` are by the key that they led to, like `incidents` or `columns.end`."""

    options: ReadOptions
    reasons: Mapping[str, list[Finding]]
    reading: Reading
    preview: Preview
    questions: list[Question]


def with_columns(options: ReadOptions, found: InferredColumns) -> ReadOptions:
    columns = {key: column_value(key, own) if own else [] for key, own in found.choices.items()}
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
            return settle_plainly(reading_of(changed), changed)[0].failures
        except InputError:
            return None

    found = infer_columns(samples, given.columns, Vocabulary(given.words))
    options = with_columns(given, found)
    reasons = {f"columns.{key}": [found.reasons[key]] for key in found.choices}
    made: set[str] = set()
    while True:
        reading = reading_of(options)
        settled, screened = settle_plainly(reading, options)
        suggestions = [
            h for own in evidence_of(settled, {SOURCE: options}) for h in suggestions_of(own)
        ]
        sure = [h.finding for h in suggestions if h.sure and question_id(h.finding) not in made]
        if not sure or len(made) == _MOST_GUESSES:
            break
        made.add(question_id(guess := sure[0]))
        options = with_setting(options, guess.setting or {})
        for key, value in (guess.setting or {}).items():
            inner = value if key == "columns" and isinstance(value, Mapping) else [""]
            for name in inner:
                reasons.setdefault(f"{key}.{name}".rstrip("."), []).append(guess)
    shown = preview_of(settled, screened, remarks_of(settled, {SOURCE: options}))
    doubts = doubts_of(settled, {SOURCE: options})
    for evidence in evidence_of(settled, {SOURCE: options}) if found.doubtful else ():
        doubts += [suggestion.finding for suggestion in length_suggestions(evidence, found)]
    questions = priced(doubts, settled.failures, recount)
    return Inferred(options, reasons, reading, shown, questions)
