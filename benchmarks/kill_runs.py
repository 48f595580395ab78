"""Kill runs at random moments, and check that the next run recovers.

    python benchmarks/kill_runs.py [KILLS]

Each trial starts from the example workspace with one version published and one record corrected;
of every five, one from a workspace that has never run and one from tests/fixtures/format-1.zip.
That one is also killed at each step of its migration. After the kill every visible version must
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

from commands import KILLED, Command, import_once

RUN, VERIFY = ["run", "--no-prefect"], ["versions", "--verify"]
FORMAT_1 = Path(__file__).resolve().parents[1] / "tests" / "fixtures" / "format-1.zip"
MIGRATION_STEPS = ("dvc.yaml", "settings.json", "v0003", "LATEST")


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


def trial(start: Path, folder: Path, moment: float | str, expected: dict[str, str]) -> str:
    """What went wrong, or ''. The `moment` is in seconds, or a name that is about to appear."""
    shutil.copytree(start, folder)
    if not isinstance(moment, str):
        Command(folder, *RUN).kill_after(moment)
    elif Command(folder, *RUN, dies_before=moment).status() != KILLED:
        return "the run never got there"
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
        shutil.unpack_archive(FORMAT_1, root / "format-1")
        starts.append(root / "format-1")
        runs.append(undisturbed(root / "format-1", root / "migrated"))
        trials: list[tuple[int, float | str]] = [(2, step) for step in MIGRATION_STEPS[:kills]]
        for number in range(kills):
            ends = runs[which := max(number % 5 - 2, 0)][1]
            # Every stage is as likely as any other, or the short ones would never be hit.
            stage = rng.randrange(len(ends) - 1)
            trials.append((which, round(rng.uniform(ends[stage], ends[stage + 1]), 2)))
        for number, (which, moment) in enumerate(trials):
            fault = trial(starts[which], root / f"trial{number}", moment, runs[which][0])
            print(f"{starts[which].name}, killed at {moment}: {fault or 'recovered'}", flush=True)
            failures += bool(fault)
    print(f"{len(trials) - failures} of {len(trials)} recovered")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 50))
