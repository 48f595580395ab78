"""Sum unavailability and frequency over minimal cut sets (Belov and Tremyasov, eq. 17-21)."""

from collections.abc import Sequence

import numpy as np

from outagebook.studies.fuzzy import Floats
from outagebook.studies.scheme.cut_set_search import CutSet


def as_matrix(cut_sets: Sequence[CutSet]) -> np.ndarray:
    """Return the cut sets as a matrix with a row for each, padded with -1."""
    order = max(map(len, cut_sets), default=0)
    rows = [cut + (-1,) * (order - len(cut)) for cut in cut_sets]
    return np.array(rows, dtype=np.intp).reshape(len(rows), order)


def products(matrix: np.ndarray, unavailability: Floats) -> Floats:
    """The unavailability of each cut set (eq. 17), given that of each component."""
    return np.append(unavailability, 1.0)[matrix].prod(axis=1)


def frequencies(matrix: np.ndarray, unavailability: Floats, rate_per_year: Floats) -> Floats:
    """How often a year each cut set occurs: one member fails while the rest are out (eq. 18)."""
    q, rate = np.append(unavailability, 1.0), np.append(rate_per_year, 0.0)
    together, frequency = np.ones(len(matrix)), np.zeros(len(matrix))
    for members in matrix.T:
        frequency = frequency * q[members] + together * rate[members]
        together = together * q[members]
    return frequency


def totals(matrix: np.ndarray, unavailability: Floats, rate_per_year: Floats) -> Floats:
    """Sum the unavailability (eq. 20), failures a year and failure rate (eq. 19, 21), as rows.

    There is a column for each column of the inputs. The last two rows are NaN where a member
    of a cut set has no rate.
    """
    columns = []
    for q, rate in zip(unavailability.T, rate_per_year.T, strict=True):
        out, frequency = products(matrix, q), frequencies(matrix, q, rate)
        while_up = frequency / np.where(out < 1, 1 - out, np.nan)
        columns.append([out.sum(), frequency.sum(), while_up.sum()])
    return np.array(columns).T


def contributions(matrix: np.ndarray, unavailability: Floats) -> Floats:
    """Sum for each component the unavailability of the cut sets that contain it."""
    found = np.zeros(len(unavailability) + 1)
    np.add.at(found, matrix, products(matrix, unavailability)[:, None])
    return found[:-1]
