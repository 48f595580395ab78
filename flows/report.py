"""The flow: each stage of dvc.yaml as a task."""

import datetime as dt
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal

from prefect import flow, get_run_logger, runtime, task
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.states import Completed, Failed, State

from outagebook.errors import OutagebookError
from outagebook.flows import artifacts, notifications
from outagebook.flows.periods import period_end
from outagebook.tasks.runner import Result, Watcher, run_pipeline
from outagebook.tasks.stage import Request
from outagebook.threads import ParallelMap, on_threads
from outagebook.workspace.folders import Workspace
from outagebook.workspace.marks import Kind
from outagebook.workspace.pipeline import Status

_SCHEDULED_WAIT_S = 6 * 3600


@dataclass
class Attended:
    """A run that someone is watching at a terminal: what to show them, and what came of it."""

    watcher: Watcher
    tasks: list[str] = field(default_factory=list)
    result: Result | None = None
    error: BaseException | None = None


# Not a parameter of the flow, because those make the form in the UI.
attended: ContextVar[Attended | None] = ContextVar("attended", default=None)


class _ToRunLog(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._run_logger = get_run_logger()

    def emit(self, record: logging.LogRecord) -> None:
        self._run_logger.log(record.levelno, "%s", record.getMessage())


@contextmanager
def _library_log_in_ui() -> Iterator[None]:
    logger, handler = logging.getLogger("outagebook"), _ToRunLog()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@dataclass
class _Turn:
    name: str
    work: Callable[[], Status]
    status: Status | None = None
    error: OutagebookError | None = None


# Not an argument of the task: Prefect sends those to Dask's workers, and DVC's state cannot go.
_turn: ContextVar[_Turn] = ContextVar("turn")


# Prefect pickles a flow or a task with the globals that it names, and a ContextVar cannot be.
def _current_turn() -> _Turn:
    return _turn.get()


def _person() -> Attended | None:
    return attended.get()


@task(cache_policy=NO_CACHE, persist_result=False)  # DVC alone decides what is stale
def _stage() -> State:
    turn = _current_turn()
    with _library_log_in_ui():
        try:
            turn.status = turn.work()
        except OutagebookError as error:  # the user's to mend: a message, not a traceback
            turn.error = error
            return Failed(message=str(error))
    get_run_logger().info("%s: %s", turn.name, turn.status)
    return Completed(message=str(turn.status))


def _as_task(
    ended: dict[str, State],
    name: str,
    description: str,
    needs: Sequence[str],
    work: Callable[[], Status],
) -> Status:
    """Run `work` as a named task, in this thread, with an edge from each stage that it needs."""
    _turn.set(turn := _Turn(name, work))
    if person := _person():
        person.tasks.append(name)
    named = _stage.with_options(name=name, task_run_name=name, description=description)
    upstream = [ended[need] for need in needs if need in ended]
    state = ended[name] = named(return_state=True, wait_for=upstream)
    if turn.error:
        raise turn.error
    if turn.status is None:
        state.result()  # raises what the task did
    assert turn.status is not None
    return turn.status


def _spread(address: str | None) -> ParallelMap:
    if not address:
        return on_threads
    from outagebook.flows.cluster import on_cluster

    return on_cluster(address)


def _name_run(name: str) -> None:
    with get_client(sync_client=True) as client:
        client.set_flow_run_name(runtime.flow_run.id, name)


def _tell_of_unmet_aims(place: Workspace, result: Result, closes_on: dt.date | None) -> None:
    """A run can end well and still leave undone what it was scheduled for."""
    version, logger = result.version, get_run_logger()
    if version.withdrawal:
        notifications.tell(place, "the result is a withdrawn one", result.unchanged, logger)
    elif closes_on and not any(mark.kind == Kind.CLOSES for mark in version.marks):
        body = (
            f"No version closes the year to {closes_on}: {version.title} ends on "
            f"{version.manifest['period']['last']}. Settle what `outagebook questions` lists, then "
            "start the yearly deployment again."
        )
        notifications.tell(place, "the year stays open", body, logger)


@flow(
    name="outagebook",
    persist_result=False,
    on_failure=[notifications.tell_of_failure],
    on_crashed=[notifications.tell_of_failure],
)
def report_flow(
    workspace: str,
    period: Literal["as in params.yaml", "monthly", "yearly"] = "as in params.yaml",
    first_day: dt.date | None = None,
    last_day: dt.date | None = None,
    note: str = "",
) -> Any:
    """Check the outage archives, rebuild the figures, and publish a version if anything changed.

    Args:
        workspace: The workspace's folder, on the machine that runs the flow.
        period: Where the period ends. Monthly: with the month before the run's scheduled time.
            Yearly: with the year before it. To re-run on corrected data, mend the files or
            data/corrections.csv and start a run; only what the change touches is redone.
        first_day: The first day of a period of your choice. Empty: as in params.yaml.
        last_day: The last day of a period of your choice. It overrules the choice above.
        note: Why this run is made. It is kept with the version.
    """
    person = _person()
    try:
        place = Workspace.at(Path(workspace))
        settings = place.settings()
        notifications.remember(place, settings.notify)
        if period != "as in params.yaml" and not last_day:
            scheduled = runtime.flow_run.scheduled_start_time
            last_day = period_end(
                period, scheduled, settings.schedule.timezone, settings.first_month
            )
        trigger = "manual" if period == "as in params.yaml" else period
        request = Request(first_day, last_day, trigger, note, _spread(settings.dask.address))
        wait_s = 0 if person else _SCHEDULED_WAIT_S
        watcher = person.watcher if person else None
        _name_run(f"{place.root.name}, {trigger}" + (f", to {last_day}" if last_day else ""))
        notifications.expect_news(place)
        result = run_pipeline(place, request, watcher, partial(_as_task, {}), wait_s)
    except (OutagebookError, OSError) as error:
        if person:
            person.error = error
        artifacts.publish_failure(workspace, str(error))
        return Failed(message=str(error))
    if person:
        person.result = result
    version = result.version
    ends = "{first} to {last}".format(**version.manifest["period"])
    _name_run(f"{place.root.name}, {trigger}, {ends}: {version.title}")
    notifications.tell_news(place, version if result.is_new else None)
    _tell_of_unmet_aims(place, result, last_day if period == "yearly" else None)
    artifacts.publish_result(place, result)
    said = (
        f"Published {version.title}."
        if result.is_new
        else f"Nothing changed since {version.title}."
    )
    closing = [mark.sentence for mark in version.marks if mark.kind == Kind.CLOSES]
    return Completed(message=" ".join([said, *closing]))
