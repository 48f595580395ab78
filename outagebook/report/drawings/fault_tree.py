"""A fault tree drawn from left to right, and its events' importance."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch

from outagebook.report import style
from outagebook.report.drawings.bars import MAX_BARS, bars
from outagebook.report.style import Chart
from outagebook.studies.faulttree.result import ImportanceJson, NodeJson, Result, TreeJson

_COLUMNS, _ROWS, _INPUTS, _SHEETS = 5, 26, 8, 3
_ROW_IN, _BOX_WIDTH, _BOX_HEIGHT = 0.42, 0.86, 0.86
_GATE_WORDS = {"true": "house: true", "false": "house: false"}

Nodes = Mapping[str, NodeJson]


@dataclass
class _Box:
    """One appearance of a gate or event; with no name, it stands for `more` inputs."""

    name: str | None
    column: int
    more: int = 0
    inputs: list["_Box"] = field(default_factory=list)


def draw(data: Result) -> list[Chart]:
    """The charts of a `fault_tree` study."""
    return [
        *tree_charts(data["tree"]),
        *importance_charts("Importance of the events", data["importance"]),
    ]


def tree_charts(tree: TreeJson) -> list[Chart]:
    """The top of the tree, then sheets for the likeliest gates that did not fit."""
    items = {item["name"]: item for item in (*tree["gates"], *tree["events"])}
    uses = Counter(name for gate in tree["gates"] for name in gate["inputs"])
    sheets: list[_Box] = []
    opened: set[str] = set()
    waiting = [tree["top"]]
    while waiting and len(sheets) < _SHEETS:
        root, closed = _lay_out(waiting[0], items, opened)
        sheets.append(root)
        waiting = _likeliest([name for name in waiting[1:] + closed if name not in opened], items)
    gates = sum(bool(gate["inputs"]) for gate in tree["gates"])
    partial = ""
    if len(opened) < gates:
        partial = f" Only {len(opened):,} of the {gates:,} gates are opened."
    return [
        Chart(
            "Fault tree"
            if root is sheets[0]
            else f"Fault tree, continued: {_label(items[str(root.name)])}",
            "Causes stand to the right of their effect, the likeliest first, each with its exact "
            "probability. Square boxes are gates and round ones events; orange ones feed several "
            f"gates. A dashed gate's inputs are not drawn at that place.{partial}",
            f"Fault tree under {root.name}, drawn in {_height(root)} rows.",
            _sheet(root, items, uses),
        )
        for root in sheets
    ]


def importance_charts(title: str, events: Sequence[ImportanceJson]) -> list[Chart]:
    """Bars of Fussell-Vesely importance; no chart if no event raises the risk."""
    shown = [event for event in events[:MAX_BARS] if (event["fussell_vesely"] or 0) > 0]
    if not shown:
        return []
    names = [event["label"] or event["event"] for event in shown]
    shares = [event["fussell_vesely"] or 0 for event in shown]
    svg = bars(names, shares, "Fussell-Vesely importance", percent=True)
    how = "Each bar is the share of the risk that would go if that event never happened."
    return [Chart(title, how, f"Bar chart; the first is {names[0]}, at {shares[0]:.1%}.", svg)]


def _label(item: NodeJson) -> str:
    return item["label"] or item["name"]


def _likeliest(names: Sequence[str], items: Nodes) -> list[str]:
    return sorted(names, key=lambda name: -(items[name]["probability"] or 0))


def _lay_out(top: str, items: Nodes, opened: set[str]) -> tuple[_Box, list[str]]:
    """Open gates breadth first while they fit. Adds to `opened`; also gives those left closed."""
    boxes, closed, rows = [_Box(top, 0)], [], 1
    for box in boxes:
        if box.name is None or box.name in opened or not items[box.name].get("inputs"):
            continue
        names = _likeliest(items[box.name]["inputs"], items)
        most = _INPUTS if box.column else _ROWS
        inputs = [_Box(name, box.column + 1) for name in names[:most]]
        if len(names) > most:
            inputs[-1] = _Box(None, box.column + 1, more=len(names) - most + 1)
        if box.column + 1 == _COLUMNS or rows + len(inputs) - 1 > _ROWS:
            closed.append(box.name)
            continue
        opened.add(box.name)
        box.inputs, rows = inputs, rows + len(inputs) - 1
        boxes += inputs
    return boxes[0], closed


def _height(box: _Box) -> int:
    return sum(map(_height, box.inputs)) or 1


def _sheet(root: _Box, items: Nodes, uses: Counter[str]) -> str:
    with style.canvas(_ROW_IN * _height(root) + 0.1) as figure:
        axes = figure.subplots()
        axes.set(xlim=(-0.02, _COLUMNS - 0.12), ylim=(_height(root), 0))
        axes.set_axis_off()
        _draw_branch(axes, root, 0, items, uses)
        return style.to_svg(figure)


def _draw_branch(axes: Axes, box: _Box, first_row: int, items: Nodes, uses: Counter[str]) -> float:
    """Draw a box and all to its right; gives the box's height on the sheet."""
    heights = []
    for child in box.inputs:
        heights.append(_draw_branch(axes, child, first_row, items, uses))
        first_row += _height(child)
    y = (heights[0] + heights[-1]) / 2 if heights else first_row + 0.5
    if heights:
        right = box.column + _BOX_WIDTH
        fork = (right + box.column + 1) / 2
        axes.hlines(
            [y, *heights],
            [right] + [fork] * len(heights),
            [fork] + [box.column + 1] * len(heights),
            style.GREY,
            lw=0.8,
        )
        axes.vlines(fork, heights[0], heights[-1], style.GREY, lw=0.8)
    if box.name is None:
        axes.text(box.column + 0.02, y, f"and {box.more:,} more", va="center", fontsize=7.5)
    else:
        _draw_box(axes, box, y, items[box.name], uses[box.name] > 1)
    return y


def _draw_box(axes: Axes, box: _Box, y: float, item: NodeJson, shared: bool) -> None:
    is_gate = bool(item.get("inputs"))
    axes.add_patch(
        FancyBboxPatch(
            (box.column, y - _BOX_HEIGHT / 2),
            _BOX_WIDTH,
            _BOX_HEIGHT,
            boxstyle="square,pad=0" if is_gate else "round,pad=0,rounding_size=0.08",
            mutation_aspect=5,
            facecolor=(style.ORANGE, 0.2) if shared else (style.BLUE, 0.1 if is_gate else 0.0),
            edgecolor=style.ORANGE if shared else style.BLUE,
            linestyle="--" if is_gate and not box.inputs else "-",
            linewidth=0.9,
        )
    )
    kind = item.get("kind", "")
    word = (
        f"{item['k']} of {len(item['inputs'])}"
        if kind == "at_least"
        else _GATE_WORDS.get(kind, kind.upper())
    )
    name = textwrap.fill(_label(item), 24, max_lines=2, placeholder="…")
    left, right = box.column + 0.04, box.column + _BOX_WIDTH - 0.04
    axes.text(left, y - 0.13, name, va="center", fontsize=6.8, linespacing=0.95)
    axes.text(right, y + 0.28, word, ha="right", va="center", fontsize=6.8, weight="bold")
    if item["probability"] is not None:
        axes.text(
            left,
            y + 0.28,
            f"{item['probability']:.3g}",
            va="center",
            fontsize=6.8,
            color=style.BLUE,
        )
