"""Infers the `columns` setting for files whose headers the reader does not recognise."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive import vocabulary
from outagebook.archive.options import FIELDS
from outagebook.archive.skipped_sheets import skipping_key
from outagebook.findings import Finding, note
from outagebook.inference.attribute_columns import guess_attribute_columns, holds_kinds_of_part
from outagebook.inference.column_profile import ColumnProfile, Guess, evident_day_first
from outagebook.inference.evidence import Evidence, Suggestion
from outagebook.inference.states import has_states
from outagebook.inference.time_columns import guess_times
from outagebook.inference.words import Vocabulary
from outagebook.reading.cells.dates import DAY_S
from outagebook.reading.formats.opening import open_file
from outagebook.reading.headers import Columns, HeaderMatch, field_of, header_key, match_headers
from outagebook.reading.layout import Table, find_table
from outagebook.reading.options import FileOptions
from outagebook.reading.sheet import Sheet

_SAMPLE_ROWS = 3000


@dataclass
class InferredColumns:
    """The inferred `columns`.

    For each key, `choices` has its headers in each table layout, and `reasons` says why the first
    was chosen.
    """

    choices: dict[str, list[list[str]]] = field(default_factory=dict)
    reasons: dict[str, Finding] = field(default_factory=dict)

    doubtful: dict[str, list[str]] = field(default_factory=dict)  # to be asked, not written

    def add(self, key: str, guess: Guess) -> None:
        if not guess.sure:
            self.doubtful.setdefault(key, guess.headers)
            return
        self.reasons.setdefault(key, guess.reason)
        known = self.choices.setdefault(key, [])
        if guess.headers and guess.headers not in known:
            known.append(guess.headers)


def rarest_first(choices: list[list[str]], tables: Sequence[set[str]]) -> list[list[str]]:
    """Sort spellings by how many `tables` have them, as the reader takes the first that matches."""
    return sorted(
        choices, key=lambda choice: sum(set(map(header_key, choice)) <= keys for keys in tables)
    )


def duration_suggestions(evidence: Evidence, found: InferredColumns) -> Iterator[Suggestion]:
    """Suggest an inferred end or duration column, for a source that is read with neither."""
    choices = found.doubtful | {k: names[0] for k, names in found.choices.items() if names}
    keys = [key for key in choices if FIELDS.get(key) in {"end", "duration_h"}]
    for key in [] if evidence.has_timed_records else keys[:1]:
        about = {"header": " + ".join(choices[key]), "topic": key.partition("_")[0]}
        setting = evidence.column_setting(key, choices[key])
        yield evidence.suggestion("ask.length", evidence.records, setting, False, **about)


def _any_table(sheet: Sheet) -> Table | None:
    """Return the table under the row with the most words, whatever they are."""

    def every_word(names: Sequence[str]) -> HeaderMatch:
        return HeaderMatch(
            {name: (at,) for at, name in enumerate(names) if re.search(r"[^\W\d]", name)}
        )

    return find_table(sheet, every_word, lambda matched: len(matched.positions) > 1)


def table_of(sheet: Sheet, given: Columns) -> Table | None:
    """Return a sheet's table of outages, or else any table in it; `given` is `columns`."""

    def match(names: Sequence[str]) -> HeaderMatch:
        return match_headers(names, vocabulary.OUTAGES, given)

    return find_table(sheet, match, lambda matched: "start" in matched.positions) or _any_table(
        sheet
    )


def _sample(sheet: Sheet, given: Columns) -> pa.Table | None:
    """Return evenly spaced rows of a sheet's table, with its headers as column names."""
    if (table := table_of(sheet, given)) is None or not table.body.height:
        return None
    rows = np.unique(np.linspace(0, table.body.height - 1, _SAMPLE_ROWS).astype(int))
    named = zip(table.names, table.body.columns, strict=True)
    return pa.table({name: cells.take(rows) for name, cells in named if name})


def sample_tables(path: Path, shown: str, options: FileOptions) -> list[pa.Table]:
    """Return a sample of rows from each sheet of a file that has a table."""
    sheets = open_file(path, shown, options.encoding).sheets
    sheets = [sheet for sheet in sheets if not skipping_key(sheet, options)]
    return [sample for sheet in sheets if (sample := _sample(sheet, options.columns)) is not None]


