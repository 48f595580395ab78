"""Time the exact top-event probability of each Aralia tree beside SCRAM's.

    OUTAGEBOOK_REFERENCE_DATA=<folder holding aralia/> python benchmarks/fault_trees.py

Both programs read the XML and compute on decision diagrams. Start-up is left out of both: ours
by importing first, SCRAM's by subtracting its time on a tree of two events. SCRAM always lists
cut sets too; it is held to those of order 1, which leaves its probability exact.
"""

import csv
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from defusedxml import ElementTree

from outagebook.studies.faulttree.analysis import compile_tree
from outagebook.studies.faulttree.openpsa import read_open_psa
from outagebook.studies.faulttree.tree import make_tree

REPEATS = 3
TINY = """<opsa-mef><define-fault-tree name="t">
<define-gate name="g"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def ours(path: Path) -> float:
    found = read_open_psa(path)
    tree = make_tree(found.gates, found.events)
    return compile_tree(tree)[tree.top].probability(tree.chances)


def scram(path: Path, report: Path) -> None:
    options = ["--bdd", "--probability", "true", "--limit-order", "1", "-o", str(report)]
    subprocess.run(["scram", *options, str(path)], check=True, capture_output=True)


def best_time_s(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    folder = Path(os.environ.get("OUTAGEBOOK_REFERENCE_DATA", ""), "aralia")
    if not folder.is_dir() or not shutil.which("scram"):
        sys.exit("Install scram, and set OUTAGEBOOK_REFERENCE_DATA to the folder holding aralia/.")
    expected = csv.DictReader((folder / "expected.csv").read_text().splitlines())
    total_ours_s = total_scram_s = 0.0
    with tempfile.TemporaryDirectory() as scratch:
        tiny, report = Path(scratch, "tiny.xml"), Path(scratch, "report.xml")
        tiny.write_text(TINY)
        start_up_s = best_time_s(partial(scram, tiny, report))
        print(f"{'tree':10}{'probability':>13}{'ours, s':>9}{'scram, s':>10}")
        for row in expected:
            path = folder / f"{row['model']}.xml"
            ours_s = best_time_s(partial(ours, path))
            scram_s = max(best_time_s(partial(scram, path, report)) - start_up_s, 0)
            probability = ours(path)
            theirs = ElementTree.parse(report).findall(".//sum-of-products")[0].attrib
            for other in (theirs["probability"], row["probability"]):
                if not math.isclose(probability, float(other), rel_tol=1e-5):
                    sys.exit(f"{row['model']}: {probability} differs from {other}")
            print(f"{row['model']:10}{probability:13.6g}{ours_s:9.3f}{scram_s:10.3f}")
            total_ours_s, total_scram_s = total_ours_s + ours_s, total_scram_s + scram_s
    print(f"{'total':23}{total_ours_s:9.3f}{total_scram_s:10.3f}")
    print(f"ratio {total_ours_s / total_scram_s:.2f}; scram's start-up was {start_up_s:.3f} s")


if __name__ == "__main__":
    main()
