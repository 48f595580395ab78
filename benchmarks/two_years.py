"""Play months of synthetic deliveries with random faults, as an unattended workspace meets them.

    python benchmarks/two_years.py [MONTHS] [SEED]

Files come late, are cut or vanish; runs are killed; the backup's remote is damaged. Every version
must have the true count of failures, or be provisional and notified. At the end every version must
restore and reproduce.
"""

import json
import os
import random
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
from commands import Command, import_once

from outagebook.flows.server import temporary_server

FAULTS = ["late", "vanished", "damaged remote", "cut", "killed", "cut within a line", None, None]
PARAMS = "sources: [{name: grid, path: data/incoming}]\nnotify: {webhook: '${HOOK}'}\n"
FIRST_MONTH = pd.Period("2020-01", "M")
EARLIER_MONTHS = 3


class Webhook(BaseHTTPRequestHandler):
    told: list[str] = []  # noqa: RUF012 - the server makes a handler for each request

    def do_POST(self) -> None:
        self.told.append(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["body"])
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_: object) -> None:
        pass


@dataclass
class Utility:
    """`files` are the deliveries as they should be, and `run_s` is how long the last run took."""

    folder: Path
    rng: random.Random
    files: dict[str, list[str]] = field(default_factory=dict)
    run_s: float = 0

    def call(self, *arguments: object) -> str:
        """What the command printed if it failed, else ''."""
        command = Command(self.folder, *arguments)
        return command.printed or "it died" if command.status() else ""

    def record(self, month: pd.Period) -> None:
        minutes = sorted(self.rng.sample(range(28 * 1440), self.rng.randint(20, 40)))
        starts = month.start_time + pd.to_timedelta(minutes, "min")
        rows = [
            f"{month}-{n},{start},{start + pd.Timedelta(hours=2)}\n"
            for n, start in enumerate(starts)
        ]
        self.files[f"{month}.csv"] = ["id,start,end\n", *rows]

    def deliver(self, fault: str | None) -> None:
        """Put last month's fault right, and make this month's."""
        incoming, names = self.folder / "data" / "incoming", list(self.files)
        for name, lines in self.files.items():
            (incoming / name).write_text("".join(lines))
        # Only what a version has held can be known to be lost.
        earlier = self.rng.choice(names[:EARLIER_MONTHS] + self.published_files())
        if fault in {"late", "vanished"}:
            (incoming / (names[-1] if fault == "late" else earlier)).unlink()
        elif fault == "cut":
            (incoming / earlier).write_text(
                "".join(self.files[earlier][: -self.rng.randint(1, 15)])
            )
        elif fault == "cut within a line":
            (incoming / names[-1]).write_text("".join(self.files[names[-1]])[:-30])

    def manifests(self) -> list[dict]:
        paths = sorted(self.folder.glob("reports/v*/manifest.json"))
        return [json.loads(path.read_bytes()) for path in paths]

    def published_files(self) -> list[str]:
        return [
            file["name"]
            for file in self.manifests()[-1]["inputs"]["files"]
            if file["part"] == "archive"
        ]


def evaluate(utility: Utility, manifest: dict) -> str:
    """What is wrong with a version just published, or ''."""
    true_count = sum(len(lines) - 1 for lines in utility.files.values())
    if manifest["metrics"]["failures"] == true_count:
        return "provisional without cause" if manifest["provisional"] else ""
    asked = [row["question"] for row in manifest["questions"] if row["weighty"]]
    if not manifest["provisional"]:
        return "a wrong count, and not provisional"
    return "" if all(text in " ".join(Webhook.told) for text in asked) else "nobody was notified"


def play_month(utility: Utility, month: pd.Period, fault: str | None, remote: Path) -> str:
    utility.record(month)
    utility.deliver(fault)
    run, before, told = (
        ["run", "--last", month.end_time.date()],
        len(utility.manifests()),
        len(Webhook.told),
    )
    if fault == "killed":
        Command(utility.folder, *run).kill_after(utility.rng.uniform(0, utility.run_s))
    began = time.monotonic()
    if failure := utility.call(*run):
        refused = fault == "cut within a line" and len(utility.manifests()) == before
        return "" if refused and Webhook.told[told:] else f"the run failed: {failure}"
    if fault != "killed":
        utility.run_s = time.monotonic() - began
    if fault == "damaged remote":
        objects = sorted(path for path in (remote / "files").rglob("*") if path.is_file())
        (damaged := utility.rng.choice(objects)).chmod(0o644)
        damaged.write_bytes(damaged.read_bytes()[:-1])
    if failure := utility.call("backup", remote):
        return f"the backup failed: {failure}"
    return evaluate(utility, utility.manifests()[-1])


def play(root: Path, months: int, seed: int) -> list[str]:
    utility, remote = Utility(root / "grid", random.Random(seed)), root / "remote"
    utility.folder.mkdir()
    utility.call("init", ".")
    (utility.folder / "params.yaml").write_text(PARAMS)
    for month in pd.period_range(FIRST_MONTH, periods=EARLIER_MONTHS):
        utility.record(month)
        (utility.folder / "data/incoming" / f"{month}.csv").write_text(
            "".join(utility.files[f"{month}.csv"])
        )
    if utility.call("run", "--no-prefect") or utility.call("backup", remote):
        return ["the first run failed"]
    # Each kind comes once in turn, so that a short play has faults too; then they come at random.
    faults = [*FAULTS, *utility.rng.choices(FAULTS, k=months)][:months]
    problems = []
    for month, fault in zip(
        pd.period_range(FIRST_MONTH + EARLIER_MONTHS, periods=months), faults, strict=True
    ):
        problem = play_month(utility, month, fault, remote)
        print(f"{month}, {fault or 'no fault'}: {problem or 'as it should be'}", flush=True)
        problems += [problem] if problem else []
    restored = Utility(root / "restored", utility.rng)
    if (
        utility.call("restore", remote, restored.folder)
        or restored.manifests() != utility.manifests()
    ):
        return [*problems, "the backup does not restore"]
    names = [manifest["version"] for manifest in restored.manifests()]
    problems += [f"{name} is not reproduced" for name in names if restored.call("reproduce", name)]
    print(f"{len(names)} versions restored; {len(problems)} problems")
    return problems


def main(months: int = 24, seed: int = 0) -> int:
    import_once("outagebook.flows.manual")
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Webhook) as hook,
        tempfile.TemporaryDirectory() as root,
    ):
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        with temporary_server() as api_url:
            os.environ.update(PREFECT_API_URL=api_url, HOOK=f"http://127.0.0.1:{hook.server_port}")
            problems = play(Path(root), months, seed)
        hook.shutdown()
    print("\n".join(problems))
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
