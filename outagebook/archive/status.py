"""Each record's duration, status and reporting year."""

from typing import TypedDict

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import year_of
from outagebook.archive.flags import Flag, raise_flag
from outagebook.reading.cells.clock import as_seconds, as_times
from outagebook.reading.cells.text import categorical

SUSTAINED, MOMENTARY, PLANNED = "sustained", "momentary", "planned"
# Half of the last digit of hours that are stated to one decimal.
_ROUNDING_H = 0.0501
_LONGEST_H = 200 * 8766


def month_numbers(start_local: pd.Series) -> np.ndarray:
    """12 x year + month - 1, and -1 where there is no start."""
    seconds = start_local.to_numpy().view(np.int64)
    known = start_local.notna().to_numpy()
    if not known.any():
        return np.full(len(seconds), -1, np.int32)
    days = np.where(known, seconds, seconds[known.argmax()]) // 86_400
    first = days.min()
    months = np.arange(first, days.max() + 1).astype("M8[D]").astype("M8[M]").astype(np.int32)
    return np.where(known, (months + 1970 * 12)[days - first], np.int32(-1))


def with_status(
    records: pd.DataFrame, timezone: str, sustained_minutes: float, first_month: int = 1
) -> pd.DataFrame:
    """Settle each record's duration (a stated one wins), its status and its local time."""
    start_s, end_s = as_seconds(records["start"]), as_seconds(records["end"])
    stated_h, elapsed_h = records["duration_h"].to_numpy(), (end_s - start_s) / 3600
    is_open = records["open"].to_numpy() & np.isnan(end_s)
    duration_h = np.where(np.isnan(stated_h), elapsed_h, stated_h)
    if (derived := np.isnan(end_s) & (stated_h >= 0) & (stated_h < _LONGEST_H)).any():
        end_s = np.where(derived, start_s + (stated_h * 3600).round(), end_s)
        records = records.assign(end=as_times(end_s).tz_localize("UTC"))
    short = (duration_h * 3600).round(3) < sustained_minutes * 60
    status = np.where(records["planned"], np.int8(2), short.astype(np.int8))
    start_local = records["start"].dt.tz_convert(timezone).dt.tz_localize(None)
    months = month_numbers(start_local)
    records = raise_flag(records, Flag.DURATION_DISAGREES, abs(stated_h - elapsed_h) > _ROUNDING_H)
    return records.drop(columns="planned").assign(
        duration_h=duration_h,
        open=is_open,
        status=categorical([SUSTAINED, MOMENTARY, PLANNED], status),
        start_local=start_local,
        year=np.where(months < 0, np.nan, year_of(months, first_month)).astype(np.float32),
    )


def counted(records: pd.DataFrame) -> pd.Series:
    """Which incidents are failures of the period."""
    return (records["status"] == SUSTAINED) & records["in_period"]


class Counts(TypedDict):
    """Every record: as a later part, or as its incident. The last two are among the failures."""

    records: int
    joined: int
    outside_period: int
    sustained: int
    momentary: int
    planned: int
    open: int
    unknown_length: int


def tally(records: int, days: pd.DataFrame, forgotten: pd.DataFrame) -> Counts:
    """From the incidents by day, and those of them that are only thought to be open."""
    inside, failures, lost = days["in_period"], counted(days), forgotten[counted(forgotten)]

    def total(rows: pd.Series) -> int:
        return int(days["records"][rows].sum())

    unknown = total(failures & ~days["timed"] & ~days["open"])
    return Counts(
        records=records,
        joined=records - int(days["records"].sum()),
        outside_period=total(~inside),
        sustained=total(failures),
        momentary=total(inside & (days["status"] == MOMENTARY)),
        planned=total(inside & (days["status"] == PLANNED)),
        open=total(failures & days["open"]) - len(lost),
        unknown_length=unknown + int(lost["duration_h"].isna().sum()),
    )
