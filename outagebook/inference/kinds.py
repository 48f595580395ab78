"""Suggestions on a column of kinds: load shedding, notices, unknown values and bare codes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from outagebook.archive.kinds import KindColumn, KindValue, kind_columns
from outagebook.archive.options import MEANINGS, Meaning
from outagebook.archive.record_columns import cell_column
from outagebook.archive.status import PLANNED
from outagebook.findings import Choice, Value
from outagebook.inference.evidence import Evidence, Suggestion, choice_names
from outagebook.inference.labelled_rows import FEW_KINDS, SIGNS_OF_A_PLAN, WORTH_ASKING, has_marker
from outagebook.inference.value_words import (
    heads_kinds,
    heads_something_else,
    heads_states,
    is_plainly_forced,
    is_plainly_not_out,
    meaning_of,
    says_in_service,
)
from outagebook.reading.cells.text import UNKNOWN, fold
from outagebook.reading.headers import header_key
from outagebook.store.database import sql_name

CODES = ("ask.codes", "ask.likely_code", "ask.timed")
_CODE = re.compile(r"[^\W\d_]{1,3}\d?|\w/\w|\d{1,2}(\.0)?")
_EMPTY = re.compile(r"[-–—?]*|#?n/?a|nan|null|none|\\n")
_PLANNED_CODES = ("planned_code", "maybe_planned_code")
_FORCED_CODES = ("unplanned_code", "maybe_forced_code")
_MOST_CODES, _MOST_BARE_CODES = 8, 3
_COMPASS = {"n", "s", "e", "w", "o", "c"}


@dataclass(frozen=True)
class _Column:
    """A column of few values, and the signs that it tells the rows' kinds."""

    evidence: Evidence
    found: KindColumn

    @property
    def header(self) -> str:
        return self.found.header

    @cached_property
    def names(self) -> list[str]:
        """Its headers in any export, and its field."""
        later = [t.renamed[self.header] for t in self.evidence.tables if self.header in t.renamed]
        return [
            name for spelling in [self.header, *later] for name in self.evidence.names_of(spelling)
        ]

    @cached_property
    def name(self) -> str:
        """Its column in the records; empty if they have none."""
        choices = ["cause"] if self.is_cause else map(cell_column, self.names)
        return next(filter(self.evidence.has_labels, choices), "")

    @cached_property
    def is_cause(self) -> bool:
        return any(h[0] in self.names for h in self.evidence.spellings("cause"))

    @cached_property
    def values(self) -> list[KindValue]:
        return [each for each in self.found.values if not _EMPTY.fullmatch(fold(each.value))]

    @cached_property
    def texts(self) -> list[str]:
        return [each.value for each in self.values]

    @cached_property
    def by_words(self) -> dict[str, Meaning | None]:
        return {value: meaning_of(value, self.evidence.words) for value in self.texts}

    @cached_property
    def in_doubt(self) -> list[str]:
        """The values that count as failures although nobody has said so."""
        return [each.value for each in self.values if each.failure_rows and not each.is_stated]

    @cached_property
    def has_forced(self) -> bool:
        return any(is_plainly_forced(value, self.evidence.words) for value in self.texts)

    @cached_property
    def is_headed(self) -> bool:
        return heads_kinds(self.header, self.evidence.words)

    @cached_property
    def is_stated(self) -> bool:
        """Whether the settings treat it as a column of kinds."""
        stated = sum(each.is_stated for each in self.values)
        is_short = len(self.values) <= FEW_KINDS and not self.is_cause
        is_log = self.evidence.options.state_log
        return stated > 0 and (is_log or is_short or 2 * stated >= len(self.values))

    @cached_property
    def marks_planned(self) -> bool:
        options = self.evidence.options
        named = {*map(header_key, options.planned_when)} & {*map(header_key, self.names)}
        is_read = any(h[0] in self.names for h in self.evidence.spellings("planned"))
        return (is_read or bool(named)) and any(v.meaning == "planned" for v in self.values)

    def _tells_if_it_is_over(self) -> bool:
        """Whether the rows in service are outages that have ended, as the others have no end."""
        timed = dict(self.evidence.by_label(self.name, "avg((duration_h IS NOT NULL)::INT)"))
        over = {value for value in timed if self.by_words.get(value) == "no_outage"}
        others = timed.keys() - over
        return bool(over and others) and all((timed[v] > 0.5) == (v in over) for v in timed)

    @cached_property
    def tells_kinds(self) -> bool:
        """Whether it is a column of kinds, and not one of causes, regions or crews."""
        words, said = self.evidence.words, set(self.by_words.values())
        if self.is_stated:
            return True
        if "no_outage" in said and self._tells_if_it_is_over():
            return False
        causes = [v for v in self.texts if words.has(v, "hazard") and not self.by_words[v]]
        if (
            len(causes) > 1
            or len(self.values) > FEW_KINDS
            or (self.is_cause and not self.is_headed)
        ):
            return False
        if heads_something_else(self.header, words):
            # Then nearly all the values must speak, and of more than something being in order.
            known = [value for value in self.texts if self.by_words[value]]
            speaks = any(words.has(value, "shedding", "notice", "planned") for value in known)
            return self.has_forced and speaks and len(known) >= 0.75 * len(self.texts)
        if self.marks_planned and (self.has_forced or not self.is_cause):
            return self.has_forced or self.is_headed or "planned" in self.names
        has_other = bool(said - {None, "failure"})
        if self.has_forced and has_other:
            return True
        if heads_states(self.header, words) or words.is_only(
            self.header, "kind", "outage", "entry", "id"
        ):
            has_down = any(words.is_only(value, "down") for value in self.texts)
            is_opposed = any(words.is_only(value, "unplanned") for value in self.texts)
            is_opposed &= self.is_headed and not (causes or has_marker(self.evidence))
            return is_opposed or "load_shedding" in said or (has_down and "no_outage" in said)
        return False

    def suggestion(
        self, code: str, values: list[str], setting: dict[str, Value], sure: bool, topic: str = ""
    ) -> Suggestion:
        rows = self.evidence.records_labelled(self.name, values)
        about: dict[str, Value] = {"header": self.header, "values": values}
        about |= {"value": values[0], "topic": f"{self.header} {topic}"}
        return self.evidence.suggestion(
            code, rows[rows["status"] != PLANNED], setting, sure, **about
        )

    def setting(self, meanings: dict[str, Value]) -> dict[str, Value]:
        return {"kinds": {self.header: meanings}}


