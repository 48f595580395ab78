"""Listing, comparing, approving and withdrawing versions, and their published files."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Form, HTTPException, Request, Response

from outagebook.errors import OutagebookError
from outagebook.report.changes import change_tables, summary
from outagebook.versions import marking
from outagebook.versions.compare import compare_editions
from outagebook.web.rendering import done, page
from outagebook.web.report_server import published_response
from outagebook.web.state import AtDesk, Text
from outagebook.workspace.versions import Version, find_version, latest_standing, list_versions

router = APIRouter()
_CHANGES_SHOWN = 200
# A report brings its own style and script, and may reach nothing, these pages included.
_REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "form-action 'none'; frame-ancestors 'none'"
)


def _is_readable(version: Version) -> bool:
    with suppress(OutagebookError):
        return bool(version.manifest)
    return False


@router.get("/versions")
def show_versions(request: Request, app_state: AtDesk) -> Response:
    found = list_versions(app_state.workspace)[::-1]
    return page(
        request,
        "versions.html",
        versions=[version for version in found if _is_readable(version)],
        damaged=[version for version in found if not _is_readable(version)],
        latest=latest_standing(app_state.workspace),
    )


@router.get("/compare")
def compare(request: Request, app_state: AtDesk, old: str, new: str) -> Response:
    editions = app_state.edition(old), app_state.edition(new)
    changes = compare_editions(
        app_state.workspace, *editions, app_state.engine.rebuild, _CHANGES_SHOWN
    )
    return page(
        request,
        "compare.html",
        pair=[Version(edition.folder) for edition in editions],
        summary=summary(changes),
        tables=change_tables(changes, _CHANGES_SHOWN),
    )


@router.post("/versions/{name}/approve")
def approve(
    app_state: AtDesk,
    name: str,
    by: Text,
    note: Text = "",
    provisional: Annotated[bool, Form()] = False,
) -> Response:
    with app_state.locked() as workspace:
        version = find_version(workspace, name)
        marking.approve(workspace, version, by, note.strip(), provisional)
    return done(f"/versions/{version.name}", f"{version.name} is approved.")


@router.post("/versions/{name}/withdraw")
def withdraw(app_state: AtDesk, name: str, reason: Text, by: Text = "") -> Response:
    with app_state.locked() as workspace:
        version = find_version(workspace, name, even_deleted=True)
        marking.withdraw(workspace, version, reason, by)
    return done("/versions", f"{version.name} is withdrawn. It stays on record.")


@router.get("/reports/{path:path}")
def published_file(request: Request, app_state: AtDesk, path: str) -> Response:
    if not (response := published_response(app_state.workspace, f"/{path}", request.url.query)):
        raise HTTPException(404)
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    return response
