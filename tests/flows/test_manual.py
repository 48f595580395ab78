"""What needs no Prefect server. A run on a temporary one is in workspace/test_pipeline.py."""

import asyncio
import datetime as dt

import httpx
import pytest
from starlette.responses import PlainTextResponse
from workbench import command, free_port

from outagebook.flows.guard import guarded
from outagebook.flows.periods import period_end


def test_a_server_that_does_not_answer_is_a_message(bench):
    url = f"http://127.0.0.1:{free_port()}/api"
    done = command("outagebook", "run", "-w", bench.root, expect=2, PREFECT_API_URL=url)
    assert "does not answer" in done.err and "Traceback" not in done.err


def test_serve_will_not_leave_loopback_without_a_password(bench):
    done = command("outagebook", "serve", "-w", bench.root, "--host", "0.0.0.0", expect=2)
    assert "PREFECT_SERVER_API_AUTH_STRING" in done.err


@pytest.mark.parametrize(
    ("cadence", "scheduled", "zone", "last"),
    [
        ("monthly", "2024-03-01T06:00Z", "UTC", "2024-02-29"),
        ("monthly", "2024-01-01T03:00Z", "America/Chicago", "2023-11-30"),  # still December there
        ("yearly", "2024-01-15T06:00Z", "UTC", "2023-12-31"),
        ("yearly", "2023-12-31T21:00Z", "Asia/Tokyo", "2023-12-31"),
    ],
)
def test_the_period_comes_from_the_scheduled_time(cadence, scheduled, zone, last):
    assert str(period_end(cadence, dt.datetime.fromisoformat(scheduled), zone)) == last


@pytest.mark.parametrize(
    ("host", "status"),
    [("127.0.0.1:4200", 200), ("localhost", 200), ("grid.invalid", 200), ("other.invalid", 403)],
)
def test_without_a_password_the_api_answers_only_under_its_own_names(host, status):
    app = guarded(PlainTextResponse("the API"), ["grid.invalid"], has_password=False)
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app))
    assert asyncio.run(client.get(f"http://{host}/api")).status_code == status
