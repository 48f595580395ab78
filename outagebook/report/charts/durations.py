"""Charts of restoration times: lognormal probability plots and medians by class."""

from statistics import NormalDist
from typing import TYPE_CHECKING

import pandas as pd

from outagebook.report.charts.axes import draw_intervals, point_tooltips, row_tooltips, shortened
from outagebook.report.numbers import hours, interval, number, percent
from outagebook.report.style import BLUE, ORANGE, PALETTE, Chart, Tooltip, canvas, to_svg

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEDIAN = ["empirical_median_low_h", "empirical_median_h", "empirical_median_high_h"]
_MARKERS = "os^Dv<>"
_PERCENTS = (0.1, 1, 5, 20, 50, 80, 95, 99, 99.9)


def _set_log_hours_axis(axes: "Axes", label: str) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes.set_xscale("log")
    low, high = axes.get_xlim()
    steps = (1,) if high / low > 300 else (1, 2, 5) if high / low > 6 else range(1, 10)
    axes.xaxis.set_major_locator(LogLocator(subs=tuple(steps)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(label)


def _set_probability_axes(axes: "Axes", z: pd.Series) -> None:
    ticks = {NormalDist().inv_cdf(p / 100): f"{p:g}%" for p in _PERCENTS}
    ticks = {at: text for at, text in ticks.items() if z.min() - 0.5 < at < z.max() + 0.5}
    axes.set_yticks(list(ticks), ticks.values())
    axes.set_ylabel("share restored by then")
    _set_log_hours_axis(axes, "restoration time, h")
    axes.grid()


def _tooltips(axes: "Axes", points: pd.DataFrame, subject: str) -> list[Tooltip]:
    """Return a tooltip for one point in each fifth of a standard deviation, as points overlap."""
    spaced = points[~(5 * points["z"]).round().duplicated()]
    return point_tooltips(
        axes,
        (
            (h, z, f"{subject}: {percent(NormalDist().cdf(z))} restored within {hours(h)}")
            for h, z in zip(spaced["duration_h"], spaced["z"], strict=True)
        ),
    )


def probability_chart(points: pd.DataFrame, fits: bool | None) -> Chart:
    """Plot restoration times against the lognormal fit; `fits` is None if untested."""
    prefix = "truncated_" if points["truncated_line_h"].notna().all() else ""
    line_h, low_h, high_h = (points[f"{prefix}{name}_h"] for name in ("line", "low", "high"))
    with canvas(3.6) as figure:
        axes = figure.add_subplot()
        z = points["z"]
        axes.fill_betweenx(z, low_h, high_h, color=ORANGE, alpha=0.25, lw=0)
        axes.plot(line_h, z, color=ORANGE, label="lognormal law, 95% band")
        axes.plot(points["duration_h"], z, "o", color=BLUE, ms=3, label="outages")
        _set_probability_axes(axes, z)
        axes.legend(loc="upper left")
        svg = to_svg(figure)
    verdict = {True: "follow", False: "stray from", None: "are too few to judge against"}[fits]
    return Chart(
        "Restoration times on probability paper",
        "If the lognormal law holds, the dots follow the line and nearly all stay inside the "
        "band. The line is straight, but for a bend where momentary outages are cut off. "
        "Read across from a share to the time by which it was restored.",
        f"Probability paper. The outages {verdict} the lognormal line.",
        svg,
        _tooltips(axes, points, "Outages"),
    )


def class_chart(classes: pd.DataFrame) -> Chart:
    """Plot the median restoration time of each homogeneous class, with its interval."""
    rows, medians_h = classes[::-1], classes["empirical_median_h"]
    with canvas(0.9 + 0.3 * len(rows)) as figure:
        axes = figure.add_subplot()
        names = [shortened(f"{row.factor}: {row.levels}") for row in rows.itertuples()]
        draw_intervals(axes, names, rows[_MEDIAN])
        _set_log_hours_axis(axes, "median restoration time, h, with its 95% interval")
        svg = to_svg(figure)
    texts = (
        f"{name}: median {number(median_h)} h ({interval(low_h, high_h)})"
        for name, (low_h, median_h, high_h) in zip(names, rows[_MEDIAN].to_numpy(), strict=True)
    )
    return Chart(
        "Restoration time of each homogeneous class",
        "Outages within a class last alike, so one figure serves them. Where a factor has several "
        "classes, use the class's own figure and not the overall one.",
        f"Medians from {hours(medians_h.min())} to {hours(medians_h.max())}.",
        svg,
        row_tooltips(axes, texts),
    )


def class_probability_chart(points: pd.DataFrame, factor: str) -> Chart:
    """Draw one lognormal probability plot with a line for each class of a factor."""
    classes = [rows for _, rows in points.groupby("class")][: len(PALETTE)]
    with canvas(3.6 + 0.2 * len(classes)) as figure:
        axes = figure.add_subplot()
        lines = []
        for rows, colour, marker in zip(classes, PALETTE, _MARKERS, strict=False):
            axes.plot(rows["line_h"], rows["z"], color=colour, lw=1)
            lines += axes.plot(rows["duration_h"], rows["z"], marker, color=colour, ms=3.5)
        _set_probability_axes(axes, points["z"])
        names = [shortened(rows["levels"].iloc[0], 80) for rows in classes]
        figure.legend(lines, names, loc="outside lower center")
        svg = to_svg(figure)
    return Chart(
        f"The classes by {factor} on one probability paper",
        "Dots along their line follow a lognormal law. Parallel lines share one spread, as Klyuev "
        "found; the further right, the longer the outages.",
        f"Probability paper with {len(classes)} classes by {factor}.",
        svg,
        [t for rows in classes for t in _tooltips(axes, rows, shortened(rows["levels"].iloc[0]))],
    )
