"""Parses cells that name a year, a month or both: 2024, FY24/25, March, Mar-24, 31.03.2024."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from outagebook.reading.cells.date_formats import month_number
from outagebook.reading.cells.dates import resolve_date_order, scan_dates
from outagebook.reading.cells.text import ascii_digits

_YEAR = r"(?:18|19|20|21)\d\d"
_NOTHING = (np.nan, np.nan)


def _month(text: str) -> float:
    number = int(text) if text.isdecimal() else month_number(text)
    return number if number and number <= 12 else np.nan


def _words(text: str) -> list[str]:
    """Split a cell into words and numbers, expanding a two-digit year."""
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"\.0+$", "", ascii_digits(text)))
    words = [word for word in words if word.casefold() not in {"г", "год", "de", "m", "fy"}]
    joined = " ".join(words)
    if re.fullmatch(rf"{_YEAR}\d\d", joined):
        return [joined[:4], joined[4:]]
    if re.fullmatch(r"[0-6]\d \d\d", joined) and int(words[0]) + 1 == int(words[1]):
        return [f"20{words[0]}", words[1]]
    if re.fullmatch(r"\D+ [0-6]\d", joined) and len(words) == 2:
        return [words[0], f"20{words[1]}"]
    return words


def spans_two_years(text: str) -> bool:
    """Return whether a cell names two consecutive years, like 2024-25."""
    words = _words(text)
    if len(words) != 2 or not re.fullmatch(_YEAR, words[0]):
        return False
    return words[1] in {str(int(words[0]) + 1), str(int(words[0]) + 1)[2:]}


def _year_and_month(text: str, are_years: bool) -> tuple[float, float]:
    """Parse a cell that has no day; NaN for what it does not name.

    With `are_years`, 2011-12 is the year that begins in 2011, not December 2011.
    """
    words = _words(text)
    years = [int(word) for word in words if re.fullmatch(_YEAR, word)]
    others = [word for word in words if not re.fullmatch(_YEAR, word)]
    if len(words) == 1:
        return (years[0], np.nan) if years else (np.nan, _month(others[0]))
    if len(words) != 2 or not years:
        return _NOTHING
    if are_years and spans_two_years(text):
        return years[0], np.nan
    return (years[0], month) if others and (month := _month(others[0])) > 0 else _NOTHING


def _year_and_month_of_dates(texts: list[str]) -> np.ndarray:
    """Return (year, month) rows for full dates, in the order that gives more distinct months."""
    readings = []
    for day_first in (True, False):
        scan = scan_dates(pa.array(texts, pa.string()))
        resolve_date_order([scan], None, day_first)
        months = scan.date_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
        both = np.column_stack([months // 12 + 1970, months % 12 + 1]).astype(float)
        readings.append(np.where(np.isnan(scan.date_s)[:, None], np.nan, both))
    return max(readings, key=lambda reading: len(np.unique(reading[:, 1])))


def parse_months(texts: Sequence[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each cell's year and month (NaN if it names none), and which cells are unreadable."""
    values, codes = np.unique(np.array(texts, str), return_inverse=True)
    filled = [text for text in values.tolist() if text]
    are_years = all(np.isnan(_year_and_month(text, True)[1]) for text in filled)
    found = np.array([_year_and_month(text, are_years) for text in values.tolist()], float)
    found = found.reshape(-1, 2)
    if (rest := np.isnan(found).all(axis=1) & (values != "")).any():
        found[rest] = _year_and_month_of_dates(values[rest].tolist())
    unreadable = np.isnan(found).all(axis=1) & (values != "")
    return found[codes, 0], found[codes, 1], unreadable[codes]
