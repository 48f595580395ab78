"""Pictures of a scheme study: the scheme with its weak elements, and the fuzzy results."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from textwrap import shorten

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from outagebook.report import style
from outagebook.report.drawings.bars import MAX_BARS, clipped
from outagebook.report.drawings.scheme_layout import Places, in_layers, passes_a_node, spread_out
from outagebook.report.style import Chart
from outagebook.studies.scheme.result import (
    FIGURES,
    ComponentJson,
    Result,
    SchemeJson,
    VariantJson,
    by_share,
)

MAX_NODES = 300  # of a larger scheme, only the surroundings of the weakest elements are drawn
_ALL_LABELS = 30  # above this many elements, only the weakest are named
_NAME_LENGTH = 26
# An element's colour and line width, by its share as a fraction of the largest share.
_GRADES = (
    (0.5, style.RED, 3.2, "weakest"),
    (0.1, style.ORANGE, 2.2, "weak"),
    (0.0, style.GREY, 1.0, "little part"),
)
_PAPER = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.8}


def draw(data: Result) -> list[Chart]:
    """The charts for the `data` of a scheme study's outcome."""
    variants = [data, *data["variants"]]
    charts = [draw_scheme(data, f"The scheme: {data['name']}" if variants[1:] else "The scheme")]
    best = next(variant for variant in variants if variant["name"] == data["best"])
    if best is not data and _links(best) != _links(data):
        charts.append(draw_scheme(best, f"The best variant: {best['name']}"))
    if any(v["unavailability"][0] < v["unavailability"][2] for v in variants):
        charts.append(_memberships(variants))
    elif variants[1:]:
        charts.append(_variant_bars(variants))
    if any(row["share"] for row in data["elements"]):
        charts.append(_importance(data))
    return charts


def draw_scheme(data: SchemeJson, title: str) -> Chart:
    """The network of one scheme, coloured by each element's share of the unavailability."""
    ranked = by_share(data)
    weakest = [row for row in ranked[:8] if row["share"] > 0]
    graph = nx.Graph(_links(data))
    whole = len(graph) <= MAX_NODES
    if not whole:
        centres = [row.get("node") or row["from"] for row in weakest or ranked[:1]]
        near = [node for layer in nx.bfs_layers(graph, centres) for node in sorted(layer)]
        kept = set(near[:MAX_NODES])
        graph = nx.Graph([link for link in _links(data) if kept.issuperset(link)])
    small = len(_links(data)) <= _ALL_LABELS
    places = in_layers(graph, data["sources"])
    rows_high = len({round(y, 3) for _, y in places.values()})
    if not small:
        places = spread_out(graph, places)
    named = {row["name"] for row in (ranked if small else weakest)}

    with style.canvas(min(1.6 + 0.7 * rows_high, 6.5) if small else 7.0) as figure:
        axes = figure.subplots()
        axes.set_axis_off()
        _draw_elements(axes, data, places, named, ranked[0]["share"])
        _draw_nodes(axes, data, places, named, ranked[0]["share"], small)
        axes.margins(0.08, 0.16 if small else 0.05)
        key = [Line2D([], [], color=c, lw=width, label=label) for _, c, width, label in _GRADES]
        key.append(Line2D([], [], ls="", marker="s", color=style.GREEN, label="source"))
        key.append(Line2D([], [], ls="", marker="v", color=style.BLUE, label="load"))
        figure.legend(handles=key, loc="outside lower center", ncols=len(key))
        svg = style.to_svg(figure)
    how = (
        "A percentage is the part of the unavailability that needs that element to be out. Red "
        "marks at least half of the largest such share, and orange a tenth. A ring is a bus or "
        "a protection that can fail, and an arrow a one-way element."
    )
    how += "" if whole else f" Only the {MAX_NODES} nodes nearest the weakest elements are drawn."
    names = ", ".join(row["name"] for row in weakest[:3]) or "none"
    return Chart(title, how, f"Diagram of the scheme. The weakest elements: {names}.", svg)


def _links(data: SchemeJson) -> list[tuple[str, str]]:
    return [(row["from"], row["to"]) for row in data["elements"] if "from" in row]


def _grade(share: float, largest: float) -> tuple[str, float]:
    fraction = share / largest if largest else 0
    return next((colour, width) for least, colour, width, _ in _GRADES if fraction >= least)


def _label(row: ComponentJson) -> str:
    return clipped(row["name"], _NAME_LENGTH) + (
        f" {row['share']:.0%}" if row["share"] >= 0.005 else ""
    )


def _draw_elements(
    axes: Axes, data: SchemeJson, places: Places, named: set[str], largest: float
) -> None:
    between = defaultdict(list)
    for row in data["elements"]:
        if row.get("from") in places and row.get("to") in places:
            between[tuple(sorted((row["from"], row["to"])))].append(row)
    along = np.linspace(0, 1, 13)[:, None]
    curves, grades = [], []
    for (first, second), rows in between.items():
        a, b = places[first], places[second]
        normal = np.array([a[1] - b[1], b[0] - a[0]])
        # Parallel elements bow apart, and one that would run through a node bows around it.
        detour = 0.12 if passes_a_node(a, b, places) else 0.0
        for count, row in enumerate(rows):
            bow = detour + 0.3 * (count - (len(rows) - 1) / 2)
            curve = a + along * (b - a) + 4 * along * (1 - along) * bow * normal
            colour, width = _grade(row["share"], largest)
            curves.append(curve)
            grades.append((colour, width))
            if row["one_way"]:
                tail, head = curve[[9, 10] if row["from"] == first else [3, 2]]
                arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
                axes.annotate("", head, tail, arrowprops=arrow | {"mutation_scale": 16})
            if row["name"] in named:
                x, y = curve[6]
                axes.text(x, y, _label(row), size=8, ha="center", va="center", bbox=_PAPER)
    colours, widths = zip(*grades, strict=True)
    axes.add_collection(LineCollection(curves, colors=colours, linewidths=widths, zorder=1))


