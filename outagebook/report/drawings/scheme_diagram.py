"""A scheme as a single-line diagram, with its weak elements marked."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from outagebook.report import style
from outagebook.report.drawings.bars import clipped
from outagebook.report.drawings.labels import Space, Spot, around, draw_label, text_size
from outagebook.report.drawings.scheme_branches import wiring_of
from outagebook.report.drawings.scheme_grid import grid_sketch
from outagebook.report.drawings.scheme_map import map_sketch
from outagebook.report.drawings.scheme_sketch import PAGE_PT, Sketch, direction, symbol_of
from outagebook.report.drawings.symbols import BUSBAR_WIDTH_PT, draw_key_entry, draw_symbols
from outagebook.studies.scheme.result import ComponentJson, SchemeJson, by_share

NAME_LENGTH = 26
_ALL_LABELS = 120  # above this many elements, only the weakest are named
_TEXT_PT, _BAND_PT, _KEY_PT, _MARGIN_PT = 8.0, 7.0, 13.0, 8.0
# The least share of each grade, as a fraction of the largest share.
_GRADES = ((0.5, style.RED, "weakest"), (0.1, style.ORANGE, "weak"))
_ALPHA = {style.RED: 0.75, style.ORANGE: 0.45}


@dataclass(frozen=True)
class _Label:
    """One that is not `needed` gets no leader, and is not missed."""

    text: str
    spots: Sequence[Spot]
    colour: str = style.INK
    needed: bool = True


def grade(share: float, largest: float) -> str | None:
    """The colour that marks a weak component."""
    return next((colour for least, colour, _ in _GRADES if share >= least * largest > 0), None)


def with_share(row: ComponentJson) -> str:
    share = f" {row['share']:.0%}" if row["share"] >= 0.005 else ""
    return clipped(" ".join(row["name"].split()), NAME_LENGTH) + share


def single_line_diagram(data: SchemeJson, nodes: Collection[str]) -> tuple[str, int]:
    """The SVG of the part between `nodes`, and the number of elements left without a name."""
    wiring, ranked = wiring_of(data, nodes), by_share(data)
    elements = [row for branch in wiring.branches for row in branch.rows]
    named = elements if len(elements) <= _ALL_LABELS else [r for r in ranked[:8] if r["share"]]
    texts = {row["name"]: with_share(row) for row in named}
    terminals = _terminal_texts(data)
    sketch = None
    if not any(node in wiring.graph for node in data["positions"]):
        at_node = {node: text for (_, node), text in terminals.items()}
        sketch = grid_sketch(wiring, _widths(texts), _widths(at_node))
    sketch = sketch or map_sketch(wiring, data["positions"])
    faults = defaultdict(list)
    for row in ranked:
        if row.get("node") in sketch.junctions:
            faults[row["node"]].append(row)

    bands = [((p.start, p.end), p.row["share"]) for p in sketch.pieces]
    bands += [(sketch.junctions[n], sum(r["share"] for r in rows)) for n, rows in faults.items()]
    marked = [(ends, c) for ends, share in bands if (c := grade(share, ranked[0]["share"]))]
    space = _space_taken(sketch)
    space.take_wires([ends for ends, _ in marked], _BAND_PT)
    labels = [*_labels(sketch, texts, terminals, faults)]
    found = [space.place(text_size(a.text, _TEXT_PT), a.spots, a.needed) for a in labels]
    placed = [(label, at) for label, at in zip(labels, found, strict=True) if at]
    shown = {label.text for label, _ in placed}

    low, high = space.corners
    width = max(PAGE_PT, high.real - low.real + 2 * _MARGIN_PT)
    left, bottom = (low.real + high.real - width) / 2, low.imag - 3 * _KEY_PT
    with style.canvas((high.imag + _MARGIN_PT - bottom) / 72, width / 72) as figure:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1))
        for ends, colour in marked:
            _draw_band(axes, ends, colour)
        kinds = _draw_sketch(axes, sketch)
        for label, at in placed:
            draw_label(axes, label.text, at, _TEXT_PT, label.colour)
        _draw_key(axes, kinds, {c for _, c in marked}, complex(left + width / 2, bottom + _KEY_PT))
        axes.set(xlim=(left, left + width), ylim=(bottom, high.imag + _MARGIN_PT))
        axes.set_axis_off()
        return style.to_svg(figure), sum(with_share(row) not in shown for row in elements)


def _widths(texts: dict[str, str]) -> dict[str, float]:
    return {name: text_size(text, _TEXT_PT).real for name, text in texts.items()}


def _terminal_texts(data: SchemeJson) -> dict[tuple[str, str], str]:
    """By kind and node."""
    texts = {("source", node): clipped(node, NAME_LENGTH) for node in data["sources"]}
    power: dict[str, float] = defaultdict(float)
    for load in data["loads"]:
        power[load["node"]] += load["mw"] or 0
    for node, mw in power.items():
        texts["load", node] = clipped(node, NAME_LENGTH) + (f"\n{mw:g} MW" if mw else "")
    return texts


def _space_taken(sketch: Sketch) -> Space:
    space, size = Space(), sketch.symbol_pt * (1 + 1j)
    space.take_wires(sketch.wires, 2)
    space.take_wires([*sketch.junctions.values(), *sketch.rings], 5)
    space.take([piece.middle for piece in sketch.pieces if symbol_of(piece.row)], 0.8 * size)
    space.take([terminal.at for terminal in sketch.terminals], size)
    return space


def _labels(
    sketch: Sketch,
    texts: dict[str, str],
    terminals: dict[tuple[str, str], str],
    faults: dict[str, list[ComponentJson]],
) -> Iterator[_Label]:
    """In the order in which they get their room."""
    apart = 0.5 * sketch.symbol_pt + 2
    for piece in sorted(sketch.pieces, key=lambda piece: -round(piece.row["share"], 12)):
        if text := texts.get(piece.row["name"]):
            sides = sorted([1j * piece.way, -1j * piece.way], key=lambda s: -s.real - 1.01 * s.imag)
            along = [piece.start + (piece.end - piece.start) * part for part in (0.5, 0.3, 0.7)]
            beside = max(apart, 6) if symbol_of(piece.row) else 6
            yield _Label(text, [Spot(at, side, beside) for at in along for side in sides])
    for end in sketch.terminals:
        spots = [Spot(end.at, direction(end.root, end.at), apart), *around(end.at, apart)]
        colour = style.BLUE if end.kind == "load" else style.INK
        yield _Label(terminals[end.kind, end.node], spots, colour, len(sketch.terminals) <= 40)
    for node in sorted(sketch.junctions, key=lambda node: node not in faults):
        a, b = sketch.junctions[node]
        inside = [a + (b - a) * part for part in (0.5, 0.25, 0.75, 0.1, 0.9)]
        spots = [Spot(a, direction(b, a) if a != b else -1, 6), Spot(b, direction(a, b), 6)]
        spots += [Spot(at, way, 6) for at in inside for way in (1j, -1j)]
        spots += [*around(a, 8), *around(b, 8)]
        if corner := [at for at in (a, b) if any(at in ring for ring in sketch.rings)]:
            spots = [*around(corner[0], 6), *spots]  # and not at the far end of what leaves it
        if node in faults:
            yield _Label("\n".join(map(with_share, faults[node])), spots)
        elif len(texts) >= len(sketch.pieces) and all(t.node != node for t in sketch.terminals):
            yield _Label(clipped(node, NAME_LENGTH), spots, style.GREY, needed=False)


def _xy(points: Sequence[complex]) -> list[tuple[float, float]]:
    return [(round(point.real, 2), round(point.imag, 2)) for point in points]


def _draw_band(axes: Axes, ends: tuple[complex, complex], colour: str) -> None:
    # A band, since on a control room's diagram a red breaker is a closed one.
    a, b = ends
    shorter = direction(a, b) * (_BAND_PT * 0.8 if abs(b - a) > 3 * _BAND_PT else -0.1)
    x, y = zip(*_xy([a + shorter, b - shorter]), strict=True)
    axes.plot(
        x, y, color=colour, alpha=_ALPHA[colour], lw=_BAND_PT + 2, solid_capstyle="round", zorder=0
    )


def _draw_sketch(axes: Axes, sketch: Sketch) -> list[str]:
    """Gives the kinds of symbol that were drawn."""
    bars = [_xy(sketch.junctions[node]) for node in sketch.busbars]
    bars += map(_xy, sketch.rings)
    wires = [*map(_xy, sketch.wires), *map(_xy, sketch.junctions.values())]
    axes.add_collection(LineCollection(wires, colors=style.INK, lw=1.1, capstyle="round", zorder=1))
    axes.add_collection(LineCollection(bars, colors=style.INK, lw=BUSBAR_WIDTH_PT, zorder=2))
    if dots := _xy(sketch.dots):
        x, y = zip(*dots, strict=True)
        axes.plot(x, y, "o", color=style.INK, ms=0.38 * sketch.symbol_pt, mew=0, zorder=3)
    places = defaultdict(list)
    for end in sketch.terminals:
        places[end.kind].append((end.at, direction(end.root, end.at)))
    for piece in sketch.pieces:
        places[symbol_of(piece.row) or "line"].append((piece.middle, piece.way))
        if piece.row["one_way"]:
            places["one way"].append((piece.middle + 0.36 * (piece.end - piece.start), piece.way))
    for kind, own in places.items():
        if kind != "line":
            size = sketch.symbol_pt * (1.3 if kind == "transformer" else 1)
            draw_symbols(axes, kind, [(_xy([at])[0], way) for at, way in own], size)
    order = (
        "source",
        "line",
        "busbar",
        "breaker",
        "disconnector",
        "transformer",
        "one way",
        "load",
    )
    return [kind for kind in order if kind in places or (kind == "busbar" and bars)]


def _draw_key(axes: Axes, kinds: Sequence[str], colours: Collection[str], middle: complex) -> None:
    entries = {kind: "line or other" if kind == "line" else kind for kind in kinds}
    entries |= {colour: word for _, colour, word in _GRADES if colour in colours}
    widths = [2 * _KEY_PT + text_size(word, _TEXT_PT).real for word in entries.values()]
    between = min(12, (PAGE_PT - _MARGIN_PT - sum(widths)) / len(widths))
    at = middle - (sum(widths) + between * (len(widths) - 1)) / 2
    for (kind, word), width in zip(entries.items(), widths, strict=True):
        if kind in colours:
            _draw_band(axes, (at + 0.5 * _KEY_PT, at + 1.3 * _KEY_PT), kind)
            axes.text(at.real + 2 * _KEY_PT, at.imag, word, size=_TEXT_PT, va="center")
        else:
            draw_key_entry(axes, kind, word, (at.real, at.imag), _KEY_PT)
        at += width + between
