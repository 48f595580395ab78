"""One sheet of a fault tree, with its key. A point is x + iy, in points, with y upward."""

import textwrap
from collections import Counter
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from outagebook.report import style
from outagebook.report.drawings.fault_tree_layout import COLUMNS, GATE_ROWS, Box, shelves, title_of
from outagebook.report.drawings.gate_symbols import SHAPES
from outagebook.report.drawings.labels import text_size

_PAGE_PT = 72 * style.WIDTH_IN
_COLUMN_PT, _ROW_PT = (_PAGE_PT - 6) / COLUMNS, 52.0
_BOX = complex(_COLUMN_PT - 13, 27)
_GATE_PT, _EVENT_PT, _TEXT_PT, _KEY_ROW_PT = 24.0, 15.0, 7.0, 22.0
_PLAIN, _SHARED, _SYMBOL = "white", "#FBE9C2", "#DCECF6"


def sheet_svg(parts: Sequence[Box], uses: Counter[str]) -> str:
    """`uses` says how many gates each gate or event feeds."""
    sheet, y = _Sheet(uses), -4.0
    for cache in shelves(parts):
        column = between = (COLUMNS - sum(part.width for part in cache)) / (len(cache) + 1)
        for part in cache:
            sheet.add(part, column, y)
            column += part.width + between
        y -= (max(part.rows for part in cache) + 0.2) * _ROW_PT
    bottom = sheet.add_key(y - 8)
    with style.canvas(-bottom / 72) as figure:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1))
        sheet.draw(axes)
        axes.set(xlim=(0, _PAGE_PT), ylim=(bottom, 0))
        axes.set_axis_off()
        return style.to_svg(figure)


def _wrapped(text: str) -> str:
    """In three lines at most, each no wider than a box."""
    for letters in range(28, 5, -1):
        lines = textwrap.fill(text, letters, max_lines=3, placeholder="…")
        if text_size(lines, _TEXT_PT).real <= _BOX.real - 2:
            break
    return lines


def _rectangle(centre: complex, size: complex) -> list[complex]:
    return [centre + corner / 2 for corner in (size, -size.conjugate(), -size, size.conjugate())]


def _xy(points: Sequence[complex]) -> list[tuple[float, float]]:
    return [(round(point.real, 2), round(point.imag, 2)) for point in points]


