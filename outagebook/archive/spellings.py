"""Choosing one spelling for labels that differ only in case, spacing or look-alike letters."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from outagebook.archive.options import ReadOptions
from outagebook.archive.record_columns import stated_columns
from outagebook.reading.cells.text import commonest_spellings, counts_by_label, fold, relabel
from outagebook.reading.dataframes import is_categorical

# By column, how often each label occurs.
LabelCounts = Mapping[str, Mapping[str, int]]
_LATIN_TWINS = str.maketrans("авекмнорстухіαβεκμνορτυχ", "abekmhopctyxiabekmnoptyx")
_DASHES = re.compile(r"[\u2010-\u2015\u2212-]+")
_UNSEEN = re.compile(r"[\s\u00ad\u200b-\u200f\u2060\ufeff]+")


@dataclass(frozen=True)
class Spellings:
    """By column: its `changes`, each a source, an old and a new label; and its final `labels`."""

    changes: Mapping[str, list[tuple[str, str, str]]]
    labels: Mapping[str, set[str]]


def _as_seen(name: str) -> str:
    text = fold(unicodedata.normalize("NFKC", name)).translate(_LATIN_TWINS)
    # A gap between digits is meant: 1 12 is not 11 2.
    return _DASHES.sub("-", _UNSEEN.sub("", re.sub(r"(?<=\d)\s+(?=\d)", "_", text)))


def look_alikes(counts: Mapping[str, int]) -> dict[str, str]:
    """Each name that looks like a commoner one, with that one."""
    spellings = defaultdict(list)
    for name in filter(counts.get, counts):
        spellings[_as_seen(name)].append(name)
    ranked = [sorted(names, key=lambda n: (-counts[n], n)) for names in spellings.values()]
    return {name: names[0] for names in ranked for name in names[1:]}


def alike_but_for_zeros(names: Collection[str], listed: Collection[str]) -> dict[str, str]:
    """Each number like `12` with the only one of `listed` that is like `0012`, or the reverse."""
    spellings = defaultdict(list)
    for name in filter(str.isdecimal, listed):
        spellings[name.lstrip("0")].append(name)
    found = {name: spellings.get(name.lstrip("0"), []) for name in filter(str.isdecimal, names)}
    return {name: theirs[0] for name, theirs in found.items() if len(theirs) == 1}


def _within_source(
    column: str, counts: Mapping[str, int], options: ReadOptions, renamed: Mapping[str, str]
) -> dict[str, str]:
    merges = options.merge_look_alikes and column in {"asset", "cause"}
    usual, today = look_alikes(counts) if merges else {}, renamed if column == "asset" else {}
    merged = {label: usual.get(label, label) for label in counts}
    return {label: today.get(name, name) for label, name in merged.items()}


def choose_spellings(
    counts: Mapping[str, LabelCounts],
    sources: Mapping[str, ReadOptions],
    renamed: Mapping[str, str],
) -> Spellings:
    """Look-alikes are merged where a source asks for it, and assets take today's names. Causes and
    factors that differ only in case or spacing become one, across all the sources."""
    names = {
        (source, column): _within_source(column, labels, sources[source], renamed)
        for source, by_column in counts.items()
        for column, labels in by_column.items()
    }
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for (source, column), new in names.items():
        for label, records in counts[source][column].items():
            totals[column][new[label]] += records
    common = {
        column: {name: name for name in labels}
        if column == "asset"
        else commonest_spellings(labels)
        for column, labels in totals.items()
    }
    changes: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
    for (source, column), new in names.items():
        final = {old: common[column][name] for old, name in new.items()}
        changes[column] += [(source, old, name) for old, name in final.items() if name != old]
    return Spellings(changes, {column: set(names.values()) for column, names in common.items()})


def with_one_spelling(table: pd.DataFrame) -> pd.DataFrame:
    """The same for a table that stands alone, such as the register."""
    table = table.copy(deep=False)
    for name in stated_columns(table):
        if name != "asset" and is_categorical(table[name]):
            unused = dict.fromkeys(table[name].cat.categories.tolist(), 0)
            common = commonest_spellings(unused | counts_by_label(table[name]))
            table[name] = relabel(table[name], common.__getitem__)
    return table
