"""Charts of failures by month, and by day for a short period."""

from collections.abc import Iterator
from math import ceil

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.exposure import PER_YEAR
from outagebook.report.charts.axes import column_tooltips
from outagebook.report.numbers import is_missing, number
from outagebook.report.style import BLUE, SKY, SUMMARY_WIDTH_IN, Chart, canvas, to_svg
from outagebook.wording import MONTHS, count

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
