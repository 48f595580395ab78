"""Charts of the worst assets, and of the fleet's age and planned outages."""

import pandas as pd

from outagebook.report.charts.axes import (
    column_tooltips,
    draw_intervals,
    row_tooltips,
    set_year_ticks,
    shortened,
)
from outagebook.report.numbers import interval, number
from outagebook.report.style import BLUE, GREY, Chart, canvas, to_svg
from outagebook.wording import count

_FLEET_TITLES = {
    "mean_age_years": "Mean age, years",
    "planned_outages": "Planned outages",
    "planned_mean_h": "Their mean length, h",
}


def asset_chart(assets: pd.DataFrame, usual: str) -> Chart:
    """Plot each asset's failure rate relative to a typical asset, which `usual` describes."""
    rows = assets[::-1]
    with canvas(1.2 + 0.26 * len(rows)) as figure:
        axes = figure.add_subplot()
        ranges = rows[["relative_low", "relative_rate", "relative_high"]]
        draw_intervals(axes, rows["asset"], ranges, "likely rate, 95% interval")
        axes.axvline(1, color=GREY, ls="--", lw=1, label=usual)
        axes.set_xlim(left=0)
        axes.set_xlabel(f"times the failure rate of {usual}")
        figure.legend(loc="outside lower center", ncols=2)
        svg = to_svg(figure)
    texts = (
        f"{shortened(r.asset)}: {count(r.failures, 'failure')}, {number(r.relative_rate)} times "
        f"the usual ({interval(r.relative_low, r.relative_high)})"
        for r in rows.itertuples()
    )
    return Chart(
        "The assets that fail most for their size",
        "A rate that rests on few failures is pulled towards the usual one, so one unlucky asset "
        "does not top the list. Look first at those whose whole bar is right of the dashed line.",
        f"The {len(rows)} worst assets. The first is {shortened(assets['asset'].iloc[0])}.",
        svg,
        row_tooltips(axes, texts),
    )


def fleet_chart(years: pd.DataFrame) -> Chart:
    """Plot the fleet's mean age and planned outages by year, one panel for each."""
    rows = years.set_index("year").reindex(range(years["year"].min(), years["year"].max() + 1))
    columns = [name for name in _FLEET_TITLES if (rows[name] > 0).any()]
    with canvas(2.5) as figure:
        for axes, name in zip(
            figure.subplots(1, len(columns), squeeze=False)[0], columns, strict=True
        ):
            axes.plot(rows[name], "o-", color=BLUE, ms=3, lw=1.2)
            axes.set(title=_FLEET_TITLES[name], ylim=(0, 1.1 * rows[name].max()))
            axes.grid(axis="y")
            set_year_ticks(axes)
        svg = to_svg(figure)
    tips = []
    for axes, name in zip(figure.axes, columns, strict=True):
        title, values = _FLEET_TITLES[name], years.set_index("year")[name].dropna().items()
        tips += column_tooltips(
            axes, ((year, f"{title}, {year}: {number(v)}") for year, v in values)
        )
    spans = (
        f"{_FLEET_TITLES[name]}: {number(rows[name].min())} to {number(rows[name].max())}."
        for name in columns
    )
    return Chart(
        "The fleet and its upkeep, in complete years",
        "An ageing fleet whose planned outages grow longer is being kept going by repairs, which "
        "Zubov and his colleagues read as a small margin of stability.",
        " ".join(spans),
        svg,
        tips,
    )
