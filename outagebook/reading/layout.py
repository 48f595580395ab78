"""Finding the table in a sheet: its header, its units, and the rows that are only layout."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pyarrow as pa

from outagebook.errors import InputError
from outagebook.findings import Finding, Subject, Value
from outagebook.reading.cells.dates import DateScan, UnsettledOrder
from outagebook.reading.cells.durations import unit_seconds
from outagebook.reading.cells.numbers import AmbiguousNumber, Notation
from outagebook.reading.cells.text import fold, joined_names
from outagebook.reading.headers import (
    Matched,
    header_key,
    is_bare_moment,
    is_unit,
    part_of_moment,
    unit_in,
    words_of,
)
from outagebook.reading.layout_cells import is_period_name, is_remark, is_total
from outagebook.reading.sheet import Sheet

HEADER_SEARCH_ROWS = 60
_ROWS_NAMED = 100
_HALVES = {
    **dict.fromkeys(["fecha", "data", "datum"], "date"),
    **dict.fromkeys(["hora", "uhrzeit", "zeit", "heure"], "time"),
}
Matcher = Callable[[Sequence[str]], Matched]


class AmbiguousDates(InputError):
    """No date in a table shows the order of day and month; another table might."""


@dataclass(frozen=True)
class Table:
    """The rows under a header. `above` are the title rows, as (row number, text)."""

    body: Sheet
    names: Sequence[str]
    header_row: int
    matched: Matched
    above: Sequence[tuple[int, str]]
    unit_cells: Sequence[str]
    header_width: int

    def has(self, field: str) -> bool:
        return field in self.matched.positions

    def cells(self, field: str) -> pa.Array:
        """The field's column; several give one name, such as a station's and its unit's."""
        return reduce(joined_names, (self.body.columns[at] for at in self.matched.positions[field]))

    def header(self, field: str) -> str:
        return " + ".join(self.names[i] for i in self.matched.positions[field])

    def unit(self, field: str) -> float | None:
        """The field's unit by the settings, else the header, else the row of units."""
        at = self.matched.positions[field][0]
        texts = [self.names[at], *self.unit_cells[at : at + 1]]
        units = [self.matched.units.get(field), *(unit_in(text, field) for text in texts)]
        return next(filter(None, units), None)

    def notation(self, decimal: str | None, whole: bool = False) -> Notation:
        return Notation(decimal, self.body.delimiter, whole)

    def place(self, index: int) -> str:
        return f"{self.body.shown}, row {self.body.first_row + index}"

    def finding(
        self,
        code: str,
        where: np.ndarray,
        field: str = "",
        setting: Mapping[str, Value] | None = None,
        **numbers: Value,
    ) -> Finding:
        """A warning about the rows `where`: how many, and the first one's place and `field`."""
        rows = np.flatnonzero(where)
        first = self.body.rows(rows[:1].tolist())[0]
        text = " ".join(first[at] for at in self.matched.positions.get(field, ())).strip()
        numbers |= {"records": len(rows), "place": self.place(int(rows[0])), "text": text[:100]}
        subject = Subject(rows=(self.body.first_row + rows[:_ROWS_NAMED]).tolist())
        return Finding(code, numbers, subject, setting=setting)

    @contextmanager
    def explaining(self, field: str) -> Iterator[None]:
        """Turn the parsers' doubts about `field` into messages with the place and the mend."""
        try:
            yield
        except AmbiguousNumber as doubt:
            raise InputError(
                f"{self.place(doubt.index)}, column '{self.header(field)}': nothing shows whether "
                f"'{doubt.text}' has a decimal mark or a separator of thousands. Set "
                "`decimal: ','` or `decimal: '.'` (with `outagebook read`, --decimal)."
            ) from None
        except UnsettledOrder as doubt:
            raise self._order_error(doubt.cells, doubt.conflicting) from None

    def _order_error(self, cells: Sequence[tuple[DateScan, int]], conflict: bool) -> InputError:
        shown = [f"'{s.column[i].as_py()}' in row {self.body.first_row + i}" for s, i in cells]
        mend = (
            "Set `day_first: true` or `day_first: false` in params.yaml (with `outagebook read`, "
            "--day-first or --month-first)"
        )
        if conflict:
            return InputError(
                f"{self.body.shown}: {shown[0]} has the day first but {shown[1]} the month. "
                f"{mend}; the dates that do not fit are then set aside."
            )
        return AmbiguousDates(
            f"{self.body.shown}: no date shows whether the day or the month comes first, as in "
            f"{shown[0]}. {mend}."
        )


def row_text(cells: Sequence[str]) -> str:
    return " | ".join(filter(None, cells))[:200]


def _half(cell: str) -> str:
    return part_of_moment(cell) if is_bare_moment(cell) else _HALVES.get(fold(cell), "")


def _is_second_header(cells: Sequence[str]) -> bool:
    return set(map(_half, cells)) >= {"date", "time"}


def _is_time_unit(cell: str) -> bool:
    return bool(unit_seconds(fold(cell).strip("().")))


