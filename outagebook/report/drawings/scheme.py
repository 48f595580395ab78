"""Pictures of a scheme study: the scheme with its weak elements, and the fuzzy results."""

from collections.abc import Sequence
from itertools import cycle
from textwrap import shorten

import networkx as nx
import numpy as np

from outagebook.report import style
from outagebook.report.drawings.bars import MAX_BARS, clipped
from outagebook.report.drawings.scheme_diagram import (
    NAME_LENGTH,
    grade,
    single_line_diagram,
    with_share,
)
from outagebook.report.style import Chart
from outagebook.studies.scheme.result import FIGURES, Result, SchemeJson, VariantJson, by_share
from outagebook.wording import count, some

MAX_NODES = 300  # of a larger scheme, only the surroundings of the weakest elements are drawn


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
    """The single-line diagram of one scheme, with each element's share of the unavailability."""
    ranked = by_share(data)
    graph = nx.Graph([(start, end) for start, end, _ in _links(data)])
    nodes = list(graph)
    if len(graph) > MAX_NODES:
        placed = [row for row in ranked if "members" not in row]
        weakest = [row for row in placed[:8] if row["share"] > 0] or placed[:1]
        layers = nx.bfs_layers(graph, [row.get("node") or row["from"] for row in weakest])
        nodes = [node for layer in layers for node in sorted(layer)][:MAX_NODES]
    svg, unnamed = single_line_diagram(data, set(nodes))
    how = (
        "A percentage is the part of the unavailability in which that element has a hand. Red "
        "marks at least half of the largest such share, and orange a tenth. Wires are joined "
        "only at a dot or a corner."
    )
    if causes := [f"{with_share(r)} ({some(r['members'])})" for r in ranked if "members" in r]:
        how += f" Common modes are not drawn: {some(causes)}."
    if len(nodes) < len(graph):
        how += f" Only the {len(nodes)} nodes nearest the weakest elements are drawn."
    if unnamed:
        how += f" There is no room to name {count(unnamed, 'element')}."
    names = ", ".join(row["name"] for row in ranked[:3] if row["share"] > 0) or "none"
    return Chart(title, how, f"Diagram of the scheme. The weakest elements: {names}.", svg)


def _links(data: SchemeJson) -> list[tuple[str, str, str | None]]:
    return [(row["from"], row["to"], row["type"]) for row in data["elements"] if "from" in row]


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
                        x, y, color=colour, ls=dashes, label=clipped(variant["name"], NAME_LENGTH)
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
        axes.set_yticks(range(len(names)), [clipped(name, NAME_LENGTH) for name in names])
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
    colours = [grade(row["share"], rows[0]["share"]) or style.GREY for row in rows]
    return Chart(
        "Importance of the elements",
        "How much of the unavailability would go if the element never failed.",
        f"Bars of importance, led by {names[0]} with {values[0]:.0f}%.",
        _bars(names, values, colours, "Share of the unavailability (%)"),
    )
