"""The scorecard's chart of year-to-date SAIDI against earlier years and the target."""

import pandas as pd

from outagebook.indices.tables.scorecard import MEAN_YEARS
from outagebook.report.charts.axes import point_tooltips
from outagebook.report.numbers import is_missing, number
from outagebook.report.style import BLUE, GREY, RED, SUMMARY_WIDTH_IN, Chart, canvas, to_svg
from outagebook.wording import MONTHS


def year_to_date_chart(
    indices: pd.DataFrame, scores: pd.DataFrame, first_month: int
) -> Chart | None:
    """Plot cumulative SAIDI by month; return None if there is too little to draw.

    `indices` has the whole system's year-to-date indices, and `scores` its rows of the
    scorecard. SAIDI without major events is drawn if only that has a target.
    """
    saidi = scores[scores["figure"].str.startswith("saidi") & scores["year_so_far"].notna()]
    if saidi.empty:
        return None
    score = saidi.iloc[saidi["target"].notna().argmax()]
    figure_name, last = score["figure"], score["year"] * 12 + score["month"]
    rows = indices[indices["complete"] & (indices["year"] * 12 + indices["month"] <= last)]
    rows = rows.assign(at=(rows["month"].astype(int) - first_month) % 12).dropna(subset=figure_name)
    year = (last - first_month) // 12
    current = rows[rows["reporting_year"] == year]
    earlier = rows[rows["reporting_year"].between(year - MEAN_YEARS, year - 1)]
    if current.empty or len(current) + len(earlier) < 2:
        return None
    index_name = "SAIDI" if figure_name == "saidi_min" else "SAIDI without major events"
    with canvas(3.0, SUMMARY_WIDTH_IN) as figure:
        axes = figure.add_subplot()
        for at, (_, months) in enumerate(earlier.groupby("reporting_year")):
            label = "" if at else "earlier years"
            axes.plot(months["at"], months[figure_name], color=GREY, lw=0.8, label=label)
        axes.plot(current["at"], current[figure_name], "o-", color=BLUE, lw=2, label=str(year))
        if not is_missing(score["year_end_low"]):
            ends = [score["year_end_low"], score["year_end_high"]]
            axes.plot([11.3, 11.3], ends, "_-", color=BLUE, label="year's end, 90% range")
        if not is_missing(score["target"]):
            axes.axhline(score["target"], color=RED, ls="--", lw=1, label="target")
        axes.set_xticks(range(12), [MONTHS[(first_month - 1 + at) % 12][:3] for at in range(12)])
        axes.set(ylabel="minutes since the year began", xlim=(-0.4, 11.7), ylim=(0, None))
        axes.grid(axis="y")
        figure.legend(loc="outside lower center", ncols=4)
        svg = to_svg(figure)
    dots = [
        (row["at"], row[figure_name], f"To {MONTHS[row['month'] - 1]} {row['year']}: {minutes} min")
        for row in pd.concat([earlier, current]).to_dict("records")
        for minutes in [number(row[figure_name])]
    ]
    return Chart(
        f"{index_name} in the year so far",
        "Each line adds up one year's months. A step is a bad month, often one storm.",
        f"{index_name} has reached {number(score['year_so_far'])} minutes.",
        svg,
        point_tooltips(axes, dots),
    )
