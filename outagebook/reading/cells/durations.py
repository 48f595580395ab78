"""Lengths of time: bare numbers, `26:30`, `2h 15m`, `1 ч 30 мин`, `still out`."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from outagebook.reading.cells.numbers import Notation, compact, read_column
from outagebook.reading.cells.text import STILL_OPEN, UNKNOWN, distinct, fold

UNIT_SECONDS = {
    r"d|days?|д|дн|дня|дней|день|сут|сутки|суток": 86_400,
    r"h|hrs?|hours?|ч|час|часа|часов|часы|часах": 3_600,
    r"m|mins?|minutes?|м|мин|минут|минуты|минута|минутах": 60,
    r"s|secs?|seconds?|с|сек|секунд|секунды": 1,
}
_CLOCK = re.compile(r"(-?)(?:(\d+) ?(?:d|days?),? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)\.?,? ?(?:and |и )?")
_ISO = re.compile(r"p(?:(\d+)d)?t?(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?")


@dataclass(frozen=True)
class Durations:
    """`seconds` where a cell names its unit, and `bare` where it is only a number."""

    seconds: np.ndarray
    bare: np.ndarray
    open: np.ndarray
    unreadable: np.ndarray

    def hours(self, unit_s: float) -> np.ndarray:
        # Rounded so that 0.0833333333 h and 5 min fall on the same side of a threshold.
        return np.where(np.isnan(self.bare), self.seconds, self.bare * unit_s).round(3) / 3600


def unit_seconds(word: str) -> int | None:
    return next((s for words, s in UNIT_SECONDS.items() if re.fullmatch(words, word)), None)


def _seconds(text: str) -> float:
    if match := _CLOCK.fullmatch(text):
        parts = [float((part or "0").replace(",", ".")) for part in match.groups()[1:]]
        return float(np.dot(parts, [86_400, 3_600, 60, 1])) * (-1 if match[1] else 1)
    if (match := _ISO.fullmatch(text)) and any(match.groups()):
        return float(np.dot([float(p or 0) for p in match.groups()], [86_400, 3_600, 60, 1]))
    if not text or _PART.sub("", text):
        return np.nan
    return sum(
        # 1,440 min has thousands; 1,5 h has a decimal comma.
        float(re.sub(r"^([1-9]\d*),(\d{3})$", r"\1\2", number).replace(",", "."))
        * (unit_seconds(word) or np.nan)
        for number, word in _PART.findall(text)
    )


def parse_durations(
    column: pa.Array, notation: Notation, clock_unit_s: float | None = None
) -> Durations:
    """Under a header such as h:mm or mm:ss, `clock_unit_s` is the first unit, and 1.30 is 1:30."""
    values, codes = distinct(column)
    if clock_unit_s:
        values = [re.sub(r"^(\d+)[.,](\d+)$", lambda m: f"{m[1]}:{m[2]:0<2}", v) for v in values]
    scale = (clock_unit_s or 3600) / 3600
    bare = read_column(values, codes, notation)
    seconds = np.full(len(values), np.nan)
    is_open, unreadable = np.zeros((2, len(values)), bool)
    for index in np.flatnonzero(np.isnan(bare)):
        text = fold(values[index])
        seconds[index] = _seconds(compact(text)) * (scale if text.count(":") == 1 else 1)
        is_open[index] = bool(STILL_OPEN.fullmatch(text))
        unreadable[index] = np.isnan(seconds[index]) and not (
            is_open[index] or UNKNOWN.fullmatch(text)
        )
    return Durations(seconds[codes], bare[codes], is_open[codes], unreadable[codes])