def _by_words(column: _Column) -> Iterator[Suggestion]:
    """Values that say load shedding, or that nothing was out."""
    words = column.evidence.words
    of_states = heads_states(column.header, words) or column.evidence.options.state_log
    is_known = column.is_headed or of_states or column.is_stated or column.marks_planned

    def is_sure(value: str) -> bool:
        if column.by_words[value] == "load_shedding":
            return True
        # Beside `Out` alone, `In service` may say that the outage is over.
        may_be_over = says_in_service(value, words) and not (column.has_forced or column.is_stated)
        return is_known and is_plainly_not_out(value, words, of_states) and not may_be_over

    for sure, meaning in product((True, False), ("load_shedding", "no_outage")):
        values = [v for v in column.in_doubt if (column.by_words[v], is_sure(v)) == (meaning, sure)]
        if values:
            setting = column.setting(dict.fromkeys(values, meaning))
            # The topic names a value, so that a no does not silence one that comes later.
            yield column.suggestion(f"ask.{meaning}", values, setting, sure, min(values)).proven()


def _by_answers(column: _Column) -> Iterator[Suggestion]:
    """A yes under a header like `Load shedding` or `Is test`."""
    words = column.evidence.words
    if len(column.texts) > 2 or not all(words.is_exactly(v, "yes", "no") for v in column.texts):
        return
    values = [value for value in column.in_doubt if words.is_exactly(value, "yes")]
    for key, meaning in (("shedding", "load_shedding"), ("notice", "no_outage")):
        if values and words.has(column.header, key) and words.is_only(column.header, key, "entry"):
            setting = column.setting(dict.fromkeys(values, meaning))
            # It may as well say that a fault cost load, or that customers were told.
            yield column.suggestion(f"ask.{meaning}", values, setting, False)


