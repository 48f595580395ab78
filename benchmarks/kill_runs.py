"""Kill runs at random moments, and check that the next run recovers.

    python benchmarks/kill_runs.py [KILLS]

Each trial starts from the example workspace with one version published and one record corrected
(every fifth from a workspace that has never run). After the kill every visible version must
verify, and the next run must give the tables of an undisturbed one.
"""

import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "outagebook"]
RUN = [*COMMAND, "run", "--no-prefect"]


def call(command: list[str], folder: Path) -> subprocess.CompletedProcess:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def tables(folder: Path) -> dict[str, str]:
    latest = (folder / "reports" / "LATEST").read_text().strip()
    outputs = json.loads((folder / "reports" / latest / "manifest.json").read_bytes())["outputs"]
    return {name: value for name, value in outputs.items() if name.startswith("tables/")}


def undisturbed(start: Path, folder: Path) -> tuple[dict[str, str], list[float]]:
    """The tables, and the moments at which the stages ended."""
    shutil.copytree(start, folder)
    began = time.monotonic()
    with subprocess.Popen(RUN, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        ends = [
            time.monotonic() - began
            for line in process.stdout
            if line[:2] == "  " and line[15:18] in {"ran", "up "}
        ]
    return tables(folder), [0, *ends, time.monotonic() - began]


def trial(start: Path, folder: Path, moment_s: float, expected: dict[str, str]) -> str:
    """What went wrong, or ''."""
    shutil.copytree(start, folder)
    with subprocess.Popen(RUN, cwd=folder, stdout=subprocess.DEVNULL) as process:
        time.sleep(moment_s)
        process.kill()
    for command in ([*COMMAND, "versions", "--verify"], RUN, [*COMMAND, "versions", "--verify"]):
        if (done := call(command, folder)).returncode:
            return f"{command[3]} failed: {done.stderr}"
    if len(list(folder.glob("reports/v*"))) != len(list(start.glob("reports/v*"))) + 1:
        return "a version too many or too few"
    return "" if tables(folder) == expected else "the tables differ"


def main(kills: int) -> int:
    rng, failures = random.Random(0), 0
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        call([*COMMAND, "init", "fresh", "--example"], root).check_returncode()
        starts = [root / "corrected", root / "fresh"]
        runs = [undisturbed(root / "fresh", root / "corrected")]
        with (root / "corrected" / "data" / "corrections.csv").open("a") as corrections:
            corrections.write("grid,SYN-2015-010,drop,,a trial,benchmark\n")
        runs.insert(0, undisturbed(root / "corrected", root / "reference"))
        for number in range(kills):
            which = int(number % 5 == 4)
            expected, ends = runs[which]
            # Every stage is as likely as any other, or the short ones would never be hit.
            stage = rng.randrange(len(ends) - 1)
            moment_s = rng.uniform(ends[stage], ends[stage + 1])
            fault = trial(starts[which], root / f"trial{number}", moment_s, expected)
            print(f"killed at {moment_s:5.2f} s: {fault or 'recovered'}", flush=True)
            failures += bool(fault)
    print(f"{kills - failures} of {kills} recovered")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 50))
