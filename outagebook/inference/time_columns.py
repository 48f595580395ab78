"""Which columns hold the start and the end: by their values and their headers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outagebook.findings import note
from outagebook.inference.duration_column import guess_duration, unit_by_difference
from outagebook.inference.profile import Column, Guess, Holds
from outagebook.inference.words import Vocabulary, plain_words
from outagebook.reading.cells.dates import DAY_S
from outagebook.reading.headers import TIME_FIELDS

_FOLLOWS = 0.8
_LONGEST_USUAL_S = 365 * DAY_S


@dataclass(frozen=True, eq=False)
class Moment:
    """One column of dates or times of day, or a date's and a time's together."""

    columns: tuple[Column, ...]

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    @property
    def is_dated(self) -> bool:
        return self.columns[0].holds != Holds.CLOCKS

    @cached_property
    def seconds(self) -> np.ndarray:
        first, last = self.columns[0].times, self.columns[-1].times
        return first.date_s + np.nan_to_num(last.clock_s) if self.is_dated else first.clock_s

    @cached_property
    def is_dummy(self) -> bool:
        """One value throughout each table, like the time of an export, or no value at all."""
        known = ~np.isnan(self.seconds)
        tables = self.columns[0].tables[known]
        pairs = len(set(zip(tables.tolist(), self.seconds[known].tolist(), strict=True)))
        return not known.any() or (pairs == len(set(tables.tolist())) < known.sum())


def _elapsed_s(start: Moment, end: Moment) -> np.ndarray:
    return end.seconds - (start.seconds if end.is_dated else start.seconds % DAY_S)


def _share_following(start: Moment, end: Moment) -> float:
    """The share of rows whose end is not before their start; 0 if they are no start and end."""
    elapsed_s = _elapsed_s(start, end)
    elapsed_s = elapsed_s[~np.isnan(elapsed_s)]
    if not (elapsed_s > 0).any() or np.median(elapsed_s) > _LONGEST_USUAL_S:
        return 0.0
    if not end.is_dated:  # an early hour may be of the next day
        elapsed_s = np.where(elapsed_s < -DAY_S / 2, 1, elapsed_s)
    return float((elapsed_s >= 0).mean())


def _side(text: str, words: Vocabulary) -> int:
    """Positive if the header speaks of a start, negative if of an end, 2 for a word of its own."""

    def weight(key: str) -> int:
        telling = [word for word in plain_words(text).split() if not words.has(word, "filler")]
        return int(words.has(text, key)) + int(words.has(" ".join(telling), key))

    # "Out" and "отключения" also name the outage itself, so a word for the end outweighs them.
    start, end = weight("start"), weight("end")
    long_end = any(len(word) > 2 and words.has(word, "end") for word in plain_words(text).split())
    return -2 if long_end else start if start >= end else -end


def _moments(columns: Sequence[Column], words: Vocabulary) -> Iterator[Moment]:
    dates = [column for column in columns if column.holds == Holds.DATES]
    waiting = [column for column in columns if column.holds == Holds.CLOCKS]
    clocks = {}
    for date in dates:
        side = np.sign(_side(date.header, words))
        fitting = [
            clock
            for clock in waiting
            if not words.has(clock.header, "duration")
            and np.sign(_side(clock.header, words)) * side >= 0
        ]
        at = columns.index(date)
        # The next column on the same side, else the nearest one before.
        fitting.sort(
            key=lambda c: (
                np.sign(_side(c.header, words)) != (side or 1) and _side(c.header, words) != 0,
                columns.index(c) < at,
                abs(columns.index(c) - at),
            )
        )
        if fitting:
            clocks[date.header] = fitting[0]
            waiting.remove(fitting[0])
    for column in columns:
        if column.header in clocks:
            yield Moment((column, clocks[column.header]))
        elif column.holds in {Holds.MOMENTS, Holds.DATES} or column in waiting:
            yield Moment((column,))


def _is_estimate(moment: Moment, words: Vocabulary) -> bool:
    text = " ".join(moment.headers)
    foreseen = words.has(text, "estimated") or words.says_planned(text)
    return foreseen and not words.has(text, "actual")


def _fitness(moment: Moment, side: int, words: Vocabulary) -> float:
    """How well a moment suits the start (`side` 1) or the end (-1)."""
    said = [_side(header, words) for header in moment.headers]
    text = " ".join(moment.headers)
    score = 2.0 * side * max(said, key=abs) + float((~np.isnan(moment.seconds)).mean())
    score += words.has(text, "actual") - 0.5 * words.has(text, "reported")
    score += 1.5 * (
        side > 0 and words.is_only(text, "outage", "moment") and words.has(text, "outage")
    )
    score -= 5 * words.has(text, "recorded") + 5 * _is_estimate(moment, words)
    # All the rows of one storm may truly share a start; a placeholder is from another century.
    is_told = side * max(said, key=abs) > 1 and moment.is_dated and (moment.seconds > DAY_S).any()
    return score - 20 * (moment.is_dummy and not is_told)


def _usual_s(start: Moment, end: Moment) -> float:
    return float(np.nanmedian(_elapsed_s(start, end)))


def _best_ends(start: Moment, moments: Sequence[Moment], words: Vocabulary) -> list[Moment]:
    """The moments that suit the end equally well, the latest first."""
    is_booking = words.says_planned(" ".join(start.headers))  # a plan has no other end
    ends = [
        end
        for end in moments
        if not set(end.headers) & set(start.headers)
        and _fitness(end, -1, words) >= (-5 if is_booking else 0)
        and (is_booking or not _is_estimate(end, words))
        and not (is_booking and words.has(" ".join(end.headers), "recorded"))
        and not words.has(" ".join(end.headers), "duration", "reported")
        and _share_following(start, end) >= (0.5 if _fitness(end, -1, words) > 2 else _FOLLOWS)
    ]
    ranks = [
        round(_fitness(end, -1, words)) + words.has(" ".join(end.headers), "supply") for end in ends
    ]
    best = [end for end, rank in zip(ends, ranks, strict=True) if rank == max(ranks)]
    return sorted(best, key=lambda end: -_usual_s(start, end))


def _best_start(
    moments: Sequence[Moment], columns: Sequence[Column], words: Vocabulary
) -> Moment | None:
    def rank(start: Moment) -> tuple[int, float]:
        others = [end for end in moments if end is not start and not end.is_dummy]
        followed = sum(_share_following(start, end) for end in others)
        return round(_fitness(start, 1, words)), followed

    starts = [
        moment
        for moment in moments
        if moment.is_dated and not words.has(" ".join(moment.headers), "commissioning")
    ]
    best = max(starts, key=rank, default=None)
    if best is None or len(best.columns) > 1 or best.columns[0].holds == Holds.MOMENTS:
        return best
    # A lone column of dates heads many a table that is not of outages.
    named = _side(best.headers[0], words) > 1
    lasts = any(words.has(column.header, "duration") for column in columns)
    return best if named or lasts or _best_ends(best, moments, words) else None


def _actual(
    moments: Sequence[Moment], columns: Sequence[Column], words: Vocabulary
) -> tuple[Moment, Moment] | None:
    """A start and an end that are called actual; beside those, the plain ones are as booked."""
    actual = [own for own in moments if words.has(" ".join(own.headers), "actual")]
    start = _best_start(actual, columns, words)
    ends = _best_ends(start, actual, words) if start else []
    return (start, ends[0]) if start and ends else None


def guess_times(
    columns: Sequence[Column], known: Mapping[str, list[str]], words: Vocabulary
) -> dict[str, Guess]:
    """What to add to, or change in, the `known` headers of the fields. Empty without a start."""
    by_header = {column.header: column for column in columns}
    taken = {h for field, headers in known.items() if field not in TIME_FIELDS for h in headers}
    moments = list(_moments([c for c in columns if c.header not in taken], words))
    start, end = (
        Moment(tuple(by_header[h] for h in known[field])) if field in known else None
        for field in TIME_FIELDS
    )
    guesses = {}
    if (
        start
        and (actual := _actual(moments, columns, words))
        and actual[0].headers != start.headers
    ):
        start, end = actual
        guesses["start"], guesses["end"] = (
            Guess(m.headers, note("inferred.header")) for m in actual
        )
    # A bare `Date` or `Timestamp` yields to a column that says more, or that is no dummy.
    if start is None or start.is_dummy or not any(_side(h, words) > 0 for h in start.headers):
        better = _best_start(moments, columns, words)
        margin = _fitness(better, 1, words) - _fitness(start, 1, words) if better and start else 9
        adds_clock = better and start and set(start.headers) < set(better.headers)
        if better and (margin > 1.5 or (adds_clock and better.headers[1:] != known.get("end"))):
            named = any(_side(header, words) > 0 for header in better.headers)
            start = better
            reason = note("inferred.header" if named else "inferred.only_time")
            guesses["start"] = Guess(start.headers, reason)
    if start is None:
        return {}
    if end is None and "duration" not in known and (ends := _best_ends(start, moments, words)):
        end, sure = ends[0], _usual_s(start, ends[-1]) >= 0.8 * _usual_s(start, ends[0])
        # A number that equals the difference tells which of several is the end.
        free = [c for c in columns if c.header not in taken and c.holds == Holds.NUMBERS]
        for other in ends if not sure else []:
            if any(unit_by_difference(column, _elapsed_s(start, other)) for column in free):
                end, sure = other, True
        share = _share_following(start, end)
        guesses["end"] = Guess(end.headers, note("inferred.follows", share=share), sure)
        if "start" in guesses and guesses["start"].reason.code == "inferred.only_time":
            guesses["start"] = Guess(start.headers, note("inferred.precedes", share=share))
    if "duration" not in known:
        taken |= {*start.headers, *(end.headers if end else ())}
        timed = end and any(c.holds != Holds.DATES for c in (*start.columns, *end.columns))
        elapsed_s = _elapsed_s(start, end) if end and timed else None
        guesses |= guess_duration([c for c in columns if c.header not in taken], elapsed_s, words)
    return guesses
