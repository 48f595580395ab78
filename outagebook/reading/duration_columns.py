"""A length of time that is spread over several columns, such as hours and minutes."""

import numpy as np

from outagebook.reading.cells.durations import unit_seconds
from outagebook.reading.cells.numbers import AmbiguousNumber, Notation, parse_numbers
from outagebook.reading.headers import TIME_FIELDS, unit_in, words_of
from outagebook.reading.layout import Table


def _unit_s(table: Table, at: int) -> float | None:
    texts = [table.names[at], *table.unit_cells[at : at + 1]]
    return next(filter(None, (unit_in(text, "duration") for text in texts)), None)


def _subject(header: str) -> list[str]:
    return [word for word in words_of(header) if not unit_seconds(word)]


def _goes_with(table: Table, at: int, own: int) -> bool:
    """`Duration, h` goes with a bare `min` after it, but `Day` before it is a date's."""
    if words_of(table.names[at]) in {("day",), ("hour",), ("день",), ("час",)}:
        return False
    left, right = (_subject(table.names[column]) for column in sorted((at, own)))
    return left == right or not right


def _neighbours(table: Table, field: str) -> dict[int, float]:
    """The columns around the field's that name one thing in falling units."""
    own = table.matched.positions[field]
    taken = {at for name in TIME_FIELDS for at in table.matched.positions.get(name, ())}
    units = {at: unit for at in own if (unit := _unit_s(table, at))}
    for step in (-1, 1) if len(own) == len(units) == 1 else ():
        last = own[0]
        for at in range(last + step, len(table.names) if step > 0 else -1, step):
            unit = None if at in taken else _unit_s(table, at)
            if not unit or (unit - units[last]) * step >= 0 or not _goes_with(table, at, own[0]):
                continue
            # Further off, only a column that is named just like the field's own is a part of it.
            if at == last + step or _subject(table.names[at]) == _subject(table.names[own[0]]):
                units[at], last = unit, at
    return dict(sorted(units.items(), key=lambda item: -item[1]))


def _are_parts(columns_s: np.ndarray, units_s: list[float], elapsed_s: np.ndarray) -> bool:
    """As against one length stated twice, like 2.5 h and 150 min."""
    columns_s = np.nan_to_num(columns_s)
    total_s, timed = columns_s.sum(axis=0), elapsed_s > 0
    if timed.any():
        misses = [np.mean(abs(s - elapsed_s)[timed] > 90) for s in (total_s, *columns_s)]
        if misses[0] != min(misses[1:]):
            return bool(misses[0] < min(misses[1:]))
    for larger_s, smaller_s, unit_s in zip(columns_s, columns_s[1:], units_s, strict=False):
        stated = larger_s > 0
        if (larger_s % unit_s).any() or 10 * (smaller_s[stated] >= unit_s).sum() > stated.sum():
            return False
    return True


def summed_parts(
    table: Table, field: str, decimal: str | None, elapsed_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[int]] | None:
    """Seconds, the unreadable rows and the columns; None if the field's column stands alone."""
    units = _neighbours(table, field)
    if len(units) < 2:
        return None
    notation = Notation(decimal, table.body.delimiter)
    try:
        parsed = [parse_numbers(table.body.columns[at], notation) for at in units]
    except AmbiguousNumber:
        return None
    columns_s = np.array(
        [part[0] * unit for part, unit in zip(parsed, units.values(), strict=True)]
    )
    is_named = len(table.matched.positions[field]) > 1
    empty = np.isnan(columns_s)
    if not is_named and (empty.all() or not _are_parts(columns_s, [*units.values()], elapsed_s)):
        return None
    unreadable = np.any([bad for _, bad in parsed], axis=0)
    seconds = np.where(empty.all(axis=0) | unreadable, np.nan, np.nansum(columns_s, axis=0))
    return seconds, unreadable, [*units]
