"""Running feeders studies in tests, random networks, and a fault-by-fault oracle for them."""

import json
import os
import random
from collections import defaultdict
from pathlib import Path

import pytest
import yaml

from outagebook.datasets.studies import run_study_file
from outagebook.studies.feeders.indices import FeederModel
from outagebook.studies.feeders.network import (
    Component,
    Load,
    Network,
    Operation,
    Section,
    Source,
    Switch,
    Tie,
    Tree,
)
from outagebook.studies.fuzzy import Triangular

# Invented. By hand: the main line has 0.2 + 0.1 faults a year and each lateral 0.25.
# A is out 0.2 x 4 + 0.1 x 1 + 0.25 x 2 = 1.4 h, and B 0.2 x 1.5 + 0.1 x 4 + 0.25 x 2 = 1.2 h.
TABLES = {
    "sections": "name,from,to,type,length_km\n"
    "M1,S,N1,main,2\nM2,N1,N2,main,1\nLA,N1,A,lateral,0.5\nLB,N2,B,lateral,0.5\n",
    "components": "type,rate_per_year,rate_is_per,repair_h,switching_h\n"
    "main,0.1,km,4,1\nlateral,0.5,km,2,1\n",
    "switches": "name,kind,section,at_node\n"
    "Q,breaker,M1,S\nD,disconnector,M2,N1\nFA,fuse,LA,N1\nFB,fuse,LB,N2\n",
    "ties": "name,from,to,switching_h\nNO,N2,ALT,1.5\n",
    "sources": "node\nS\nALT\n",
    "loads": "node,average_mw,customers\nA,1.5,300\nB,0.5,100\n",
}
SAIFI, SAIDI_H, ENERGY_MWH = 0.55, 1.35, 2.7


def write_tables(folder, **changed):
    """The small network as CSV files, with some tables replaced, or left out if None."""
    (folder / "grid").mkdir(parents=True, exist_ok=True)
    for name, text in (TABLES | changed).items():
        if text is not None:
            content = text if isinstance(text, bytes) else text.encode()
            (folder / "grid" / f"{name}.csv").write_bytes(content)


def run_feeders(folder, ask_archive=None, ask_years=None, **keys):
    path = folder / "study.yaml"
    given = {"kind": "feeders", "tables": "grid"} | keys
    path.write_text(yaml.safe_dump({k: v for k, v in given.items() if v is not None}), "utf-8")
    outcome = run_study_file(path, path.name, ask_archive, ask_years)
    # Holds every study in the tests to plain JSON: no NaN, tuple or numpy value.
    assert repr(json.loads(json.dumps(outcome.data, allow_nan=False))) == repr(outcome.data)
    return outcome


def reference_network(name):
    folder = Path(os.environ.get("OUTAGEBOOK_REFERENCE_DATA", "absent"), "networks", name)
    if not folder.is_dir():
        pytest.skip("OUTAGEBOOK_REFERENCE_DATA has no networks")
    return folder


def random_model(seed, most=16, remote=True):
    """Up to three sources, any device at either end, and sections typed either way round."""
    rng = random.Random(seed)
    nodes = [f"source {n}" for n in range(rng.randint(1, 3))]
    sources, sections, switches = [Source(node) for node in nodes], [], []
    for n in range(rng.randint(3, most)):
        near, far = rng.choice(nodes[-4:] if rng.random() < 0.8 else nodes), f"n{n}"
        nodes.append(far)
        sections.append(Section(f"s{n}", *rng.sample([near, far], 2), f"t{n % 3}", rng.random()))
        kinds = ["breaker", "fuse", "fuse", *["disconnector"] * 3, *[None] * 5]
        ends = [(near, rng.choice(kinds)), (far, rng.choice(kinds + [None] * 8))]
        ends += [(near, "breaker")] if near.startswith("source") and seed % 4 else []
        switches += [
            Switch(f"{kind} {n} {at}", kind, f"s{n}", node, remote and rng.random() < 0.3)
            for at, (node, kind) in enumerate(ends)
            if kind
        ]
    rng.shuffle(sections)
    ties = [
        Tie(f"tie {n}", *rng.sample(nodes, 2), rng.uniform(0, 4), remote and rng.random() < 0.5)
        for n in range(rng.randint(0, 5))
    ]
    loads = [Load(node, rng.randint(1, 50), rng.random()) for node in nodes]

    def number(least, most):
        return Triangular.of(rng.uniform(least, most))

    components = {
        f"t{n}": Component(number(0.1, 1), n > 0, number(0.5, 8), number(0, 2)) for n in range(3)
    }
    operation = Operation(rng.choice([1, 0.8, 0]), rng.choice([1, 0.6]), rng.uniform(0, 0.5))
    tree = Tree(sections, [source.node for source in sources])
    return FeederModel(
        Network(sections, switches, ties, sources, loads), tree, components, operation
    )


