"""Fault trees against enumeration of every combination of events."""

import itertools
import math
import random

import pytest

from outagebook.studies.decision_diagrams import TooLarge
from outagebook.studies.faulttree.analysis import (
    compile_tree,
    fuzzy_probability,
    importance,
    independent_form,
)
from outagebook.studies.faulttree.tree import Gate, make_tree
from outagebook.studies.fuzzy import Triangular

MONOTONE = ["and", "or", "at_least"]


def random_tree(seed, kinds):
    generator = random.Random(seed)
    events = {f"e{i}": Triangular(*sorted(generator.random() for _ in range(3))) for i in range(5)}
    gates = {}
    for number in range(6):
        kind = generator.choice(kinds)
        count = 1 if kind == "not" else generator.randint(2, 4)
        inputs = generator.sample([*events, *gates], count)
        if gates and f"g{number - 1}" not in inputs:
            inputs[0] = f"g{number - 1}"
        gates[f"g{number}"] = Gate(kind, tuple(inputs), generator.randint(1, count))
    return make_tree(gates, events, "g5")


def happens(tree, name, occurred):
    if name in tree.events:
        return name in occurred
    gate = tree.gates[name]
    count = sum(happens(tree, child, occurred) for child in gate.inputs)
    rules = {"and": count == len(gate.inputs), "or": count > 0, "not": count == 0}
    return (rules | {"xor": count % 2 == 1, "at_least": count >= gate.k})[gate.kind]


def causes(tree):
    sizes = range(len(tree.events) + 1)
    subsets = [set(s) for size in sizes for s in itertools.combinations(tree.events, size)]
    return [subset for subset in subsets if happens(tree, tree.top, subset)]


def enumerated(sets, chances):
    return sum(math.prod(p if n in s else 1 - p for n, p in chances.items()) for s in sets)


@pytest.mark.parametrize("seed", range(60))
def test_probability_importance_and_range(seed):
    tree = random_tree(seed, [*MONOTONE, "not", "xor"])
    top, sets, chances = compile_tree(tree)[tree.top], causes(tree), tree.chances
    whole = enumerated(sets, chances)
    assert top.probability(chances) == pytest.approx(whole)
    for name, found in importance(top, chances).items():
        without, certain = (enumerated(sets, chances | {name: value}) for value in (0, 1))
        assert found.birnbaum == pytest.approx(certain - without)
        assert found.fussell_vesely == (pytest.approx(1 - without / whole) if whole else None)
        assert found.achievement_worth == (pytest.approx(certain / whole) if whole else None)
        assert found.reduction_worth == (pytest.approx(whole / without) if without else None)
    corners = itertools.product(*((n.low, n.high) for n in tree.events.values()))
    values = [enumerated(sets, dict(zip(tree.events, c, strict=True))) for c in corners]
    assert fuzzy_probability(tree, top, 1).corners == pytest.approx(
        [min(values), whole, max(values)]
    )


@pytest.mark.parametrize("seed", range(40))
def test_minimal_cut_sets(seed):
    tree = random_tree(seed, MONOTONE)
    sets = causes(tree)
    minimal = {tuple(sorted(s)) for s in sets if not any(other < s for other in sets)}
    assert set(compile_tree(tree)[tree.top].minimal_cut_sets().listed()) == minimal


@pytest.mark.parametrize("kind", [*MONOTONE, "xor"])
def test_the_independent_form_is_exact_without_shared_events(kind):
    gates = {"top": Gate(kind, ("a", "b", "n"), 2), "n": Gate("not", ("c",))}
    tree = make_tree(gates, {"a": 0.1, "b": 0.25, "c": 0.6})
    expected = enumerated(causes(tree), tree.chances)
    assert independent_form(tree, tree.chances)["top"] == pytest.approx(expected)


def test_reduction_worth_keeps_its_digits_for_a_dominant_event():
    tree = make_tree({"top": Gate("or", ("a", "b"))}, {"a": 0.1, "b": 1e-18})
    found = importance(compile_tree(tree)["top"], tree.chances)
    assert found["a"].reduction_worth == pytest.approx(0.1 / 1e-18)  # P / P(b)


def test_a_tree_past_the_node_limit_is_refused():
    with pytest.raises(TooLarge, match="limit of 8 nodes"):
        compile_tree(random_tree(0, MONOTONE), max_nodes=8)


def test_too_many_fuzzy_events_that_act_both_ways_are_refused():
    events = {f"e{i}": Triangular(0.1, 0.2, 0.3) for i in range(30)}
    tree = make_tree({"top": Gate("xor", tuple(events))}, events)
    with pytest.raises(TooLarge, match="30 fuzzy events"):
        fuzzy_probability(tree, compile_tree(tree)["top"])
