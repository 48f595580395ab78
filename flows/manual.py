"""`outagebook run`: the flow, on whichever Prefect server is at hand."""

import time
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogHandler

from outagebook.flows import server
from outagebook.flows.report import Attended, attended, report_flow
from outagebook.tasks.runner import Result, Watcher
from outagebook.tasks.stage import Request
from outagebook.workspace.folders import Workspace

_RECORDING_TIMEOUT_S = 60


def _wait_until_recorded(flow_run_id: UUID, tasks: int) -> None:
    """Task states reach the database after the run; a server stopped too soon would lose them."""
    APILogHandler().flush()
    EventsWorker.drain_all(timeout=_RECORDING_TIMEOUT_S)
    own = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id]))
    deadline = time.monotonic() + _RECORDING_TIMEOUT_S
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            runs = client.read_task_runs(flow_run_filter=own)
            if sum(bool(run.state and run.state.is_final()) for run in runs) >= tasks:
                return
            time.sleep(0.2)


def run_by_hand(workspace: Workspace, request: Request, watcher: Watcher) -> Result:
    person = Attended(watcher)
    attended.set(person)
    with server.at_hand(workspace) as is_temporary:
        state = report_flow(
            str(workspace.root),
            first_day=request.period_first,
            last_day=request.period_last,
            note=request.note,
            return_state=True,
        )
        if is_temporary and state.state_details.flow_run_id:
            _wait_until_recorded(state.state_details.flow_run_id, len(person.tasks))
    if person.error:
        raise person.error
    state.result()  # raises whatever else went wrong
    assert person.result is not None
    return person.result
