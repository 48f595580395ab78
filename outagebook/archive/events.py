"""Records to events: each one's duration, status and local year, in one fixed order."""

import numpy as np
import pandas as pd

from outagebook.archive import frames, hashing
from outagebook.archive.cells.clock import as_seconds, as_times
from outagebook.archive.cells.text import categorical, counts_by_label, one_spelling
from outagebook.archive.frames import Flag

SUSTAINED, MOMENTARY, PLANNED = "sustained", "momentary", "planned"
LEADING = [*frames.PLACE, "id", "asset", "start", "end", "duration_h", "cause", "status", "open"]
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


def with_status(records: pd.DataFrame, timezone: str, sustained_minutes: float) -> pd.DataFrame:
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
    records = frames.raise_flag(
        records, Flag.DURATION_DISAGREES, abs(stated_h - elapsed_h) > _ROUNDING_H
    )
    return records.drop(columns="planned").assign(
        duration_h=duration_h,
        open=is_open,
        status=categorical([SUSTAINED, MOMENTARY, PLANNED], status),
        start_local=start_local,
        year=np.where(months < 0, np.nan, months // 12).astype(np.float32),
    )


def with_one_spelling(records: pd.DataFrame) -> pd.DataFrame:
    """Causes and factors that differ only in case or spacing become one. Assets stay as typed."""
    names = [n for n in frames.stated_columns(records) if frames.is_labels(records[n])]
    return records.assign(**{n: one_spelling(records[n]) for n in names if n != "asset"})


def like_a_neighbour(values: np.ndarray) -> np.ndarray:
    """Which values equal the one before or after them."""
    same = values[1:] == values[:-1]
    found = np.zeros(len(values), bool)
    found[1:] |= same
    found[:-1] |= same
    return found


def _time_order(records: pd.DataFrame) -> np.ndarray:
    """Positions by start, ties broken by content, so that the order of rows and files is lost."""
    start = records["start"].dt.tz_localize(None).to_numpy().view(np.int64)
    order = np.argsort(start, kind="stable")
    tied = np.flatnonzero(like_a_neighbour(start[order]))
    rows = order[tied]
    ties = records[["source", "id", "content"]].take(rows)
    keys = (ties["content"], hashing.hash_values(ties["id"]), ties["source"].cat.codes, start[rows])
    order[tied] = rows[np.lexsort(keys)]
    return order


def _overlapping(events: pd.DataFrame) -> np.ndarray:
    """Failures that share some time with another of their asset. Needs time order."""
    codes = events["asset"].cat.codes.to_numpy()
    rows = np.flatnonzero((events["status"] == SUSTAINED).to_numpy() & (codes >= 0))
    found = np.zeros(len(events), bool)
    if len(rows) < 2:
        return found
    start_s = as_seconds(events["start"])
    start_s -= start_s[0]
    span_s = start_s[-1] + 2
    hours = np.where(events["open"], np.inf, np.nan_to_num(events["duration_h"]))
    end_s = np.minimum(start_s + (hours * 3600).round(), span_s - 1)
    rows = rows[np.argsort(codes[rows], kind="stable")]
    # Each asset gets its own stretch of one long time line, so that one running maximum serves.
    shift_s = codes[rows] * span_s
    start_s, end_s = start_s[rows] + shift_s, end_s[rows] + shift_s
    found[rows[1:][start_s[1:] < np.maximum.accumulate(end_s)[:-1]]] = True
    found[rows[:-1][end_s[:-1] > start_s[1:]]] = True
    return found


def in_time_order(records: pd.DataFrame, valid: np.ndarray) -> pd.DataFrame:
    """The valid records by their start, those that overlap flagged."""
    order = _time_order(records)
    rows = order[valid[order]]
    kept = frames.by_column(lambda name: records[name].array.take(rows), records.columns)
    return frames.raise_flag(kept, Flag.OVERLAP, _overlapping(kept))


def published_form(events: pd.DataFrame) -> pd.DataFrame:
    """The columns of events.parquet, flags in words."""
    hidden = {"content", "start_text"}
    rest = sorted(set(events.columns) - set(LEADING) - hidden)
    flags = frames.flags_as_text(events["flags"])
    return events[[*LEADING, *rest]].assign(flags=flags, year=events["year"].astype(np.int16))


def counted(events: pd.DataFrame) -> pd.Series:
    """Which events are failures of the period."""
    return (events["status"] == SUSTAINED) & events["in_period"]


def tally(events: pd.DataFrame) -> dict[str, dict[str, int]]:
    """How many events there are of each status, and how many carry each flag."""
    inside = events["in_period"]
    statuses = counts_by_label(events["status"][inside])
    failures = counted(events)
    unknown = failures & events["duration_h"].isna() & ~events["open"]
    by_value = np.bincount(events["flags"].to_numpy())
    values = np.arange(len(by_value))
    flagged = {
        text: int(by_value[values & flag > 0].sum()) for flag, text in frames.FLAG_TEXT.items()
    }
    return {
        "counts": {
            "records": len(events),
            "outside_period": int((~inside).sum()),
            **{status: statuses.get(status, 0) for status in (SUSTAINED, MOMENTARY, PLANNED)},
            "open": int((failures & events["open"]).sum()),
            "unknown_length": int(unknown.sum()),
        },
        "flags": {text: number for text, number in flagged.items() if number},
    }
