"""Time the study of a meshed scheme of 200 elements and 20 loads against a bare import.

Run as ``python benchmarks/schemes.py``. Each case is a fresh process that reads the file, finds
the cut sets to order three, evaluates 11 alpha levels and prints the JSON. The target is less
than 5 times ``import pandas, scipy.stats``.
"""

import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise, product
from pathlib import Path

ELEMENTS, LOADS, REPEATS, TARGET = 200, 20, 3, 5

STUDY = """
import json, sys
from pathlib import Path
from outagebook.studies.outcome import StudyContext
from outagebook.studies.scheme.study import run
print(json.dumps(run(Path(sys.argv[1]), StudyContext("mesh", None, None, None)).data))
"""

Links = list[tuple[int, int]]
Shape = tuple[Links, list[int], list[int]]  # with the sources, and the nodes that may have a load


def lattice(rows: int, columns: int) -> Links:
    across = [(n, n + 1) for n in range(rows * columns) if (n + 1) % columns]
    return across + [(n, n + columns) for n in range((rows - 1) * columns)]


def grid(rng: random.Random) -> Shape:
    """Ten by eleven nodes and one diagonal, fed from two corners."""
    return [*lattice(10, 11), (0, 12)], [0, 109], list(range(1, 109))


def ring(rng: random.Random) -> Shape:
    """A ring of 150 nodes with 50 random chords, fed at three points."""
    links = list(pairwise([*range(150), 0]))
    links += [(rng.randrange(75), rng.randrange(75, 150)) for _ in range(ELEMENTS - len(links))]
    return links, [0, 50, 100], [n for n in range(150) if n % 50]


def spurs(rng: random.Random) -> Shape:
    """Ten by ten nodes with each load on a spur, so that many states shed load."""
    ends = list(range(100, 100 + LOADS))
    return lattice(10, 10) + [(rng.randrange(1, 99), end) for end in ends], [0, 99], ends


def scheme(shape: Shape, rng: random.Random, capacity_mw: int | None) -> dict:
    links, sources, nodes = shape
    assert len(links) == ELEMENTS
    elements = []
    for number, (start, end) in enumerate(links):
        rate = rng.uniform(0.02, 0.5)
        element = {"name": f"L{number}", "from": f"n{start}", "to": f"n{end}"}
        fuzzy = {"rate_per_year": [0.8 * rate, rate, 1.3 * rate], "repair_h": [6, 8, 12]}
        elements.append(element | fuzzy | {"capacity_mw": capacity_mw})
    return {
        "kind": "scheme",
        "max_order": 3,
        "alpha_step": 0.1,
        "sources": [f"n{node}" for node in sources],
        "elements": elements,
        "loads": [{"node": f"n{n}", "mw": rng.randint(1, 5)} for n in rng.sample(nodes, LOADS)],
    }


def timed(*arguments: str) -> tuple[float, bytes]:
    started = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", *arguments], check=True, stdout=subprocess.PIPE)
    return time.perf_counter() - started, done.stdout


def main() -> int:
    worst = 0.0
    for shape, capacity_mw in product((grid, ring, spurs), (None, 30)):
        rng = random.Random(1)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "mesh.yaml")
            path.write_text(json.dumps(scheme(shape(rng), rng, capacity_mw)), "utf-8")
            # Taken in turns, so that a busy machine slows both alike.
            pairs = [
                (timed("import pandas, scipy.stats"), timed(STUDY, str(path)))
                for _ in range(REPEATS)
            ]
        bare_s, study_s = (statistics.median(pair[n][0] for pair in pairs) for n in (0, 1))
        count = sum(len(load["cut_sets"]) for load in json.loads(pairs[0][1][1])["loads"])
        worst = max(worst, study_s / bare_s)
        limits = f"{capacity_mw} MW links" if capacity_mw else "no capacities"
        print(
            f"{shape.__name__}, {limits}: {count:,} cut sets in {study_s:.2f} s; "
            f"import {bare_s:.2f} s; ratio {study_s / bare_s:.2f} (target below {TARGET})",
            flush=True,
        )
    return int(worst >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
