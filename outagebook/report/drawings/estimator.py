"""Charts of a state-estimator study: tolerance over time, importance and countermeasures."""

from itertools import cycle

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from outagebook.report import style
from outagebook.report.charts.axes import MAX_BARS, bar_chart_svg, truncated
from outagebook.report.drawings.fault_tree import importance_charts, tree_charts
from outagebook.report.style import Chart
from outagebook.studies.estimator.result import Result


def draw(data: Result) -> list[Chart]:
    """Return the charts of an `estimator` study."""
    return [
        *([_tolerance_chart(data)] if len(data["windows"]) > 1 else []),
        *importance_charts(f"Weakest components, {data['in_service']} design", data["weakest"]),
        *_countermeasure_charts(data),
        *tree_charts(data["tree"]),
    ]


def _tolerance_chart(data: Result) -> Chart:
    windows = data["windows"]
    starts, ends = np.array([(w["start"], w["end"]) for w in windows], "datetime64[m]").T
    # A level stretch per window, broken where the log has a gap.
    times = np.column_stack([starts, ends, ends]).ravel()
    gap = np.where(np.append(starts[1:] == ends[:-1], False), 0, np.nan)
    with style.canvas() as figure:
        axes = figure.subplots()
        for design, colour in zip(data["tolerance"], cycle(style.PALETTE)):
            # Designs can nearly coincide: a thin line on top leaves a thick one visible.
            width, order = (1.2, 3) if design == data["in_service"] else (2.8, 2)
            forms = [window["tolerance"][design] for window in windows]
            for level, line, points, label in (
                ([form["exact"] for form in forms], "-", width, truncated(design, 30)),
                ([form["independent"] for form in forms], ":", 1.2, None),
            ):
                values = np.column_stack([level, level, gap + level]).ravel()
                axes.plot(
                    times, values, line, color=colour, label=label, linewidth=points, zorder=order
                )
        axes.plot([], [], ":", color=style.GREY, label="independent form")
        axes.xaxis.set_major_locator(locator := AutoDateLocator())
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        axes.set_ylabel("Fault tolerance")
        axes.grid(axis="y")
        figure.legend(loc="outside upper left", ncols=4)
        svg = style.to_svg(figure)
    exact = [window["tolerance"][data["in_service"]]["exact"] for window in windows]
    return Chart(
        "Fault tolerance over time",
        "The chance that a run succeeds, window by window; higher is better. A dotted line above "
        "its solid one shows how much the independent form overstates it.",
        f"The {data['in_service']} design lies between {min(exact):.4f} and {max(exact):.4f}.",
        svg,
    )


def _countermeasure_charts(data: Result) -> list[Chart]:
    design, shown = data["in_service"], data["countermeasures"][:MAX_BARS]
    if not shown:
        return []
    names, gains = [row["name"] for row in shown], [row["gain"][design] for row in shown]
    return [
        Chart(
            f"Countermeasures, {design} design",
            "Each bar is the rise in tolerance from that measure alone, with its assumed effect.",
            f"Bar chart; {names[0]} gains most, {gains[0]:.3g}.",
            bar_chart_svg(names, gains, "Gain in fault tolerance"),
        )
    ]
