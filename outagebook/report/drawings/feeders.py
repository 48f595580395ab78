"""Pictures of a feeders study: single-line diagrams, the worst sections, and cost against SAIDI."""

import math
from collections.abc import Collection

from outagebook.report import style
from outagebook.report.drawings.bars import bars
from outagebook.report.drawings.feeder_diagram import diagram_svg
from outagebook.report.drawings.feeder_lanes import in_lanes
from outagebook.report.drawings.feeder_parts import pictures
from outagebook.report.drawings.feeder_positions import at_positions
from outagebook.report.drawings.feeder_sketch import Sketch
from outagebook.report.style import Chart
from outagebook.studies.feeders.result import NetworkJson, PlacementJson, Result
from outagebook.studies.feeders.wording import money, worst_sections
from outagebook.wording import some

_MOST_AT_POSITIONS = 400  # sections


def draw(data: Result) -> list[Chart]:
    """The charts for the `data` of a feeders study's outcome."""
    charts = _diagrams(data, "The feeders", ())
    if worst_sections(data):
        charts.append(_worst(data))
    if (placement := data["placement"]) and placement["buy"]:
        new = {purchase["device"] for purchase in placement["buy"]}
        charts += [_curve(placement), *_diagrams(placement["planned"], "With the plan", new)]
    return charts


def sketches(data: NetworkJson) -> list[Sketch]:
    if data["positions"] and len(data["sections"]) <= _MOST_AT_POSITIONS:
        return [at_positions(data)]
    return [in_lanes(data, sections) for sections in pictures(data)]


def _diagrams(data: NetworkJson, title: str, new: Collection[str]) -> list[Chart]:
    worst, drawn = worst_sections(data), sketches(data)
    # A section that equals the last of the worst is marked like it.
    least_h = max(worst[0]["saidi_h"] / 3, worst[-1]["saidi_h"] * (1 - 1e-9)) if worst else math.inf
    colours = {
        row["name"]: style.RED if row["saidi_h"] >= worst[0]["saidi_h"] / 2 else style.ORANGE
        for row in data["sections"]
        if row["saidi_h"] >= least_h
    }
    how = (
        "Under each load's name are its hours a year without supply. Of the sections that "
        "cause most of SAIDI, a red one causes at least half as much as the worst, and an orange "
        "one a third."
    )
    shown = len({name for sketch in drawn for name in sketch.sections})
    if shown < len(data["sections"]):
        how += (
            f" Only {shown} of the {len(data['sections']):,} sections are drawn: those of the "
            "worst feeders, from the source on."
        )
    names = some(row["name"] for row in worst[:3]) or "none"
    alt = f"Single-line diagram of the feeders. The sections that cause most: {names}."
    charts = []
    for number, sketch in enumerate(drawn, 1):
        own = f"{title} ({number} of {len(drawn)})" if drawn[1:] else title
        charts.append(Chart(own, how, alt, diagram_svg(sketch, colours, new)))
    return charts


def _worst(data: Result) -> Chart:
    rows = worst_sections(data)
    shares = [row["saidi_h"] / data["saidi_h"][1] for row in rows]
    return Chart(
        "The sections that cause most",
        "How much of SAIDI would go if the section never failed.",
        f"Bars of the share of SAIDI, led by {rows[0]['name']} with {shares[0]:.0%}.",
        bars([row["name"] for row in rows], shares, "Share of SAIDI", percent=True),
    )


def _curve(placement: PlacementJson) -> Chart:
    costs = [point["cost"] for point in placement["curve"]]
    hours = [point["saidi_h"] for point in placement["curve"]]
    currency, budget = placement["currency"], placement["budget"]
    with style.canvas() as figure:
        axes = figure.subplots()
        axes.step(costs, hours, where="post", color=style.BLUE, lw=1, marker="o", ms=3.5)
        axes.plot(costs[-1], hours[-1], "*", ms=15, color=style.ORANGE, label="the plan")
        if budget is not None and budget <= 2 * costs[-1]:
            axes.axvline(budget, color=style.GREY, ls="--", lw=1, label="budget")
        axes.set(xlabel=f"Cost ({currency})" if currency else "Cost", ylabel="SAIDI (h a year)")
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_formatter(lambda v, _: f"{v:,.0f}" if abs(v) >= 100 else f"{v:.3g}")
        axes.grid(axis="y")
        axes.legend(loc="lower left")
        svg = style.to_svg(figure)
    return Chart(
        "Cost against SAIDI",
        "Each dot is the best plan found for its cost. Where the steps flatten, more money buys "
        "little.",
        f"SAIDI against cost. For {money(costs[-1], currency)} it falls to {hours[-1]:.3g} hours.",
        svg,
    )