class Simulation:
    """Each fault in turn, by searching the graph: trip, isolate, and restore."""

    def __init__(self, model):
        self.model, self.network = model, model.network
        self.sources = {source.node for source in self.network.sources}
        self.joined = defaultdict(set)
        for section in self.network.sections:
            for node in (section.start, section.end):
                self.joined[node].add(section.name)
                self.joined[section.name].add(node)

    def reach(self, starts, opened=(), dead=frozenset()):
        cuts = [{switch.section, switch.at_node} for switch in opened]
        found, waiting = set(), list(starts)
        while waiting:
            if (at := waiting.pop()) not in found and at not in dead:
                found.add(at)
                waiting += [other for other in self.joined[at] if {at, other} not in cuts]
        return found

    def trips(self, section):
        """Each device that may clear the fault, or None for the source, with its chance."""
        beyond = {
            s: set(self.joined) - self.reach(self.sources, [s])
            for s in self.network.switches
            if s.kind != "disconnector"
        }
        on_path = [switch for switch in beyond if section in beyond[switch]]
        # Two fuses at one end are one fuse.
        ends = {(s.section, s.at_node, s.kind): s for s in on_path}.values()
        left = 1.0
        for switch in sorted(ends, key=lambda s: len(beyond[s])):
            clears = self.model.operation.fuse_success if switch.kind == "fuse" else 1
            yield [switch], beyond[switch], left * clears
            left *= 1 - clears
        yield [], self.reach([section]), left

    def back_after_h(self, node, section, opened, hours, with_ties):
        """When switching that takes `hours` restores a node, if it does."""
        zone = self.reach([section], opened)
        supplied = self.reach(self.sources, dead=zone)
        if node in supplied:
            return [hours]
        island, quickest_h = self.reach([node], dead=zone), self.model.operation.remote_switching_h
        return [
            max(hours, min(tie.switching_h, quickest_h) if tie.remote else tie.switching_h)
            for tie in self.network.ties
            for here, there in ((tie.start, tie.end), (tie.end, tie.start))
            if with_ties and here in island and there in supplied
        ]

    def load_figures(self):
        """Failures and hours a year, by load."""
        failures, hours = defaultdict(float), defaultdict(float)
        operation, switches = self.model.operation, self.network.switches
        works = operation.transfer_probability
        for section in self.network.sections:
            kind = self.model.components[section.type]
            rate = kind.rate_per_year.mid * (section.length_km if kind.per_km else 1)
            for tripped, interrupted, chance in self.trips(section.name):
                stages = [
                    (switches, kind.switching_h.mid),
                    ([*tripped, *(s for s in switches if s.remote)], operation.remote_switching_h),
                ]
                for node in {load.node for load in self.network.loads} & interrupted:
                    failures[node] += rate * chance
                    for with_ties, share in ((True, works), (False, 1 - works)):
                        times = [kind.outage_h.mid]
                        for stage in stages if chance * share else []:
                            times += self.back_after_h(node, section.name, *stage, with_ties)
                        hours[node] += rate * chance * share * min(times)
        return tuple([each[load.node] for load in self.network.loads] for each in (failures, hours))
