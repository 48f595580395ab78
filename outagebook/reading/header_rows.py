"""Joins a header of two or three rows into one name for each column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from outagebook.reading.cells.durations import unit_seconds
from outagebook.reading.cells.text import fold
from outagebook.reading.header_groups import MARK, group_spans, is_actual, is_total_of_group
from outagebook.reading.headers import (
    date_or_time,
    is_generic_time,
    is_unit,
    split_date_part,
    words_of,
)

_DATE_OR_TIME_WORDS = {
    **dict.fromkeys(["fecha", "data", "datum"], "date"),
    **dict.fromkeys(["hora", "uhrzeit", "zeit", "heure"], "time"),
}
_NUMBER_OR_DATE = re.compile(r"[-\d.,:/ ]*\d[-\d.,:/ ]*")


@dataclass(frozen=True)
class Header:
    """The names of a header of `rows` rows. Unless `is_sure`, its first row may be a title."""

    names: list[str]
    rows: int = 1
    is_sure: bool = True

    @property
    def has_groups(self) -> bool:
        return any(MARK in name for name in self.names)


def is_data(cells: Sequence[str]) -> bool:
    """Return whether a row has a date or a time, so that it cannot be a header."""
    filled = list(filter(None, cells))
    return len(filled) > 1 and any(re.match(r"\d+[-/.:]\d+[-/.:]\d", cell) for cell in filled)


def _date_or_time_label(cell: str) -> str:
    return date_or_time(cell) if is_generic_time(cell) else _DATE_OR_TIME_WORDS.get(fold(cell), "")


def is_date_time_subheader(cells: Sequence[str]) -> bool:
    """Return whether a row has `Date` and `Time` cells, as under a merged `Start`."""
    return set(map(_date_or_time_label, cells)) >= {"date", "time"}


def is_subheader_alone(cells: Sequence[str]) -> bool:
    """Return whether a row says nothing but `Date` and `Time`, and that more than once."""
    filled = list(filter(None, cells))
    return len(filled) > 2 and all(map(_date_or_time_label, filled)) and len({*filled}) == 2


def _is_time_unit(cell: str) -> bool:
    return bool(unit_seconds(fold(cell).strip("().")))


def _is_time_part(cell: str) -> bool:
    """Return whether a sub-header is like `Date`, `min` or `AM/PM`."""
    is_label = is_generic_time(cell) or bool(_date_or_time_label(cell))
    return is_label or _is_time_unit(cell) or fold(cell) == "am/pm"


def _has_time_parts(top: Sequence[str], under: Sequence[str]) -> bool:
    """Return whether a header is merged over `Date` and `Time`, or over units like `h`, `min`."""
    if sum(map(bool, top)) < 2:
        return False
    return is_date_time_subheader(under) or (
        not is_data(under)
        and any(
            top[col] and not top[col + 1] and all(map(_is_time_unit, under[col : col + 2]))
            for col in range(len(under) - 1)
        )
    )


def _is_group(span: range, under: Sequence[str]) -> bool:
    """Return whether a span has more than a date and a time, and the plain headers after them."""
    others = [under[col] for col in span if not _is_time_part(under[col])]
    belongs = any(under.count(sub) > 1 or split_date_part(sub) == ("month", "") for sub in others)
    return belongs or not _is_time_part(under[span[0]])


def _joined(top: Sequence[str], under: Sequence[str]) -> list[str]:
    """Join two rows, into names like `Start Date` and `Actual › End`."""
    groups = {
        col: top[span[0]]
        for span in group_spans(top, under)
        for col in span
        if _is_group(span, under)
    }
    names, parent = [], ""
    for col, (upper, lower) in enumerate(zip(top, under, strict=True)):
        parent = upper or groups.get(col) or (parent if _is_time_part(lower) else "")
        mark = MARK if col in groups and not _is_time_part(lower) else " "
        names.append(upper if lower in {"", upper} else f"{parent}{mark}{lower}".strip())
    return names


def _grouped(top: Sequence[str], lower: Header, first_row: Sequence[str]) -> Header | None:
    """Return the header in which cells of `top` stand over groups of `lower`, if they do."""
    under = lower.names
    spans = group_spans(top, under)
    if not spans or is_data(under) or any(map(_NUMBER_OR_DATE.fullmatch, under)):
        return None
    grouped = {col for span in spans for col in span}
    alone = [col for col, upper in enumerate(top) if upper and col not in grouped]
    if not alone and len(spans) == 1 and not any(under[: spans[0][0]]):
        return None  # a title
    names = _joined(top, under)
    subs = [under[col] for col in grouped]
    is_sure = len(set(subs)) < len(subs) == len({names[col] for col in grouped})
    # A title's cells also stand over headers, as `Feeder` does over `Name`.
    is_stacked = any(
        under[c] != top[c] and not all(map(is_unit, words_of(under[c]))) for c in alone
    )
    if is_stacked and not is_sure:
        return None
    for span in spans if first_row else ():
        are_numbers = all(_NUMBER_OR_DATE.fullmatch(first_row[col] or "0") for col in span)
        has_total = any(is_total_of_group(names[col]) for col in span)
        is_sure |= (
            are_numbers
            and not is_data([first_row[col] for col in span])
            and (has_total or bool(alone))
        )
        is_sure |= is_actual(top[span[0]]) and bool(alone)
    return Header(names, lower.rows + 1, is_sure)


def _named(cells: Sequence[str]) -> list[str]:
    """Empty the cells that pandas wrote for empty headers."""
    return ["" if cell.startswith("Unnamed: ") else cell for cell in cells]


def _row(rows: Sequence[Sequence[str]], index: int) -> Sequence[str]:
    return rows[index] if index < len(rows) else ()


def plain_header(rows: Sequence[Sequence[str]], index: int) -> Header:
    """Return the header at `index`: one row, or two if the second has dates, times or units."""
    top, under = rows[index], _row(rows, index + 1)
    has_two_rows = _has_time_parts(_named(top), _named(under))
    return Header(_joined(_named(top), _named(under)), 2) if has_two_rows else Header(list(top))


def grouped_header(rows: Sequence[Sequence[str]], index: int) -> Header | None:
    """Return the header that has its groups in the row `index`, if there can be one."""
    if index + 1 == len(rows) or is_data(rows[index + 1]) or plain_header(rows, index).rows > 1:
        return None
    lower = plain_header(rows, index + 1)
    lower = Header(_named(lower.names), lower.rows)
    return _grouped(_named(rows[index]), lower, _row(rows, index + 1 + lower.rows))
