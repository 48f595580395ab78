"""The scorecard: the last month and its year so far, against earlier years and the target."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from outagebook.analysis.groups import ALL
from outagebook.analysis.tables.building import GroupRow, Row, note_columns, table
from outagebook.findings import note
from outagebook.indices.interruptions import Interruptions
from outagebook.indices.options import Targets, of_year

FEWEST_YEARS, MOST_YEARS = 3, 8
MEAN_YEARS = 5
RISK = 0.2  # the chance that the back-test checks
_SUMS = ("saidi_min", "saifi", "saidi_without_med_min", "saifi_without_med", "maifi")


@dataclass(frozen=True)
class RestOfYear:
    """The predictive distribution of the remaining months' sum: Student's t, on a skewed scale.

    With m and s the mean and the standard deviation of K earlier sums on that scale, the next
    is m + s sqrt(1 + 1/K) t(K - 1). The scale is the logarithm, or the square root if a sum was
    zero. Whole years are the draws, so storms and bad seasons keep their weight.
    """

    is_log: bool
    centre: float
    spread: float
    years: int

    @classmethod
    def of(cls, earlier: ArrayLike) -> "RestOfYear | None":
        """From the earlier sums, the latest last; None if they are too few or all alike."""
        sums = np.asarray(earlier, float)[-MOST_YEARS:]
        if len(sums) < FEWEST_YEARS or np.ptp(sums) == 0:
            return None
        is_log = bool((sums > 0).all())
        scaled = np.log(sums) if is_log else np.sqrt(sums)
        spread = scaled.std(ddof=1) * np.sqrt(1 + 1 / len(sums))
        return cls(is_log, float(scaled.mean()), float(spread), len(sums))

    def chance_above(self, amount: float) -> float:
        if amount < 0 or (amount == 0 and self.is_log):
            return 1.0
        scaled = np.log(amount) if self.is_log else np.sqrt(amount)
        return float(special.stdtr(self.years - 1, (self.centre - scaled) / self.spread))

    def quantile(self, probability: float) -> float:
        scaled = self.centre + self.spread * special.stdtrit(self.years - 1, probability)
        return float(np.exp(scaled) if self.is_log else max(scaled, 0.0) ** 2)


@dataclass(frozen=True, kw_only=True)
class ScoreRow(GroupRow):
    figure: str
    year: int
    month: int
    this_month: float
    month_mean: float
    year_so_far: float
    year_so_far_mean: float
    years_in_mean: int
    target: float = np.nan
    target_so_far: float = np.nan
    year_end: float = np.nan
    year_end_low: float = np.nan
    year_end_high: float = np.nan
    chance_of_missing: float = np.nan
    note: str = ""
    note_code: str = ""


@dataclass(frozen=True, kw_only=True)
class TrialRow(Row):
    figure: str
    years: int
    trials: int
    stated_chance: float
    missed_share: float
    interval_coverage: float


def _by_year(months: pd.DataFrame, figure: str, first_month: int) -> pd.DataFrame:
    """Whole months' values as [reporting year, month of the year from 0]."""
    whole = months[months["complete"]]
    place = (whole["month"].astype(int) - first_month) % 12
    values = whole.assign(place=place).pivot(index="reporting_year", columns="place", values=figure)
    return values.reindex(columns=range(12))


def _rest(values: pd.DataFrame, year: int, done: int) -> RestOfYear | None:
    """The distribution of the months after the first `done`, from the years before this one."""
    return RestOfYear.of(values[values.index < year].iloc[:, done:].dropna().sum(axis=1))


