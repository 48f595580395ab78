"""Putting a sketch of feeders on paper, with its key, and with labels that do not collide."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from outagebook.report import style
from outagebook.report.drawings.feeder_sketch import FONT_PT, SYMBOL_PT, Label, Sketch, label_size
from outagebook.report.drawings.labels import Placed, Space, Spot, draw_label
from outagebook.report.drawings.symbols import SYMBOLS, draw_busbar, draw_key_entry, draw_symbols

_LABEL_COLOURS = {"load": style.BLUE, "section": style.INK, "node": style.GREY}  # by precedence
_LEAST_WIDTH_PT, _MARGIN_PT, _KEY_ROW_PT = 540.0, 10.0, 18.0
NEW = style.GREEN


def placed_labels(sketch: Sketch) -> tuple[list[tuple[Label, Placed]], Space]:
    """The labels that have room, and the space that the whole sketch then takes."""
    space, symbol = Space(), SYMBOL_PT * (1 + 1j)
    space.take_wires([*sketch.sections.values(), *sketch.wires, *sketch.ties, *sketch.busbars], 0)
    space.take((mark.at for mark in sketch.marks), 0.6 * symbol)
    handles = [mark.at - 0.7j * SYMBOL_PT * mark.way for mark in sketch.marks if mark.remote]
    space.take(handles, 0.2 * symbol)
    placed = []
    for label in sorted(sketch.labels, key=lambda label: list(_LABEL_COLOURS).index(label.about)):
        spots = [Spot(label.at, side, label.gap_pt) for side in label.sides]
        if at := space.place(label_size(label.text), spots, may_lead=label.about != "node"):
            placed.append((label, at))
    return placed, space


def diagram_svg(sketch: Sketch, colours: Mapping[str, str], new: Collection[str]) -> str:
    """`colours` are those of the weak sections, and `new` names the devices to be bought."""
    labels, space = placed_labels(sketch)
    low, high = space.corners
    width = max(high.real - low.real + 2 * _MARGIN_PT, _LEAST_WIDTH_PT)
    left, top = (low.real + high.real - width) / 2, high.imag + _MARGIN_PT
    key = list(_key(sketch, colours, new, width))
    key_top = low.imag - 2.5 * _MARGIN_PT
    bottom = key_top + key[-1][-1].imag - _MARGIN_PT

    with style.canvas((top - bottom) / 72, width / 72) as figure:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        _draw_wires(axes, sketch, colours)
        _draw_marks(axes, sketch, new)
        for label, placed in labels:
            draw_label(axes, label.text, placed, FONT_PT, _LABEL_COLOURS[label.about])
        for kind, text, colour, at in key:
            start = _xy(at + complex(left + _MARGIN_PT, key_top))
            draw_key_entry(axes, kind, text, start, SYMBOL_PT, colour)
        axes.set(xlim=(left, left + width), ylim=(bottom, top))
        return style.to_svg(figure)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _draw_wires(axes: Axes, sketch: Sketch, colours: Mapping[str, str]) -> None:
    def lines(paths: Sequence[Sequence[complex]], colour: str, width: float, dashes: str) -> None:
        segments = [list(map(_xy, path)) for path in paths]
        axes.add_collection(LineCollection(segments, colors=colour, lw=width, ls=dashes, zorder=1))

    lines([*sketch.wires, *sketch.sections.values()], style.INK, 1.0, "-")
    lines(sketch.ties, style.INK, 1.0, "--")
    for colour in sorted(set(colours.values())):
        weak = [ends for name, ends in sketch.sections.items() if colours.get(name) == colour]
        lines(weak, colour, 2.4, "-")
    for start, end in sketch.busbars:
        draw_busbar(axes, _xy(start), _xy(end))
    axes.scatter(
        [p.real for p in sketch.dots], [p.imag for p in sketch.dots], 7, style.INK, zorder=2
    )


def _draw_marks(axes: Axes, sketch: Sketch, new: Collection[str]) -> None:
    places = defaultdict(list)
    for mark in sketch.marks:
        colour = NEW if mark.device in new else style.INK
        places[mark.kind, colour].append((_xy(mark.at), mark.way))
        if mark.remote:
            places["remote control", colour].append((_xy(mark.at), mark.way))
    for (kind, colour), own in places.items():
        draw_symbols(axes, kind, own, SYMBOL_PT, colour, 1.7 if colour == NEW else 1.0)


def _key(
    sketch: Sketch, colours: Mapping[str, str], new: Collection[str], width_pt: float
) -> Iterator[tuple[str, str, str, complex]]:
    """A symbol, its meaning, its colour and its place from the key's start, for all in use."""
    used = {"busbar", *(mark.kind for mark in sketch.marks)}
    used |= {"remote control" for mark in sketch.marks if mark.remote}
    entries = [(kind, kind, style.INK) for kind in SYMBOLS if kind in used]
    shown = {colours.get(name) for name in sketch.sections}
    grades = ((style.RED, "causes most"), (style.ORANGE, "causes much"))
    entries += [("line", text, colour) for colour, text in grades if colour in shown]
    if new:
        entries.append(("line", "to buy", NEW))
    at = 0j
    for kind, text, colour in entries:
        length = 2 * SYMBOL_PT + 1.15 * label_size(text).real + 10
        if at.real + length > width_pt - _MARGIN_PT:
            at = complex(0, at.imag - _KEY_ROW_PT)
        yield kind, text, colour, at
        at += length
