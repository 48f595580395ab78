"""Each record's duration, status (sustained, planned and so on) and year, and their counts."""

from typing import NotRequired, TypedDict

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, flag_where
from outagebook.archive.options import IS_SHED
from outagebook.archive.record_store import as_stored, records_frame
from outagebook.reading.dataframes import kinds_of
from outagebook.store.database import Database

SUSTAINED, MOMENTARY, PLANNED = "sustained", "momentary", "planned"
LOAD_SHEDDING = "load_shedding"
STATUSES = (SUSTAINED, MOMENTARY, PLANNED, LOAD_SHEDDING)
# Half of the last digit of hours that are stated to one decimal.
_DISAGREES = "abs(duration_h - _elapsed_h) > 0.0501"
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


def create_status_view(
    database: Database, records: str, sustained_minutes: float, first_month: int
) -> None:
    """Make the view `with_status`: the parsed `records` with their duration, status and year.

    A stated duration wins over the end minus the start.
    """
    # Published tables list every status, so one that most archives lack is there only if used.
    sheds = IS_SHED in database.arrow(f"FROM {records} LIMIT 0").column_names
    statuses = tuple(sorted(name for name in STATUSES if sheds or name != LOAD_SHEDDING))
    database.execute(f"""
        CREATE TYPE status AS ENUM {statuses};
        CREATE MACRO status_of(is_planned, is_shed, length_s) AS CASE
            WHEN is_planned THEN '{PLANNED}'::status
            {f"WHEN is_shed THEN '{LOAD_SHEDDING}'::status" if sheds else ""}
            WHEN length_s < '{sustained_minutes * 60!r}'::DOUBLE THEN '{MOMENTARY}'::status
            ELSE '{SUSTAINED}'::status END;
        CREATE VIEW with_status AS
        SELECT * EXCLUDE (planned, _elapsed_h, _local) REPLACE (
                coalesce(duration_h, _elapsed_h) AS duration_h,
                coalesce("end", CASE WHEN duration_h >= 0 AND duration_h < {_LONGEST_H}
                    THEN start + (duration_h * 3600)::BIGINT END) AS "end",
                open AND "end" IS NULL AS open,
                flags | {flag_where(Flag.DURATION_DISAGREES, _DISAGREES)} AS flags
            ),
            status_of(
                planned, {IS_SHED if sheds else "false"},
                rint(coalesce(duration_h, _elapsed_h) * 3600 * 1000) / 1000
            ) AS status,
            (year(_local) - (month(_local) < {first_month})::INT)::SMALLINT AS year
        FROM (
            SELECT *, ("end" - start) / 3600 AS _elapsed_h,
                make_timestamp(start_local * 1000000) AS _local
            FROM {records}
        )""")


def with_status(records: pd.DataFrame, timezone: str, sustained_minutes: float) -> pd.DataFrame:
    """The same for a few records in memory, to show how they are understood."""
    with Database() as database:
        database.add_frame("parsed", as_stored(records, timezone))
        create_status_view(database, "parsed", sustained_minutes, 1)
        return records_frame(database.arrow("FROM with_status"), kinds_of(records))


def counted(records: pd.DataFrame) -> pd.Series:
    """Which incidents are failures of the period."""
    return (records["status"] == SUSTAINED) & records["in_period"]


class Counts(TypedDict):
    """How the `records` are accounted for.

    Each is `joined` to an earlier one, or counted as an incident outside the period or by its
    status. `open` and `unknown_length` are among the sustained ones. `load_shedding` is there
    only if there is some.
    """

    records: int
    joined: int
    outside_period: int
    sustained: int
    momentary: int
    planned: int
    load_shedding: NotRequired[int]
    open: int
    unknown_length: int


def count_incidents(records: int, days: pd.DataFrame, forgotten: pd.DataFrame) -> Counts:
    """Count from the incidents' `RecordTable.days`. `forgotten` ones do not count as open."""
    inside, failures, lost = days["in_period"], counted(days), forgotten[counted(forgotten)]

    def total(rows: pd.Series) -> int:
        return int(days["records"][rows].sum())

    unknown = total(failures & ~days["timed"] & ~days["open"])
    counts = Counts(
        records=records,
        joined=records - int(days["records"].sum()),
        outside_period=total(~inside),
        sustained=total(failures),
        momentary=total(inside & (days["status"] == MOMENTARY)),
        planned=total(inside & (days["status"] == PLANNED)),
        open=total(failures & days["open"]) - len(lost),
        unknown_length=unknown + int(lost["duration_h"].isna().sum()),
    )
    if shed := total(inside & (days["status"] == LOAD_SHEDDING)):
        counts["load_shedding"] = shed
    return counts
