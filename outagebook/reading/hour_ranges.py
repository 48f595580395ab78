"""Tells ranges of whole hours, like 9-17, from times of day that are written like 9-30."""

import re

import numpy as np
import pyarrow as pa

from outagebook.reading.cells.date_formats import FROM_WORDS, O_CLOCK_WORDS, UNTIL_WORDS
from outagebook.reading.cells.text import ascii_digits, distinct

_HOUR = r"(\d\d?)(?:[:.h](\d\d))?"
_RANGE = re.compile(
    rf"(?P<date>.*\d[-/.]\d\d?[-/.]\d+\.?,? )?(?P<opening>(?:{FROM_WORDS}) )?{_HOUR}"
    rf"(?P<mark> ?[-–—−] ?| (?:{UNTIL_WORDS}) ){_HOUR}(?P<unit> ?(?:{O_CLOCK_WORDS})\.?)?",
    re.IGNORECASE,
)
_SAMPLE_ROWS = 100


def _match(text: str) -> re.Match[str] | None:
    """Match a range in which at least one side is a bare hour."""
    found = _RANGE.fullmatch(ascii_digits(text))
    return found if found and not (found[4] and found[7]) else None


def _could_be_a_time(found: re.Match[str]) -> bool:
    is_plain = found["mark"] == "-" and not (found["opening"] or found[4] or found[7])
    return is_plain and len(found[6]) == 2


def _are_ranges(matches: list[re.Match[str]], beside_ranges: bool) -> bool | None:
    """Return whether the cells that could be times are ranges; None if they leave doubt."""
    first, second = np.array([(int(m[3]), int(m[6])) for m in matches]).T
    if (second > 24).any():
        return False
    if beside_ranges or not all(map(_could_be_a_time, matches)):
        return True
    if (second > first).mean() < 0.6:
        return False if (second % 5 == 0).all() or (second == 0).any() else None
    # Minutes would be round, or pass 24 now and then.
    return True if len({*zip(first, second, strict=True)}) > 2 and (second % 5 > 0).any() else None


def spell_out_hour_ranges(column: pa.Array, setting: bool | None) -> tuple[pa.Array, np.ndarray]:
    """Rewrite ranges like `9-17` as `9:00-17:00`. Also return the rows that are left in doubt."""
    none = np.zeros(len(column), bool)
    if not any(map(_match, column[:_SAMPLE_ROWS].to_pylist())):
        return column, none
    values, codes = distinct(column)
    matches = {index: found for index, text in enumerate(values) if (found := _match(text))}
    beside_ranges = any(_RANGE.fullmatch(text) and not _match(text) for text in values)
    are_ranges = _are_ranges([*matches.values()], beside_ranges) if setting is None else setting
    for index, found in matches.items():
        if are_ranges or not _could_be_a_time(found):
            start, end = f"{found[3]}:{found[4] or '00'}", f"{found[6]}:{found[7] or '00'}"
            values[index] = f"{found['date'] or ''}{start} - {end}"
    doubtful = np.isin(codes, [*matches]) if are_ranges is None else none
    return pa.array(values, pa.string()).take(codes), doubtful
