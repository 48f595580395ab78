"""Charts of failure counts and rates: by year, group, cause, month and day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.exposure import PER_YEAR
from outagebook.report.blocks import group_name, year_anchor
from outagebook.report.charts.axes import (
    column_tooltips,
    draw_intervals,
    row_tooltips,
    set_year_ticks,
    shortened,
)
from outagebook.report.numbers import interval, is_missing, number, percent
from outagebook.report.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    SKY,
    SUMMARY_WIDTH_IN,
    WIDTH_IN,
    Chart,
    Tooltip,
    canvas,
    to_svg,
)
from outagebook.wording import MONTHS, count

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

    from outagebook.analysis.tables.frequency import AnnualRow

_MAX_GROUPS = 20
_CLASS_COLOURS = {"natural": GREEN, "social": ORANGE, "unknown": GREY}
_CLASS_HATCHES = {"natural": "", "social": "//", "unknown": ".."}


def _with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for every year, so that a line breaks where one is missing."""
    years = range(rows["year"].min(), rows["year"].max() + 1)
    return rows.set_index("year").reindex(years)


def _error_bars(
    axes: "Axes",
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


def _draw_series(axes: "Axes", annual: pd.DataFrame, forecast: pd.DataFrame) -> None:
    published, actual = (annual[annual["origin"] == origin] for origin in ("published", "archive"))
    complete = actual["complete"].astype(bool)
    if len(published):
        axes.plot(
            _with_gaps(published)["rate"], "s--", color=GREY, ms=3, lw=1, label="published series"
        )
    if complete.any():
        axes.plot(_with_gaps(actual[complete])["rate"], color=BLUE, lw=1.4)
    _error_bars(axes, actual[complete], "clustered", BLUE, "year, 95% interval", marker="o")
    _error_bars(axes, actual[~complete], "clustered", BLUE, "part year", marker="o", hollow=True)
    future = forecast[forecast["published"].astype(bool)]
    # Beside, not on, a part year that is forecast too.
    future = future.assign(
        year=future["year"] + np.where(future["year"].isin(actual["year"]), 0.2, 0)
    )
    _error_bars(axes, future, "rate", ORANGE, "forecast, 90% interval", marker="D")
    years = pd.concat([annual["year"], future["year"]])
    axes.set(
        xlim=(years.min() - 0.8, years.max() + 0.8),
        ylabel=f"failures per {annual['unit'].iloc[-1]}",
    )
    axes.set_ylim(bottom=0)
    axes.grid(axis="y")
    set_year_ticks(axes)


def _year_text(row: "AnnualRow") -> str:
    if row.origin != "archive":
        return f"published rate {number(row.rate)}"
    return (
        f"{count(int(row.failures), 'failure')}{'' if row.complete else ' in part of the year'}, "
        f"rate {number(row.rate)} ({interval(row.clustered_low, row.clustered_high)})"
    )


def _year_tooltips(
    axes: "Axes", annual: pd.DataFrame, forecasts: pd.DataFrame, listed: Sequence[int]
) -> list[Tooltip]:
    """Return a tooltip for each year. That of a `listed` year links to its list of failures."""
    texts = {row.year: [_year_text(row)] for row in annual.itertuples()}
    for row in forecasts.itertuples():
        if row.published:
            forecast = f"forecast {number(row.rate)} ({interval(row.rate_low, row.rate_high)})"
            texts.setdefault(row.year, []).append(forecast)
    tips = column_tooltips(
        axes, ((year, f"{year}: {'; '.join(lines)}") for year, lines in texts.items())
    )
    return [
        replace(tip, anchor=year_anchor(year)) if year in listed else tip
        for year, tip in zip(texts, tips, strict=True)
    ]


def annual_chart(
    series: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]], title: str, listed: Sequence[int] = ()
) -> Chart:
    """Plot annual failure rates and forecasts, one panel for each group.

    `series` maps a group to its rows of the annual and forecast tables. `listed` are the years
    whose failures the page lists.
    """
    groups = list(series)
    grid_columns = 1 if len(groups) < 3 else 2
    grid_rows = ceil(len(groups) / grid_columns)
    with canvas(0.7 + 2.3 * grid_rows, WIDTH_IN if groups[1:] else SUMMARY_WIDTH_IN) as figure:
        handles: dict[str, Artist] = {}
        for position, group in enumerate(groups, 1):
            axes = figure.add_subplot(grid_rows, grid_columns, position)
            _draw_series(axes, *series[group])
            axes.set_title(shortened(group_name(group)) if group != "all" else "")
            handles |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        columns = 2 if len(handles) > 3 else 3
        figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=columns)
        svg = to_svg(figure)
    panels = zip(figure.axes, groups, strict=True)
    tips = [tip for axes, group in panels for tip in _year_tooltips(axes, *series[group], listed)]
    ranges = [
        f"{group_name(group)}: {number(rates.min())} to {number(rates.max())}"
        for group in groups
        for rates in [series[group][0]["rate"]]
    ]
    return Chart(
        title,
        "Each dot is a year; its bar is the range that chance and storms allow. Years whose "
        "bars overlap much may not really differ.",
        f"Annual failure rates. Lowest to highest, {'; '.join(ranges)}.",
        svg,
        tips,
    )


