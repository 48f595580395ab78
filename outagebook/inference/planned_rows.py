"""Suggestions that rows are planned work, from a column's values or their file's name."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from outagebook.archive.records import TableLayout
from outagebook.archive.status import PLANNED
from outagebook.archive.unread_columns import cell_column
from outagebook.findings import Value
from outagebook.inference.evidence import Evidence, Suggestion
from outagebook.inference.label_columns import (
    FEW_KINDS,
    WORTH_ASKING,
    Labels,
    Marked,
    label_columns,
    marked_suggestion,
)
from outagebook.inference.words import Vocabulary
from outagebook.reading.dataframes import text_table
from outagebook.wording import place

# A mention within free text is often of other work, as in "load moved for planned works".
MANY_MENTIONS = 0.15


def has_marker(evidence: Evidence) -> bool:
    """Whether a column that was made for it tells planned from forced."""
    named = {cell_column(header) for header in evidence.options.planned_when}
    markers = (column for column in label_columns(evidence) if column.name in named)
    return bool(evidence.spellings("planned")) or any(len(c.every) <= FEW_KINDS for c in markers)


def _is_plainly_planned(value: str, words: Vocabulary) -> bool:
    """Like `Planned work` or `Overhaul (planned)`, and not `Lack of planned maintenance`."""
    phrases = re.split(r"\s[-–]\s|[(:;,./]", value)
    leads = words.is_only(value, "planned") or any(
        words.begins(phrase, "planned") for phrase in phrases
    )
    return leads and words.says_planned(value) and not words.has(value, "mishap")


def _by_words(column: Labels, words: Vocabulary) -> Iterator[Marked]:
    def may_be(value: str) -> bool:  # as `Planned work - fault repair` may
        opens = words.begins(value, "planned") and not words.denies(value, "planned")
        return words.says_planned(value) or opens

    said = column.those(may_be)
    plain = [value for value in said if _is_plainly_planned(value, words)]
    about_outages = words.is_only(column.header, "kind", "cause", "planned", "outage")
    about_outages |= column.name == "cause"
    if column.is_free_text:
        opening = [value for value in plain if words.begins(value, "planned")]
        if column.share(said) >= MANY_MENTIONS:
            yield Marked(said, about_outages and opening == said)
        elif column.share(opening) >= WORTH_ASKING:
            yield Marked(opening, about_outages and opening == said)
        return
    opposed = any(words.is_only(v, "unplanned") or words.denies(v, "planned") for v in column.every)
    # Under a header in no known language, nothing speaks against the cells.
    is_mute = not words.has(column.header, "status", "errand") and all(
        words.begins(value, "planned") and len(value.split()) > 1 for value in plain
    )
    yield Marked(
        plain, about_outages or opposed or (is_mute and not words.has(column.header, "kind"))
    )
    yield Marked([value for value in said if value not in set(plain)], False, "mentions")


def _by_codes(column: Labels, words: Vocabulary) -> Iterator[Marked]:
    header = column.header
    sure = words.is_only(header, "planned", "unplanned", "negation", "outage")
    if words.says_planned(header) and not words.has(header, "moment"):
        yield Marked(column.answering(words, "yes"), sure, "yes")
    elif words.says_unplanned(header):
        yield Marked(column.answering(words, "no"), sure, "no")
    coded = any(words.is_exactly(value, "unplanned_code") for value in column.every)
    if len(column.every) <= FEW_KINDS and coded and words.has(header, "kind", "planned"):
        codes = column.those(lambda value: words.is_exactly(value, "planned_code"))
        yield Marked(codes, words.is_only(header, "kind", "outage", "planned", "id"), "codes")


def _by_upkeep(column: Labels, words: Vocabulary, overruled: bool) -> Iterator[Marked]:
    # A column of remarks that names some planned work will name the rest in other words.
    remarks = column.name != "cause" and any(map(words.says_planned, column.every))

    def is_upkeep(value: str) -> bool:
        """Like `110 Maintenance` or `Tree trimming`, and not like `Maintenance error`."""
        named = (words.has if remarks else words.begins)(value, "maintenance")
        named = named and not words.has(value, "mishap", "unplanned")
        return (named or words.is_only(value, "maintenance")) and not words.says_planned(value)

    upkeep = column.those(is_upkeep)
    tells_kind = words.is_only(column.header, "kind", "outage") and len(column.every) <= FEW_KINDS
    tells_why = (column.name == "cause" or remarks) and not overruled
    if tells_kind or (
        tells_why and (not column.is_free_text or column.share(upkeep) >= MANY_MENTIONS)
    ):
        opposed = any(words.is_only(value, "unplanned") for value in column.every)
        yield Marked(upkeep, tells_kind and opposed, "upkeep")


def _in_columns(evidence: Evidence) -> Iterator[Suggestion]:
    words = evidence.words
    # A column that was made to tell planned from forced outweighs any other.
    overruled = has_marker(evidence)
    for column in label_columns(evidence, unplanned=True):
        is_marker = [column.header] in evidence.spellings("planned")
        is_marker |= column.header in evidence.options.planned_when
        found = [*_by_codes(column, words), *_by_words(column, words)]
        for marked in [*found, *_by_upkeep(column, words, overruled and not is_marker)]:
            if marked.values:
                marked = replace(marked, sure=marked.sure and (is_marker or not overruled))
                yield marked_suggestion(evidence, "ask.planned", "planned_when", column, marked)


def _is_named_planned(table: TableLayout, words: Vocabulary) -> bool:
    names = [table.sheet, table.title, *table.columns["start"], *PurePosixPath(table.file).parts]
    text = " ".join(names)
    return words.says_planned(text) and not words.precedes(text, "planned", "recorded")


def _in_names(evidence: Evidence) -> Iterator[Suggestion]:
    named = [table for table in evidence.tables if _is_named_planned(table, evidence.words)]
    if not named:
        return
    rows = evidence.records_labelled("file", [table.file for table in named])
    keys = pd.MultiIndex.from_frame(text_table(rows, ["file", "sheet"]))
    rows = rows[keys.isin([(table.file, table.sheet) for table in named])]
    if len(rows) and not (rows["status"] == PLANNED).any():
        places = [*dict.fromkeys(place(table.file, table.sheet) for table in named)]
        whole = len(named) == len(evidence.tables)
        setting: dict[str, Value] = {"planned": "all"} if whole else {"planned_files": places}
        yield evidence.suggestion("ask.all_planned", rows, setting, names=places)


def planned_suggestions(evidence: Evidence) -> list[Suggestion]:
    return [] if evidence.options.planned else [*_in_columns(evidence), *_in_names(evidence)]
