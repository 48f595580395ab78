"""The usual symbols of a fault tree, with the output at the top.

An outline is points x + iy within a square of side 1 around 0, with y upward.
"""

from typing import NamedTuple

import numpy as np


class Shape(NamedTuple):
    """The first of the `outlines` is filled. `meaning` is for the key."""

    meaning: str
    outlines: list[np.ndarray]


def _arc(centre: complex, radius: float, first: float = 0, last: float = 360) -> np.ndarray:
    return centre + radius * np.exp(1j * np.radians(np.linspace(first, last, 21)))


def _bow(start: complex, pull: complex, end: complex) -> np.ndarray:
    t = np.linspace(0, 1, 11)
    return (1 - t) ** 2 * start + 2 * t * (1 - t) * pull + t**2 * end


def _closed(*points: complex) -> np.ndarray:
    return np.array([*points, points[0]])


_LEFT, _RIGHT = -0.45 - 0.5j, 0.45 - 0.5j
_AND = _closed(_LEFT, _RIGHT, *_arc(0.05j, 0.45, 0, 180))
_OR_BASE = _bow(_LEFT, -0.1j, _RIGHT)
_OR = _closed(*_OR_BASE, *_bow(_RIGHT, 0.5 + 0.2j, 0.5j), *_bow(0.5j, -0.5 + 0.2j, _LEFT))
_BUBBLE = _arc(0.62j, 0.12)
SHAPES = {
    "and": Shape("AND: all inputs", [_AND]),
    "or": Shape("OR: any input", [_OR]),
    "at_least": Shape("vote: at least k inputs", [_OR]),
    "xor": Shape("XOR: an odd number", [_OR, _OR_BASE - 0.16j]),
    "not": Shape("NOT", [_closed(-0.4 - 0.4j, 0.4 - 0.4j, 0.5j), _BUBBLE]),
    "nand": Shape("NAND: not all", [_AND, _BUBBLE]),
    "nor": Shape("NOR: none", [_OR, _BUBBLE]),
    "event": Shape("basic event", [_arc(0, 0.5)]),
    "house": Shape("house event", [_closed(_LEFT, _RIGHT, 0.45 + 0.1j, 0.5j, -0.45 + 0.1j)]),
    "transfer": Shape("transfer", [_closed(-0.6 - 0.5j, 0.6 - 0.5j, 0.5j)]),
    "undeveloped": Shape("inputs not drawn", [_closed(-0.6, -0.5j, 0.6, 0.5j)]),
}
