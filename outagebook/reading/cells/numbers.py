"""Parses numbers with either decimal mark, thousands separators and a trailing unit."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from outagebook.reading.cells.text import (
    UNKNOWN,
    ascii_digits,
    distinct,
    fold,
    raw_bytes,
)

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
    # Gives the decimal mark that the table's other columns show, if any.
    elsewhere: Callable[[], str | None] = lambda: None


def compact(text: str) -> str:
    """Normalise a cell for parsing: lower case, a plain minus, no spaces between thousands."""
    return _GROUP_GAP.sub("", ascii_digits(fold(text)).replace("−", "-"))


def _evident_decimal_mark(text: str) -> str | None:
    """Return the decimal mark that this number must have, or None if it is ambiguous."""
    marks = [character for character in text if character in ".,"]
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return _OTHER_MARK[marks[0]] if _GROUPED[marks[0]].fullmatch(text) else None
    return marks[0] if marks and not _GROUPED[marks[0]].fullmatch(text) else None


def shown_decimal_marks(texts: Iterable[str], whole: bool) -> set[str]:
    """Return the decimal marks that a column's cells prove. `whole` says that it holds counts."""
    numbers = [text for text in map(compact, texts) if _NUMBER.fullmatch(text)]
    marks = {mark for mark in map(_evident_decimal_mark, numbers) if mark}
    # Counts that all end in .000 may have been written with three decimals.
    if whole and not marks and not all(text[-4:] in {".000", ",000"} for text in numbers):
        return {_OTHER_MARK[mark] for mark in ".," if any(mark in text for text in numbers)}
    return marks


def _has_typed_points(numbers: Sequence[str], notation: Notation) -> bool:
    """Return whether points were typed as text. No stored number is given as 1.200 beside 45."""
    if notation.delimiter is not None:
        return True
    padded = any(text.endswith("0") and _GROUPED["."].fullmatch(text) for text in numbers)
    return padded and any(text.isdigit() for text in numbers)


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
    is_open = not (agreed or evident or notation.whole)
    is_open = is_open and any("." in text or "," in text for text in numbers)
    elsewhere = notation.elsewhere() if is_open else None
    are_text = _has_typed_points(numbers, notation)
    values = np.empty(len(numbers))
    for index, (text, decimal) in enumerate(zip(numbers, proofs, strict=True)):
        if decimal is None and notation.whole:
            is_padded = agreed in evident and text.endswith(f"{agreed}000")  # 12.000 beside 0.000
            decimal = agreed if is_padded else "." if "," in text else ","
        elif decimal is None and "," in text:
            decimal = (
                agreed or elsewhere or ("," if notation.delimiter == ";" and not evident else None)
            )
        elif decimal is None and "." in text and are_text and elsewhere == ",":
            decimal = ","
        elif decimal is None and "." in text and notation.delimiter and not agreed:
            # Semicolons go with decimal commas, where 1.234 is often a thousand and more.
            decimal = None if notation.delimiter == ";" else "."
        elif decimal is None:
            decimal = (agreed if are_text else None) or "."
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


def doubtful_thousands(
    column: pa.Array, notation: Notation, mark: str, are_large: bool
) -> np.ndarray:
    """Return the cells like 1.355 in which `mark` is read as decimal, but may separate thousands.

    `are_large` says that the column's unit makes small numbers with three decimals unusual.
    """
    none = np.zeros(len(column), bool)
    if not (raw_bytes(column)[0] == ord(mark)).any():
        return none
    if shown_decimal_marks(column[:200].unique().to_pylist(), False) or notation.elsewhere():
        return none
    values, codes = distinct(column)
    texts = [text for text in map(compact, values) if _NUMBER.fullmatch(text)]
    if shown_decimal_marks(texts, False) or not _has_typed_points(texts, notation):
        return none
    marked = [_value(text, mark) for text in texts if _GROUPED[mark].fullmatch(text)]
    whole = [float(text) for text in texts if text.isdigit() and float(text)]
    if not marked or max(whole, default=0) >= 1000:
        return none
    if whole:
        # Whoever writes 45 for 45.000 also writes 1.2 for 1.200.
        is_padded = any(round(number * 1000) % 10 == 0 for number in marked)
        is_doubtful = is_padded or bool(np.median(whole) > 2 * np.median(marked))
    else:
        is_doubtful = are_large and bool(np.median(marked) < 20)
    return np.array([mark in text for text in values])[codes] & is_doubtful


def voltage_label(text: str) -> str:
    """Normalise `500.0` and `500 kV` to `500`; leave other text, such as `110/10`, unchanged."""
    if match := _KILOVOLTS.fullmatch(fold(text)):
        return f"{float(match[1].replace(',', '.')):g}"
    return "" if UNKNOWN.fullmatch(fold(text)) else text
