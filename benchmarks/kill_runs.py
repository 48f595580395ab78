"""Kill runs at random moments, and check that the next run recovers.

    python benchmarks/kill_runs.py [KILLS]

Each trial starts from the example workspace with one version published and one record corrected
(every fifth from a workspace that has never run). After the kill every visible version must
verify, and the next run must give the tables of an undisturbed one.
"""

import json
import random
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

from commands import Command, import_once

RUN, VERIFY = ["run", "--no-prefect"], ["versions", "--verify"]


def tables(folder: Path) -> dict[str, str]:
    latest = (folder / "reports" / "LATEST").read_text().strip()
    outputs = json.loads((folder / "reports" / latest / "manifest.json").read_bytes())["outputs"]
    return {name: value for name, value in outputs.items() if name.startswith("tables/")}


def undisturbed(start: Path, folder: Path) -> tuple[dict[str, str], list[float]]:
    """The tables, and the moments at which the stages ended."""
    shutil.copytree(start, folder)
    run, ends = Command(folder, *RUN), []
    began = time.monotonic()
    while run.process.is_alive():
        ended = len(re.findall(r"(?m)^  \w+ +(?:ran|up to date)", run.printed))
        ends += [time.monotonic() - began] * (ended - len(ends))
        time.sleep(0.02)
    return tables(folder), [0, *ends, time.monotonic() - began]


def trial(start: Path, folder: Path, moment_s: float, expected: dict[str, str]) -> str:
    """What went wrong, or ''."""
    shutil.copytree(start, folder)
    Command(folder, *RUN).kill_after(moment_s)
    for arguments in (VERIFY, RUN, VERIFY):
        if (command := Command(folder, *arguments)).status():
            return f"{arguments[0]} failed: {command.printed}"
    if len(list(folder.glob("reports/v*"))) != len(list(start.glob("reports/v*"))) + 1:
        return "a version too many or too few"
    return "" if tables(folder) == expected else "the tables differ"


def main(kills: int) -> int:
    import_once()
    rng, failures = random.Random(0), 0
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        (root / "fresh").mkdir()
        Command(root / "fresh", "init", ".", "--example").status()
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
