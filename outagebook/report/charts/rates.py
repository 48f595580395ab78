"""Charts of failure rates: by year, by month, by cause and by asset."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from outagebook.report.charts.axes import draw_ranges, shortened, whole_years
from outagebook.report.facts import Facts, group_name
from outagebook.report.numbers import number, percent
from outagebook.report.style import BLUE, GREEN, GREY, ORANGE, SKY, Chart, canvas, to_svg

_MONTHS_DRAWN = 60
_GROUPS_DRAWN = 20
_CLASS_COLOURS = {"natural": GREEN, "social": ORANGE, "unknown": GREY}
_CLASS_HATCHES = {"natural": "", "social": "//", "unknown": ".."}


def _with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for every year, so that a line breaks where one is missing."""
    years = range(rows["year"].min(), rows["year"].max() + 1)
    return rows.set_index("year").reindex(years)


def _bars(
    axes: Axes,
    rows: pd.DataFrame,
    limits: str,
    colour: str,
    label: str,
    marker: str,
    hollow: bool = False,
) -> None:
    if len(rows):
        low, high = (rows[f"{limits}_{end}"] for end in ("low", "high"))
        axes.vlines(rows["year"], low, high, colour, lw=1.1, alpha=0.7)
        axes.plot(
            rows["year"],
            rows["rate"],
            ls="",
            color=colour,
            ms=4.5,
            label=label,
            marker=marker,
            mfc="white" if hollow else colour,
        )


def _draw_series(axes: Axes, facts: Facts, group: str) -> None:
    annual, forecast = facts.of("annual", group), facts.of("forecast", group)
    published, own = (annual[annual["origin"] == origin] for origin in ("published", "archive"))
    complete = own["complete"].astype(bool)
    if len(published):
        axes.plot(
            _with_gaps(published)["rate"], "s--", color=GREY, ms=3, lw=1, label="published series"
        )
    if complete.any():
        axes.plot(_with_gaps(own[complete])["rate"], color=BLUE, lw=1.4)
    _bars(axes, own[complete], "clustered", BLUE, "archive, 95% interval", marker="o")
    _bars(axes, own[~complete], "clustered", BLUE, "part year", marker="o", hollow=True)
    ahead = forecast[forecast["published"].astype(bool)]
    # Beside, not on, a part year that is forecast too.
    ahead = ahead.assign(year=ahead["year"] + np.where(ahead["year"].isin(own["year"]), 0.2, 0))
    _bars(axes, ahead, "rate", ORANGE, "forecast, 90% interval", marker="D")
    years = pd.concat([annual["year"], ahead["year"]])
    axes.set(
        xlim=(years.min() - 0.8, years.max() + 0.8),
        ylabel=f"failures per {annual['unit'].iloc[-1]}",
    )
    axes.set_ylim(bottom=0)
    axes.grid(axis="y")
    whole_years(axes)


def annual_chart(facts: Facts, groups: Sequence[str], title: str) -> Chart:
    across = 1 if len(groups) < 3 else 2
    down = ceil(len(groups) / across)
    with canvas(0.7 + 2.3 * down) as figure:
        handles: dict[str, Artist] = {}
        for place, group in enumerate(groups, 1):
            axes = figure.add_subplot(down, across, place)
            _draw_series(axes, facts, group)
            axes.set_title(shortened(group_name(group)) if group != "all" else "")
            handles |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=4)
        svg = to_svg(figure)
    ranges = [
        f"{group_name(group)}: {number(rates.min())} to {number(rates.max())}"
        for group in groups
        for rates in [facts.of("annual", group)["rate"]]
    ]
    return Chart(
        title,
        "Each dot is a year; its bar is the range that chance and storms allow. Years whose "
        "bars overlap much may not really differ.",
        f"Annual failure rates. Lowest to highest, {'; '.join(ranges)}.",
        svg,
    )