def _splits_a_duration(top: Sequence[str], under: Sequence[str]) -> bool:
    """`Duration` merged over `h` and `min`."""
    return not _is_data(under) and any(
        top[at] and not top[at + 1] and all(map(_is_time_unit, under[at : at + 2]))
        for at in range(len(under) - 1)
    )


def _merge_headers(top: Sequence[str], under: Sequence[str]) -> list[str]:
    """`Start` merged over `Date` and `Time` gives `Start Date` and `Start Time`."""
    names, spread = [], ""
    for upper, lower in zip(top, under, strict=True):
        is_part = is_bare_moment(lower) or _half(lower) or _is_time_unit(lower)
        spread = upper or (spread if is_part or fold(lower) == "am/pm" else "")
        names.append(upper if lower in {"", upper} else f"{spread} {lower}".strip())
    return names


def is_row_of_units(cells: Sequence[str]) -> bool:
    filled = list(filter(None, cells))
    if len(filled) > 2 and filled == [str(number + 1) for number in range(len(filled))]:
        return True
    if any(re.search(r"\d\d", cell) and not re.search("100", cell) for cell in filled):
        return False
    said = [words_of(cell) for cell in filled]
    units = [w for w in said if w and (all(map(is_unit, w)) or w[0] in {"unit", "units", "ед"})]
    return any(w[0] in {"units", "ед"} for w in units) or 2 * len(units) >= len(filled) > 0


def find_table(sheet: Sheet, match: Matcher, accept: Callable[[Matched], bool]) -> Table | None:
    """The table under the best header among the first rows, if `accept` takes any."""
    rows = sheet.rows(range(min(sheet.height, HEADER_SEARCH_ROWS)))
    best = None
    for index, cells in enumerate(rows):
        # A header is mostly words; this also spares matching rows of data.
        if not any(cells) or _is_data(cells):
            if best and any(cells):
                break
            continue
        under = rows[index + 1] if index + 1 < len(rows) else ()
        is_second = _is_second_header(under) or _splits_a_duration(cells, under)
        two_rows = is_second and sum(map(bool, cells)) > 1
        names = _merge_headers(cells, under) if two_rows else list(cells)
        matched = match(names)
        score = len(matched.positions)
        if accept(matched) and (best is None or score > best[0]):
            best = (score, index, index + 1 + two_rows, names, matched)
    if best is None:
        return None
    _, index, body_at, names, matched = best
    units = rows[body_at] if body_at < len(rows) and is_row_of_units(rows[body_at]) else ()
    above = [(sheet.first_row + i, row_text(rows[i])) for i in range(index)]
    width = len(names) if sheet.widths is None else int(sheet.widths[index:body_at].max())
    table = Table(sheet.cut(body_at), names, sheet.first_row + index, matched, above, units, width)
    if matched.doubled:
        raise InputError(
            f"{sheet.shown_at(table.header_row)}: the header '{matched.doubled[0]}' stands "
            "twice. Rename or delete one of the two columns."
        )
    return table


def _is_data(cells: Sequence[str]) -> bool:
    filled = list(filter(None, cells))
    return len(filled) > 1 and any(re.match(r"\d+[-/.:]\d+[-/.:]\d", cell) for cell in filled)


def is_header_alone(sheet: Sheet) -> bool:
    """One row of several names, with nothing under it."""
    names = list(filter(None, sheet.rows([0])[0])) if sheet.height == 1 else []
    return len(names) > 1 and all(re.match(r"\W*[^\W\d]", n) and len(n) < 80 for n in names)


def likely_header(sheet: Sheet) -> tuple[int, list[str]]:
    """The row number and cells of what looks most like a header, for messages."""
    rows = sheet.rows(range(min(sheet.height, HEADER_SEARCH_ROWS)))
    wordy = [sum(bool(re.match(r"\D", cell)) for cell in cells) for cells in rows]
    index = wordy.index(max(wordy)) if rows else 0
    return sheet.first_row + index, list(filter(None, rows[index])) if rows else []


def layout_role(table: Table, index: int, cells: Sequence[str]) -> str | None:
    """What the body's row is if it is layout in any table, such as `a total`."""
    filled = list(filter(None, cells))
    if not filled:
        return "an empty row"
    if index == 0 and table.unit_cells:
        return "a row of units"
    same = sum(
        bool(c) and header_key(c) == header_key(n) for c, n in zip(cells, table.names, strict=True)
    )
    if 2 * same > len(filled) or _is_second_header(cells):
        return "a repeated header"
    labels = filled[: 1 if cells[0] else 2]
    # The name of a place may end in Total too.
    is_dated = any(re.search(r"\d[-/.]\d\d?[-/.]\d", cell) for cell in filled) and len(filled) > 3
    if any(is_total(text) and (not is_dated or is_total(text.split()[0])) for text in labels):
        return "a total"
    # A name with a number beside it is data, however much it looks like a remark.
    if (
        len(filled) < 3
        and is_remark(filled[0])
        and not re.fullmatch(r"[\d ,.]+", "".join(filled[1:]))
    ):
        return "a footnote"
    if len(filled) < 3 and all(map(is_period_name, filled)) and not filled[0].isdigit():
        return "a heading"
    return None
