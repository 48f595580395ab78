"""Recognising a log of states: rows with no end, in which an asset goes out and comes back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from outagebook.checks.questions import merged
from outagebook.findings import Choice, Value
from outagebook.inference.evidence import Evidence, Suggestion, choice_names, holds_times
from outagebook.inference.time_gaps import TimeGaps, key_of, spans_s, time_gaps
from outagebook.inference.value_words import (
    heads_something_else,
    heads_states,
    meaning_of,
    says_in_service,
)
from outagebook.inference.words import Vocabulary

_MOST_STATES = 300
_MOST_ROWS = 50_000  # the first ones are enough to see how states follow each other
_FEW_BREAKS = 0.15
_ENOUGH_ROWS = 8
_NO_ASSET = ("attribute", "errand", "cause", "kind", "status", "moment", "customers")


def _in_service(values: Sequence[str], words: Vocabulary) -> list[str]:
    """The states that say that the asset is back."""

    def is_back(value: str) -> bool:
        is_short = words.is_only(value, "up", "restored", "supply", "asset")
        return is_short and words.has(value, "up", "restored") and not words.has(value, "down")

    return [value for value in values if says_in_service(value, words) or is_back(value)]


def has_states(sample: pa.Table, words: Vocabulary) -> bool:
    """Whether a table has a column whose header or cells speak of being in service or out."""
    for header in sample.column_names:
        if 1 < len(values := pc.unique(sample[header]).to_pylist()) <= _MOST_STATES:
            is_out = any(words.has(value, "forced", "unplanned", "down") for value in values)
            is_lone = heads_states(header, words) and len(sample.column_names) == 2
            if is_lone or (is_out and _in_service(values, words)):
                return True
    return False


@dataclass(frozen=True)
class _Sequences:
    """How the rows follow each other, if the column `key` names the asset."""

    key: str
    gaps: TimeGaps
    is_up: np.ndarray

    @property
    def breaks(self) -> float:
        """The share of the rows that a log of changes would not have.

        They share a time with the row before, or say again that the asset is in service.
        """
        follows_up = self.gaps.repeats & self.is_up & self.is_up[self.gaps.earlier]
        again = follows_up.sum() / max(self.is_up.sum(), 1)
        return float(again + self.gaps.same_start.mean())

    @property
    def is_polled(self) -> bool:
        """Whether the state is written at a fixed step of an hour or less, changed or not."""
        steps_s, counts = np.unique(self.gaps.gap_s[self.gaps.repeats], return_counts=True)
        is_regular = len(counts) and counts.max() >= 0.8 * counts.sum()
        return bool(is_regular and 0 < steps_s[counts.argmax()] <= 3600)

    @property
    def return_share(self) -> float:
        """The share of the rows in service that come right after one that is not."""
        returns = self.gaps.repeats & self.is_up & ~self.is_up[self.gaps.earlier]
        return float(returns.sum() / max(self.is_up.sum(), 1))


def _best_sequences(
    evidence: Evidence, rows: pd.DataFrame, name: str, is_up: np.ndarray
) -> _Sequences:
    """By the asset; or, if none is read, by the column under which the states follow best."""

    def by(key: str) -> _Sequences:
        codes = key_of(rows, [evidence.headers.get(key, key)])
        return _Sequences(key, time_gaps(codes, *spans_s(rows)), is_up)

    if rows["asset"].notna().any():
        return by("asset")
    whole = by("source")
    keys = [
        key
        for key, header in evidence.headers.items()
        if key != name and key in rows and not evidence.words.has(header, *_NO_ASSET)
    ]
    others = [by(key) for key in keys if 1 < rows[key].nunique() <= len(rows) / 2]
    best = min(others, key=lambda each: (not each.is_polled, each.breaks), default=whole)
    if whole.is_polled:
        return whole
    return best if best.is_polled or best.breaks <= min(whole.breaks, _FEW_BREAKS) else whole


def _setting(
    evidence: Evidence, name: str, key: str, meanings: dict[str, Value], states: int
) -> dict[str, Value]:
    header = evidence.header(name)
    setting: dict[str, Value] = {}
    if key in evidence.headers:
        setting = evidence.column_setting("asset", [evidence.header(key)])
    has_causes = states > len(meanings) + 1 and name in evidence.headers
    if has_causes and not evidence.spellings("cause"):
        setting = dict(merged(setting, evidence.column_setting("cause", [header])))  # type: ignore[arg-type]
    return {**setting, "kinds": {header: meanings}, "state_log": True}


def _by_words(evidence: Evidence, rows: pd.DataFrame, name: str) -> Suggestion | None:
    words, values = evidence.words, [*evidence.label_counts(name)]
    if not (back := _in_service(values, words)):
        return None
    said = {value: meaning_of(value, words) for value in values}
    meanings: dict[str, Value] = {v: m for v, m in said.items() if m not in {None, "failure"}}
    meanings |= dict.fromkeys(back, "no_outage")
    others = [value for value in values if meanings.get(value) != "no_outage"]
    is_up = rows[name].isin(back).to_numpy()
    if not others or is_up.mean() < 0.15:
        return None
    found = _best_sequences(evidence, rows, name, is_up)
    follows = found.is_polled or (found.breaks <= _FEW_BREAKS and found.return_share >= 0.5)
    is_plain = any(says_in_service(value, words) for value in back)
    # `Closed` and `Open` are also the states of tickets, which have one row each.
    if not (follows or is_plain or (0.35 <= is_up.mean() <= 0.6 and found.return_share >= 0.7)):
        return None
    is_out = any(words.has(value, "forced", "unplanned", "down") for value in others)
    sure = follows and is_out and (is_plain or len(rows) >= _ENOUGH_ROWS)
    setting = _setting(evidence, name, found.key, meanings, len(values))
    about: dict[str, Value] = {"header": evidence.header(name), "others": others[:5]}
    about["values"] = [value for value in values if value not in others]
    return evidence.suggestion("ask.states", rows, setting, sure, **about).proven()


def _by_order(evidence: Evidence, rows: pd.DataFrame, name: str) -> Suggestion | None:
    """States in unknown words: one of them stands in about every second row of an asset."""
    shares = rows[name].value_counts(normalize=True, sort=False)
    usual = [str(v) for v in shares.sort_values(ascending=False, kind="stable").index[:2]]
    usual = [value for value in usual if 0.35 <= shares[value] <= 0.6]
    if len(rows) < _ENOUGH_ROWS or not usual:
        return None
    found = _best_sequences(evidence, rows, name, (rows[name] == usual[0]).to_numpy())
    # Two crews or two units may also take turns, so a short log needs a header that says more.
    is_headed = heads_states(evidence.header(name), evidence.words)
    if found.breaks > 0.05 or found.return_share < 0.7 or not (is_headed or len(rows) >= 20):
        return None
    if len(usual) == 2:  # an asset is in service for longer than it is out
        earlier = rows[name].to_numpy()[found.gaps.earlier]
        lasts = {v: found.gaps.gap_s[found.gaps.repeats & (earlier == v)].sum() for v in usual}
        usual.sort(key=lambda value: -lasts[value])
        if lasts[usual[0]] < 2 * lasts[usual[1]] and not is_headed:
            return None
    values = [*evidence.label_counts(name)]
    settings = [_setting(evidence, name, found.key, {v: "no_outage"}, len(values)) for v in usual]
    choices = [
        Choice(word, setting, "choice.state", {"value": value})
        for word, value, setting in zip(choice_names(usual), usual, settings, strict=True)
    ]
    about: dict[str, Value] = {"header": evidence.header(name), "values": usual[:1]}
    about["others"] = [value for value in values if value != usual[0]][:5]
    return evidence.suggestion("ask.states", rows, settings[0], False, **about).with_choices(
        choices[1:]
    )


def state_suggestions(evidence: Evidence) -> list[Suggestion]:
    """Suggest reading a source whose rows have no end as a log of states, the likeliest first."""
    options = evidence.options
    if options.state_log or options.incidents or evidence.has_timed_records:
        return []
    labels = [*filter(evidence.has_labels, ["cause", *evidence.headers])]
    names = [
        name
        for name in labels
        if 1 < len(evidence.label_counts(name)) <= _MOST_STATES
        and (name == "cause" or not heads_something_else(evidence.header(name), evidence.words))
    ]
    if not names:
        return []
    first = (
        f"rowid IN (SELECT rowid FROM records WHERE source = $source ORDER BY 1 LIMIT {_MOST_ROWS})"
    )
    rows = evidence.records_with(*labels, where=first)
    names = [name for name in names if not holds_times(rows[name])]
    found = [*filter(None, (_by_words(evidence, rows, name) for name in names))]
    found = found or [*filter(None, (_by_order(evidence, rows, name) for name in names))]
    return sorted(found, key=lambda suggestion: not suggestion.sure)