def group_chart(groups: pd.DataFrame) -> Chart:
    """For an archive too short for series: the groups side by side, in the commonest unit."""
    unit = groups["unit"].mode().iloc[0]
    rows = groups[groups["unit"] == unit].nlargest(_GROUPS_DRAWN, "failures").sort_index()[::-1]
    with canvas(1.0 + 0.26 * len(rows)) as figure:
        axes = figure.add_subplot()
        draw_ranges(
            axes, map(group_name, rows["group"]), rows[["clustered_low", "rate", "clustered_high"]]
        )
        # The bar of a group with one failure would otherwise squeeze all the others.
        reach = (
            min(rows["clustered_high"].max(), 3 * rows["rate"].max())
            or rows["clustered_high"].max()
        )
        axes.set(xlim=(0, 1.05 * reach), xlabel=f"failures per {unit}")
        svg = to_svg(figure)
    return Chart(
        "Failure rate by group",
        "Each bar is the 95% interval of a group's rate; the fewer its failures, the longer.",
        f"Rates of {len(rows)} groups, {number(rows['rate'].min())} to "
        f"{number(rows['rate'].max())}.",
        svg,
    )


def monthly_chart(monthly: pd.DataFrame) -> Chart:
    rows = monthly.tail(_MONTHS_DRAWN)
    months = (rows["year"] * 12 + rows["month"] - 1).to_numpy()
    rows = rows.set_axis(months).reindex(range(months[0], months[-1] + 1))
    at = rows.index.to_numpy()
    with canvas(3.0) as figure:
        axes = figure.add_subplot()
        axes.bar(at, rows["rate"].fillna(0), color=SKY, label="the month, as a yearly rate")
        if rows["rolling_rate"].notna().sum() > 1:
            axes.fill_between(
                at,
                rows["rolling_clustered_low"],
                rows["rolling_clustered_high"],
                color=BLUE,
                alpha=0.15,
                lw=0,
            )
            axes.plot(
                at, rows["rolling_rate"], color=BLUE, label="last twelve months, 95% interval"
            )
        ticks = at[at % (1 if len(at) < 8 else 3 if len(at) < 25 else 12) == 0]
        axes.set_xticks(ticks, [f"{month // 12}-{month % 12 + 1:02}" for month in ticks])
        axes.set_ylabel(f"failures per {monthly['unit'].iloc[-1]}")
        axes.grid(axis="y")
        figure.legend(loc="outside lower center", ncols=2)
        svg = to_svg(figure)
    worst = rows.loc[rows["failures"].idxmax()]
    return Chart(
        f"Failure rate in the last {len(at)} months",
        "Single months swing with the seasons and by chance. A lasting rise shows first in the "
        "line over twelve months, which is drawn once there is over a year of them.",
        f"Monthly failure rates. The worst month is {worst['year']:.0f}-{worst['month']:02.0f}, "
        f"with {number(int(worst['failures']))} failures.",
        svg,
    )


def cause_chart(causes: pd.DataFrame) -> Chart:
    rows = causes.nlargest(12, "failures")[::-1]
    names = [shortened(name) for name in rows["cause"]]
    with canvas(1.1 + 0.26 * len(rows)) as figure:
        axes = figure.add_subplot()
        kinds = rows["cause_class"].tolist()
        bars = axes.barh(
            range(len(rows)),
            rows["failures"],
            color=[_CLASS_COLOURS[kind] for kind in kinds],
            hatch=[_CLASS_HATCHES[kind] for kind in kinds],
            edgecolor="white",
        )
        axes.bar_label(bars, [percent(share) for share in rows["share"]], padding=3)
        axes.set_yticks(range(len(rows)), names)
        axes.set_xlabel("failures in the period")
        axes.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True))
        axes.margins(x=0.1)
        legend = [
            Patch(facecolor=colour, hatch=_CLASS_HATCHES[kind], edgecolor="white", label=kind)
            for kind, colour in _CLASS_COLOURS.items()
            if kind in kinds
        ]
        figure.legend(handles=legend, loc="outside lower center", ncols=3)
        svg = to_svg(figure)
    return Chart(
        "The commonest causes",
        "The longer the bar, the more failures. Natural causes call for design, social ones for "
        "maintenance and protection of the route.",
        f"Failures by cause. The commonest is {names[-1]}, with {percent(rows['share'].iloc[-1])}.",
        svg,
    )
