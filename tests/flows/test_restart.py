"""One workspace through the mishaps of a year: a kill, a stop, a lost share and a new name."""

import json
import subprocess
import sys

import httpx
import psutil
import pytest
from servers import http_server
from workbench import Bench, environment, free_port, serving, synthetic_outages, wait_for

from outagebook.workspace.folders import Workspace

pytestmark = pytest.mark.slowest
SLOT = "2011-07-01T06:00:00Z"


def test_no_slot_is_lost_and_no_deployment_is_left_behind(tmp_path, prefect_home):
    outages = synthetic_outages([2010, 2011])
    doubtful = outages.assign(Remark=["cancelled" if n % 5 == 0 else "" for n in outages.index])
    bench = Bench.create(tmp_path / "grid").fill(
        doubtful, group_by=None, notify={"webhook": "${HOOK}"}
    )
    port, subjects = free_port(), []
    api = httpx.Client(base_url=f"http://127.0.0.1:{port}/api", timeout=60, trust_env=False)

    def find(what):
        return api.post(f"/{what}/filter").raise_for_status().json()

    def states():
        return sorted(r["state_type"] for r in find("flow_runs") if not r["auto_scheduled"])

    def trigger():
        (monthly,) = [
            found["id"] for found in find("deployments") if found["name"].endswith("monthly")
        ]
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": SLOT}}
        url = f"/deployments/{monthly}/create_flow_run"
        wait_for(lambda: api.post(url, json={"state": state}).is_success)  # it may be busy

    def hear(request):
        subjects.append(json.loads(request.body)["subject"].partition(": ")[2])
        return 200, b""

    with http_server(hear) as hook:
        variables = {"HOOK": f"http://{hook}/", "PREFECT_HOME": prefect_home()}
        options = ["--port", str(port)]
        with Workspace(bench.root).locked():  # holds each run under way
            command = [sys.executable, "-m", "outagebook", "serve", "-w", bench.root, *options]
            with subprocess.Popen(
                command, env=environment(**variables), stdout=subprocess.PIPE, text=True
            ) as serve:
                try:
                    assert any("Ctrl+C" in line for line in serve.stdout)
                    trigger()
                    wait_for(lambda: states() == ["RUNNING"])
                    children = psutil.Process(serve.pid).children()
                finally:
                    serve.kill()
            (server,) = [c for c in children if "outagebook.flows.guard" in c.cmdline()]
            for child in set(children) - {server}:
                child.kill()
            # The server ends by itself, and so frees the port.
            wait_for(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE)

            with serving(bench.root, *options, **variables):
                wait_for(lambda: states() == ["CRASHED", "RUNNING"])
                assert subjects == ["a run was cut short"]

        with serving(bench.root, *options, **variables):
            wait_for(lambda: states() == ["COMPLETED", "CRASHED", "CRASHED"])
            assert subjects.count("a run was cut short") == 2
            assert "v0001 is provisional" in subjects
            assert bench.manifest()["period"]["last"] == "2011-06-30"
            waiting = [r for r in find("flow_runs") if r["state_type"] == "SCHEDULED"]
            assert len({(r["deployment_id"], r["expected_start_time"]) for r in waiting}) == len(
                waiting
            )

            renamed = bench.root.rename(tmp_path / "east")  # to `serve`, the share has dropped out
            trigger()
            wait_for(lambda: subjects[-1] == "the run failed")
            wait_for(lambda: "FAILED" in states())

        with serving(renamed, *options, **variables):
            assert [found["name"][:5] for found in find("deployments")] == ["east-", "east-"]
