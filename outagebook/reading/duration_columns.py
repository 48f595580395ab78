"""Adds up a duration that is split over several columns, such as hours and minutes."""

import numpy as np

from outagebook.reading.cells.durations import unit_seconds
from outagebook.reading.cells.numbers import AmbiguousNumber, Notation, parse_numbers
from outagebook.reading.headers import TIME_FIELDS, unit_in, words_of
from outagebook.reading.layout import Table


def _unit_s(table: Table, col: int) -> float | None:
    texts = [table.names[col], *table.unit_cells[col : col + 1]]
    return next(filter(None, (unit_in(text, "duration") for text in texts)), None)


def _stem(header: str) -> list[str]:
    """Return the words of a header, without its units."""
    return [word for word in words_of(header) if not unit_seconds(word)]


def _extends(table: Table, col: int, main_col: int) -> bool:
    """Return whether a column may continue the duration in `main_col`.

    A bare `min` after `Duration, h` does; `Day` before it belongs to a date.
    """
    if words_of(table.names[col]) in {("day",), ("hour",), ("день",), ("час",)}:
        return False
    left, right = (_stem(table.names[column]) for column in sorted((col, main_col)))
    return left == right or not right


def _unit_columns(table: Table, field: str) -> dict[int, float]:
    """Return the columns around the field's that have one name and decreasing units, in seconds."""
    cols = table.positions(field)
    taken = table.positions(*TIME_FIELDS)
    units = {col: unit for col in cols if (unit := _unit_s(table, col))}
    for step in (-1, 1) if len(cols) == len(units) == 1 else ():
        last = cols[0]
        for col in range(last + step, len(table.names) if step > 0 else -1, step):
            unit = None if col in taken else _unit_s(table, col)
            if not unit or (unit - units[last]) * step >= 0 or not _extends(table, col, cols[0]):
                continue
            # Further off, only a column that is named just like the field's belongs to it.
            if col == last + step or _stem(table.names[col]) == _stem(table.names[cols[0]]):
                units[col], last = unit, col
    return dict(sorted(units.items(), key=lambda item: -item[1]))


def _add_up(columns_s: np.ndarray, units_s: list[float], elapsed_s: np.ndarray) -> bool:
    """Return whether the columns add up, rather than state one duration twice (2.5 h, 150 min)."""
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


def sum_duration_columns(
    table: Table, field: str, decimal: str | None, elapsed_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[int]] | None:
    """Return the total seconds, the unreadable rows and the columns used.

    Returns None if the field has only one column. `elapsed_s` is each row's end minus its start.
    """
    units = _unit_columns(table, field)
    if len(units) < 2:
        return None
    notation = Notation(decimal, table.body.delimiter)
    try:
        parsed = [parse_numbers(table.body.columns[col], notation) for col in units]
    except AmbiguousNumber:
        return None
    columns_s = np.array(
        [values * unit for (values, _), unit in zip(parsed, units.values(), strict=True)]
    )
    is_named = len(table.matched.positions[field]) > 1
    empty = np.isnan(columns_s)
    if not is_named and (empty.all() or not _add_up(columns_s, [*units.values()], elapsed_s)):
        return None
    unreadable = np.any([bad for _, bad in parsed], axis=0)
    seconds = np.where(empty.all(axis=0) | unreadable, np.nan, np.nansum(columns_s, axis=0))
    return seconds, unreadable, [*units]
