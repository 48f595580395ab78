"""Major events under a rule: whole days of the system, or rows that are marked."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import DAY_S, Windows
from outagebook.analysis.customer_indices import major_event_threshold
from outagebook.analysis.tables.customers import HISTORY_YEARS
from outagebook.archive.status import PLANNED
from outagebook.indices.options import MajorEvents, of_year
from outagebook.indices.parts import column_named
from outagebook.indices.rules import matching_labels


@dataclass(frozen=True)
class Major:
    """`days` has each covered day, with its `month` as a position, and `of_parts` each part.

    By month, `is_known` is False where the rule needs a threshold that the year lacks.
    """

    days: pd.DataFrame
    of_parts: np.ndarray
    is_known: np.ndarray


def _day_numbers(dates: Sequence[dt.date]) -> np.ndarray:
    return np.array(dates, "datetime64[D]").astype(np.int64)


def _daily(
    parts: pd.DataFrame, counts: np.ndarray, months: Windows, served: np.ndarray
) -> pd.DataFrame:
    spans = zip(months.start_s // DAY_S, months.end_s // DAY_S, strict=True)
    day = np.concatenate([np.arange(first, end) for first, end in spans])
    month = np.searchsorted(months.start_s, day * DAY_S, "right") - 1
    offset = parts["day"].to_numpy()[counts] - day[0]

    def total(column: str) -> np.ndarray:
        amounts = np.nan_to_num(parts[column].to_numpy()[counts])
        return np.bincount(offset, amounts, day[-1] - day[0] + 1)[day - day[0]] / served[month]

    columns = {"day": day, "month": month, "year": months.year[month]}
    return pd.DataFrame(columns).assign(
        saifi=total("customers"), saidi_min=total("customer_minutes")
    )


def _thresholds(days: pd.DataFrame, options: MajorEvents) -> pd.DataFrame:
    """Each year's threshold, and on how many earlier years it rests."""
    usable = days[(days["saidi_min"] > 0) & ~days["day"].isin(_day_numbers(options.not_in_history))]
    rows = {}
    for year in days["year"].unique().tolist():
        rows[year] = (of_year(options.threshold_min, year), np.nan)
        if np.isnan(rows[year][0]) and options.multiplier:
            history = usable[usable["year"].between(year - HISTORY_YEARS, year - 1)]
            threshold_min = major_event_threshold(history["saidi_min"], options.multiplier)
            rows[year] = (threshold_min, len(history))
    return pd.DataFrame.from_dict(rows, "index", columns=["threshold_min", "history_days"])


def _faults_a_day(parts: pd.DataFrame, counts: np.ndarray) -> pd.Series:
    faults = parts.loc[counts & (parts["status"] != PLANNED).to_numpy()]
    if "incident" in faults:
        faults = faults.drop_duplicates("incident")
    return faults["day"].value_counts()


def find_major(
    parts: pd.DataFrame,
    counts: np.ndarray,
    options: MajorEvents,
    months: Windows,
    served: np.ndarray,
) -> Major:
    """`counts` marks the parts that the rule counts, and `served` is the system's N by month."""
    days = _daily(parts, counts, months, served)
    days = days.join(_thresholds(days, options), on="year")
    is_major = days["saidi_min"] > days["threshold_min"]
    is_major |= days["day"].isin(_day_numbers(options.days))
    if options.faults_a_day:
        is_major |= days["day"].map(_faults_a_day(parts, counts)) >= options.faults_a_day
    of_parts = np.isin(parts["day"], days["day"][is_major])
    for name, values in options.marked.items():
        column = parts[column_named(parts, name, "rules")]
        of_parts |= matching_labels(column, values)[column.cat.codes.to_numpy()]
    is_known = np.ones(len(months), bool)
    if options.multiplier or options.threshold_min:
        is_known[days["month"][days["threshold_min"].isna() | days["saidi_min"].isna()]] = False
    return Major(days.assign(is_major=is_major), of_parts, is_known)