def _with_outlook(row: ScoreRow, values: pd.DataFrame, year: int, done: int) -> ScoreRow:
    if year not in values.index or values.loc[year][:done].isna().any():
        return replace(row, **note_columns(note("scorecard.part_year")))
    earlier = values[values.index < year].dropna()[-MEAN_YEARS:].to_numpy()
    share = earlier[:, :done].sum() / earlier.sum() if earlier.any() else done / 12
    row, left = replace(row, target_so_far=row.target * share), row.target - row.year_so_far
    if done == 12:
        missed = float(left < 0) if row.target > 0 else np.nan
        return replace(row, year_end=row.year_so_far, chance_of_missing=missed)
    if (rest := _rest(values, year, done)) is None:
        few = note("scorecard.few_years", fewest=FEWEST_YEARS)
        return replace(row, chance_of_missing=1.0 if left < 0 else np.nan, **note_columns(few))
    low, middle, high = (row.year_so_far + rest.quantile(p) for p in (0.05, 0.5, 0.95))
    chance = rest.chance_above(left) if row.target > 0 else np.nan
    return replace(
        row, year_end=middle, year_end_low=low, year_end_high=high, chance_of_missing=chance
    )


def _score(data: Interruptions, rows: pd.DataFrame, figure: str) -> ScoreRow | None:
    """`rows` are one group's indices."""
    year, month = divmod(int(data.months.numbers[data.this_month]), 12)
    same = rows[rows["month"].eq(month + 1).fillna(False)]
    now = same[same["year"] == year].set_index("span")
    if "month" not in now.index or (figure not in _SUMS[:2] and now[figure].isna().all()):
        return None

    def earlier(span: str) -> pd.Series:
        """The same span in earlier years, where both it and this year's are wholly covered."""
        before = same[(same["span"] == span) & same["year"].between(year - MEAN_YEARS, year - 1)]
        return before[figure][before["complete"] & now["complete"][span]].dropna()

    return ScoreRow(
        group=rows["group"].iloc[0],
        figure=figure,
        year=year,
        month=month + 1,
        this_month=now[figure]["month"],
        month_mean=earlier("month").mean(),
        year_so_far=now[figure]["year_to_date"],
        year_so_far_mean=earlier("year_to_date").mean(),
        years_in_mean=len(earlier("year_to_date")),
    )


def _figures(data: Interruptions) -> list[str]:
    targets, has_major = data.settings.targets, data.settings.rules[0].major_events.is_on
    wanted = [name for name in _SUMS if "_med" not in name or has_major or getattr(targets, name)]
    return [*wanted[:2], "caidi_min", *wanted[2:]]


def scorecard_table(data: Interruptions, indices: pd.DataFrame) -> pd.DataFrame:
    """`indices` are those under the first rule. Only the whole system has targets."""
    first_month, rows = data.coverage.first_month, []
    year = int(data.months.year[data.this_month])
    done = int(data.months.month[data.this_month] - first_month) % 12 + 1
    recent = indices[(indices["group"] == ALL) | (indices["reporting_year"] >= year - MEAN_YEARS)]
    for group, of_group in recent.groupby("group", sort=False):
        for figure in _figures(data) if group == ALL else _SUMS[:2]:
            row = _score(data, of_group, figure)
            if row and group == ALL and figure in Targets.model_fields:
                target = of_year(getattr(data.settings.targets, figure), year)
                values = _by_year(of_group[of_group["span"] == "month"], figure, first_month)
                row = _with_outlook(replace(row, target=target), values, year, done)
            rows += [row] if row else []
    return table(rows, ScoreRow)


def backtest_table(data: Interruptions, indices: pd.DataFrame) -> pd.DataFrame:
    """After each month of each whole year, the outlook from earlier years against the outcome."""
    months, rows = indices[(indices["group"] == ALL) & (indices["span"] == "month")], []
    for figure in (name for name in _figures(data) if name in Targets.model_fields):
        values = _by_year(months, figure, data.coverage.first_month)
        trials = [
            (year, rest.chance_above(by_month[done:].sum()))
            for year, by_month in values.dropna().iterrows()
            for done in range(1, 12)
            if (rest := _rest(values, year, done))
        ]
        if trials:
            years, chances = np.array(trials).T
            rows.append(
                TrialRow(
                    figure=figure,
                    years=len(set(years)),
                    trials=len(trials),
                    stated_chance=RISK,
                    missed_share=(chances < RISK).mean(),
                    interval_coverage=(abs(chances - 0.5) <= 0.45).mean(),
                )
            )
    return table(rows, TrialRow)
