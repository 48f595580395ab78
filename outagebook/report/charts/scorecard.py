"""The year's SAIDI as it adds up, beside earlier years and the target."""

import pandas as pd

from outagebook.indices.tables.scorecard import MEAN_YEARS
from outagebook.report.charts.tips import dot_tips
from outagebook.report.numbers import is_missing, number
from outagebook.report.style import BLUE, GREY, RED, SUMMARY_WIDTH_IN, Chart, canvas, to_svg
from outagebook.wording import MONTHS


def year_so_far_chart(so_far: pd.DataFrame, scores: pd.DataFrame, first_month: int) -> Chart | None:
    """`so_far` are the whole system's years to date, and `scores` its rows of the scorecard.

    It draws SAIDI without major events if only that has a target.
    """
    saidi = scores[scores["figure"].str.startswith("saidi") & scores["year_so_far"].notna()]
    if saidi.empty:
        return None
    score = saidi.iloc[saidi["target"].notna().argmax()]
    figure_name, last = score["figure"], score["year"] * 12 + score["month"]
    rows = so_far[so_far["complete"] & (so_far["year"] * 12 + so_far["month"] <= last)]
    rows = rows.assign(at=(rows["month"].astype(int) - first_month) % 12).dropna(subset=figure_name)
    year = (last - first_month) // 12
    now = rows[rows["reporting_year"] == year]
    earlier = rows[rows["reporting_year"].between(year - MEAN_YEARS, year - 1)]
    if now.empty or len(now) + len(earlier) < 2:
        return None
    what = "SAIDI" if figure_name == "saidi_min" else "SAIDI without major events"
    with canvas(3.0, SUMMARY_WIDTH_IN) as figure:
        axes = figure.add_subplot()
        for at, (_, own) in enumerate(earlier.groupby("reporting_year")):
            label = "" if at else "earlier years"
            axes.plot(own["at"], own[figure_name], color=GREY, lw=0.8, label=label)
        axes.plot(now["at"], now[figure_name], "o-", color=BLUE, lw=2, label=str(year))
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
        for row in pd.concat([earlier, now]).to_dict("records")
        for minutes in [number(row[figure_name])]
    ]
    return Chart(
        f"{what} in the year so far",
        "Each line adds up one year's months. A step is a bad month, often one storm.",
        f"{what} has reached {number(score['year_so_far'])} minutes.",
        svg,
        dot_tips(axes, dots),
    )
