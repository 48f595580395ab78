"""The published versions over HTTP, and nothing else of the workspace."""

import base64
import hmac
import ipaddress
import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from outagebook.errors import InputError, OutagebookError
from outagebook.report.page import render_index, with_marks
from outagebook.workspace.files import ON_WINDOWS
from outagebook.workspace.folders import Workspace
from outagebook.workspace.versions import MANIFEST, Version, latest_standing, list_versions

_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".csv": "text/csv; charset=utf-8",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def _published_file(workspace: Workspace, path: str) -> Path | None:
    """The request is only looked up in manifests, never joined to a folder."""
    name, _, inside = path.removeprefix("/").partition("/")
    if path.endswith("/"):
        inside += "report.html"
    for version in list_versions(workspace):
        with suppress(OutagebookError):
            if version.name == name and inside in {*version.manifest["outputs"], MANIFEST}:
                file = version.folder / inside
                inward = file.resolve().is_relative_to(workspace.reports.resolve() / name)
                return file if inward and file.is_file() else None
    return None


def _index(workspace: Workspace) -> str:
    report = {"title": "Reliability reports", "organisation": "", "synthetic": False}
    readable: list[Version] = []
    for version in list_versions(workspace):
        with suppress(OutagebookError):
            report = version.manifest["settings"]["report"]
            readable.insert(0, version)
    return render_index(report, readable)


class _Server(ThreadingHTTPServer):
    # On Windows this would let a second server take a port that is in use.
    allow_reuse_address = not ON_WINDOWS
    workspace: Workspace
    authorization: bytes | None
    public_name: str | None

    def handle_error(self, *_: Any) -> None:
        """A reader who closes the connection is nothing to report."""


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 60

    def log_message(self, *_: Any) -> None:
        pass

    def _head(self, status: HTTPStatus, length: int = 0, **headers: str) -> None:
        self.send_response(status)
        always = {"Content_Length": str(length), "X_Content_Type_Options": "nosniff"}
        for name, value in (always | headers).items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()

    def _is_allowed(self) -> bool:
        expected = self.server.authorization
        if expected and not hmac.compare_digest(
            self.headers.get("Authorization", "").encode(), expected
        ):
            self._head(HTTPStatus.UNAUTHORIZED, WWW_Authenticate='Basic realm="outagebook"')
            return False
        # Without a password, a web page could reach loopback under a name of its own.
        host = urlsplit(f"//{self.headers.get('Host', 'localhost')}").hostname or ""
        if not expected and not is_loopback(host) and host != self.server.public_name:
            self.send_error(HTTPStatus.FORBIDDEN)
            return False
        return True

    def _send_page(self, page: str) -> None:
        content = page.encode()
        # A page from a browser's cache would hide a withdrawal.
        self._head(
            HTTPStatus.OK, len(content), Content_Type=_TYPES[".html"], Cache_Control="no-cache"
        )
        self.wfile.write(content if self.command == "GET" else b"")

    def do_GET(self) -> None:
        try:
            if self._is_allowed():
                self._answer()
        except OutagebookError as error:
            self.send_error(HTTPStatus.INTERNAL_SERVER_ERROR, explain=str(error))

    def _answer(self) -> None:
        route, _, query = self.path.partition("?")
        workspace, path = self.server.workspace, unquote(route)
        file = _published_file(workspace, path)
        if path == "/":
            self._send_page(_index(workspace))
        elif path == "/latest" and (latest := latest_standing(workspace)):
            self._head(HTTPStatus.FOUND, Location=f"{latest.name}/report.html")
        elif file and file.name == "report.html":
            page, marks = file.read_bytes().decode(errors="replace"), Version(file.parent).marks
            self._send_page(with_marks(page, marks) if marks and query != "as-published" else page)
        elif file:
            kind = _TYPES.get(file.suffix, "application/octet-stream")
            self._head(HTTPStatus.OK, file.stat().st_size, Content_Type=kind)
            if self.command == "GET":
                with file.open("rb") as content:
                    shutil.copyfileobj(content, self.wfile)
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    do_HEAD = do_GET


@contextmanager
def report_server(
    workspace: Workspace, host: str, ports: Sequence[int], credentials: str | None
) -> Iterator[int]:
    """Serve on the first free one of `ports` (0 is any) while the block lasts; gives the port."""
    for port in ports:
        with suppress(OSError):
            server = _Server((host, port), _Handler)
            break
    else:
        raise InputError(f"Cannot listen on {host}:{ports[0]}. Choose another with --reports-port.")
    server.workspace = workspace
    server.authorization = (
        b"Basic " + base64.b64encode(credentials.encode()) if credentials else None
    )
    server.public_name = urlsplit(workspace.settings().serve.reports_url or "").hostname
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield server.server_port
    finally:
        server.shutdown()
        server.server_close()
