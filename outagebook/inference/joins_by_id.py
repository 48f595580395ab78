"""Suggestions to join rows that share an id, in a column that is read or not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, has_flag
from outagebook.archive.incidents import key_column
from outagebook.archive.record_table import flagged
from outagebook.checks.questions import records_of
from outagebook.inference.attribute_columns import is_outage_id_header
from outagebook.inference.evidence import Evidence, Suggestion, holds_times, incidents_setting
from outagebook.inference.labelled_rows import WORTH_ASKING
from outagebook.inference.time_gaps import (
    TimeGaps,
    gaps_by_chance,
    in_other_file,
    key_of,
    spans_s,
    time_gaps,
)
from outagebook.reading.hashing import hash_values
from outagebook.store.database import sql_names

_WEEK_MIN = 7 * 24 * 60
_CLOSE_S = 3600
_ENOUGH_ROWS = 12
_CODE = r"\S*\d\S*"


def _names_a_version(evidence: Evidence, header: str) -> bool:
    words = evidence.words
    return words.is_only(header, "version", "id", "outage") and words.has(header, "version")


def _sharing_ids(evidence: Evidence) -> pd.DataFrame:
    """The records that share an id, if there is an unread column that could tell their order."""
    where = flagged(Flag.ID_REPEATED)
    if evidence.options.last_seen_by or not any(
        _names_a_version(evidence, header) or holds_times(evidence.first_values(name, where))
        for name, header in evidence.headers.items()
    ):
        return pd.DataFrame()
    return evidence.records_with("id", *evidence.headers, where=where)


def _look_time(evidence: Evidence, rows: pd.DataFrame, gaps: TimeGaps) -> str | None:
    """The header of a version, or of a time that differs between rows with one id and no end."""
    repeats = np.flatnonzero(gaps.repeats)
    for name, header in evidence.headers.items():
        if _names_a_version(evidence, header):
            cells = hash_values(rows[name])
            if (cells[repeats] != cells[gaps.earlier[repeats]]).any():
                return header
    again = np.flatnonzero(gaps.same_start)
    if (gaps.gap_s <= _CLOSE_S).sum() < 0.95 * len(repeats):
        return None
    unended = rows["duration_h"].isna().to_numpy()
    if not len(again) or (unended[again] | unended[gaps.earlier[again]]).mean() < 0.8:
        return None
    scores = {}
    for name, header in evidence.headers.items():
        if not evidence.words.has(header, "estimated") and holds_times(rows[name]):
            cells = hash_values(rows[name])
            differs = (cells[again] != cells[gaps.earlier[again]]).mean()
            scores[header] = (differs >= 0.8, evidence.words.has(header, "recorded"), differs)
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best][0] else None


def _looks(evidence: Evidence) -> Iterator[Suggestion]:
    if (rows := _sharing_ids(evidence)).empty:
        return
    gaps = time_gaps(key_of(rows, ["id"]), *spans_s(rows))
    if header := _look_time(evidence, rows, gaps):
        setting = {**evidence.joining_setting(["id"]), "last_seen_by": header}
        found = evidence.suggestion("ask.looks", rows[gaps.repeats], setting, True, header=header)
        yield found.proven()


def _says_nothing(key: np.ndarray, start_s: np.ndarray, end_s: np.ndarray) -> bool:
    """Whether the rows that share a value are no closer in time than any others.

    So it is with a column that is always 1, or that holds a small count.
    """
    if len(key) < _ENOUGH_ROWS:
        return len(set(key.tolist())) < 2 and len(set(start_s.tolist())) > 1
    gaps, chance = time_gaps(key, start_s, end_s), gaps_by_chance(key, start_s, end_s)
    close = (gaps.gap_s <= _CLOSE_S).sum() - (chance.gap_s <= _CLOSE_S).sum()
    return bool(max(close, gaps.bound.sum() - chance.bound.sum()) < 0.2 * gaps.repeats.sum())


def _same_id(evidence: Evidence) -> Iterator[Suggestion]:
    if any(rule.by == ("id",) for rule in evidence.options.incidents):
        return
    if (rows := evidence.incidents_with("id", where=flagged(Flag.ID_REPEATED))).empty:
        return
    gaps = time_gaps(key_of(rows, ["id"]), *spans_s(rows))
    near, close = gaps.gap_s <= _WEEK_MIN * 60, gaps.gap_s <= _CLOSE_S
    used_again = (gaps.repeats & ~near).sum()
    if not near.any() or (used_again > near.sum() and 2 * gaps.bound.sum() < near.sum()):
        return
    setting = evidence.joining_setting(["id"], _WEEK_MIN if used_again else None)
    sure = close.sum() >= 0.8 * near.sum() and (
        not used_again or gaps.bound.sum() >= near.sum() / 2
    )
    is_proven = gaps.bound.sum() >= near.sum() / 2
    yield evidence.suggestion("ask.same_id", rows[near], setting, bool(sure)).proven(is_proven)


def _looks_like_codes(column: pd.Series) -> bool:
    sample = column.dropna()[:200].astype("str")
    return bool(sample.str.fullmatch(_CODE).mean() > 0.9)


def _names_the_asset(rows: pd.DataFrame, key: np.ndarray) -> bool:
    pairs = pd.DataFrame({"key": key, "asset": rows["asset"].array}).dropna().drop_duplicates()
    return len(pairs) > 0 and pairs["key"].is_unique and pairs["asset"].is_unique


def _unread_id(evidence: Evidence, name: str, header: str) -> Suggestion | None:
    named = is_outage_id_header(header, words := evidence.words)
    if not named and evidence.has_labels(name):
        labels = pd.Series([*evidence.label_counts(name)], dtype="str")
        if not labels.str.fullmatch(_CODE).any():
            return None
    rows, key = evidence.sampled(header, name)
    gaps = time_gaps(key, *spans_s(rows))
    repeats = int(gaps.repeats.sum())
    tied = gaps.bound | (gaps.gap_s <= _CLOSE_S) if named else gaps.bound
    few = not named and (repeats < WORTH_ASKING * len(rows) or len(set(key[:1000].tolist())) < 2)
    if not repeats or few or tied.sum() < 0.8 * repeats or holds_times(rows[name]):
        return None
    if _says_nothing(key, *spans_s(rows)):
        return None
    # Where only the day is known, whatever follows from the date would pass for an id.
    undated = has_flag(rows, Flag.NO_TIME_OF_DAY).mean() > 0.5
    coded = _looks_like_codes(rows[name])
    if not named and (not coded or (key == 0).mean() > 0.5 or words.has(header, "customers")):
        return None
    # What comes back weeks later names an asset, unless its header calls it an id.
    gap_min = _WEEK_MIN if (gaps.repeats & (gaps.gap_s > _WEEK_MIN * 60)).any() else None
    if gap_min and not named:
        return None
    if not named and _names_the_asset(rows, key):
        return None
    across = in_other_file(rows, gaps) & gaps.same_start
    has_ids = not has_flag(rows, Flag.MADE_ID).all()
    if has_ids and 2 * across.sum() < repeats:
        setting = evidence.joining_setting([header], gap_min)
    else:
        setting = evidence.column_setting("id", [header]) | evidence.joining_setting(
            ["id"], gap_min
        )
    sure = tied.sum() >= 0.95 * repeats and (named or not (undated or repeats < 2))
    # Outages of several assets may share a crew or a storm, and still be several.
    again = np.flatnonzero(gaps.repeats)
    assets = rows["asset"].cat.codes.to_numpy()
    across_assets = (assets[again] != assets[gaps.earlier[again]]).mean() > 0.5
    unbound = across_assets and (not named or (has_ids and not gaps.bound[again].all()))
    if unbound or (not named and words.has(header, "storm", "asset", "station", "errand")):
        sure = False
    # Its times are one sign; its header, or that they meet exactly every time, is another.
    is_proven = gaps.bound.sum() >= (0.5 if named else 0.95) * repeats
    if len(rows) < evidence.incident_count:
        rows = evidence.incidents_with(header)
        gaps = time_gaps(key_of(rows, [header]), *spans_s(rows))
    return evidence.suggestion(
        "ask.id", rows[gaps.repeats], setting, bool(sure), header=header, topic=header
    ).proven(is_proven)


def _unread_ids(evidence: Evidence) -> list[Suggestion]:
    found = [_unread_id(evidence, name, header) for name, header in evidence.headers.items()]
    return sorted(filter(None, found), key=lambda h: (not h.sure, -records_of(h.finding)))


def _revisions(evidence: Evidence) -> Iterator[Suggestion]:
    """Joined rows with one start that were recorded at different times may be looks, not steps."""
    if (rows := _sharing_ids(evidence)).empty:
        return
    gaps = time_gaps(key_of(rows, ["id"]), *spans_s(rows))
    again = np.flatnonzero(gaps.same_start)
    for name, header in (
        evidence.headers.items() if len(again) >= WORTH_ASKING * evidence.record_count else ()
    ):
        recorded = evidence.words.has(header, "recorded") and not evidence.words.has(
            header, "errand"
        )
        if recorded and holds_times(rows[name]):
            cells = hash_values(rows[name])
            if (cells[again] != cells[gaps.earlier[again]]).mean() >= 0.8:
                setting = {"last_seen_by": header}
                yield evidence.suggestion("ask.looks", rows.take(again), setting, header=header)


def id_suggestions(evidence: Evidence) -> Iterator[Suggestion]:
    """The likeliest first."""
    yield from _looks(evidence)
    yield from _same_id(evidence)
    yield from _unread_ids(evidence)
    yield from _revisions(evidence)


def used_again_suggestions(evidence: Evidence) -> Iterator[Suggestion]:
    """Records that a rule with no `gap_min` joins although they lie weeks apart."""
    rules = list(evidence.options.incidents)
    for at, rule in enumerate(rules):
        if rule.gap_s is None and evidence.incident_count < evidence.record_count:
            key = sql_names([key_column(evidence.columns, name) for name in rule.by])
            spread_out = f"""hash({key}) IN (SELECT hash({key}) FROM records GROUP BY 1
                HAVING max(start) - min(start) > {_WEEK_MIN * 60})"""
            if (records := evidence.records_with(*rule.by, where=spread_out)).empty:
                continue
            gaps = time_gaps(key_of(records, rule.by), *spans_s(records))
            far = gaps.repeats & (gaps.gap_s > _WEEK_MIN * 60)
            if far.any():
                limited = rule.model_copy(update={"gap_min": _WEEK_MIN})
                setting = incidents_setting([*rules[:at], limited, *rules[at + 1 :]])
                topic = " and ".join(rule.by)
                yield evidence.suggestion("ask.weeks_apart", records[far], setting, topic=topic)
