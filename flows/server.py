"""Reaching a Prefect server, or starting one."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from outagebook.errors import InputError

# The first start also makes the database, which takes long on a slow disk.
START_TIMEOUT_S = 180


def configured_api() -> str | None:
    """The server that the user named, in PREFECT_API_URL or a Prefect profile, once it answers."""
    if not (url := get_current_settings().api.url):
        return None
    try:
        with get_client(sync_client=True) as client:
            fault: object = client.api_healthcheck()
            if fault is None:
                client.read_flows(limit=1)
    except httpx.HTTPStatusError as error:
        fault = f"status {error.response.status_code}; is PREFECT_API_AUTH_STRING right?"
    if fault:
        raise InputError(
            f"The Prefect server in PREFECT_API_URL does not answer ({fault}). Start it, unset "
            "the variable, or use `outagebook run --no-prefect`."
        )
    return url


def answers(api_url: str) -> bool:
    try:
        return httpx.get(f"{api_url}/health", timeout=3, trust_env=False).status_code == 200
    except httpx.HTTPError:
        return False


@contextmanager
def using(api_url: str) -> Iterator[None]:
    with temporary_settings({PREFECT_API_URL: api_url}):
        yield


@contextmanager
def temporary_server() -> Iterator[str]:
    """Prefect's own, on the same database that `serve` shows."""
    from prefect.server.api.server import SubprocessASGIServer

    server = SubprocessASGIServer()
    try:
        try:
            server.start(timeout=START_TIMEOUT_S)
        except RuntimeError as error:
            raise InputError(f"Prefect did not start ({error}). Use --no-prefect.") from None
        yield server.api_url
    finally:
        server.stop()


def reachable_name(host: str) -> str:
    """A name for URLs: an address that means "every interface" cannot be visited."""
    return "127.0.0.1" if host == "0.0.0.0" else host


def _check_port_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}:{port} ({error.strerror}). Choose another with --port, or "
            "set PREFECT_API_URL to join a Prefect server that runs there."
        ) from None


@contextmanager
def own_server(host: str, port: int, log: Path) -> Iterator[str]:
    """A Prefect server with its UI, for as long as the block lasts."""
    _check_port_free(host, port)
    api_url = f"http://{reachable_name(host)}:{port}/api"
    command = [
        sys.executable,
        "-m",
        "prefect",
        "server",
        "start",
        "--host",
        host,
        "--port",
        str(port),
    ]
    environment = {
        **os.environ,
        "PREFECT_API_URL": api_url,
        "PREFECT_SERVER_UI_API_URL": "/api",  # right under whatever name a browser uses
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    }
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + START_TIMEOUT_S
        while not answers(api_url):
            if process.poll() is not None or time.monotonic() > deadline:
                raise InputError(f"The Prefect server did not start. Its log is {log}.")
            time.sleep(0.25)
        yield api_url
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
