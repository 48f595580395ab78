"""Starting a run, and following it."""

from fastapi import APIRouter, Request, Response

from outagebook.web.desk import AtDesk, Text
from outagebook.web.rendering import done, page
from outagebook.workspace.inventory import changed_since, has_outages
from outagebook.workspace.versions import latest_standing

router = APIRouter(prefix="/run")
_STAGES = {
    "prefect": "Reach Prefect",
    "settings": "Check the settings",
    "pull": "Copy the files",
    "read": "Read them",
    "validate": "Check and correct the records",
    "homogeneity": "Compare causes and seasons",
    "lognormal": "Fit the restoration times",
    "frequency": "Count failures and work out rates",
    "identify": "Model the trend, and forecast",
    "studies": "Do the studies",
    "report": "Write the report",
    "publish": "Publish the version",
}


@router.get("")
def show_run(request: Request, desk: AtDesk) -> Response:
    if desk.is_running:
        return page(request, "run.html", is_going=True, run=desk.run, STAGES=_STAGES)
    latest = latest_standing(desk.workspace)
    zones = {source.timezone for source in desk.workspace.settings().sources}
    is_current = desk.run_stamp == desk.stamp()  # or else its outcome is stale news
    return page(
        request,
        "run.html",
        is_going=False,
        run=desk.run if is_current else None,
        STAGES=_STAGES,
        has_outages=has_outages(desk.workspace),
        zone=zones.pop() if len(zones) == 1 else None,
        latest=latest,
        has_changed=bool(latest and changed_since(desk.workspace, latest)),
    )


@router.post("")
def start_run(desk: AtDesk, note: Text = "") -> Response:
    desk.start_run(note.strip())
    return done("/run")
