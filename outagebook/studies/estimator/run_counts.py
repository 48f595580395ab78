"""Count how often each event occurred in a state estimator's runs, by time window."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Window:
    """The runs of one period.

    Attributes
    ----------
    start, end : local times in ISO form; None if the log has no times.
    complete : whether the log reaches both ends of the period.
    struck, recorded : by event, the runs in which it occurred and those whose cell is not empty.
    """

    start: str | None
    end: str | None
    runs: int
    complete: bool
    struck: Mapping[str, int]
    recorded: Mapping[str, int]

    def shares(self) -> dict[str, float]:
        """Return each event's probability (Kolosok, Korkina and Tikhonov, 2018, eq. 5, 7, 8)."""
        return {name: count / self.recorded[name] for name, count in self.struck.items()}


def pooled(flags: pd.DataFrame) -> Window:
    """Count all runs as one window. `flags` has a column per event: 1, 0, or NaN if unknown."""
    return Window(None, None, len(flags), True, _counts(flags.sum()), _counts(flags.count()))


def windows(
    flags: pd.DataFrame, times: pd.Series, timezone: str, window_h: int, run_interval_s: float
) -> list[Window]:
    """Count events in windows that start at local midnight and every `window_h` hours after.

    Parameters
    ----------
    flags : DataFrame
        As for `pooled`.
    times : Series
        When each run began, with a time zone. Runs without a time are left out.
    timezone : str
        Whose clock the windows follow.
    window_h : int
        A divisor of 24.
    run_interval_s : float
        The usual time between runs.

    Returns
    -------
    list of Window
        In order of time; only those with a run.
    """
    local = times.dt.tz_convert(timezone).dt.tz_localize(None)
    length = pd.Timedelta(hours=window_h)
    # Half an interval more than one, as runs do not start on the second.
    slack = pd.Timedelta(seconds=1.5 * run_interval_s)
    first, last = local.min() - slack, local.max() + slack
    groups = flags.groupby(local.dt.floor(length))
    struck, recorded = groups.sum(), groups.count()
    return [
        Window(
            start.isoformat(timespec="minutes"),
            (start + length).isoformat(timespec="minutes"),
            int(runs),
            bool(first <= start and start + length <= last),
            _counts(struck.loc[start]),
            _counts(recorded.loc[start]),
        )
        for start, runs in groups.size().items()
    ]


def _counts(row: pd.Series) -> dict[str, int]:
    return {str(name): int(count) for name, count in row.items()}
