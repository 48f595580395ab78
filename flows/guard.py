"""Prefect's server, guarded against requests from other web sites.

It is started as `python -m outagebook.flows.guard HOST PORT NAME...`.
Its API can run code, and by itself answers any web page that the user's browser has open.
"""

import gc
import ipaddress
import os
import signal
import sys
import threading
from collections.abc import Collection
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send


def _is_own_name(host: str, names: Collection[str]) -> bool:
    """Any site can point a name of its own at this machine; none can own an address."""
    with suppress(ValueError):
        name = urlsplit(f"//{host}").hostname or ""
        return name in {"localhost", *names} or bool(ipaddress.ip_address(name))
    return False


def _is_own_page(headers: Headers) -> bool:
    """Programs send no Origin. Behind a proxy that rewrites Host, the browser's word counts."""
    if "origin" not in headers or headers.get("sec-fetch-site") == "same-origin":
        return True
    return headers["origin"].partition("://")[2] == headers.get("host")


def guarded(app: ASGIApp, names: Collection[str], has_password: bool) -> ASGIApp:
    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            headers = Headers(scope=scope)
            is_named = has_password or _is_own_name(headers.get("host", "localhost"), names)
            if not (is_named and _is_own_page(headers)):
                if scope["type"] == "websocket":
                    return await send({"type": "websocket.close"})
                refusal = PlainTextResponse("Refused: the request is from another site.", 403)
                return await refusal(scope, receive, send)
        return await app(scope, receive, send)

    return guard


def _stop_with_parent() -> None:
    """The pipe closes when outagebook ends, even by a kill. A server left would hold the port."""
    # Moved off the standard input, where on Windows a waiting read would block imports.
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    while os.read(pipe, 1):
        pass
    signal.raise_signal(signal.SIGTERM)


def main(host: str, port: str, *names: str) -> None:
    gc.set_threshold(200_000)  # as in the command: the start makes millions of lasting objects
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    settings = get_current_settings().server.api
    app = create_app(final=True)
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    uvicorn.run(
        guarded(app, names, bool(settings.auth_string)),
        host=host,
        port=int(port),
        log_level="warning",
        timeout_keep_alive=settings.keepalive_timeout,
        timeout_graceful_shutdown=5,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