def _profiles(
    samples: Sequence[pa.Table], known: Iterable[str], words: Vocabulary
) -> list[ColumnProfile]:
    """Pool samples of one layout, and profile each column. `known` are headers of times."""
    rows_each = max(_SAMPLE_ROWS // len(samples), 20)
    samples = [s.take(np.arange(0, len(s), -(-len(s) // rows_each))) for s in samples]
    pooled = pa.concat_tables(samples).combine_chunks()
    tables = np.repeat(np.arange(len(samples)), [len(sample) for sample in samples])
    cells = {name: pooled[name].chunk(0) for name in pooled.column_names}
    order, times = evident_day_first(list(cells.values())), set(known)

    def names_a_time(name: str) -> bool:
        measure = words.has(name, "duration", "minutes", "days", "customers", "id")
        return name in times or (words.has(name, "moment") and not measure)

    return [ColumnProfile(name, cells[name], tables, names_a_time(name), order) for name in cells]


def _is_no_id(column: ColumnProfile, starts: Sequence[ColumnProfile]) -> bool:
    """Return whether it has one value, or two or three that recur in a table for over a week."""
    is_rounded = "E+" in column.cells[0].as_py().upper()  # the reader says so itself
    if is_rounded or column.distinct > 3 or len(column.cells) <= 4 * max(column.distinct, 1):
        return False
    if column.distinct <= 1 or not starts:
        return column.distinct <= 1
    dates_s = pd.Series(starts[0].times.date_s).groupby([column.tables, column.cells.to_pylist()])
    return bool((dates_s.max() - dates_s.min() > 7 * DAY_S).mean() > 0.5)


def _guesses(samples: Sequence[pa.Table], given: Columns, words: Vocabulary) -> dict[str, Guess]:
    """Guess the headers for each key of `columns`, from samples of one layout."""
    names = samples[0].column_names
    matched = match_headers(names, vocabulary.OUTAGES, given)
    known = {name: [names[at] for at in found] for name, found in matched.positions.items()}
    columns = _profiles(samples, [*known.get("start", ()), *known.get("end", ())], words)
    fixed = set(map(field_of, given))
    guesses = guess_times(columns, known, words)
    is_timed = any(FIELDS.get(key) in {"end", "duration_h"} for key in known | guesses)
    if "start" not in known | guesses or not (is_timed or len(columns[0].cells) > 1):
        return {}
    named = [known[name] for name in fixed if name in known]
    guesses = {
        k: g for k, g in guesses.items() if field_of(k) not in fixed and g.headers not in named
    }
    for column in columns if "asset" not in fixed else ():
        if known.get("asset") == [column.header] and holds_kinds_of_part(column, words):
            del known["asset"]
            reason = note("inferred.kinds_of_part", header=column.header)
            guesses["asset"] = Guess([], reason)
            if "equipment" not in {*known, *fixed}:
                guesses["equipment"] = Guess([column.header], reason)
    used = known | {key: guess.headers for key, guess in guesses.items()}
    taken = {header for headers in used.values() for header in headers}
    free = [column for column in columns if column.header not in taken]
    filled = [key for key, guess in guesses.items() if guess.headers]
    guesses |= guess_attribute_columns(free, {*known, *fixed, *filled}, words)
    for column in columns:
        lone_id = known.get("id") == [column.header] and "id" not in fixed
        if lone_id and _is_no_id(column, [c for c in columns if c.header in used["start"]]):
            guesses["id"] = Guess([], note("inferred.no_id", header=column.header))
    # If one layout needs a key in the settings, the key must list every layout's header.
    by_reader = {name: Guess(headers, note("inferred.header")) for name, headers in known.items()}
    return by_reader | guesses


def has_start_and_duration(sample: pa.Table, words: Vocabulary) -> bool:
    """Return whether a table has a start and an end, a duration or states, as outages have."""
    keys = {FIELDS.get(key) for key in _guesses([sample], {}, words)}
    return "start" in keys and (bool(keys & {"end", "duration_h"}) or has_states(sample, words))


def infer_columns(
    samples: Iterable[pa.Table], given: Columns, words: Vocabulary
) -> InferredColumns:
    """Infer the keys that the reader would miss or mistake. The user's `given` keys are kept."""
    by_headers = defaultdict(list)
    for sample in samples:
        by_headers[tuple(sample.column_names)].append(sample)
    found, needed = InferredColumns(), set()
    for names, group in by_headers.items():
        positions = match_headers(names, vocabulary.OUTAGES, given).positions
        guesses = _guesses(group, given, words)
        is_lone = len(positions.keys() - {k for k, g in guesses.items() if not g.headers}) == 1
        if is_lone and "start" not in given and (len(positions) > 1 or has_states(group[0], words)):
            positions.pop("start", None)  # the reader takes a lone `Time` only if it is named
        for key, guess in guesses.items():
            found.add(key, guess)
            if guess.headers != [names[at] for at in positions.get(key, ())]:
                needed.add(key)
    # A duration's unit is part of its key, and the reader's match is under the key without a unit.
    if any(key.startswith("duration_") for key in needed):
        needed.add("duration")
    everywhere = [set(map(header_key, names)) for names in by_headers]
    found.choices = {
        k: rarest_first(choices, everywhere) for k, choices in found.choices.items() if k in needed
    }
    return found