def group_chart(groups: pd.DataFrame) -> Chart:
    """Plot the rates of the groups side by side, for an archive too short for annual series.

    Only groups with the most common unit of exposure are shown.
    """
    unit = groups["unit"].mode().iloc[0]
    rows = groups[groups["unit"] == unit].nlargest(_MAX_GROUPS, "failures").sort_index()[::-1]
    with canvas(1.0 + 0.26 * len(rows)) as figure:
        axes = figure.add_subplot()
        draw_intervals(
            axes, map(group_name, rows["group"]), rows[["clustered_low", "rate", "clustered_high"]]
        )
        # The bar of a group with one failure would otherwise squeeze all the others.
        limit = (
            min(rows["clustered_high"].max(), 3 * rows["rate"].max())
            or rows["clustered_high"].max()
        )
        axes.set(xlim=(0, 1.05 * limit), xlabel=f"failures per {unit}")
        svg = to_svg(figure)
    texts = (
        f"{shortened(group_name(r.group))}: {count(r.failures, 'failure')}, rate {number(r.rate)} "
        f"({interval(r.clustered_low, r.clustered_high)})"
        for r in rows.itertuples()
    )
    return Chart(
        "Failure rate by group",
        "Each bar is the 95% interval of a group's rate; the fewer its failures, the longer.",
        f"Rates of {len(rows)} groups, {number(rows['rate'].min())} to "
        f"{number(rows['rate'].max())}.",
        svg,
        row_tooltips(axes, texts),
    )


def cause_chart(causes: pd.DataFrame) -> Chart:
    """Plot the number of failures of the most common causes, coloured by class of cause."""
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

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
    texts = (
        f"{shortened(r.cause, 160)}: {count(r.failures, 'failure')}, {percent(r.share)}"
        for r in rows.itertuples()
    )
    return Chart(
        "The commonest causes",
        "The longer the bar, the more failures. Natural causes call for design, social ones for "
        "maintenance and protection of the route.",
        f"Failures by cause. The commonest is {names[-1]}, with {percent(rows['share'].iloc[-1])}.",
        svg,
        row_tooltips(axes, texts),
    )


# By month and by day.

_MAX_MONTHS = 60
_MAX_DAY_TICKS = 7
_ROLLING = ["rolling_clustered_low", "rolling_rate", "rolling_clustered_high"]


