"""Counts and totals by several keys: what is kept of a part of the archive, and how parts merge.

Every amount is a whole number, so that neither the rows' order nor the cuts change a digit.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S, Windows
from outagebook.analysis.labels import Labels, code_type, column_labels, day_labels, start_seconds

# With up to this many possible cells for each row, a slot for every one beats sorting.
_DENSE = 4


class Key(NamedTuple):
    """Each row's position in `values`, which are distinct: texts, or numbers in rising order."""

    codes: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, labels: Labels) -> "Key":
        return cls(labels.codes, np.array(labels.names, object))


def text_key(rows: pd.DataFrame, column: str | None) -> Key:
    return Key.of(column_labels(rows, column, dict.fromkeys))


def number_key(numbers: np.ndarray) -> Key:
    # Without the hint pandas makes room for every row to differ, which takes most of the time.
    return Key(*pd.factorize(numbers, sort=True, size_hint=1024))


def day_key(rows: pd.DataFrame) -> Key:
    """The local day on which each row began, counted from 1970."""
    days = start_seconds(rows) // DAY_S
    first, last = (days.min(), days.max()) if len(days) else (0, -1)
    days -= first
    return Key(days, np.arange(first, last + 1))


@dataclass(frozen=True)
class Sums:
    """An entry for each combination of keys that some row has.

    Attributes
    ----------
    axes : mapping of str to numpy.ndarray
        Each key's values.
    cells : numpy.ndarray
        The entries' combinations, as `numpy.ravel_multi_index` numbers them, in rising order.
    totals : mapping of str to numpy.ndarray
        For each entry `n`, which counts its rows, and any other amounts.
    """

    axes: Mapping[str, np.ndarray]
    cells: np.ndarray
    totals: Mapping[str, np.ndarray]

    @classmethod
    def of(cls, keys: Mapping[str, Key], **amounts: np.ndarray) -> "Sums":
        return _added({name: key.values for name, key in keys.items()}, _cells(keys), amounts)

    @classmethod
    def listing(cls, keys: Mapping[str, Key]) -> "Sums":
        """An entry for each row, and no totals: for what can only be counted later."""
        cells = _cells(keys)
        cells.sort()
        return cls({name: key.values for name, key in keys.items()}, cells, {})

    def __getitem__(self, total: str) -> np.ndarray:
        return self.totals[total]

    def key(self, name: str) -> Key:
        """One key of the entries."""
        sizes = [len(values) for values in self.axes.values()]
        at = list(self.axes).index(name)
        if not len(self.cells):
            return Key(self.cells, self.axes[name])
        codes = self.cells // prod(sizes[at + 1 :])
        codes -= codes // sizes[at] * sizes[at]  # several times quicker than %
        return Key(codes, self.axes[name])

    def values(self, name: str) -> np.ndarray:
        """Each entry's value of a key."""
        codes, values = self.key(name)
        return values[codes]

    def labels(self, name: str, order: Sequence[str]) -> Labels:
        """A key of texts, coded as in `order`; any other text becomes none."""
        codes, values = self.key(name)
        return Labels(codes, ()).recode(values.tolist(), order)

    def windows(self, windows: Windows) -> Labels:
        """The window of each entry's `day`."""
        return day_labels(self.values("day"), windows)

    def seen(self, name: str, total: str = "n") -> list[str]:
        """The texts of a key that have some of this total."""
        codes, values = self.key(name)
        return [*filter(None, values[np.bincount(codes, self[total], len(values)) > 0])]


# What is kept of one part, by names of the caller's choosing.
Summed = Mapping[str, Sums]


def merged(parts: Sequence[Summed], name: str) -> Sums:
    """The sums of this name, as if the parts had never been cut."""
    own = [part[name] for part in parts]
    if len(own) == 1:  # its counts may have been kept in a narrow type
        return replace(own[0], totals={**own[0].totals, "n": own[0]["n"].astype(np.int64)})
    unions = {axis: _union([sums.axes[axis] for sums in own]) for axis in own[0].axes}
    cells = []
    for at, sums in enumerate(own):
        keys = {
            axis: Key(positions[at].take(sums.key(axis).codes), values)
            for axis, (positions, values) in unions.items()
        }
        cells.append(_cells(keys))
    amounts = {total: np.concatenate([sums[total] for sums in own]) for total in own[0].totals}
    axes = {axis: values for axis, (_, values) in unions.items()}
    return _added(axes, np.concatenate(cells), amounts)


def _union(axes: Sequence[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """Where each axis's values lie among those of them all, and those."""
    every = np.concatenate(axes)
    if every.dtype == object:
        texts = every.tolist()
        position = {text: code for code, text in enumerate(dict.fromkeys(texts))}
        codes = np.fromiter(map(position.__getitem__, texts), np.int64, len(texts))
        values = np.array(list(position), object)
    else:
        codes, values = number_key(every)
    ends = np.cumsum([len(axis) for axis in axes])
    return np.split(codes.astype(code_type(len(values))), ends[:-1]), values


def _cells(keys: Mapping[str, Key]) -> np.ndarray:
    first, *others = keys.values()
    size = prod(len(key.values) for key in keys.values())
    cells: np.ndarray = first.codes.astype(np.int32 if size < 2**31 else np.int64)
    for key in others:
        cells *= len(key.values)
        np.add(cells, key.codes, out=cells, casting="unsafe")
    return cells


def _added(
    axes: Mapping[str, np.ndarray], cells: np.ndarray, amounts: Mapping[str, np.ndarray]
) -> Sums:
    """One entry for each of the cells. Unless `amounts` has an `n`, each counts once."""
    size, slots, distinct = prod(map(len, axes.values())), cells, None
    if size > len(cells) and not amounts:
        distinct, counts = np.unique(cells, return_counts=True)
        return Sums(axes, distinct, {"n": counts})
    if size > _DENSE * len(cells):
        distinct, slots = np.unique(cells, return_inverse=True)
        size = len(distinct)
    totals = {}
    for name, amount in {"n": np.array(1), **amounts}.items():
        totals[name] = total = np.zeros(size, np.result_type(amount, np.int64))
        np.add.at(total, slots, amount.astype(total.dtype, copy=False))
    if distinct is None:
        filled = np.flatnonzero(totals["n"] > 0)
        distinct, totals = filled.astype(cells.dtype), {n: t[filled] for n, t in totals.items()}
    return Sums(axes, distinct, totals)
