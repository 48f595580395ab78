"""Charts of an optimisation study: cost against reliability, and the planned scheme."""

from typing import Literal

from matplotlib.axes import Axes

from outagebook.report import style
from outagebook.report.drawings.scheme import draw_scheme
from outagebook.report.style import Chart
from outagebook.studies.optimization.result import WHOLE_SCHEME, Result


def draw(data: Result) -> list[Chart]:
    """Return the charts of an `optimization` study."""
    return [_trade_off_chart(data), draw_scheme(data["scheme"], "The scheme with the plan")]


def _trade_off_chart(data: Result) -> Chart:
    unit = f"{data['currency']} a year".strip()
    with style.canvas(3.6) as figure:
        reliability, cost = figure.subplots(1, 2, sharex=True)
        _draw_frontier(cost, data, "total_cost_per_year")
        cost.set_title(f"Outlay plus energy not supplied ({unit})")
        _draw_frontier(reliability, data, "unavailability")
        reliability.set_title("Unavailability")
        for limit in data["limits"]:
            if limit["on"] == WHOLE_SCHEME:
                reliability.axhline(limit["at_most"], color=style.RED, ls=":", label="limit")
        figure.supxlabel(f"Outlay ({unit})", size="medium")
        reliability.legend(loc="upper right", fontsize=8.5)
        svg = style.to_svg(figure)
    plan, now = data["plan"], data["baseline"]
    return Chart(
        "Cost against reliability",
        "Each dot is the most reliable plan found for its outlay; a hollow one misses a limit. "
        "More outlay pays for as long as the total on the right falls.",
        f"Unavailability and total cost against outlay. The plan spends "
        f"{plan['outlay_per_year']:,.0f} {unit} and takes the unavailability from "
        f"{now['unavailability']:.3g} to {plan['unavailability']:.3g}.",
        svg,
    )


def _draw_frontier(
    axes: Axes, data: Result, key: Literal["total_cost_per_year", "unavailability"]
) -> None:
    frontier, plan = data["frontier"], data["plan"]
    x, y = [p["outlay_per_year"] for p in frontier], [p[key] for p in frontier]
    fills = [style.BLUE if p["meets_limits"] else "white" for p in frontier]
    axes.plot(x, y, color=style.SKY, lw=1)
    axes.scatter(x, y, s=22, facecolors=fills, edgecolors=style.BLUE, zorder=3)
    x_plan, y_plan = plan["outlay_per_year"], plan[key]
    axes.scatter(
        x_plan,
        y_plan,
        200,
        color=style.ORANGE,
        marker="*",
        edgecolors=style.INK,
        lw=0.6,
        zorder=4,
        label="the plan",
    )
    if (budget := data["budget_per_year"]) is not None and budget <= 2 * max(x):
        axes.axvline(budget, color=style.GREY, ls="--", lw=1, label="budget")
    if min(y) > 0 and max(y) > 30 * min(y):
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter("")
    axes.locator_params(axis="x", nbins=4)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda v, _: f"{v:,.0f}" if abs(v) >= 100 else f"{v:.3g}")
    axes.grid(axis="y")
