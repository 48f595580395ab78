"""Rows that some column marks as planned, or as outages that did not happen."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

import pandas as pd

from outagebook.archive.status import PLANNED
from outagebook.archive.unread_columns import cell_column
from outagebook.findings import Finding, Subject, Value
from outagebook.inference.evidence import Evidence, Hunch
from outagebook.inference.words import Vocabulary, plain_words
from outagebook.reading.cells.text import counts_by_label, fold
from outagebook.reading.columns import is_labels, stack, text_table
from outagebook.reading.places import PLACE
from outagebook.wording import place

_FEW_KINDS = 12
_FEW_VALUES = 60
_WORTH_ASKING = 0.02
# A mention within free text is often of other work, as in "load moved for planned works".
_MANY_MENTIONS = 0.15


@dataclass(frozen=True)
class _Labels:
    """A column of labels, with the count of each among the rows in doubt."""

    name: str
    header: str
    counts: dict[str, int]
    every: Sequence[str]

    def those(self, test: Callable[[str], bool]) -> list[str]:
        return sorted(filter(test, self.counts), key=lambda value: (-self.counts[value], value))

    def share(self, values: Sequence[str]) -> float:
        return sum(self.counts[value] for value in values) / max(sum(self.counts.values()), 1)

    @property
    def is_free_text(self) -> bool:
        return len(self.every) > _FEW_VALUES


def _labels(evidence: Evidence, name: str, rows: pd.Series | None) -> _Labels:
    column = evidence.records[name]
    counts = counts_by_label(column if rows is None or rows.all() else column[rows])
    return _Labels(name, evidence.header(name), counts, list(counts_by_label(column)))


def _label_columns(evidence: Evidence, rows: pd.Series | None) -> Iterator[_Labels]:
    records = evidence.records
    # A column of kinds comes first: its few values will still serve when new causes appear.
    kinds = [
        name for name, header in evidence.headers.items() if evidence.words.has(header, "kind")
    ]
    for name in dict.fromkeys([*kinds, "cause", *evidence.headers]):
        if is_labels(records[name]):
            yield _labels(evidence, name, rows)


def _patterns(values: Sequence[str], every: Sequence[str]) -> list[Value]:
    """The values; many that begin or end alike as one pattern, if that takes in no other."""
    written: list[Value] = []
    left, others = list(values), [fold(value) for value in set(every) - set(values)]
    for pattern, part in (("{}*", slice(2)), ("*{}", slice(-2, None))):
        alike = defaultdict(list)
        for value in left:
            alike[" ".join(value.split()[part])].append(value)
        for shared, own in alike.items():
            if len(own) > 2 and not any(fold(shared) in other for other in others):
                written.append(pattern.format(shared))
                left = [value for value in left if value not in set(own)]
    return [*written, *left]


def _hunch(
    evidence: Evidence, code: str, key: str, column: _Labels, values: list[str], sure: bool
) -> Hunch:
    records = evidence.records
    marked = records[column.name].isin(values)
    if key == "planned_when":
        marked &= records["status"] != PLANNED
    setting = {key: {column.header: _patterns(values, column.every)}}
    topic = " ".join([column.header, *plain_words(values[0]).split()[:1]])
    return evidence.hunch(
        code, records[marked], setting, sure, header=column.header, values=values[:20], topic=topic
    )


def _answers(column: _Labels, words: Vocabulary, answer: str) -> list[str]:
    """The cells that give this answer, if the column has nothing but yes and no."""
    asks = len(column.every) > 1 or words.is_only(
        column.header, "planned", "unplanned", "cancelled"
    )
    if asks and all(words.is_exactly(value, "yes", "no") for value in column.every):
        return column.those(lambda value: words.is_exactly(value, answer))
    return []


def _planned_values(column: _Labels, words: Vocabulary) -> Iterator[tuple[list[str], bool]]:
    """Groups of values that mean planned work, and whether each surely does."""
    header = column.header
    if words.says_planned(header) and not words.has(header, "moment"):
        yield _answers(column, words, "yes"), True
    elif words.says_unplanned(header):
        yield (
            _answers(column, words, "no"),
            words.is_only(header, "unplanned", "planned", "negation"),
        )
    plain = column.those(words.says_planned)
    opening = [value for value in plain if words.begins(value, "planned")]
    if column.is_free_text:
        if column.share(plain) >= _MANY_MENTIONS:
            yield plain, False
        elif column.share(opening) >= _WORTH_ASKING:
            yield opening, column.name == "cause" and column.share(opening) == column.share(plain)
        return
    opposed = any(words.says_unplanned(value) for value in column.every)
    tells_kind = words.has(header, "kind", "planned")
    tells_why = column.name == "cause" or words.has(header, "cause")
    # In a column of states, "scheduled" may be said of the crew.
    sure = tells_kind or tells_why or opposed or (opening and not words.has(header, "status"))
    yield plain, bool(sure)
    coded = any(words.is_exactly(value, "unplanned_code") for value in column.every)
    if len(column.every) <= _FEW_KINDS and tells_kind and coded:
        yield column.those(lambda value: words.is_exactly(value, "planned_code")), True


def _has_marker(evidence: Evidence) -> bool:
    """Whether a column that was made for it tells planned from forced."""
    named = {cell_column(header) for header in evidence.options.planned_when}
    own = [column for column in _label_columns(evidence, None) if column.name in named]
    return bool(evidence.spellings("planned")) or any(len(c.every) <= _FEW_KINDS for c in own)


def _is_upkeep(value: str, words: Vocabulary, anywhere: bool) -> bool:
    """Like `110 Maintenance` or `Tree trimming`, and not like `Maintenance error`."""
    named = (words.has if anywhere else words.begins)(value, "maintenance")
    named = named and not words.has(value, "mishap", "unplanned")
    return (named or words.is_only(value, "maintenance")) and not words.says_planned(value)


def _planned(evidence: Evidence) -> Iterator[Hunch]:
    records, words = evidence.records, evidence.words
    unplanned = records["status"] != PLANNED
    # A column that was made to tell planned from forced outweighs a cause.
    overruled = _has_marker(evidence) and not unplanned.all()
    for column in _label_columns(evidence, unplanned):
        is_marker = [column.header] in evidence.spellings("planned")
        for values, sure in _planned_values(column, words):
            if values:
                sure = sure and (is_marker or not overruled)
                yield _hunch(evidence, "ask.planned", "planned_when", column, values, sure)
        # A column of remarks that names some planned work will name the rest in other words.
        remarks = column.name != "cause" and any(map(words.says_planned, column.every))
        upkeep = column.those(partial(_is_upkeep, words=words, anywhere=remarks))
        tells_kind = words.has(column.header, "kind") and len(column.every) <= _FEW_KINDS
        tells_why = column.name == "cause" or remarks
        tells_why &= not column.is_free_text or column.share(upkeep) >= _MANY_MENTIONS
        if upkeep and (tells_kind or (tells_why and not overruled)):
            sure = tells_kind and any(words.is_only(v, "unplanned") for v in column.every)
            yield _hunch(evidence, "ask.planned", "planned_when", column, upkeep, sure)


def _cancelled(evidence: Evidence) -> Iterator[Hunch]:
    if len(evidence.invalid):  # what did not happen often has no times
        names = [*PLACE, "cause", *evidence.headers]
        evidence = replace(
            evidence, records=stack([evidence.records[names], evidence.invalid[names]])
        )
    words = evidence.words
    for column in _label_columns(evidence, None):
        tells_state = words.has(column.header, "status")
        said = column.those(
            lambda v: words.has(v, "cancelled") and not words.denies(v, "cancelled")
        )
        opening = [value for value in said if words.begins(value, "cancelled")]
        found = []
        if words.has(column.header, "cancelled"):
            found = [(_answers(column, words, "yes"), True)]
        elif column.is_free_text:
            found = [(opening, False)] if column.share(opening) >= _WORTH_ASKING else []
        elif tells_state:
            found = [(said, True), (column.those(lambda v: words.begins(v, "pending")), False)]
        elif opening or column.share(said) >= _WORTH_ASKING:
            found = [(said, all(words.is_only(value, "cancelled") for value in said))]
        for values, sure in found:
            if values:
                yield _hunch(evidence, "ask.cancelled", "without", column, values, sure)


def _restorations(evidence: Evidence) -> Iterator[Hunch]:
    """A switching log has one row for going off and another for coming back."""
    incidents, words = evidence.incidents, evidence.words
    if len(incidents) < len(evidence.records) or incidents["duration_h"].notna().any():
        return
    for column in _label_columns(evidence, None):
        values = column.those(lambda value: words.is_only(value, "restored"))
        if len(column.every) <= 6 and 0.35 <= column.share(values) <= 0.6:
            yield _hunch(evidence, "ask.restorations", "without", column, values, False)


def _all_planned(evidence: Evidence) -> Iterator[Hunch]:
    records, words = evidence.records, evidence.words
    named = [
        table
        for table in evidence.tables
        if words.says_planned(
            " ".join(
                [
                    table.sheet,
                    table.title,
                    *table.columns["start"],
                    *PurePosixPath(table.file).parts,
                ]
            )
        )
    ]
    places = [*dict.fromkeys(place(table.file, table.sheet) for table in named)]
    if named:
        keys = text_table(records, ["file", "sheet"])
        rows = records[pd.MultiIndex.from_frame(keys).isin([(t.file, t.sheet) for t in named])]
        if len(rows) and not (rows["status"] == PLANNED).any():
            whole = len(named) == len(evidence.tables)
            setting: dict[str, Value] = {"planned": "all"} if whole else {"planned_files": places}
            yield evidence.hunch("ask.all_planned", rows, setting, names=places)


def mark_hunches(evidence: Evidence) -> list[Hunch]:
    hunches = [*_cancelled(evidence), *_restorations(evidence)]
    if evidence.options.planned is None:
        hunches += [*_planned(evidence), *_all_planned(evidence)]
    return hunches


def mark_findings(evidence: Evidence) -> Iterator[Finding]:
    """Doubts that no setting of ours would settle."""
    records, words, subject = evidence.records, evidence.words, Subject(evidence.source)
    unplanned = records["status"] != PLANNED
    cause = _labels(evidence, "cause", unplanned)
    mentions = cause.those(words.says_planned) if cause.is_free_text else []
    if _WORTH_ASKING <= cause.share(mentions) < _MANY_MENTIONS and not evidence.options.planned:
        rows = sum(cause.counts[value] for value in mentions)
        numbers: dict[str, Value] = {
            "records": rows,
            "header": cause.header,
            "values": mentions[:5],
        }
        yield Finding("doubtful_rows.planned_in_text", numbers, subject)
    if not (evidence.options.planned or evidence.options.planned_files or _has_marker(evidence)):
        code = (
            "planned_unknown.by_cause"
            if evidence.options.planned_when
            else "planned_unknown.no_mark"
        )
        few = [
            c.header
            for c in _label_columns(evidence, None)
            if c.name != "cause" and 1 < len(c.every) <= 4
        ]
        yield Finding(code, {"columns": few}, subject, "note")
    for name, header in evidence.headers.items():
        if words.has(header, "how_many") and words.is_only(header, "how_many", "outage"):
            counts = pd.to_numeric(records[name].astype("str"), errors="coerce")
            if (
                words.has(header, "outage")
                and counts.sum() > 1.02 * len(records)
                and counts.duplicated().any()
            ):
                numbers = {"header": header, "total": int(counts.sum()), "records": len(records)}
                yield Finding("doubtful_rows.totals", numbers, subject)
