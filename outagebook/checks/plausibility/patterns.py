"""Patterns in a column of numbers: sums of other rows, values far from the rest, unit changes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from outagebook.reading.cells.text import unaccented

_ROUNDING = 0.002
_LEAST_SPREAD = 0.3  # of logarithms: equal values are no proof that the next will be equal
_LEAST_Z = 4.5


def shape_of(name: str) -> str:
    """A name without its numbers, which is the same for L1 and L20."""
    return re.sub(r"\d+", "#", name.casefold())


def name_words(name: str) -> list[str]:
    """A name's words and numbers, without case, accents, punctuation or leading zeros."""
    words = re.findall(r"[^\W\d_]+|\d+", unaccented(name))
    return [word.lstrip("0") or "0" for word in words]


def sum_of_all_others(values: np.ndarray, tolerance: float) -> int | None:
    """The position of the value that is the sum of the others, of which there are at least two."""
    if np.count_nonzero(values > 0) < 3:
        return None
    at = int(values.argmax())
    return at if abs(values.sum() - 2 * values[at]) <= tolerance * values[at] else None


def _subtotals_below(values: np.ndarray, fewest: int) -> list[int]:
    """Positions that each sum at least `fewest` rows above them, from the top to near the end."""
    sums, largest = np.r_[0, np.cumsum(values)], values.max()
    found: list[int] = []
    first = 0
    while first < len(values):
        stop = int(np.searchsorted(sums, sums[first] + largest * (1 + _ROUNDING), "right"))
        rows = np.arange(first + fewest, min(stop, len(values)))
        differs = np.abs(sums[rows] - sums[first] - values[rows])
        rows = rows[(differs <= _ROUNDING * values[rows]) & (values[rows] > 0)]
        if not len(rows):
            break
        found.append(int(rows[0]))
        first = found[-1] + 1
    if len(found) < 2 or 2 * len(found) >= first:
        return []
    if first < len(values) and np.isclose(2 * values[-1], sums[-2], _ROUNDING):
        return [*found, len(values) - 1]  # the grand total
    return found if first >= 0.6 * len(values) else []


def subtotals(values: np.ndarray) -> list[int]:
    """The positions of rows that cut the column into runs and sum them, below or above each.

    A single row is one too, if it is the largest and the sum of three or more rows next to it.
    """
    if len(values) < 4:
        return []
    for fewest in (2, 1):
        if found := _subtotals_below(values, fewest):
            return found
        if found := _subtotals_below(values[::-1], fewest):
            return sorted(len(values) - 1 - at for at in found)
    at = int(values.argmax())
    for beside in (values[:at][::-1], values[at + 1 :]):
        is_sum = np.isclose(np.cumsum(beside)[2:], values[at], 1e-6).any()
        if is_sum and values[at] > 0 and np.count_nonzero(values == values[at]) == 1:
            return [at]
    return []


def gaps_from_top(values: np.ndarray, most: int) -> list[tuple[float, float]]:
    """For the 1, 2, ... `most` largest values: the least of them, and its ratio to the next."""
    ranked = np.sort(values[values > 0])[::-1][: most + 1]
    return [*zip(ranked[:-1].tolist(), (ranked[:-1] / ranked[1:]).tolist(), strict=True)]


def is_too_few(observed: float, of: float, share: float, chance: float = 0.001) -> bool:
    """Whether so few of some events fall on a part with this share only at less than `chance`.

    This is Chernoff's bound of the binomial distribution, which is exact when none does.
    """
    if not of or not 0 < share < 1 or (seen := observed / of) >= share:
        return False
    divergence = (1 - seen) * np.log((1 - seen) / (1 - share))
    divergence += seen * np.log(seen / share) if seen else 0
    return bool(of * divergence > -np.log(chance))


@dataclass(frozen=True)
class Shift:
    """`is_first` marks the observations before a cut; `first` and `second` are the medians."""

    is_first: np.ndarray
    first: float
    second: float

    @property
    def ratio(self) -> float:
        return max(self.first, self.second) / min(self.first, self.second)


def level_shift(logs: np.ndarray, order: Sequence[float] | np.ndarray, fewest: int) -> Shift | None:
    """The cut in `order` at which logarithms change their level most, if that is beyond chance.

    Observations of equal `order` stay together, and each side has at least `fewest`.
    """
    if len(logs) < 2 * fewest:
        return None
    codes = np.unique(np.asarray(order), return_inverse=True)[1]
    sizes, sums = np.bincount(codes).cumsum()[:-1], np.bincount(codes, logs).cumsum()[:-1]
    usable = np.flatnonzero((sizes >= fewest) & (len(logs) - sizes >= fewest))
    if not len(usable):
        return None
    sizes, sums = sizes[usable], sums[usable]
    explained = (sums - sizes * logs.mean()) ** 2 / (sizes * (len(logs) - sizes))
    is_first = codes <= usable[explained.argmax()]
    sides = logs[is_first], logs[~is_first]
    medians = [float(np.median(side)) for side in sides]
    spread = max(_LEAST_SPREAD, *(float(side.std()) for side in sides))
    error = spread * np.sqrt(sum(1 / len(side) for side in sides))
    if min(abs(medians[0] - medians[1]), abs(sides[0].mean() - sides[1].mean())) < _LEAST_Z * error:
        return None
    return Shift(is_first, *np.exp(medians).tolist())
