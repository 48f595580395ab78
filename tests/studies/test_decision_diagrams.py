"""Decision diagrams against enumeration and closed forms."""

import itertools
import math
import random
from collections import Counter

import pytest

from outagebook.studies.decision_diagrams import MAX_VARIABLES, Diagram, TooLarge


@pytest.mark.parametrize("seed", range(20))
def test_cut_sets_agree_with_set_inclusion(seed):
    generator = random.Random(seed)
    names = list("abcdefgh")
    given = {frozenset(generator.sample(names, generator.randint(1, 4))) for _ in range(9)}
    chances = {name: generator.choice([0.0, 0.1, generator.random()]) for name in names}
    minimal = [tuple(sorted(s)) for s in given if not any(other < s for other in given)]
    products = sorted((math.prod(chances[n] for n in s) for s in minimal), reverse=True)

    family = Diagram(names).from_cut_sets(given).minimal_cut_sets()

    assert family.listed() == sorted(minimal, key=lambda s: (len(s), s))
    assert family.count_by_order(3) == Counter(len(s) for s in minimal if len(s) <= 3)
    assert [p for _, p in family.most_likely(chances, 3)] == pytest.approx(products[:3])
    assert {s for s, _ in family.most_likely(chances, 99)} == set(minimal)


def test_many_tied_cut_sets_are_counted_and_ranked_without_listing():
    pairs = [(f"a{i}", f"b{i}") for i in range(70)]
    names = list(itertools.chain(*pairs))
    diagram = Diagram(names)
    family = diagram.all_of(
        diagram.any_of(map(diagram.variable, p)) for p in pairs
    ).minimal_cut_sets()
    assert family.count() == 2**70  # one of each pair
    assert [p for _, p in family.most_likely(dict.fromkeys(names, 0.5), 5)] == [0.5**70] * 5
    with pytest.raises(TooLarge, match="limit of 100,000"):
        family.listed()


def test_constants_and_functions_that_are_not_monotone():
    diagram = Diagram(["a"])
    assert diagram.constant(True).minimal_cut_sets().listed() == [()]
    assert diagram.constant(False).minimal_cut_sets().most_likely({}, 5) == []
    assert diagram.negate(diagram.variable("a")).minimal_cut_sets() is None


def test_the_first_variable_is_the_root():
    graph = Diagram(["a", "b"]).from_cut_sets([["a", "b"]]).graph()
    assert graph.nodes[graph.root - 2][0] == "a"


def test_one_explosive_operation_is_stopped():
    # Each operand has about 2^16 nodes, and their product about 2^30.
    diagram = Diagram([f"{x}{i}" for x in "xy" for i in range(30)], max_nodes=300_000)
    halves = [diagram.from_cut_sets([f"x{i}", f"y{i}"] for i in range(k, 30, 2)) for k in (0, 1)]
    with pytest.raises(TooLarge, match="300,000 nodes"):
        diagram.all_of(halves)


def test_cut_sets_past_their_node_limit_are_refused():
    with pytest.raises(TooLarge, match="limit of 2 nodes"):
        Diagram(list("abc")).from_cut_sets(["ab", "c"]).minimal_cut_sets(max_nodes=2)


def test_too_many_variables_are_refused():
    with pytest.raises(TooLarge, match="variables"):
        Diagram([str(i) for i in range(MAX_VARIABLES + 1)])
