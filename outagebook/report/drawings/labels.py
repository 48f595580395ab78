"""Room for labels on a drawing. A point is x + iy, and lengths are in typographic points."""

import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from outagebook.report import style

LINE_SPACING = 1.25
_CLEARANCE_PT = 1.5
_AROUND = (1, -1, 1j, -1j, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)
_LEADERS_PT = (12, 24, 38)


@lru_cache(maxsize=4096)
def text_size(text: str, size_pt: float) -> complex:
    """Width + i height. Chinese and the like, which our font lacks, take a full square each."""
    font, lines = FontProperties(family="DejaVu Sans", size=size_pt), text.split("\n")
    with warnings.catch_warnings(action="ignore"):
        widths = [
            text_to_path.get_text_width_height_descent(line, font, False)[0]
            + 0.4 * size_pt * sum(unicodedata.east_asian_width(c) in "WF" for c in line)
            for line in lines
        ]
    return complex(1.04 * max(widths), LINE_SPACING * size_pt * len(lines))


@dataclass(frozen=True)
class Spot:
    """A label may stand `apart` from the point `at`, in the direction `way`."""

    at: complex
    way: complex
    apart: float


@dataclass(frozen=True)
class Placed:
    """`leader` ties a label that had to stand further off to what it names."""

    centre: complex
    leader: tuple[complex, complex] | None = None


class Space:
    """Keeps the boxes that are taken, and finds free ones."""

    def __init__(self) -> None:
        self._boxes = np.empty((0, 4))  # left, bottom, right, top

    @property
    def corners(self) -> tuple[complex, complex]:
        return complex(*self._boxes[:, :2].min(axis=0)), complex(*self._boxes[:, 2:].max(axis=0))

    def take(self, centres: Iterable[complex], size: complex) -> None:
        at = np.array(list(centres), dtype=complex)
        low, high = at - size / 2, at + size / 2
        boxes = np.column_stack([low.real, low.imag, high.real, high.imag])
        self._boxes = np.vstack([self._boxes, boxes])

    def take_wires(self, wires: Iterable[Sequence[complex]], width: float) -> None:
        stretches = [stretch for wire in wires for stretch in pairwise(wire)]
        points = [p for a, b in stretches for p in np.linspace(a, b, 2 + int(abs(b - a) / 4))]
        self.take(points, complex(width, width))

    def place(self, size: complex, spots: Sequence[Spot], may_lead: bool) -> Placed | None:
        """Take the first of `spots` that is free, or else one further off. None if none is."""
        first = spots[0]
        further = [
            Spot(first.at, way, first.apart + more) for more in _LEADERS_PT for way in _AROUND
        ]
        for spot in [*spots, *further] if may_lead else spots:
            unit = spot.way / abs(spot.way)
            edge = spot.at + spot.apart * unit
            side = complex(*np.clip(2 * np.array([unit.real, unit.imag]), -1, 1))
            centre = edge + complex(side.real * size.real, side.imag * size.imag) / 2
            if self._is_free(centre, size):
                self.take([centre], size)
                if spot in spots:
                    return Placed(centre)
                self.take_wires([(spot.at, edge)], 1)
                return Placed(centre, (spot.at, edge))
        return None

    def _is_free(self, centre: complex, size: complex) -> bool:
        half = size / 2 + _CLEARANCE_PT * (1 + 1j)
        low, high = centre - half, centre + half
        left, bottom, right, top = self._boxes.T
        hit = (left < high.real) & (low.real < right) & (bottom < high.imag) & (low.imag < top)
        return not hit.any()


def around(at: complex, apart: float) -> list[Spot]:
    return [Spot(at, way, apart) for way in _AROUND]


def draw_label(axes: Axes, text: str, at: Placed, size_pt: float, colour: str) -> None:
    look = {"size": size_pt, "color": colour, "linespacing": LINE_SPACING}
    x, y = round(at.centre.real, 2), round(at.centre.imag, 2)
    axes.text(x, y, text, look, ha="center", va="center")
    if at.leader:
        ends = np.round(at.leader, 2)
        axes.plot(ends.real, ends.imag, color=style.GREY, lw=0.6, zorder=0)
