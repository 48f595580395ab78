"""Time the study of large synthetic networks against a bare import: python benchmarks/feeders.py

Each case is a fresh `outagebook study --json`, measured in CPU seconds. The targets: 20,000
sections in 200 feeders take at most 3 times ``import pandas, scipy.stats``, and ten times the
feeders at most 12 times as long as that.
"""

import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

REPEATS, IMPORT_TARGET, GROWTH_TARGET = 3, 3, 12
COMPONENTS = """type,rate_per_year,rate_is_per,repair_h,replacement_h,switching_h
line,0.065,km,5,,1
transformer,0.015,unit,200,10,1
"""


def write_network(folder: Path, feeders: int, tees: int) -> Path:
    """Feeders of 3 `tees` + 1 sections: a fused lateral with a transformer at each tee, a
    disconnector in each main section, and a tie to the next feeder at every tenth tee.
    """
    rng = random.Random(1)
    tables = {
        "sections": ["name,from,to,type,length_km"],
        "switches": ["name,kind,section,at_node"],
        "ties": ["name,from,to,switching_h"],
        "loads": ["node,average_mw,customers"],
        "sources": ["node", "bus"],
    }
    for feeder in range(feeders):
        tables["sections"].append(f"M{feeder},bus,N{feeder}-0,line,0.5")
        tables["switches"].append(f"Q{feeder},breaker,M{feeder},bus")
        for tee in range(1, tees + 1):
            at, before = f"{feeder}-{tee}", f"N{feeder}-{tee - 1}"
            tables["sections"] += [
                f"M{at},{before},N{at},line,{rng.uniform(0.1, 1):.3f}",
                f"L{at},N{at},H{at},line,{rng.uniform(0.1, 1):.3f}",
                f"T{at},H{at},P{at},transformer,",
            ]
            tables["switches"] += [f"D{at},disconnector,M{at},{before}", f"F{at},fuse,L{at},N{at}"]
            tables["loads"].append(f"P{at},{rng.random():.3f},{rng.randint(1, 300)}")
            if feeder and tee % 10 == 0:
                tables["ties"].append(f"NO{at},N{at},N{feeder - 1}-{tee},{rng.uniform(1, 2):.2f}")
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", "utf-8")
    (folder / "components.csv").write_text(COMPONENTS, "utf-8")
    (folder / "study.yaml").write_text("kind: feeders\ntables: .\nfuse_success: 0.9\n", "utf-8")
    return folder / "study.yaml"


def cpu_s(*arguments: str) -> float:
    def so_far() -> float:
        times = psutil.Process().cpu_times()
        return times.children_user + times.children_system

    before = so_far()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return so_far() - before


def study_cpu_s(feeders: int, tees: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        study = str(write_network(Path(folder), feeders, tees))
        runs = [cpu_s("-m", "outagebook", "study", study, "--json") for _ in range(REPEATS)]
    return statistics.median(runs)


def main() -> int:
    bare_s = statistics.median(cpu_s("-c", "import pandas, scipy.stats") for _ in range(REPEATS))
    usual_s, wide_s, deep_s = study_cpu_s(200, 33), study_cpu_s(2000, 33), study_cpu_s(2, 3333)
    print(f"import pandas, scipy.stats: {bare_s:.2f} s")
    print(f"20,000 sections in 200 feeders: {usual_s:.2f} s, {usual_s / bare_s:.2f} times that")
    print(
        f"200,000 sections in 2,000 feeders: {wide_s:.2f} s, {wide_s / usual_s:.1f} times as long"
    )
    print(f"20,000 sections in 2 feeders: {deep_s:.2f} s")
    return int(usual_s > IMPORT_TARGET * bare_s or wide_s > GROWTH_TARGET * usual_s)


if __name__ == "__main__":
    sys.exit(main())