def _draw_nodes(
    axes: Axes, data: SchemeJson, places: Places, named: set[str], largest: float, small: bool
) -> None:
    power: dict[str, float] = defaultdict(float)
    for load in data["loads"]:
        power[load["node"]] += load["mw"] or 0
    for nodes, marker, colour, area in (
        (places, "o", style.INK, 16 if small else 5),
        (data["sources"], "s", style.GREEN, 90),
        (power, "v", style.BLUE, 90 if small else 45),
    ):
        if points := [places[node] for node in nodes if node in places]:
            x, y = np.array(points).T
            axes.scatter(x, y, s=area, marker=marker, color=colour, zorder=3)

    def write(node: str, text: str, rise: int, colour: str) -> None:
        side = "bottom" if rise > 0 else "top"
        axes.annotate(
            text,
            tuple(places[node]),
            (0, rise),
            textcoords="offset points",
            size=8,
            color=colour,
            ha="center",
            va=side,
            bbox=_PAPER,
        )

    for node in places:
        if small or node in data["sources"] or (node in power and len(power) <= 25):
            mw = f"\n{power[node]:g} MW" if small and power.get(node) else ""
            write(node, clipped(node, 16) + mw, -9, style.BLUE if node in power else style.GREY)
    faults = defaultdict(list)
    for row in data["elements"]:
        if row.get("node") in places:
            faults[row["node"]].append(row)
    for node, rows in faults.items():
        colour, width = _grade(sum(row["share"] for row in rows), largest)
        x, y = places[node]
        axes.plot(x, y, "o", ms=15 if small else 9, mfc="none", mec=colour, mew=width)
        if labels := [_label(row) for row in rows if row["name"] in named]:
            write(node, "\n".join(labels), 11, style.INK)


def _memberships(variants: Sequence[VariantJson]) -> Chart:
    panels = {key: label for key, label in FIGURES.items() if variants[0]["cuts"][key]}
    with style.canvas(3.0 + 0.2 * (len(variants) // 3)) as figure:
        row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
        for axes, (key, label) in zip(row, panels.items(), strict=True):
            looks = zip(cycle(style.PALETTE), cycle(["-", "--", "-.", ":"]))
            for variant, (colour, dashes) in zip(variants, looks, strict=False):
                if cuts := variant["cuts"][key]:
                    x, y = cuts["low"] + cuts["high"][::-1], cuts["alpha"] + cuts["alpha"][::-1]
                    axes.plot(
                        x, y, color=colour, ls=dashes, label=clipped(variant["name"], _NAME_LENGTH)
                    )
                    axes.fill(x, y, color=colour, alpha=0.12, lw=0)
            ends = [corners for variant in variants if (corners := variant[key])]
            least, most = min(e[0] for e in ends), max(e[2] for e in ends)
            if least > 0 and most > 30 * least:
                axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:.3g}")
            axes.xaxis.set_minor_formatter("")
            if axes.get_xscale() == "linear":
                axes.locator_params(axis="x", nbins=4)
            axes.set(xlabel=label, ylim=(0, 1.04))
        row[0].set_ylabel("Membership")
        if variants[1:]:
            figure.legend(handles=row[0].lines, loc="outside lower center", ncols=3)
        svg = style.to_svg(figure)
    peaks = "; ".join(f"{v['name']} {v['unavailability'][1]:.3g}" for v in variants)
    return Chart(
        "Membership functions",
        "The peak is the most likely value and the base is the whole range that the data allow. "
        "Further left is more reliable.",
        f"Membership functions of the unavailability, with peaks at: {shorten(peaks, 300)}.",
        svg,
    )


def _bars(names: Sequence[str], values: Sequence[float], colours: Sequence[str], label: str) -> str:
    with style.canvas(0.9 + 0.26 * len(names)) as figure:
        axes = figure.subplots()
        bars = axes.barh(range(len(names)), values, color=colours, height=0.65)
        axes.bar_label(bars, fmt="{:.3g}", padding=3, size=8.5)
        axes.set_yticks(range(len(names)), [clipped(name, _NAME_LENGTH) for name in names])
        axes.invert_yaxis()
        axes.margins(x=0.1)
        axes.set_xlabel(label)
        return style.to_svg(figure)


def _variant_bars(variants: Sequence[VariantJson]) -> Chart:
    names, values = [v["name"] for v in variants], [v["unavailability"][1] for v in variants]
    return Chart(
        "The variants",
        "A shorter bar is more reliable. Each load counts by its share of the power.",
        f"Bars of unavailability; the lowest is {names[int(np.argmin(values))]}.",
        _bars(names, values, [style.BLUE], "Unavailability"),
    )


def _importance(data: SchemeJson) -> Chart:
    rows = by_share(data)[:MAX_BARS]
    rows = [row for row in rows if row["share"] > 0]
    names, values = [row["name"] for row in rows], [100 * row["share"] for row in rows]
    colours = [_grade(row["share"], rows[0]["share"])[0] for row in rows]
    return Chart(
        "Importance of the elements",
        "How much of the unavailability would go if the element never failed.",
        f"Bars of importance, led by {names[0]} with {values[0]:.0f}%.",
        _bars(names, values, colours, "Share of the unavailability (%)"),
    )