class _Sheet:
    def __init__(self, uses: Counter[str]) -> None:
        self.uses = uses
        self.lines: list[Sequence[complex]] = []
        self.areas: list[tuple[Sequence[complex], str]] = []
        self.texts: list[tuple[complex, str, str, str]] = []  # with the alignment and colour
        self.kinds: set[str] = set()

    def add(self, box: Box, column: float, top: float) -> float:
        """Add a box with all below it, from that column on; gives the x of its middle."""
        below, stems = top - GATE_ROWS * _ROW_PT, []
        fork, first = below + 9, column
        for boxes in box.columns:
            stems.append(self._add_column(boxes, first, below, fork))
            first += boxes[0].width
        if stems and box.width > 1:
            x = (stems[0] + stems[-1]) / 2
        else:
            x = 6 + (column + 0.5) * _COLUMN_PT
        self._add_box(box, complex(x, top - _BOX.imag / 2))
        if stems:
            self.lines.append([complex(x, top - _BOX.imag), complex(x, fork)])
            self.lines.append([complex(at, fork) for at in (x, *stems)])
        if box.more:
            at = complex(x, top - (box.rows - 0.25) * _ROW_PT)
            self.texts.append((at, f"and {box.more:,} more", "center", style.INK))
        return x

    def _add_column(self, boxes: Sequence[Box], column: float, top: float, fork: float) -> float:
        """Gives the x at which it hangs from the fork."""
        for row, box in enumerate(boxes):
            x = self.add(box, column, top - row * _ROW_PT)
        if len(boxes) == 1:
            self.lines.append([complex(x, fork), complex(x, top)])
            return x
        edge = x - _BOX.real / 2
        middles = [top - row * _ROW_PT - _BOX.imag / 2 for row in range(len(boxes))]
        self.lines.append([complex(edge - 6, fork), complex(edge - 6, middles[-1])])
        self.lines += [[complex(edge - 6, y), complex(edge, y)] for y in middles]
        return edge - 6

    def _add_box(self, box: Box, centre: complex) -> None:
        item, shared = box.item, self.uses[box.item["name"]] > 1
        self.kinds |= {"shared"} if shared else set()
        self.areas.append((_rectangle(centre, _BOX), _SHARED if shared else _PLAIN))
        self.texts.append((centre, _wrapped(title_of(item)), "center", style.INK))
        kind, foot = item.get("kind", "event"), centre - 0.5j * _BOX.imag
        if box.inputs:
            at = foot - 1j * (10 + _GATE_PT / 2)
            vote = f"{item['k']}/{len(item['inputs'])}" if kind == "at_least" else ""
            self._add_symbol(kind, at, _GATE_PT, vote if len(vote) < 5 else "k")
            if kind == "at_least":
                words = f"{item['k']} of {len(item['inputs'])}"
                self.texts.append((at + 13 + 9j, words, "left", style.INK))
            if box.letter:
                self.lines.append([foot - 5j, foot - 30 - 5j])
                self._add_symbol("transfer", foot - 30 - 11j, 12, box.letter)
        else:
            at = foot - 1j * (3 + _EVENT_PT / 2)
            self.lines.append([foot, at])
            if item.get("inputs"):
                kind = "transfer" if box.letter else "undeveloped"
            self._add_symbol(kind if kind in SHAPES else "house", at, _EVENT_PT, box.letter)
        if item["probability"] is not None:
            value = f"{item['probability']:.3g}" if kind in SHAPES else kind
            self.texts.append((at + (13 if box.inputs else 11), value, "left", style.BLUE))

    def _add_symbol(self, kind: str, at: complex, size: float, text: str = "") -> None:
        self.kinds.add(kind)
        first, *others = ((at + size * outline).tolist() for outline in SHAPES[kind].outlines)
        self.areas.append((first, _SYMBOL))
        for outline in others:
            if abs(outline[0] - outline[-1]) < 1e-6:
                self.areas.append((outline, _PLAIN))
            else:
                self.lines.append(outline)
        if text:
            self.texts.append(
                (at - (0.2j * size if kind == "transfer" else 0), text, "center", style.INK)
            )

    def add_key(self, top: float) -> float:
        """For the symbols in use; gives the y of its lower edge."""
        meanings = {kind: shape.meaning for kind, shape in SHAPES.items() if kind in self.kinds}
        meanings |= {"shared": "feeds several gates"} if "shared" in self.kinds else {}
        self.lines.append([complex(6, top + 13), complex(_PAGE_PT - 6, top + 13)])
        at = complex(16, top)
        for kind, meaning in meanings.items():
            width = text_size(meaning, _TEXT_PT).real + 32
            if at.real + width - 16 > _PAGE_PT:
                at = complex(16, at.imag - _KEY_ROW_PT)
            if kind == "shared":
                self.areas.append((_rectangle(at, 16 + 10j), _SHARED))
            else:
                self._add_symbol(kind, at, 14, "k" if kind == "at_least" else "")
            self.texts.append((at + 12, meaning, "left", style.INK))
            at += width
        return at.imag - _KEY_ROW_PT / 2

    def draw(self, axes: Axes) -> None:
        outlines, fills = [_xy(points) for points, _ in self.areas], [c for _, c in self.areas]
        lines = [_xy(line) for line in self.lines]
        axes.add_collection(LineCollection(lines, colors=style.INK, lw=0.7, zorder=1))
        axes.add_collection(
            PolyCollection(outlines, facecolors=fills, edgecolors=style.INK, lw=0.7, zorder=2)
        )
        for at, text, side, colour in self.texts:
            look = {"size": _TEXT_PT, "color": colour, "linespacing": 1.05}
            axes.text(*_xy([at])[0], text, look, ha=side, va="center")
