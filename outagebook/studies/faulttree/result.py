"""Build the JSON result of a fault-tree study."""

from collections.abc import Mapping
from typing import NotRequired, TypedDict

from outagebook.studies.decision_diagrams import CutSets, Function
from outagebook.studies.faulttree.analysis import importance, independent_form
from outagebook.studies.faulttree.tree import FaultTree
from outagebook.studies.fuzzy import AlphaCuts, Corners, CutsJson

_HIGHEST_ORDER = 10
# Diagram nodes visited in all for the gates' probabilities: about a second.
_MAX_VISITS = 3_000_000


class NodeJson(TypedDict):
    """A gate or a basic event. Only a gate has `kind`, `k` and `inputs`."""

    name: str
    label: str | None
    kind: NotRequired[str]
    k: NotRequired[int | None]
    inputs: NotRequired[list[str]]
    probability: float | None


class TreeJson(TypedDict):
    top: str
    gates: list[NodeJson]
    events: list[NodeJson]


class ImportanceJson(TypedDict):
    event: str
    label: str | None
    probability: float
    birnbaum: float
    fussell_vesely: float | None
    achievement_worth: float | None
    reduction_worth: float | None


class OrderJson(TypedDict):
    order: int
    count: int


class CutSetJson(TypedDict):
    events: list[str]
    probability: float


class Result(TypedDict):
    top: str
    probability: float
    probability_range: Corners
    alpha_cuts: CutsJson | None
    independent_probability: float
    minimal_cut_sets: int | None
    cut_sets_by_order: list[OrderJson]
    cut_sets: list[CutSetJson]
    importance: list[ImportanceJson]
    tree: TreeJson


def as_json(
    tree: FaultTree,
    functions: Mapping[str, Function],
    cuts: AlphaCuts | None,
    cut_sets: CutSets | None,
    listed: int,
) -> Result:
    """Build the result, with the `listed` likeliest cut sets. `cuts` is None for crisp data."""
    top, chances = functions[tree.top], tree.chances
    probability = top.probability(chances)
    by_order = {} if cut_sets is None else cut_sets.count_by_order(_HIGHEST_ORDER)
    likeliest = [] if cut_sets is None else cut_sets.most_likely(chances, listed)
    return {
        "top": tree.top,
        "probability": probability,
        "probability_range": cuts.corners if cuts else [probability] * 3,
        "alpha_cuts": cuts.as_json() if cuts else None,
        "independent_probability": independent_form(tree, chances)[tree.top],
        "minimal_cut_sets": None if cut_sets is None else cut_sets.count(),
        "cut_sets_by_order": [{"order": order, "count": n} for order, n in by_order.items()],
        "cut_sets": [{"events": list(names), "probability": p} for names, p in likeliest],
        "importance": ranked_events(tree, top, chances),
        "tree": tree_json(tree, functions, chances),
    }


def ranked_events(
    tree: FaultTree, top: Function, chances: Mapping[str, float]
) -> list[ImportanceJson]:
    """Return the events with their importance measures, by falling Fussell-Vesely importance."""
    rows: list[ImportanceJson] = [
        {
            "event": name,
            "label": tree.labels.get(name),
            "probability": chances[name],
            "birnbaum": measures.birnbaum,
            "fussell_vesely": measures.fussell_vesely,
            "achievement_worth": measures.achievement_worth,
            "reduction_worth": measures.reduction_worth,
        }
        for name, measures in importance(top, chances).items()
    ]
    # Rounded, so that like events are ordered by name and not by their last bits.
    return sorted(rows, key=lambda r: (-float(f"{r['fussell_vesely'] or 0:.10g}"), r["event"]))


def tree_json(
    tree: FaultTree, functions: Mapping[str, Function], chances: Mapping[str, float]
) -> TreeJson:
    """List the gates from the top down and the events, with their exact probabilities.

    The lower gates of a very large tree have None for a probability.
    """
    names, seen = [tree.top], {tree.top}
    gates: list[NodeJson] = []
    visits = 0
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
    events: list[NodeJson] = [
        {"name": name, "label": tree.labels.get(name), "probability": chances[name]}
        for name in tree.events
    ]
    return {"top": tree.top, "gates": gates, "events": events}
