"""Suggestions to join rows without a shared id that touch or overlap too often for chance."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, has_flag
from outagebook.archive.status import PLANNED
from outagebook.findings import Value
from outagebook.inference.evidence import Evidence, Suggestion, holds_times
from outagebook.inference.labelled_rows import WORTH_ASKING
from outagebook.inference.time_gaps import (
    TimeGaps,
    gaps_by_chance,
    in_other_file,
    key_of,
    spans_s,
    time_gaps,
)
from outagebook.reading.cells.dates import DAY_S
from outagebook.reading.cells.timestamps import as_seconds

# Rows with ids of their own were meant as separate, so it takes more to doubt that.
_DESPITE_IDS = 0.1


def _keys(evidence: Evidence) -> list[str]:
    """The columns that could name what is out: the asset, else any that repeats."""
    if evidence.archive.incidents.label_counts("asset", evidence.source):
        return ["asset"]
    names = [
        name for name in ["region", "equipment", *evidence.headers] if name in evidence.columns
    ]
    cells = {name: evidence.first_values(name, of_incidents=True) for name in names}
    varied = [n for n in names if not evidence.has_labels(n) or len(evidence.label_counts(n)) > 1]
    return [name for name in varied if len(cells[name]) and not holds_times(cells[name])]


def _setting(evidence: Evidence, name: str, gap_min: float) -> dict[str, Value]:
    if name in evidence.headers and "asset" not in evidence.options.columns:
        as_asset = evidence.column_setting("asset", [evidence.header(name)])
        return as_asset | evidence.joining_setting(["asset"], gap_min)
    return evidence.joining_setting([evidence.headers.get(name, name)], gap_min)


def _at_midnight(rows: pd.DataFrame, gaps: TimeGaps) -> np.ndarray:
    of_day_s = as_seconds(rows["start_local"]) % DAY_S
    return gaps.adjoins & (of_day_s <= 60) & ~has_flag(rows, Flag.NO_TIME_OF_DAY).to_numpy()


def _kind_of_join(rows: pd.DataFrame, key: np.ndarray, is_asset: bool) -> tuple[str, bool] | None:
    """The code of the question that these ties raise, and whether its answer is plain."""
    start_s, end_s = spans_s(rows)
    gaps, size = time_gaps(key, start_s, end_s), len(rows)
    joins, bound = (gaps.overlaps | gaps.adjoins).sum(), gaps.bound.sum()
    if not joins:
        return None
    of_day_s = as_seconds(rows["start_local"]) % DAY_S
    within_days = (of_day_s + end_s - start_s <= DAY_S + 3600).mean() >= 0.95
    if (cuts := _at_midnight(rows, gaps).sum()) and within_days and cuts >= joins / 4:
        return "ask.midnight", bool(cuts >= joins / 2 or bound >= 0.8 * joins)
    chance = gaps_by_chance(key, start_s, end_s)
    few_keys = len(np.unique(key)) <= 3 and is_asset and (of_day_s % 3600 > 0).mean() > 0.2
    beyond = bound - (0 if few_keys else 2 * chance.bound.sum())
    timed = not has_flag(rows, Flag.NO_TIME_OF_DAY).any()
    has_ids = not has_flag(rows, Flag.MADE_ID).all()
    if (in_other_file(rows, gaps) & gaps.same_start).sum() >= 0.8 * joins and not has_ids:
        return ("ask.exports", is_asset and timed) if is_asset or beyond > 0 else None
    if not is_asset:  # in a storm, many outages of one place begin together
        beyond = gaps.adjoins.sum() - 2 * chance.adjoins.sum()
    if beyond > size * (_DESPITE_IDS if has_ids else WORTH_ASKING):
        plain = beyond >= max(size * _DESPITE_IDS, 2) and bound >= joins / 2
        return "ask.touching", bool(plain and timed and not has_ids)
    overlapping = joins - 2 * chance.overlaps.sum() > max(size * WORTH_ASKING, 1)
    return ("ask.touching", False) if overlapping and is_asset and not has_ids else None


def _touching(evidence: Evidence, name: str) -> tuple[float, Suggestion] | None:
    by, header = evidence.headers.get(name, name), evidence.header(name)
    if not (kind := _kind_of_join(*evidence.sampled(by), name == "asset")):
        return None
    key = key_of(table := evidence.incidents_with(by), [by])
    (code, sure), gaps = kind, time_gaps(key, *spans_s(table))
    just_short = gaps.adjoins & (gaps.gap_s > 0)  # as 08:59 is of 09:00
    gap_min = 1 if 3 * just_short.sum() > gaps.adjoins.sum() else 0
    setting, joined = _setting(evidence, name, gap_min), gaps.gap_s <= 60 * gap_min
    # Planned work that runs into a fault would lend it its length.
    planned = (table["status"] == PLANNED).to_numpy()
    mixed = (planned != planned[gaps.earlier])[joined]
    sure = bool(sure and joined.any() and mixed.mean() <= 0.05)
    starts = evidence.spellings("start")
    if code == "ask.exports" and len(starts) == 1 and header != "asset":
        setting = evidence.column_setting("id", [header, *starts[0]])
    shown = _at_midnight(table, gaps) if code == "ask.midnight" else joined
    # The asset's own column has every true tie and the fewest accidental ones.
    merit = gaps.bound.sum() - (joined & ~gaps.bound).sum() + len(np.unique(key)) / (len(key) + 1)
    # Rows that merely overlap may be of several assets under one name.
    is_proven = gaps.bound.sum() >= 0.8 * joined.sum() and (
        name == "asset" or code != "ask.touching"
    )
    found = evidence.suggestion(code, table[shown], setting, sure, header=header)
    return merit, found.proven(is_proven)


def _readings(evidence: Evidence, name: str) -> tuple[float, Suggestion] | None:
    """A meter of outages is read at a fixed step, and gives a row each time that one is on."""
    table = evidence.incidents_with(by := evidence.headers.get(name, name))
    key = key_of(table, [by])
    gaps = time_gaps(key, *spans_s(table))
    gaps_s, counts = np.unique(gaps.gap_s[gaps.repeats & (gaps.gap_s > 0)], return_counts=True)
    if not len(gaps_s) or gaps_s[counts.argmax()] > DAY_S or counts.max() < max(len(key) / 3, 2):
        return None
    step_s = float(gaps_s[counts.argmax()])
    setting = _setting(evidence, name, -(-step_s // 60))
    about: dict[str, Value] = {"header": evidence.header(name), "step_min": step_s / 60}
    suggestion = evidence.suggestion(
        "ask.readings", table[gaps.gap_s == step_s], setting, False, **about
    )
    return counts.max() - gaps.same_start.sum(), suggestion


def _shared_by_chance(start_s: np.ndarray) -> float:
    """The share of starts that would repeat another's, if they fell evenly on the clock's steps."""
    step_s = next(step for step in (DAY_S, 3600, 900, 60, 1) if (start_s % step == 0).mean() > 0.5)
    per_step = len(start_s) / ((start_s[-1] - start_s[0]) / step_s + 1)
    return 1 - (1 - np.exp(-per_step)) / per_step


def _steps_of_a_place(
    evidence: Evidence, table: pd.DataFrame, again: np.ndarray, labels: list[str]
) -> Suggestion | None:
    """Rows that begin together are mostly of one place, so they are steps of its outage."""
    for name in labels:
        header = evidence.header(name)
        if name == "region" or evidence.words.has(header, "place", "region"):
            by_chance = float((table[name].value_counts(normalize=True) ** 2).sum())
            steps = table.duplicated(["start", name]) & table[name].notna()
            share = steps.sum() / again.sum()
            if by_chance < 0.5 and share >= min(0.6 + by_chance, 0.95):
                sure = share >= 0.95 and steps.sum() >= 5 and has_flag(table, Flag.MADE_ID).all()
                sure = bool(sure and not has_flag(table, Flag.NO_TIME_OF_DAY).any())
                setting = evidence.joining_setting([header, "start"])
                return evidence.suggestion(
                    "ask.same_place", table[steps], setting, sure, header=header
                ).proven()
    return None


def _same_start(evidence: Evidence) -> Iterator[Suggestion]:
    labels = [*filter(evidence.has_labels, ["cause", "region", *evidence.headers])]
    table = evidence.incidents_with(*labels)
    start_s, end_s = spans_s(table)
    again = np.r_[False, start_s[1:] == start_s[:-1]]
    whole = pd.DataFrame({"start": start_s, "end": end_s}).duplicated().to_numpy() & (
        end_s > start_s
    )
    chance = 2 * _shared_by_chance(as_seconds(table["start_local"]))
    if again.sum() < 2 or (again.mean() - chance < 0.1 and whole.mean() - chance < 0.05):
        return
    if steps := _steps_of_a_place(evidence, table, again, labels):
        yield steps
        return
    alike, at = [], np.flatnonzero(whole if whole.mean() - chance >= 0.05 else again)
    for name in (name for name in labels if name != "region" and not holds_times(table[name])):
        codes = table[name].cat.codes.to_numpy()
        if (codes[at] == codes[at - 1]).mean() >= 0.9 and len(set(codes.tolist())) > 1:
            alike.append(evidence.header(name))
    yield evidence.suggestion(
        "ask.same_start", table[again], evidence.joining_setting([*alike[:2], "start"])
    )


def time_suggestions(evidence: Evidence) -> Iterator[Suggestion]:
    """The likeliest first."""
    rules = evidence.options.incidents
    if any(rule.gap_s is not None and rule.by != ("id",) for rule in rules):
        return
    keys = _keys(evidence)
    found = [_touching(evidence, name) for name in keys or ["source"]]
    if not evidence.has_timed_incidents:
        found += [_readings(evidence, name) for name in keys]
    ranked = [pair[1] for pair in sorted(filter(None, found), key=lambda pair: -pair[0])]
    if keys != ["asset"] and not rules and not (ranked and ranked[0].sure):
        ranked += _same_start(evidence)
    yield from ranked if keys == ["asset"] else sorted(ranked, key=lambda each: not each.sure)
