"""Running fault-tree, estimator and telemetry studies in tests."""

import json
from pathlib import Path

import networkx as nx
import numpy as np

from outagebook.reading.logs import read_log
from outagebook.studies.outcome import StudyContext

EXAMPLES = Path(__file__).parents[2] / "data" / "studies"


def run_study(module, path, text=None):
    """Run a study file, first writing `text` to it if given, and check that its data is JSON."""
    if text is not None:
        path.write_text(text, encoding="utf-8")
    outcome = module.run(path, StudyContext(path.name, path.parent.joinpath, read_log, None))
    assert json.loads(json.dumps(outcome.data, allow_nan=False)) == outcome.data
    assert all(len(row) == len(table.columns) for table in outcome.tables for row in table.rows)
    return outcome


def true_state(gear, closed, live_sources):
    """The signals of a switchgear by plain graph search: an oracle with no decision diagram."""
    graph = nx.Graph(ends for ends, on in zip(gear.switches.values(), closed, strict=True) if on)
    graph.add_nodes_from(gear.sources)
    live = set().union(*(nx.node_connected_component(graph, node) for node in live_sources))
    return (*map(int, closed), *(int(node in live) for node in gear.voltages.values()))


def is_possible(gear, state):
    """Whether some choice of live sources gives `state`: try all that light no dead voltage."""
    closed = state[: len(gear.switches)]
    harmless = [s for s in gear.sources if np.all(np.array(true_state(gear, closed, [s])) <= state)]
    return true_state(gear, closed, harmless) == tuple(state)


def random_states(gear, count, generator):
    """True states with four switches in five closed and four sources in five live."""
    states = [
        true_state(
            gear,
            generator.random(len(gear.switches)) < 0.8,
            [source for source in gear.sources if generator.random() < 0.8],
        )
        for _ in range(count)
    ]
    return np.array(states, dtype=np.int8)
