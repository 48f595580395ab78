"""Guesses which columns hold an outage's start, end and duration, from values and headers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from outagebook.findings import note
from outagebook.inference.column_profile import ColumnProfile, ColumnType, Guess
from outagebook.inference.date_parts import joined_columns
from outagebook.inference.words import Vocabulary, plain_words
from outagebook.reading.cells.date_preprocessing import split_ranges
from outagebook.reading.cells.dates import DAY_S, scan_dates
from outagebook.reading.cells.durations import parse_durations
from outagebook.reading.cells.numbers import Notation
from outagebook.reading.header_groups import MARK, preferred, split_group
from outagebook.reading.headers import (
    KEY_UNITS,
    TIME_FIELDS,
    columns_named,
    split_date_part,
    unit_in,
)
from outagebook.reading.hour_ranges import spell_out_hour_ranges

_HOURS_HEADER = re.compile(
    r"\b(hours|dura|dauer|hora|heure|zeit|period|window|franja|врем|час|период)"
)
_UNITS_S = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86_400.0}
_DURATION_KEYS = {unit: key for key, (name, unit) in KEY_UNITS.items() if name == "duration"}


def _unit_matching_elapsed(column: ColumnProfile, elapsed_s: np.ndarray) -> float | None:
    """Return the unit, in seconds, in which a column equals end minus start; else None."""
    both = (elapsed_s > 0) & ~np.isnan(column.numbers)
    stated, elapsed_s = column.numbers[both], elapsed_s[both]
    for unit in _UNITS_S.values() if both.sum() > 1 else ():
        # A figure too coarse for a short outage would turn it into a momentary one.
        agrees = abs(stated * unit - elapsed_s) <= np.minimum(180, elapsed_s / 10 + 1)
        if agrees.mean() >= 0.9 and (stated[elapsed_s >= 60] * unit >= 59).all():
            return unit
    return None


def _guess_duration(
    free: Sequence[ColumnProfile], elapsed_s: np.ndarray | None, words: Vocabulary
) -> dict[str, Guess]:
    """Guess the duration column: one that equals `elapsed_s`, or without that, by its header."""
    if elapsed_s is not None:
        for column in free:
            if column.type == ColumnType.NUMBERS and (
                unit := _unit_matching_elapsed(column, elapsed_s)
            ):
                return {_DURATION_KEYS[unit]: Guess([column.header], note("inferred.difference"))}
        return {}
    headers = {at: c.header for at, c in enumerate(free) if _is_duration(c, words)}
    for header in (headers[at] for at in preferred(headers)):
        units = [unit for key, unit in _UNITS_S.items() if words.has(header, key)]
        key = _DURATION_KEYS[units[0]] if len(units) == 1 else "duration"
        return {key: Guess([header], note("inferred.header"))}
    return {}


def _names_time_out(column: ColumnProfile, words: Vocabulary) -> bool:
    """Return whether a header is like `Hours out` or `Minutes without supply`.

    `Service hours`, `Days since the outage` and a relay's `Trip time (s)` are other lengths of
    time, and `Start hour` is none.
    """
    header, subjects = column.header, ("outage", "moment", "start", "without")
    is_bare = words.is_only(header, *_UNITS_S, *subjects, "supply", "negation")
    is_hour_of_day = split_date_part(header)[0] == "hour" and bool(
        np.isin(column.numbers[column.filled], range(25)).all()
    )
    is_other = is_hour_of_day or re.search(r"\b(start\w*|since)\b", plain_words(header))
    is_of_relay = words.has(header, "seconds") and words.has(header, "moment")
    return is_bare and words.has(header, *subjects) and not (is_other or is_of_relay)


def _is_duration(column: ColumnProfile, words: Vocabulary) -> bool:
    header, has_unit = column.header, words.has(column.header, *_UNITS_S)
    is_named = words.has(header, "duration")
    if not (is_named or (has_unit and _names_time_out(column, words))):
        return False
    if words.has(header, "customers", "estimated", "recorded") or unit_in(header, "length"):
        return False
    if column.type != ColumnType.TEXT:
        return column.type in {ColumnType.NUMBERS, ColumnType.TIMES}
    unreadable = parse_durations(column.cells, Notation(decimal=".")).unreadable[column.filled]
    return bool(unreadable.mean() < (0.5 if is_named and has_unit else 0.3))


_MIN_SHARE_AFTER_START = 0.8
_MAX_MEDIAN_S = 365 * DAY_S


@dataclass(frozen=True, eq=False)
class _Time:
    """A possible start or end: one column of dates or times, or a date and a time column."""

    columns: tuple[ColumnProfile, ...]

    @property
    def headers(self) -> list[str]:
        return [header for column in self.columns for header in column.parts or [column.header]]

    @property
    def is_dated(self) -> bool:
        return self.columns[0].type != ColumnType.TIMES

    @cached_property
    def seconds(self) -> np.ndarray:
        first, last = self.columns[0].times, self.columns[-1].times
        return first.date_s + np.nan_to_num(last.clock_s) if self.is_dated else first.clock_s

    @cached_property
    def is_dummy(self) -> bool:
        """Whether it has no value, or one value throughout each table like the time of export."""
        known = ~np.isnan(self.seconds)
        tables = self.columns[0].tables[known]
        pairs = len(set(zip(tables.tolist(), self.seconds[known].tolist(), strict=True)))
        return not known.any() or (pairs == len(set(tables.tolist())) < known.sum())


def _elapsed_s(start: _Time, end: _Time) -> np.ndarray:
    return end.seconds - (start.seconds if end.is_dated else start.seconds % DAY_S)


def _share_following(start: _Time, end: _Time) -> float:
    """Return the share of rows whose end is not before the start; 0 if the pair is implausible."""
    elapsed_s = _elapsed_s(start, end)
    elapsed_s = elapsed_s[~np.isnan(elapsed_s)]
    if not (elapsed_s > 0).any() or np.median(elapsed_s) > _MAX_MEDIAN_S:
        return 0.0
    if not end.is_dated:  # an early hour may be of the next day
        elapsed_s = np.where(elapsed_s < -DAY_S / 2, 1, elapsed_s)
    return float((elapsed_s >= 0).mean())


def _side(text: str, words: Vocabulary) -> int:
    """Score a header: positive if it names a start, negative if an end, and ±2 if clearly."""

    def weight(key: str) -> int:
        meaningful = [word for word in plain_words(text).split() if not words.has(word, "filler")]
        return int(words.has(text, key)) + int(words.has(" ".join(meaningful), key))

    # "Out" and "отключения" also name the outage itself, so a word for the end outweighs them.
    start, end = weight("start"), weight("end")
    long_end = any(len(word) > 2 and words.has(word, "end") for word in plain_words(text).split())
    return -2 if long_end else start if start >= end else -end


def _with_joined_parts(columns: Sequence[ColumnProfile], words: Vocabulary) -> list[ColumnProfile]:
    """Replace the columns of a year, month and day, or of an hour and minute, by joined ones."""
    dated = [
        _side(column.header, words)
        for column in columns
        if column.type in {ColumnType.DATES, ColumnType.DATETIMES}
        and not split_date_part(column.header)[0]
        and not words.has(column.header, "recorded", "reported", "commissioning")
    ]
    # A year, a month and a day often only repeat a whole date.
    joined = [
        column
        for column in joined_columns(columns, lambda text: _side(text, words) != 0)
        if not words.has(column.header, "duration")
        and not (
            column.type == ColumnType.DATES
            and any((side < 0) == (_side(column.header, words) < 0) for side in dated)
        )
    ]
    by_last = {column.parts[-1]: column for column in joined}
    parts = {header for column in joined for header in column.parts} - by_last.keys()
    return [by_last.get(c.header, c) for c in columns if c.header not in parts]


def _are_ranges(column: ColumnProfile) -> bool:
    """Return whether durations are given like `9:00-17:00`. `2-3` may be a rough length."""
    cut = split_ranges(scan_dates(spell_out_hour_ranges(column.cells, None)[0]))
    return cut is not None and bool((scan_dates(cut[1]).clock_s > DAY_S / 2).any())


def _with_range_starts(columns: list[ColumnProfile]) -> list[ColumnProfile]:
    """Beside a lone column of dates, replace a column of ranges like `9 to 17` by their starts."""
    types = [column.type for column in columns]
    if (
        types.count(ColumnType.DATES) != 1
        or ColumnType.DATETIMES in types
        or types.count(ColumnType.TIMES) > 1
    ):
        return columns
    for index, column in enumerate(columns):
        if column.type != (ColumnType.TIMES if ColumnType.TIMES in types else ColumnType.TEXT):
            continue
        # Under another header, 1-5 may be anything.
        is_named = column.names_a_time or _HOURS_HEADER.search(plain_words(column.header))
        cells = spell_out_hour_ranges(column.cells, None)[0] if is_named else column.cells
        if cut := split_ranges(scan_dates(cells)):
            starts = replace(column, cells=cut[0], names_a_time=True, is_start_time=True)
            return [*columns[:index], starts, *columns[index + 1 :]]
    return columns


def _with_time_out(columns: list[ColumnProfile], words: Vocabulary) -> list[ColumnProfile]:
    """Beside times of day under `Time in (hrs)`, those under `Time out (hrs)` are no duration."""

    def is_of(column: ColumnProfile, side: str) -> bool:
        is_named = words.has(column.header, side) and words.has(column.header, "moment")
        is_bare = is_named and words.is_only(column.header, side, "moment", "hours")
        return is_bare and replace(column, names_a_time=True).type == ColumnType.TIMES

    if not any(is_of(column, "end") for column in columns):
        return columns
    return [
        replace(column, names_a_time=True, is_start_time=True)
        if words.has(column.header, "duration") and is_of(column, "start")
        else column
        for column in columns
    ]


def _possible_times(columns: Sequence[ColumnProfile], words: Vocabulary) -> Iterator[_Time]:
    """Yield the possible starts and ends, pairing each date column with its time column."""
    dates = [column for column in columns if column.type == ColumnType.DATES]
    unpaired = [column for column in columns if column.type == ColumnType.TIMES]
    clocks = {}
    for date in dates:
        side = np.sign(_side(date.header, words))
        fitting = [
            clock
            for clock in unpaired
            if (clock.is_start_time or not words.has(clock.header, "duration"))
            and np.sign(_side(clock.header, words)) * side >= 0
        ]
        position = columns.index(date)
        # The next column on the same side, else the nearest one before.
        fitting.sort(
            key=lambda c: (
                np.sign(_side(c.header, words)) != (side or 1) and _side(c.header, words) != 0,
                columns.index(c) < position,
                abs(columns.index(c) - position),
            )
        )
        if fitting:
            clocks[date.header] = fitting[0]
            unpaired.remove(fitting[0])
    for column in columns:
        if column.header in clocks:
            yield _Time((column, clocks[column.header]))
        elif column.type in {ColumnType.DATETIMES, ColumnType.DATES} or column in unpaired:
            yield _Time((column,))


def _is_estimate(time: _Time, words: Vocabulary) -> bool:
    text = " ".join(time.headers)
    is_forecast = words.has(text, "estimated") or words.says_planned(text)
    return is_forecast and not words.has(text, "actual")


def _score(time: _Time, side: int, words: Vocabulary) -> float:
    """Score how well a candidate suits the start (`side` 1) or the end (`side` -1)."""
    sides = [_side(header, words) for header in time.headers]
    text = " ".join(time.headers)
    score = 2.0 * side * max(sides, key=abs) + float((~np.isnan(time.seconds)).mean())
    score += words.has(text, "actual") - 0.5 * words.has(text, "reported")
    score += 1.5 * (
        side > 0 and words.is_only(text, "outage", "moment") and words.has(text, "outage")
    )
    score -= 5 * words.has(text, "recorded") + 5 * _is_estimate(time, words)
    # All the rows of one storm may truly share a start; a placeholder is from another century.
    is_named = side * max(sides, key=abs) > 1 and time.is_dated and (time.seconds > DAY_S).any()
    return score - 20 * (time.is_dummy and not is_named)


def _median_s(start: _Time, end: _Time) -> float:
    return float(np.nanmedian(_elapsed_s(start, end)))


def _best_ends(start: _Time, times: Sequence[_Time], words: Vocabulary) -> list[_Time]:
    """Return the candidates that tie as the best end, the latest first."""
    is_planned = words.says_planned(" ".join(start.headers))  # a plan has no other end
    ends = [
        end
        for end in times
        if set(end.columns).isdisjoint(start.columns)
        and _score(end, -1, words) >= (-5 if is_planned else 0)
        and (is_planned or not _is_estimate(end, words))
        and not (is_planned and words.has(" ".join(end.headers), "recorded"))
        and not words.has(" ".join(end.headers), "duration", "reported")
        and _share_following(start, end)
        >= (0.5 if _score(end, -1, words) > 2 else _MIN_SHARE_AFTER_START)
    ]
    ranks = [
        round(_score(end, -1, words)) + words.has(" ".join(end.headers), "supply") for end in ends
    ]
    best = [end for end, rank in zip(ends, ranks, strict=True) if rank == max(ranks)]
    # Under a header of two rows, an end belongs with the start of its group, or of its name.
    labels = {*split_group(start.headers[-1])} if MARK in start.headers[-1] else set()
    best = [end for end in best if labels & {*split_group(end.headers[-1])}] or best
    return sorted(best, key=lambda end: -_median_s(start, end))


def _best_start(
    times: Sequence[_Time], columns: Sequence[ColumnProfile], words: Vocabulary
) -> _Time | None:
    """Return the candidate that best suits the start, or None."""

    def rank(start: _Time) -> tuple[int, float]:
        others = [end for end in times if end is not start and not end.is_dummy]
        followed = sum(_share_following(start, end) for end in others)
        return round(_score(start, 1, words)), followed

    starts = [
        time
        for time in times
        if time.is_dated and not words.has(" ".join(time.headers), "commissioning")
    ]
    best = max(starts, key=rank, default=None)
    if best is None or len(best.columns) > 1 or best.columns[0].type == ColumnType.DATETIMES:
        return best
    # Many tables that do not hold outages have a single column of dates.
    named = _side(best.headers[0], words) > 1
    has_duration = any(words.has(column.header, "duration") for column in columns)
    has_duration |= bool(best.columns[0].parts and _guess_duration(columns, None, words))
    return best if named or has_duration or _best_ends(best, times, words) else None


def _reversed_pair(
    start: _Time, ends: Sequence[_Time], words: Vocabulary
) -> tuple[_Time, _Time] | None:
    """Return the start and the end if their headers mislead, as an alarm comes on and goes off."""
    for end in ends:
        text = " ".join(end.headers)
        if _side(text, words) >= 0 or words.has(text, "recorded", "estimated", "commissioning"):
            continue
        if end.is_dated:
            pair = end, start
        elif len(start.columns) == 2:
            pair = _Time((start.columns[0], *end.columns)), _Time(start.columns[1:])
        else:
            continue
        elapsed_s = _elapsed_s(*pair)[~np.isnan(_elapsed_s(*pair))]
        # Work from 18:00 to 8:00 also ends at an earlier time of day.
        is_short = end.is_dated or (elapsed_s.size and np.median(elapsed_s % DAY_S) < DAY_S / 4)
        is_on_off = all(
            len(word) < 4 for word in plain_words(text).split() if words.has(word, "end")
        )
        enough = elapsed_s.size > (1 if is_on_off else 2)
        if (
            enough
            and is_short
            and _share_following(*pair) >= 0.9 > 0.5 > _share_following(start, end)
        ):
            return pair
    return None


def _actual_times(
    times: Sequence[_Time], columns: Sequence[ColumnProfile], words: Vocabulary
) -> tuple[_Time, _Time] | None:
    """Return a start and an end whose headers say "actual"; these override scheduled ones."""
    actual = [c for c in times if words.has(" ".join(c.headers), "actual")]
    start = _best_start(actual, columns, words)
    ends = _best_ends(start, actual, words) if start else []
    return (start, ends[0]) if start and ends else None


def _known_time(
    headers: Sequence[str], times: Sequence[_Time], columns: Sequence[ColumnProfile]
) -> _Time | None:
    """Return the time that known headers name. One such as `Day` may be only a part of it."""
    owners = {header: column for column in columns for header in column.parts or [column.header]}
    named = tuple(dict.fromkeys(owners[header] for header in headers if header in owners))
    if len(headers) > 2 or any(column.parts for column in named):
        paired = [time for time in times if {*headers} <= {*time.headers}]
        return paired[0] if paired else _Time(named) if 0 < len(named) < 3 else None
    return _Time(named) if named else None


def _left_to_choose(guess: Guess, columns: Sequence[ColumnProfile], words: Vocabulary) -> Guess:
    """Name only `Start` of `Breaker › Start` if it has a rival, so that the reader asks."""
    names = [column.header for column in columns]

    def shared_part(header: str) -> str:
        for part in split_group(header) if MARK in header else ():
            rivals = preferred({col: names[col] for col in columns_named(names, part)})
            if _side(part, words) and len(rivals) > 1 and not split_date_part(header)[0]:
                return part
        return header

    return (
        guess if guess.headers[1:] else replace(guess, headers=[*map(shared_part, guess.headers)])
    )


def guess_times(
    columns: Sequence[ColumnProfile], known: Mapping[str, list[str]], words: Vocabulary
) -> dict[str, Guess]:
    """Return guesses that add to or replace the `known` headers; none if there is no start."""
    taken = {h for field, headers in known.items() if field not in TIME_FIELDS for h in headers}
    ranges = [c.header for c in columns if [c.header] == known.get("duration") and _are_ranges(c)]
    candidates = _with_joined_parts(
        [c for c in columns if c.header not in taken - {*ranges}], words
    )
    candidates = _with_time_out(_with_range_starts(candidates), words)
    times = list(_possible_times(candidates, words))
    start, end = (_known_time(known.get(name, []), times, candidates) for name in TIME_FIELDS)
    if start and len(known) == 1 == len(known["start"]) and start.columns[0].parts:
        start = None  # as with a lone `Date`, more must show that these are outages
    guesses = {
        name: Guess(time.headers, note("inferred.date_parts"))
        for name, time in zip(TIME_FIELDS, (start, end), strict=True)
        if time and time.headers != known[name]
    }
    if (
        start
        and (actual := _actual_times(times, columns, words))
        and actual[0].headers != start.headers
    ):
        start, end = actual
        guesses["start"], guesses["end"] = (
            Guess(m.headers, note("inferred.header")) for m in actual
        )
    # A bare `Date` or `Timestamp` yields to a column that says more, or that is no dummy.
    if start is None or start.is_dummy or not any(_side(h, words) > 0 for h in start.headers):
        better = _best_start(times, columns, words)
        margin = _score(better, 1, words) - _score(start, 1, words) if better and start else 9
        adds_clock = better and start and set(start.headers) < set(better.headers)
        if better and (margin > 1.5 or (adds_clock and better.headers[1:] != known.get("end"))):
            named = any(_side(header, words) > 0 for header in better.headers)
            start = better
            reason = note("inferred.header" if named else "inferred.only_time")
            reason = note("inferred.date_parts") if start.columns[0].parts else reason
            guesses["start"] = Guess(start.headers, reason)
    if start is None:
        return {}
    if {*ranges} & {*start.headers}:
        guesses["duration"] = Guess([], note("inferred.ranges", header=ranges[0]))
    rivals = [end] if end else []
    if not (end or _best_ends(start, times, words)):
        # `Alarm on` may be the start, but `Created on` is another time.
        subjects = ("end", "moment", "outage", "entry")
        rivals = [time for time in times if words.is_only(" ".join(time.headers), *subjects)]
    if pair := _reversed_pair(
        start, [time for time in rivals if time.headers != start.headers], words
    ):
        start, end = pair
        share = _share_following(start, end)
        guesses["start"] = Guess(start.headers, note("inferred.precedes", share=share))
        guesses["end"] = Guess(end.headers, note("inferred.follows", share=share))
    if end is None and "duration" not in known and (ends := _best_ends(start, times, words)):
        end, sure = ends[0], _median_s(start, ends[-1]) >= 0.8 * _median_s(start, ends[0])
        # A number that equals the difference tells which of several is the end.
        free = [c for c in columns if c.header not in taken and c.type == ColumnType.NUMBERS]
        for other in ends if not sure else []:
            if any(_unit_matching_elapsed(column, _elapsed_s(start, other)) for column in free):
                end, sure = other, True
        share = _share_following(start, end)
        guesses["end"] = Guess(end.headers, note("inferred.follows", share=share), sure)
        if "start" in guesses and guesses["start"].reason.code == "inferred.only_time":
            guesses["start"] = Guess(start.headers, note("inferred.precedes", share=share))
    if "duration" not in known and not start.columns[-1].is_start_time:
        taken |= {*start.headers, *(end.headers if end else ())}
        timed = end and any(c.type != ColumnType.DATES for c in (*start.columns, *end.columns))
        elapsed_s = _elapsed_s(start, end) if end and timed else None
        guesses |= _guess_duration([c for c in columns if c.header not in taken], elapsed_s, words)
    return {key: _left_to_choose(guess, columns, words) for key, guess in guesses.items()}
