"""The period of a scheduled run."""

import datetime as dt
from zoneinfo import ZoneInfo


def period_end(cadence: str, scheduled: dt.datetime, timezone: str) -> dt.date:
    """The last day of the month or year before the scheduled time, however late the run starts."""
    local = scheduled.astimezone(ZoneInfo(timezone))
    return dt.date(local.year, local.month if cadence == "monthly" else 1, 1) - dt.timedelta(days=1)
