"""Parses numbers with either decimal mark, thousands separators and a trailing unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from outagebook.reading.cells.text import UNKNOWN, distinct, fold

_NUMBER = re.compile(r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?")
_GROUP_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,"
}
_OTHER_MARK = {".": ",", ",": "."}
_KILOVOLTS = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:kv|кв)?")


class AmbiguousNumber(Exception):
    """Nothing in the column tells whether the comma in `text`, at `index`, is a decimal mark."""

    def __init__(self, text: str, index: int) -> None:
        self.text, self.index = text, index


@dataclass(frozen=True)
class Notation:
    """What is known of a column's number format before its cells are read."""

    decimal: str | None = None  # the user's setting
    delimiter: str | None = None  # None where cells are typed, so that a dot is always decimal
    whole: bool = False  # counts, in which 1,234 and 1.234 can only be thousands


def compact(text: str) -> str:
    """Normalise a cell for parsing: lower case, a plain minus, no spaces between thousands."""
    return _GROUP_GAP.sub("", fold(text).replace("−", "-"))


def _evident_decimal_mark(text: str) -> str | None:
    """Return the decimal mark that this number must have, or None if it is ambiguous."""
    marks = [character for character in text if character in ".,"]
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return _OTHER_MARK[marks[0]] if _GROUPED[marks[0]].fullmatch(text) else None
    return marks[0] if marks and not _GROUPED[marks[0]].fullmatch(text) else None


def _value(text: str, decimal: str) -> float:
    whole, mark, fraction = text.partition(decimal)
    separator = _OTHER_MARK[decimal]
    if separator in whole and not _GROUPED[separator].fullmatch(whole):
        return np.nan
    try:
        value = float(whole.replace(separator, "") + ("." if mark else "") + fraction)
    except ValueError:
        return np.nan
    return value if np.isfinite(value) else np.nan


def _parse_texts(texts: Iterable[str], notation: Notation) -> np.ndarray:
    """Parse each text as a number, or NaN. All the texts together decide what 1,234 means."""
    numbers = [text if _NUMBER.fullmatch(text) else "" for text in map(compact, texts)]
    proofs = [_evident_decimal_mark(text) for text in numbers]
    evident = {mark for mark in proofs if mark}
    agreed = notation.decimal or (next(iter(evident)) if len(evident) == 1 else None)
    values = np.empty(len(numbers))
    for index, (text, decimal) in enumerate(zip(numbers, proofs, strict=True)):
        if decimal is None and notation.whole:
            decimal = "." if "," in text else ","
        elif decimal is None and "," in text:
            decimal = agreed or ("," if notation.delimiter == ";" and not evident else None)
        elif decimal is None and "." in text and notation.delimiter and not agreed:
            # Semicolons go with decimal commas, where 1.234 is often a thousand and more.
            decimal = None if notation.delimiter == ";" else "."
        elif decimal is None:
            decimal = (agreed if notation.delimiter else None) or "."
        if decimal is None:
            raise AmbiguousNumber(text, index)
        values[index] = _value(text, decimal)
    return values


def parse_distinct(values: list[str], codes: np.ndarray, notation: Notation) -> np.ndarray:
    """Parse a column's distinct values. `AmbiguousNumber` is raised with the row, from `codes`."""
    try:
        return _parse_texts(values, notation)
    except AmbiguousNumber as error:
        raise AmbiguousNumber(error.text, int(np.argmax(codes == error.index))) from None


def parse_numbers(
    column: pa.Array, notation: Notation, unit: str = ""
) -> tuple[np.ndarray, np.ndarray]:
    """Return a column's numbers, and which cells are unreadable.

    `unit` is a regular expression for a suffix to ignore.
    """
    values, codes = distinct(column)
    bare = [re.sub(rf" ?(?:{unit})\.?$", "", fold(text)) for text in values] if unit else values
    numbers = parse_distinct(bare, codes, notation)
    unknown = np.array([bool(UNKNOWN.fullmatch(fold(text))) for text in values], bool)
    return numbers[codes], (np.isnan(numbers) & ~unknown)[codes]


def voltage_label(text: str) -> str:
    """Normalise `500.0` and `500 kV` to `500`; leave other text, such as `110/10`, unchanged."""
    if match := _KILOVOLTS.fullmatch(fold(text)):
        return f"{float(match[1].replace(',', '.')):g}"
    return "" if UNKNOWN.fullmatch(fold(text)) else text