def _month_tooltips(rows: pd.DataFrame) -> Iterator[tuple[int, str]]:
    for row in rows.dropna(subset="failures").itertuples():
        text = f"{MONTHS[row.Index % 12]} {row.Index // 12}: {count(int(row.failures), 'failure')}"
        if row.covered < 1:
            text += " in part of the month"
        text += f", yearly rate {number(row.rate)}"
        if not is_missing(row.rolling_rate):
            text += f"; over twelve months {number(row.rolling_rate)}"
        yield row.Index, text


def monthly_chart(monthly: pd.DataFrame) -> Chart:
    """Plot the failure rate of recent months, with the rolling twelve-month rate.

    Without a register the bars are counts, which mean more to a reader than an annualised rate.
    """
    rows, unit = monthly.tail(_MAX_MONTHS), monthly["unit"].iloc[-1]
    months = (rows["year"] * 12 + rows["month"] - 1).to_numpy()
    rows = rows.set_axis(months).reindex(range(months[0], months[-1] + 1))
    at, is_partial = rows.index.to_numpy(), rows["covered"] < 1
    quantity, heights, rolling = "Failure rate", rows["rate"], rows[_ROLLING]
    if unit == PER_YEAR:
        quantity, heights, rolling, unit = "Failures", rows["failures"], rolling / 12, "month"
    how_to_read = "Single months swing with the seasons and by chance."
    with canvas(3.0, SUMMARY_WIDTH_IN) as figure:
        axes = figure.add_subplot()
        axes.bar(at, heights.mask(is_partial).fillna(0), color=SKY, label="month")
        if is_partial.any():
            axes.bar(at[is_partial], heights[is_partial], color="white", ec=SKY, label="part month")
        if rows["rolling_rate"].notna().sum() > 1:
            low, middle, high = rolling.to_numpy(float).T
            axes.fill_between(at, low, high, color=BLUE, alpha=0.15, lw=0)
            axes.plot(at, middle, color=BLUE, label="last twelve months, 95% interval")
            how_to_read += " A lasting rise shows first in the line over twelve months."
        ticks = at[at % (1 if len(at) < 8 else 3 if len(at) < 22 else 12) == 0]
        axes.set_xticks(ticks, [f"{MONTHS[month % 12][:3]} {month // 12}" for month in ticks])
        axes.set_ylabel(f"failures per {unit}")
        axes.grid(axis="y")
        figure.legend(loc="outside lower center", ncols=3)
        svg = to_svg(figure)
    texts = dict(_month_tooltips(rows))
    return Chart(
        f"{quantity} in the last {count(len(at), 'month')}",
        how_to_read,
        f"{quantity} by month. The most failures were in {texts[rows['failures'].idxmax()]}.",
        svg,
        column_tooltips(axes, texts.items()),
    )


def daily_chart(starts_local: pd.Series, coverage: Coverage) -> Chart:
    """Plot the number of failures that began on each day of the period."""
    from matplotlib.ticker import MaxNLocator

    days = pd.date_range(coverage.first, coverage.last)
    failures = starts_local.dt.normalize().value_counts().reindex(days, fill_value=0).tolist()
    names = [f"{day.day} {MONTHS[day.month - 1][:3]}" for day in days]
    with canvas(2.6, SUMMARY_WIDTH_IN) as figure:
        axes = figure.add_subplot()
        axes.bar(range(len(days)), failures, color=SKY)
        step = ceil(len(days) / _MAX_DAY_TICKS)
        axes.set_xticks(range(0, len(days), step), names[::step])
        axes.set(ylabel="failures that began", xlim=(-0.6, len(days) - 0.4))
        axes.yaxis.set_major_locator(MaxNLocator(nbins=6, integer=True))
        axes.grid(axis="y")
        svg = to_svg(figure)
    texts = [f"{name}: {count(n, 'failure')}" for name, n in zip(names, failures, strict=True)]
    return Chart(
        "Failures day by day",
        "Each failure counts on the day when it began, in local time.",
        f"No day had more failures than {names[failures.index(max(failures))]}, with "
        f"{max(failures):,}.",
        svg,
        column_tooltips(axes, enumerate(texts)),
    )
