"""Charts of how long outages last."""

from statistics import NormalDist

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from outagebook.report.charts.axes import draw_ranges
from outagebook.report.numbers import hours
from outagebook.report.style import BLUE, ORANGE, Chart, canvas, to_svg

_PERCENTS = (0.1, 1, 5, 20, 50, 80, 95, 99, 99.9)


def _log_hours(axes: Axes, label: str) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    steps = (1,) if high / low > 300 else (1, 2, 5) if high / low > 6 else range(1, 10)
    axes.xaxis.set_major_locator(LogLocator(subs=tuple(steps)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(label)


def probability_chart(points: pd.DataFrame, holds: bool | None) -> Chart:
    with canvas(3.6) as figure:
        axes = figure.add_subplot()
        z = points["z"]
        axes.fill_betweenx(z, points["low_h"], points["high_h"], color=ORANGE, alpha=0.25, lw=0)
        axes.plot(points["line_h"], z, color=ORANGE, label="lognormal law, 95% band")
        axes.plot(points["duration_h"], z, "o", color=BLUE, ms=3, label="outages")
        ticks = {NormalDist().inv_cdf(p / 100): f"{p:g}%" for p in _PERCENTS}
        ticks = {at: text for at, text in ticks.items() if z.min() - 0.5 < at < z.max() + 0.5}
        axes.set_yticks(list(ticks), ticks.values())
        axes.set_ylabel("share restored by then")
        _log_hours(axes, "restoration time, h")
        axes.grid()
        axes.legend(loc="upper left")
        svg = to_svg(figure)
    verdict = {True: "follow", False: "stray from", None: "are too few to judge against"}[holds]
    return Chart(
        "Restoration times on probability paper",
        "If the lognormal law holds, the dots follow the straight line and nearly all stay inside "
        "the band. Read across from a share to the time by which it was restored.",
        f"Probability paper. The outages {verdict} the lognormal line.",
        svg,
    )


def class_chart(classes: pd.DataFrame) -> Chart:
    rows = classes[::-1]
    with canvas(0.9 + 0.3 * len(rows)) as figure:
        axes = figure.add_subplot()
        names = (f"{row.factor}: {row.levels}" for row in rows.itertuples())
        draw_ranges(axes, names, rows[["median_low_h", "median_h", "median_high_h"]])
        _log_hours(axes, "median restoration time, h, with its 95% interval")
        svg = to_svg(figure)
    return Chart(
        "Restoration time of each homogeneous class",
        "Outages within a class last alike, so one figure serves them. Where a factor has several "
        "classes, use the class's own figure and not the overall one.",
        f"Medians from {hours(rows['median_h'].min())} to {hours(rows['median_h'].max())}.",
        svg,
    )
