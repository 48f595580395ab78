"""Finding the rows of a table that are the sums of other rows."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from outagebook.archive import table_words as words
from outagebook.archive.table_cells import cells_having

ROUNDING = 0.005  # the share by which a total may differ from the sum of its rounded parts
_SHORT_TABLE = 40  # rows


def is_near(value: float, total: float, share: float = ROUNDING) -> bool:
    return bool(total > 0 and abs(value - total) <= share * total)


def named_totals(names: Sequence[str], values: np.ndarray) -> np.ndarray:
    """Return which rows are named like totals and are also sums, as `Total Refinery tap` is not.

    Such a row is the sum of all the plain rows, or of an unbroken run of those next to it.
    """
    cells = pa.array(names, pa.string())
    is_named = cells_having(cells, words.TOTAL) | cells_having(cells, words.NETWORK, whole=True)
    plain = np.where(is_named, 0, np.nan_to_num(values))
    found, single = np.zeros((2, len(names)), bool)
    edges = [-1, *np.flatnonzero(is_named).tolist(), len(names)]
    for before, at, after in zip(edges, edges[1:], edges[2:], strict=False):
        for run in (plain, plain[before + 1 : at], plain[at + 1 : after]):
            if is_near(values[at], run.sum()):
                (found if np.count_nonzero(run) > 1 else single)[at] = True
    return found | (single & found.any())


def counted_again(classes: Sequence[str], values: np.ndarray) -> np.ndarray:
    """Return which classes of customers divide the others in another way, like urban and rural."""
    again = np.zeros(len(classes), bool)
    for way in (words.SETTLEMENT, words.VOLTAGE_LEVEL):
        split = cells_having(pa.array(classes, pa.string()), way)
        rest = ~(split | again)
        if split.sum() > 1 and rest.sum() > 1 and is_near(values[split].sum(), values[rest].sum()):
            again |= split
    return again


def totals_by_name(names: Sequence[str], values: np.ndarray) -> dict[int, list[int]]:
    """Return the rows that are sums of those named after them, like `North` of `North town`."""
    position = {words.plain(name): at for at, name in enumerate(names)}
    parts = defaultdict(list)
    for name, at in position.items():
        split = name.split()
        shorter = [split[:n] for n in range(len(split) - 1, 0, -1)]
        shorter += [split[n:] for n in range(1, len(split))]
        if whole := next((w for w in map(" ".join, shorter) if w in position), None):
            parts[position[whole]].append(at)
    return {
        at: rows
        for at, rows in parts.items()
        if len(rows) > 1 and is_near(values[at], values[rows].sum())
    }


def totals_by_order(values: np.ndarray) -> dict[int, list[int]]:
    """Return the subtotals, with their parts, if the whole table is two or more runs with sums.

    The sums must be exact, as one of many rows is often near the sum of its neighbours.
    """
    for order in (range(len(values)), range(len(values) - 1, -1, -1)):
        found: dict[int, list[int]] = {}
        run, total = list[int](), 0.0
        for at in order:
            if len(run) > 1 and is_near(values[at], total, 1e-9):
                found[at], run, total = run, [], 0.0
            else:
                total += values[at]
                run.append(at)
        if len(found) > 1 and not run:
            return found
    return {}


def lone_totals(values: np.ndarray) -> dict[int, list[int]]:
    """Return the rows that are exactly the sum of the next few, where chance cannot explain it.

    That is in a short table, for a large number that is not round.
    """
    found = {}
    for at, value in enumerate(values if len(values) <= _SHORT_TABLE else []):
        for rows in (np.arange(at + 1, len(values)), np.arange(at)[::-1]):
            last = np.flatnonzero(np.cumsum(values[rows]) == value)[:1]
            if value > 100 * len(values) ** 2 and value % 10 and last.any():
                found[at] = rows[: last[0] + 1].tolist()
    return found