def _shedding_among_causes(column: _Column) -> Iterator[Suggestion]:
    values = [value for value in column.in_doubt if column.by_words[value] == "load_shedding"]
    rows = sum(each.failure_rows for each in column.values if each.value in values)
    if rows > WORTH_ASKING * sum(each.failure_rows for each in column.found.values):
        setting = column.setting(dict.fromkeys(values, "load_shedding"))
        yield column.suggestion("ask.load_shedding", values, setting, False)


def _unknown_values(column: _Column, asked: set[str]) -> Iterator[Suggestion]:
    words = column.evidence.words

    def is_known(value: str) -> bool:
        is_code = words.is_exactly(value, "unplanned_code", "yes", "no") and not value[0].isdigit()
        is_down = words.is_only(value, "down") and not column.has_forced
        is_answer = all(words.is_exactly(text, "yes", "no") for text in column.texts)
        is_cause = words.has(value, "hazard") and not UNKNOWN.fullmatch(fold(value))
        is_said = column.by_words[value] not in {None, "planned"}
        return is_code or is_down or is_answer or is_cause or is_said

    failures = [each.value for each in column.values if each.meaning == "failure"]
    # Beside planned work, a lone other value can only stand for the failures.
    if len(failures) == 1 and len(column.values) > 1 and column.by_words[failures[0]] is None:
        return
    for value in column.in_doubt:
        if not is_known(value) and value not in asked:
            choices = [Choice(m, column.setting({value: m}), f"choice.{m}") for m in MEANINGS]
            yield column.suggestion("ask.kind", [value], {}, False, value).with_choices(choices)


def _goes_with_the_asset(column: _Column) -> bool:
    """Whether each asset keeps one value, as it does its class or its voltage."""
    assets, mixed, records = column.evidence.archive.records.database.rows(
        f"""SELECT count(*), count_if(codes > 1), sum(records) FROM (
            SELECT count(DISTINCT {sql_name(column.name)}) AS codes, count(*) AS records
            FROM records WHERE source = $source AND asset IS NOT NULL GROUP BY asset
        )""",
        source=column.evidence.source,
    )[0]
    return bool(assets and records >= 3 * assets and mixed <= 0.05 * assets)


def _timed_like_planned(column: _Column) -> list[str]:
    """The values whose rows begin in the working day or on the half hour, as the others do not."""
    evidence = column.evidence
    sizes = evidence.label_counts(column.name)
    for test, (least, most) in SIGNS_OF_A_PLAN.items():
        shares = dict(evidence.by_label(column.name, f"avg(({test})::INT)"))
        others = [value for value in shares if shares[value] < 0.95]
        rows = sum(sizes[value] for value in others)
        usual = sum(shares[value] * sizes[value] for value in others) / max(rows, 1)
        # Among the values, chance would give such a one less than once in a hundred times.
        planned = [
            value
            for value in shares
            if value not in others and len(shares) * max(usual, 0.1) ** sizes[value] < 0.01
        ]
        if planned and rows >= 6 and least <= usual <= most:
            return [value for value in planned if not evidence.words.has(value, "hazard")]
    return []


def _by_times(columns: Sequence[_Column]) -> Iterator[Suggestion]:
    """Ask about the values that are timed like planned work, in the column that has most."""
    found = [(column, _timed_like_planned(column)) for column in columns]

    def rows(column: _Column, values: list[str]) -> int:
        return sum(each.failure_rows for each in column.values if each.value in values)

    column, values = max(found, key=lambda pair: rows(*pair), default=(None, []))
    if column and rows(column, values) > WORTH_ASKING * column.evidence.record_count:
        # The other values are stated too, so that only a new one is asked about. A rare one may
        # be planned without showing it.
        usual = [v.value for v in column.values if v.rows >= 6 and v.value in column.in_doubt]
        setting = column.setting(dict.fromkeys(usual, "failure") | dict.fromkeys(values, "planned"))
        yield column.suggestion("ask.timed", values, setting, False)


