"""outagebook against the hand-written script, whole processes side by side.

    python benchmarks/pipeline.py [--records 10000000]

Prints the table of docs/performance.md. It takes about 10 minutes and 8 GB of disk.
"""

import argparse
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import kernels
import numpy as np
import pandas as pd
import psutil
from synthetic_archive import YEARS, write_archive, write_outages

SCRIPTS = Path(sys.executable).parent
OUTAGEBOOK, DVC = (shutil.which(name, path=SCRIPTS) for name in ("outagebook", "dvc"))
RUN = [OUTAGEBOOK, "run", "--no-prefect"]
BASELINE = Path(__file__).resolve().with_name("baseline.py")
PARAMS = """\
sources: [{name: grid, path: data/incoming/outages_*.csv}]
register: {path: data/incoming/lines.csv}
group_by: voltage_kv
factors: [cause]
report: {synthetic: true}
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    printed: str


def measure(command: list, folder: Path, **variables: str) -> Cost:
    """Wall time, and peak memory sampled 50 times a second."""
    with tempfile.TemporaryFile("w+") as output:
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            command, cwd=folder, stdout=output, stderr=output, env=os.environ | variables
        )
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02 if time.perf_counter() - began > 3 else 0.003)
        seconds = time.perf_counter() - began
        output.seek(0)
        printed = output.read()
    if process.returncode:
        sys.exit(f"{command} failed:\n{printed}")
    return Cost(seconds, peak / 1e6, printed)


def typical_s(command: list, folder: Path) -> float:
    return statistics.median(measure(command, folder).seconds for _ in range(7))


def workspace(folder: Path, archive: Path) -> Path:
    subprocess.run([OUTAGEBOOK, "init", folder], check=True, capture_output=True)
    shutil.copytree(archive, folder / "data" / "incoming", dirs_exist_ok=True)
    (folder / "params.yaml").write_text(PARAMS)
    return folder


def check_same_figures(script: Cost, folder: Path) -> None:
    """A faster answer is worth nothing unless it is the same answer."""
    tables = folder / "reports" / "v0001" / "tables"
    fits, models, pairs = (
        pd.read_csv(tables / f"{n}.csv") for n in ("fits", "models", "homogeneity")
    )
    fits, last = fits.set_index("group"), models.groupby("group").last()
    t = pairs[pairs["group"] == "all"].set_index(["a", "b"])["t"]
    lines = [line.split("\t") for line in script.printed.splitlines()]
    assert {line[0] for line in lines} == {"t", "group"}, script.printed
    for kind, *cells in lines:
        if kind == "t":
            np.testing.assert_allclose(t[cells[0], cells[1]], float(cells[2]), atol=1e-6)
        elif kind == "group":
            group = f"voltage_kv={cells[0]}"
            ours = [
                *fits.loc[group, ["median_h", "sigma_ln", "kolmogorov_d"]],
                last["spectral_radius"][group],
            ]
            np.testing.assert_allclose(ours, [*map(float, cells[1:])], rtol=1e-6)


def row(case: str, ours: float, other: float, unit: str, limit: float) -> None:
    verdict = "met" if ours / other <= limit else "**missed**"
    print(
        f"| {case} | {ours:,.2f} {unit} | {other:,.2f} {unit} | {ours / other:.3g} | "
        f"{limit:.3g} | {verdict} |",
        flush=True,
    )


def first_run(root: Path, records: int) -> tuple[Cost, Cost, Path]:
    write_archive(archive := root / f"archive{records}", records)
    script = measure([sys.executable, BASELINE, archive], root)
    folder = workspace(root / f"workspace{records}", archive)
    ours = measure(RUN, folder)
    check_same_figures(script, folder)
    print(ours.printed.partition("\n\n")[0], file=sys.stderr)
    return ours, script, folder


def with_prefect_s(root: Path, archive: Path) -> float:
    os.environ["PREFECT_HOME"] = str(root / "prefect")
    from outagebook.flows.server import own_server

    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with own_server("127.0.0.1", port, root / "server.log") as api_url:
        time.sleep(10)  # its services are still starting
        return measure(
            [OUTAGEBOOK, "run"], workspace(root / "flow", archive), PREFECT_API_URL=api_url
        ).seconds


def main(large: int) -> None:
    small = large // 10
    print("| Case | outagebook | Compared with | Ratio | Target | |\n|---|--:|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        first_run(root, 2000)  # compiles and caches the libraries for both sides
        less, script, _ = first_run(root, small)
        row(f"First run, {small:,} records; the script", less.seconds, script.seconds, "s", 2)
        flow_s = with_prefect_s(root, root / f"archive{small}")
        row("The same on a running Prefect server; `--no-prefect`", flow_s, less.seconds, "s", 1.3)
        more, script, folder = first_run(root, large)
        row(f"First run, {large:,} records; the script", more.seconds, script.seconds, "s", 1)
        row("Its peak memory; the script's", more.megabytes / 1e3, script.megabytes / 1e3, "GB", 2)
        row("Ten times the records, time", more.seconds, less.seconds, "s", 11)
        row("Ten times the records, memory", more.megabytes / 1e3, less.megabytes / 1e3, "GB", 11)

        month = folder / "data" / "incoming" / f"outages_{YEARS.stop}.csv"
        write_outages(month, f"{YEARS.stop}-01-01", 31, large // len(YEARS) // 12)
        added = measure(RUN, folder)
        row("One more month's file; the first run", added.seconds, more.seconds, "s", 0.5)
        with (folder / "data" / "corrections.csv").open("a") as corrections:
            corrections.write("grid,2015-7,duration_min,45,a trial,benchmark\n")
        corrected = measure(RUN, folder)
        row("One corrected record; the first run", corrected.seconds, more.seconds, "s", 0.5)
        print(corrected.printed.partition("\n\n")[0], file=sys.stderr)
        row(
            "Nothing changed; `dvc status`",
            typical_s(RUN, folder),
            typical_s([DVC, "status"], folder),
            "s",
            2,
        )
        imports_s = typical_s([sys.executable, "-c", "import pandas, scipy.stats"], root)
        row(
            "`--help`; `import pandas, scipy.stats`",
            typical_s([OUTAGEBOOK, "--help"], root),
            imports_s,
            "s",
            1 / 3,
        )
    for case, timing in [
        ("1,000 censored fits of 1,000; SciPy's fit", kernels.time_lognormal_fits()),
        ("Rolling A_k of 1,000 series; AutoReg", kernels.time_rolling_models()),
    ]:
        row(case, timing.ours_s, timing.baseline_s, "s", 1 / 30)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=10_000_000, help="of the larger archive")
    main(parser.parse_args().records)
