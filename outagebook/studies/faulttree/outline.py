"""A tree as plain values, from which it is drawn."""

from collections.abc import Mapping
from typing import Any

from outagebook.studies.diagrams import Function
from outagebook.studies.faulttree.tree import FaultTree

# Diagram nodes visited in all for the gates' probabilities: about a second.
_MAX_VISITS = 3_000_000


def outline(
    tree: FaultTree, functions: Mapping[str, Function], chances: Mapping[str, float]
) -> dict[str, Any]:
    """The gates from the top down and the events, with their exact probabilities.

    The lower gates of a very large tree have None for a probability.
    """
    names, seen = [tree.top], {tree.top}
    gates, visits = [], 0
    for name in names:
        gate, probability = tree.gates[name], None
        if visits < _MAX_VISITS:
            visits += functions[name].size() + len(chances)
            probability = functions[name].probability(chances)
        gates.append(
            {
                "name": name,
                "label": tree.labels.get(name),
                "kind": gate.kind,
                "k": gate.k or None,
                "inputs": list(gate.inputs),
                "probability": probability,
            }
        )
        for child in gate.inputs:
            if child in tree.gates and child not in seen:
                seen.add(child)
                names.append(child)
    events = [
        {"name": name, "label": tree.labels.get(name), "probability": chances[name]}
        for name in tree.events
    ]
    return {"top": tree.top, "gates": gates, "events": events}
