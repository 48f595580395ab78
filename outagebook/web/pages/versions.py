"""Listing, comparing, approving and withdrawing versions, and their published files."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Form, HTTPException, Request, Response

from outagebook.audit.compare import compare_editions
from outagebook.errors import OutagebookError
from outagebook.report.changes import change_tables, summary
from outagebook.web.desk import AtDesk, Text
from outagebook.web.rendering import done, page
from outagebook.web.report_server import published_response
from outagebook.workspace import marking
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
def show_versions(request: Request, desk: AtDesk) -> Response:
    found = list_versions(desk.workspace)[::-1]
    return page(
        request,
        "versions.html",
        versions=[version for version in found if _is_readable(version)],
        damaged=[version for version in found if not _is_readable(version)],
        latest=latest_standing(desk.workspace),
    )


@router.get("/compare")
def compare(request: Request, desk: AtDesk, old: str, new: str) -> Response:
    editions = desk.edition(old), desk.edition(new)
    changes = compare_editions(desk.workspace, *editions, desk.engine.rebuild, _CHANGES_SHOWN)
    return page(
        request,
        "compare.html",
        pair=[Version(edition.folder) for edition in editions],
        summary=summary(changes),
        tables=change_tables(changes, _CHANGES_SHOWN),
    )


@router.post("/versions/{name}/approve")
def approve(
    desk: AtDesk, name: str, by: Text, note: Text = "", provisional: Annotated[bool, Form()] = False
) -> Response:
    with desk.locked() as workspace:
        version = find_version(workspace, name)
        marking.approve(workspace, version, by, note.strip(), provisional)
    return done(f"/versions/{version.name}", f"{version.name} is approved.")


@router.post("/versions/{name}/withdraw")
def withdraw(desk: AtDesk, name: str, reason: Text, by: Text = "") -> Response:
    with desk.locked() as workspace:
        version = find_version(workspace, name, even_deleted=True)
        marking.withdraw(workspace, version, reason, by)
    return done("/versions", f"{version.name} is withdrawn. It stays on record.")


@router.get("/reports/{path:path}")
def published_file(request: Request, desk: AtDesk, path: str) -> Response:
    if not (response := published_response(desk.workspace, f"/{path}", request.url.query)):
        raise HTTPException(404)
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    return response
