"""Running scheme and optimisation studies in tests, and a brute-force oracle for them."""

import json
import random
from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np
import yaml

from outagebook.errors import InputError
from outagebook.studies.fuzzy import Triangular
from outagebook.studies.optimization import study as optimization
from outagebook.studies.outcome import StudyContext
from outagebook.studies.scheme import Element, Failure, Load, NodeFault, Scheme
from outagebook.studies.scheme import study as scheme

EXAMPLES = Path(__file__).parents[2] / "data" / "studies"


def no_archive(_wanted):
    raise InputError("there is no archive here.")


def run_file(path, archive=no_archive):
    context = StudyContext(path.name, lambda text: path.parent / text, None, archive)
    kind = optimization if "kind: optimization" in path.read_text("utf-8") else scheme
    outcome = kind.run(path, context)
    # Holds every study in the tests to plain JSON: no NaN, tuple or numpy value.
    assert repr(json.loads(json.dumps(outcome.data, allow_nan=False))) == repr(outcome.data)
    return outcome


@cache
def example(name):
    return run_file(EXAMPLES / name)


def write(folder, name, content):
    path = folder / name
    path.write_text(content if isinstance(content, str) else yaml.safe_dump(content), "utf-8")
    return path


def link(name, start, end, **data):
    return {"name": name, "from": start, "to": end, **data}


def mesh(rows, columns, loads, **data):
    """A grid fed from two opposite corners, as the content of a study file."""
    cells = list(product(range(rows), range(columns)))
    pairs = [(a, b) for a, b in combinations(cells, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    node = {cell: f"n{cell[0]}-{cell[1]}" for cell in cells}
    return {
        "kind": "scheme",
        "sources": [node[cells[0]], node[cells[-1]]],
        "elements": [link(f"L{n}", node[a], node[b], **data) for n, (a, b) in enumerate(pairs)],
        "loads": [{"node": node[c], "mw": 1} for c in random.Random(0).sample(cells[1:-1], loads)],
    }


def random_scheme(seed, capacities, most=12):
    """Up to `most` components, with one-way and ideal elements, failing buses and two sources."""
    rng = random.Random(seed)
    count = most - seed % 6
    nodes = [f"n{n}" for n in range(rng.randint(3, min(7, count)))]

    def failure():
        rate, repair = rng.uniform(1, 20), rng.uniform(10, 100)
        if rng.random() < 0.08:
            return Failure(unavailability=Triangular.of(0))
        return Failure(Triangular(rate / 2, rate, rate * 2), Triangular(5, repair, repair * 1.5))

    faults = [NodeFault(f"b{n}", rng.choice(nodes), failure()) for n in range(rng.randint(0, 2))]
    pairs = [(rng.choice(nodes[:n]), nodes[n]) for n in range(1, len(nodes))]
    pairs += [rng.sample(nodes, 2) for _ in range(count - len(faults) - len(pairs))]
    limits = [None, 2, 3, 4, 5, 7] if capacities else [None]
    elements = [
        Element(f"e{n}", a, b, failure(), rng.choice(limits), rng.random() < 0.25)
        for n, (a, b) in enumerate(pairs[: count - len(faults)])
    ]
    loads = [
        Load(node, rng.randint(1, 3)) for node in rng.sample(nodes[1:], min(3, len(nodes) - 1))
    ]
    return Scheme(rng.sample(nodes[:2], 2) if seed % 4 == 0 else nodes[:1], elements, loads, faults)


def shed_in_every_state(scheme):
    """An array [state, load] of who is shed; bit i of a state says that component i is out.

    It computes no flow. By Gale's theorem, loads can be served together exactly if no set of
    nodes without a live source asks for more than the elements into it can carry.
    """

    components = scheme.components
    states = np.arange(2 ** len(components))
    nodes = {n for e in scheme.elements for n in (e.start, e.end)}
    nodes = sorted(nodes | set(scheme.sources) | {load.node for load in scheme.loads})
    alive = {node: np.ones(len(states), bool) for node in nodes}
    for position, fault in enumerate(scheme.node_faults, len(scheme.elements)):
        alive[fault.node] &= states >> position & 1 == 0

    regions = [set(c) for size in range(1, len(nodes) + 1) for c in combinations(nodes, size)]
    room = np.zeros((len(regions), len(states)))
    for row, region in zip(room, regions, strict=True):
        for source in region.intersection(scheme.sources):
            row += 1000 * alive[source]
        for position, e in enumerate(scheme.elements):
            inward = e.end in region and e.start not in region
            if inward or (not e.one_way and e.start in region and e.end not in region):
                works = (states >> position & 1 == 0) & alive[e.start] & alive[e.end]
                row += (e.capacity_mw or 1000) * works

    shed = []
    for load in scheme.loads:
        asked = np.array([load.mw * (load.node in region) for region in regions])[:, None]
        served = (room >= asked).all(axis=0)
        room -= asked * served
        shed.append(~served)
    return np.array(shed).T
