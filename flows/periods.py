"""The period of a scheduled run."""

import datetime as dt
from zoneinfo import ZoneInfo

from outagebook.analysis.calendar import last_day, month_of, year_bounds, year_of


def period_end(
    cadence: str, scheduled: dt.datetime, timezone: str, first_month: int = 1
) -> dt.date:
    """The last day of the month or year before the scheduled time, however late the run starts."""
    month = month_of(scheduled.astimezone(ZoneInfo(timezone)))
    if cadence == "monthly":
        return last_day(month - 1)
    return year_bounds(year_of(month, first_month) - 1, first_month)[1]
