"""Which column holds the duration: one that equals end minus start, or else by its header."""

from collections.abc import Sequence

import numpy as np

from outagebook.findings import note
from outagebook.inference.profile import Column, Guess, Holds
from outagebook.inference.words import Vocabulary
from outagebook.reading.cells.durations import parse_durations
from outagebook.reading.cells.numbers import Notation
from outagebook.reading.headers import KEY_UNITS, unit_in

_UNITS_S = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86_400.0}
_DURATION_KEYS = {unit: key for key, (name, unit) in KEY_UNITS.items() if name == "duration"}


def unit_by_difference(column: Column, elapsed_s: np.ndarray) -> float | None:
    both = (elapsed_s > 0) & ~np.isnan(column.numbers)
    stated, elapsed_s = column.numbers[both], elapsed_s[both]
    for unit in _UNITS_S.values() if both.sum() > 1 else ():
        # A figure too coarse for a short outage would turn it into a momentary one.
        agrees = abs(stated * unit - elapsed_s) <= np.minimum(180, elapsed_s / 10 + 1)
        if agrees.mean() >= 0.9 and (stated[elapsed_s >= 60] * unit >= 59).all():
            return unit
    return None


def guess_duration(
    free: Sequence[Column], elapsed_s: np.ndarray | None, words: Vocabulary
) -> dict[str, Guess]:
    if elapsed_s is not None:
        for column in free:
            if column.holds == Holds.NUMBERS and (unit := unit_by_difference(column, elapsed_s)):
                return {_DURATION_KEYS[unit]: Guess([column.header], note("inferred.difference"))}
        return {}
    for column in free:
        header = column.header
        units = [unit for key, unit in _UNITS_S.items() if words.has(header, key)]
        named = words.has(header, "duration") or (
            units and words.has(header, "outage", "moment", "supply", "start")
        )
        other = words.has(header, "customers", "estimated", "recorded") or unit_in(header, "length")
        timed = column.holds in {Holds.NUMBERS, Holds.CLOCKS} or _spells_durations(column)
        if named and timed and not other:
            key = _DURATION_KEYS[units[0]] if len(units) == 1 else "duration"
            return {key: Guess([header], note("inferred.header"))}
    return {}


def _spells_durations(column: Column) -> bool:
    found = parse_durations(column.cells, Notation(decimal="."))
    return column.holds == Holds.TEXT and bool(found.unreadable[column.filled].mean() < 0.3)
