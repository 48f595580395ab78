"""Read a state estimator's run log, and count the events in it."""

from dataclasses import dataclass

from outagebook.errors import InputError
from outagebook.studies.estimator.run_counts import Window, pooled, windows
from outagebook.studies.estimator.spec import EstimatorSpec
from outagebook.studies.faulttree.tree import some_of
from outagebook.studies.files import LogSpec
from outagebook.studies.outcome import StudyContext


@dataclass(frozen=True)
class RunLog:
    """The event counts of a log, in total and, if it has times, for each window."""

    whole: Window
    windows: list[Window]
    empty_cells: int
    timeless_runs: int = 0
    repeated_times: int = 0

    @property
    def usable(self) -> list[Window]:
        """The windows in which every event was recorded."""
        return [window for window in self.windows if all(window.recorded.values())]

    @property
    def latest(self) -> Window:
        """The last usable window that is complete; failing that, the whole log."""
        return next((window for window in reversed(self.usable) if window.complete), self.whole)


def read_runs(spec: EstimatorSpec, log: LogSpec, context: StudyContext) -> RunLog:
    """Read the study's log; raise InputError if an event's column is missing or empty."""
    logged = {name: event for name, event in spec.events.items() if event.column is not None}
    columns = list(dict.fromkeys(str(event.column) for event in logged.values()))
    frame = context.read_log(
        context.locate(log.path), columns, timezone=log.timezone, day_first=log.day_first
    )
    if absent := [name for name in columns if name not in frame]:
        raise InputError(
            f"{log.path}: has no column {some_of(absent)}. Check the header against each "
            f"'column' in {context.shown}."
        )
    if empty := [name for name in columns if frame[name].isna().all()]:
        raise InputError(f"{log.path}: has no value under {some_of(empty)}. Add a row per run.")
    flags = frame[[]].copy()
    for name, event in logged.items():
        cells = frame[event.column]
        flags[name] = (cells > event.above).astype(float).where(cells.notna())
    empty_cells = int(frame[columns].isna().to_numpy().sum())
    if "time" not in frame or frame["time"].isna().all():
        return RunLog(pooled(flags), [], empty_cells)
    return RunLog(
        pooled(flags),
        windows(flags, frame["time"], log.timezone, spec.window_h, spec.run_interval_s),
        empty_cells,
        timeless_runs=int(frame["time"].isna().sum()),
        repeated_times=int(frame["time"].dropna().duplicated().sum()),
    )
