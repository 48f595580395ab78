"""Parses durations: bare numbers, `26:30`, `1.02:03:00`, `2h 15m`, `1 ч 30 мин`, `still out`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa

from outagebook.reading.cells.numbers import Notation, compact, parse_distinct
from outagebook.reading.cells.text import STILL_OPEN, UNKNOWN, ascii_digits, distinct, fold

UNIT_SECONDS = {
    r"d|days?|д|дн|дня|дней|день|днях|сут|сутки|суток|сутках|d[ií]as|tagen?|jours": 86_400,
    r"h|hrs?|hours?|ч|час|часа|часов|часы|часах|horas|std|stunden|heures": 3_600,
    r"m|mins?|minutes?|м|мин|минут|минуты|минута|минутах|minutos?|minuten": 60,
    r"s|secs?|seconds?|с|сек|секунд|секунды|секундах|segundos|sek|sekunden|secondes": 1,
}
# In a header these would be other words: `Hora` heads a time of day, and W is watts.
_AFTER_A_NUMBER = {
    r"w|wks?|weeks?|нед|недел[яиь]|sem|semanas?|wochen?|semaines?": 604_800,
    r"d[ií]a|t|tag|j|jour": 86_400,
    r"hs|hora|stunde|heure": 3_600,
    r"mn|минуту": 60,
    r"seg|segundo|sekunde|seconde|секунда": 1,
    r"ms|msec|milliseconds?|мс": 0.001,
}
_CLOCK_UNITS_S = (86_400, 3_600, 60, 1)
_DIGITS = r"\d{1,12}"
_NUMBER = rf"{_DIGITS}(?:[.,]\d+)?"
_CLOCK = re.compile(rf"({_DIGITS}):([0-5]?\d(?=:)|[0-5]\d)(?::([0-5]?\d(?:[.,]\d+)?))?")
# .NET writes 1.02:03:00 or 1:02:03:00, Oracle +01 02:03:00, and Access dates a time 1899-12-30.
_DAYS = re.compile(
    r"(?:1899-12-30[ t]|30[./]12[./]1899 |12/30/1899 )"
    rf"|({_DIGITS})(?:[. ]|:(?=\d+:\d+:)| ?([^\W\d]+)\.?,? ?)"
    r"(?=(?:[01]?\d|2[0-3]):\d)"
)
_TERM = re.compile(rf"({_NUMBER}) ?([^\W\d]*)\.?,? ?(?:(?:and|и|y|e|und|et) )?")
_ISO = re.compile(
    rf"p(?:0y)?(?:0m)?(?:({_NUMBER})w)?(?:({_NUMBER})d)?"
    rf"(?:t(?:({_NUMBER})h)?(?:({_NUMBER})m)?(?:({_NUMBER})s)?)?"
)
_FRACTION = re.compile(r"(?<![\d.,/])(?:(\d{1,6}) )?([1-3])/([2-4])(?= ?[^\W\d])")
_LONGEST_TEXT = 80
_LONGEST_S = 100 * 365.25 * 86_400


@dataclass(frozen=True)
class Durations:
    """A parsed column of durations.

    `seconds` is set where a cell names its unit, and `bare` where it is only a number. `open` marks
    cells like "still out".
    """

    seconds: np.ndarray
    bare: np.ndarray
    open: np.ndarray
    unreadable: np.ndarray

    def hours(self, unit_s: float | np.ndarray) -> np.ndarray:
        """Return the durations in hours; `unit_s` is the unit of the bare numbers, in seconds.

        A duration of over a century is NaN.
        """
        with np.errstate(over="ignore"):
            return as_hours(np.where(np.isnan(self.bare), self.seconds, self.bare * unit_s))


def as_hours(seconds: np.ndarray) -> np.ndarray:
    """Convert durations to hours; NaN for one that no outage can have."""
    # Rounded so that 0.0833333333 h and 5 min fall on the same side of a threshold.
    return np.where((seconds > _LONGEST_S) | (seconds < -1e15), np.nan, seconds).round(3) / 3600


def unit_seconds(word: str) -> int | None:
    """Return the seconds in a unit such as `min`, or None if the word is no unit of time."""
    return next((s for words, s in UNIT_SECONDS.items() if re.fullmatch(words, word)), None)


def _unit_after_a_number(word: str) -> float:
    more = (s for words, s in _AFTER_A_NUMBER.items() if re.fullmatch(words, word))
    return unit_seconds(word) or next(more, np.nan)


def _number(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def _clock_seconds(text: str, units_s: Sequence[float]) -> float | None:
    """Parse `26:30` or `1.02:03:00`; None if it is neither. `units_s` come from the header."""
    days_s = 0.0
    if found := _DAYS.match(text):
        if found[2] and _unit_after_a_number(found[2]) != 86_400:
            return None
        days_s, text, units_s = _number(found[1]) * 86_400, text[found.end() :], ()
    if not (clock := _CLOCK.match(text)):
        return None
    numbers = [_number(number) for number in clock.groups() if number]
    if word := text[clock.end() :].strip(" ."):
        first_s = _unit_after_a_number(word)
        if first_s not in {3600, 60}:
            return None
        units_s = (60, 1) if first_s == 60 else ()
    if len(units_s) != len(numbers):
        units_s = _CLOCK_UNITS_S[1:]
    return days_s + sum(number * unit for number, unit in zip(numbers, units_s, strict=False))


def _worded_seconds(text: str, decimal_comma: bool) -> float:
    """Parse `2h 15m` or `1h30`. Units must decrease, so the M of `1M 2d` is not read as minutes."""
    text = text.replace("½", " 1/2").replace("  ", " ").strip()
    text = _FRACTION.sub(lambda m: f"{int(m[1] or 0) + int(m[2]) / int(m[3]):.6f}", text)
    terms = _TERM.findall(text)
    if not terms or _TERM.sub("", text):
        return np.nan
    units = [_unit_after_a_number(word) for _, word in terms]
    if len(terms) > 1 and re.fullmatch(r"[0-5]\d", "".join(terms[-1])) and units[-2] in {3600, 60}:
        units[-1] = units[-2] / 60
    if not all(larger > smaller for larger, smaller in pairwise(units)):
        return np.nan
    # 1,440 min has thousands; 1,5 h has a decimal comma.
    thousands = rf"^([1-9]\d*)[{'.' if decimal_comma else ','}](\d{{3}})$"
    numbers = [_number(re.sub(thousands, r"\1\2", number)) for number, _ in terms]
    return float(np.dot(numbers, units))


def _seconds(text: str, units_s: Sequence[float], decimal_comma: bool) -> float:
    """Parse a duration in clock notation, ISO 8601 or words; NaN if it is unreadable."""
    if len(text) > _LONGEST_TEXT:
        return np.nan
    sign, text = -1 if text.startswith("-") else 1, re.sub("^[-+]", "", text)
    if (seconds := _clock_seconds(text, units_s)) is not None:
        return sign * seconds
    if (match := _ISO.fullmatch(text)) and any(match.groups()):
        return sign * float(np.dot([*map(_number, match.groups())], [604_800, *_CLOCK_UNITS_S]))
    return _worded_seconds(text, decimal_comma) if sign > 0 else np.nan


def _are_time_cells(values: Sequence[str], typed: bool) -> bool:
    """Return whether cells under a dd:hh:mm header really hold hh:mm:ss."""
    clocks = [found for text in values if (found := re.fullmatch(r"\d+:(\d\d):(\d\d)", text))]
    no_seconds = typed and all(found[2] == "00" for found in clocks)
    return no_seconds or any(int(found[1]) > 23 for found in clocks)


def parse_durations(
    column: pa.Array, notation: Notation, clock_unit_s: float | None = None, clock_units: int = 2
) -> Durations:
    """Parse a column of durations.

    For a header such as h:mm or mm:ss, `clock_unit_s` is its first unit in seconds, and 1.30 is
    read as 1:30. `clock_units` is the number of units in that header: three in dd:hh:mm.
    """
    values, codes = distinct(column)
    values = [*map(ascii_digits, values)]
    units_s = [unit for unit in _CLOCK_UNITS_S if unit <= (clock_unit_s or 0)][:clock_units]
    if clock_unit_s == 86_400 and _are_time_cells(values, notation.delimiter is None):
        units_s = []
    elif clock_unit_s and clock_unit_s < 86_400:
        values = [re.sub(r"^(\d+)[.,](\d+)$", lambda m: f"{m[1]}:{m[2]:0<2}", v) for v in values]
    bare = parse_distinct(values, codes, notation)
    seconds = np.full(len(values), np.nan)
    is_open, unreadable = np.zeros((2, len(values)), bool)
    worded = np.flatnonzero(np.isnan(bare))
    # Beside a small d, h or m, a capital M is a month.
    has_months = any(re.search(r"\dM ?\d+ ?[wdhm]", values[index]) for index in worded)
    decimal_comma = notation.decimal == "," or (notation.delimiter == ";" and not notation.decimal)
    for index in worded:
        text = fold(values[index])
        if not (has_months and re.match(r"[^P]*\dM", values[index])):
            seconds[index] = _seconds(compact(text), units_s, decimal_comma)
        is_open[index] = bool(STILL_OPEN.fullmatch(text))
        unreadable[index] = np.isnan(seconds[index]) and not (
            is_open[index] or UNKNOWN.fullmatch(text)
        )
    return Durations(seconds[codes], bare[codes], is_open[codes], unreadable[codes])
