"""Symbols of single-line diagrams: breakers, disconnectors, transformers and the like.

A symbol is drawn over its wire, centred on a point, and is `size` long in the axes' units.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from outagebook.report import style

Point = tuple[float, float]
Outline = Sequence[complex]  # x + iy; the wire runs along x, from -0.5 to 0.5

BUSBAR_WIDTH_PT = 3.4


@dataclass(frozen=True)
class Symbol:
    """The outlines of a symbol: `strokes` are lines, `blank` hides the wire, `solid` is filled."""

    strokes: Sequence[Outline] = ()
    blank: Sequence[Outline] = ()
    solid: Sequence[Outline] = ()


def _box(length: float, height: float) -> Outline:
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return [complex(x * length / 2, y * height / 2) for x, y in corners]


def _circle(centre: float, radius: float) -> Outline:
    return (centre + radius * np.exp(1j * np.linspace(0, 2 * np.pi, 25))).tolist()


_WIRE: Outline = [-0.5, 0.5]
_CONTACT: Outline = [0.35 - 0.17j, 0.35 + 0.17j]
_WINDINGS = [_circle(-0.18, 0.32), _circle(0.18, 0.32)]
_WAVE = [complex(0.28 * t, -0.12 * np.sin(np.pi * t)) for t in np.linspace(-1, 1, 13)]
SYMBOLS = {
    "line": Symbol([_WIRE]),
    "busbar": Symbol(solid=[_box(0.16, 1)]),
    "breaker": Symbol([_box(0.6, 0.6)], solid=[_box(0.6, 0.6)]),
    "disconnector": Symbol([[-0.35, 0.38 + 0.26j], _CONTACT], [_box(0.7, 0.25)]),
    "open tie": Symbol(
        [_circle(-0.35, 0.1), _circle(0.35, 0.1), [-0.28 + 0.07j, 0.2 + 0.55j]], [_box(0.9, 0.25)]
    ),
    "remote control": Symbol([[-0.3j, -0.55j], [z - 0.72j for z in _circle(0, 0.17)]]),
    "fuse": Symbol([_box(0.8, 0.34), _WIRE], [_box(0.8, 0.34)]),
    "transformer": Symbol(_WINDINGS, _WINDINGS),
    "source": Symbol([_circle(0, 0.5), _WAVE], [_circle(0, 0.5)]),
    "load": Symbol([[-0.5, 0]], solid=[[-0.1 - 0.27j, 0.5, -0.1 + 0.27j]]),
    "one way": Symbol([[-0.15 + 0.2j, 0.15, -0.15 - 0.2j]]),
}


def draw_symbols(
    axes: Axes,
    kind: str,
    places: Iterable[tuple[Point, complex]],
    size: float = 1.0,
    colour: str = style.INK,
    width_pt: float = 1.1,
) -> None:
    """Draw the symbol `SYMBOLS[kind]` at each of `places`.

    A place is a point and the direction of power flow, as a complex number of length 1. The x and y
    axes must have the same scale.
    """
    symbol = SYMBOLS[kind]
    upright = kind == "source"  # its wave reads one way only
    transforms = [(complex(*at), size * (1 if upright else turn)) for at, turn in places]

    def placed(outlines: Sequence[Outline]) -> list[np.ndarray]:
        moved = [at + turn * np.array(outline) for at, turn in transforms for outline in outlines]
        return [np.column_stack([points.real, points.imag]) for points in moved]

    for areas, fill in ((symbol.blank, "white"), (symbol.solid, colour)):
        axes.add_collection(PolyCollection(placed(areas), facecolors=fill, lw=0, zorder=3))
    axes.add_collection(
        LineCollection(placed(symbol.strokes), colors=colour, lw=width_pt, zorder=4)
    )


def draw_busbar(axes: Axes, start: Point, end: Point, colour: str = style.INK) -> None:
    """Draw a busbar of any length."""
    x, y = zip(start, end, strict=True)
    axes.plot(x, y, color=colour, lw=BUSBAR_WIDTH_PT, solid_capstyle="projecting", zorder=2)


def draw_legend_entry(
    axes: Axes, kind: str, label: str, at: Point, size: float = 1.0, colour: str = style.INK
) -> None:
    """Draw a symbol on a short wire that starts at `at`, with its label to the right."""
    x, y = at
    start, end = {"source": (0.8, 1.6), "load": (0, 0.8)}.get(kind, (0, 1.6))
    axes.plot([x + start * size, x + end * size], [y, y], color=colour, lw=1.1, zorder=1)
    draw_symbols(axes, kind, [((x + 0.8 * size, y), 1)], size, colour)
    axes.text(x + 2 * size, y, label, size=8, va="center")