def _likely_planned(column: _Column) -> list[str] | None:
    """The codes that may mark planned work, perhaps none; None if the column has no such codes."""
    words, texts = column.evidence.words, column.texts
    planned = [value for value in texts if words.is_exactly(value, *_PLANNED_CODES)]
    forced = [value for value in texts if words.is_exactly(value, *_FORCED_CODES)]
    if any(words.has(value, "attribute_value") for value in texts):
        return None
    if said := [value for value in texts if words.begins(value, "maybe_planned")]:
        return said
    are_codes = all(map(_CODE.fullmatch, texts))
    is_paired = planned and forced and len(planned) + len(forced) >= len(texts) - 1
    is_paired = is_paired or (len(texts) == 2 and "p" in map(fold, texts) and are_codes)
    if is_paired and (column.is_headed or not set(map(fold, texts)) <= _COMPASS):
        return planned
    is_answer = all(words.is_exactly(value, "yes", "no") for value in texts)
    are_foreign = not any(words.knows(value) or " " in value for value in texts)
    if not (are_codes or are_foreign) or (is_answer and not column.is_headed):
        return None
    is_of_outages = are_codes and words.has(column.header, "outage", "entry")
    if column.is_headed and (len(texts) <= _MOST_BARE_CODES or is_of_outages):
        return planned
    if words.says_planned(column.header) and not is_answer:
        return planned
    return None


def _codes(column: _Column) -> Iterator[Suggestion]:
    """Ask which of a few codes marks planned work."""
    texts, rows = column.texts, sum(each.rows for each in column.values)
    if not 1 < len(texts) <= min(_MOST_CODES, rows / 2) or len(column.in_doubt) < len(texts):
        return
    if (likely := _likely_planned(column)) is None or (not likely and _goes_with_the_asset(column)):
        return

    def setting(planned: str) -> dict[str, Value]:
        others = dict.fromkeys(texts, "failure") if len(texts) == 2 else {}
        return column.setting({**others, planned: "planned"})

    texts = sorted(texts, key=lambda value: value not in likely[:1])
    choices = [
        Choice(name, setting(value), "choice.planned_code", {"value": value})
        for name, value in zip(choice_names(texts), texts, strict=True)
    ]
    code, if_yes = (CODES[1], setting(likely[0])) if likely else (CODES[0], {})
    yield column.suggestion(code, texts, if_yes, False).with_choices(choices)


def kind_suggestions(evidence: Evidence, others: Sequence[Suggestion]) -> Iterator[Suggestion]:
    """The sure ones first. No value is asked about that one of the `others` is about."""
    options = evidence.options
    if options.planned == "all":
        return
    about = [found.finding.numbers.get("values") for found in others]
    asked = {str(value) for values in about if isinstance(values, list) for value in values}
    columns = [_Column(evidence, found) for found in kind_columns(evidence.tables, options)]
    columns = [column for column in columns if column.name and column.in_doubt]
    of_kinds = [column for column in columns if column.tells_kinds]
    for column in columns:
        if column.tells_kinds:
            yield from _by_words(column)
        elif column.is_cause:
            yield from _shedding_among_causes(column)
        else:
            yield from _by_answers(column)
    for column in of_kinds:
        yield from _unknown_values(column, asked)
    is_marked = any(each.meaning == "planned" for column in of_kinds for each in column.values)
    is_marked |= has_marker(evidence) and evidence.has_planned_records
    if not (options.planned or is_marked):
        unknown = [c for c in columns if not c.tells_kinds and asked.isdisjoint(c.texts)]
        unknown = [c for c in unknown if not heads_something_else(c.header, evidence.words)]
        codes = [found for column in unknown for found in _codes(column)]
        is_asked = any(found.finding.code == "ask.planned" for found in others)
        # Where the words point to no code, the times may.
        is_open = not is_asked and all(found.finding.setting is None for found in codes)
        timed = [*_by_times([c for c in unknown if not c.is_cause])] if is_open else []
        yield from timed or codes
