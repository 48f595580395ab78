"""Suggestions to join rows that share a start and an end, such as one for each direction."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from outagebook.inference.evidence import Evidence, Suggestion
from outagebook.inference.words import plain_words
from outagebook.store.database import sql_names

_OF_THE_ROWS = 0.1
_MOST_PAIRS = 2000
_NAMES = ("asset", "equipment")
_TIMED = 'source = $source AND "end" > start'


def _are_many(rows: int, evidence: Evidence) -> bool:
    return rows >= max(_OF_THE_ROWS * evidence.incident_count, 2)


def _pairs(evidence: Evidence, labels: list[str]) -> tuple[pd.DataFrame, pd.DataFrame, int]:
    """The first and the second rows of some pairs, and the number of all pairs."""
    incidents = evidence.archive.incidents
    pairs = f"""SELECT start, "end" FROM {incidents.name} WHERE {_TIMED}
        GROUP BY ALL HAVING count(*) = 2"""
    total = incidents.database.value(f"SELECT count(*) FROM ({pairs})", source=evidence.source)
    if not _are_many(total, evidence):
        return pd.DataFrame(), pd.DataFrame(), 0
    some = f"""(start, "end") IN (
        SELECT (start, "end") FROM ({pairs} ORDER BY ALL LIMIT {_MOST_PAIRS}))"""
    rows = evidence.incidents_with("end", *labels, where=some)
    rows = rows.sort_values(["start", "end"], kind="stable")
    return rows[::2], rows[1::2], total


def _texts(rows: pd.DataFrame, name: str) -> np.ndarray:
    return rows[name].astype("str").fillna("").to_numpy(object)


def _reversed_in(first: pd.DataFrame, second: pd.DataFrame, labels: list[str]) -> list[str]:
    """Two columns whose values change places within each pair, or one whose words do."""
    one, other = ({name: _texts(rows, name) for name in labels} for rows in (first, second))
    differing = [name for name in labels if (one[name] != other[name]).mean() >= 0.9]
    for a, b in combinations(differing, 2):
        if ((one[a] == other[b]) & (one[b] == other[a])).mean() >= 0.9:
            return [a, b]
    for name in differing:
        words = ([sorted(plain_words(text).split()) for text in t[name]] for t in (one, other))
        if np.mean([a == b and len(a) > 1 for a, b in zip(*words, strict=True)]) >= 0.9:
            return [name]
    return []


def _directions(evidence: Evidence) -> Iterator[Suggestion]:
    """The two rows of each pair name the same two ends in opposite order."""
    labels = [*filter(evidence.has_labels, [*_NAMES, "region", *evidence.headers])]
    first, second, total = _pairs(evidence, labels)
    if total and (reverses := _reversed_in(first, second, labels)):
        named = [name for name in _NAMES if name in labels and first[name].notna().any()]
        shared = [n for n in named if (_texts(first, n) == _texts(second, n)).mean() >= 0.9]
        setting = evidence.joining_setting([*shared, "start", "end"])
        headers = [*map(evidence.header, reverses)]
        # Two outages at one time would be joined too, unless their names tell them apart.
        groups = evidence.archive.incidents.database.value(
            f"""SELECT count(*) FROM (SELECT 1 FROM {evidence.archive.incidents.name} WHERE {_TIMED}
            GROUP BY {sql_names([*shared, "start", "end"])} HAVING count(*) > 2)""",
            source=evidence.source,
        )
        yield evidence.suggestion(
            "ask.directions", second, setting, not groups, headers=headers, records=total
        ).proven()


def _of_one_asset(evidence: Evidence) -> Iterator[Suggestion]:
    """Rows that differ in neither asset nor times, as one for each phase does."""
    later = f"""rowid IN (SELECT rowid FROM {evidence.archive.incidents.name} WHERE {_TIMED}
        AND asset IS NOT NULL
        QUALIFY row_number() OVER (PARTITION BY asset, start, "end" ORDER BY rowid) > 1)"""
    if _are_many(len(rows := evidence.incidents_with(where=later)), evidence):
        setting = evidence.joining_setting(["asset", "start", "end"])
        yield evidence.suggestion("ask.twins", rows, setting, header=evidence.header("asset"))


def twin_suggestions(evidence: Evidence) -> list[Suggestion]:
    """The likeliest first."""
    if any("end" in rule.by for rule in evidence.options.incidents):
        return []
    incidents = evidence.archive.incidents
    repeats = incidents.database.value(
        f"""SELECT count(*) - count(DISTINCT hash(start, "end")) FROM {incidents.name}
        WHERE {_TIMED}""",
        source=evidence.source,
    )
    return (
        [*_directions(evidence), *_of_one_asset(evidence)] if _are_many(repeats, evidence) else []
    )
