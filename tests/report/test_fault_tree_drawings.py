"""A fault tree's sheets hold the tree, in the usual symbols, and can be read."""

import random

import pytest
from control_centre import run_study
from drawn import overlapping_texts, texts

from outagebook.report.drawings.fault_tree import tree_charts
from outagebook.report.drawings.fault_tree_layout import COLUMNS, lay_out
from outagebook.studies.faulttree import study


@pytest.fixture
def tree_of(tmp_path):
    return lambda text: run_study(study, tmp_path / "t.yaml", text).data["tree"]


def random_tree(seed, size):
    rng, gates = random.Random(seed), ""
    for n in range(size):
        later = [f"g{m}" for m in range(n + 1, size)]
        inputs = [*later[:1], *rng.sample(later[1:], min(rng.randint(0, 2), len(later[1:])))]
        inputs += [f"e{m}" for m in rng.sample(range(14), rng.choice([2, 2, 3, 7, 13]))]
        kind = rng.choice(["and:", "or:", "or:", "at_least: 2, of:"])
        label = "Wide MW words " * rng.randint(1, 6)
        gates += f"  g{n}: {{label: {label}, {kind} [{', '.join(inputs)}]}}\n"
    return f"gates:\n{gates}events:\n" + "".join(f"  e{m}: 0.0123\n" for m in range(14))


def test_the_key_has_the_symbols_in_use_and_no_others(tree_of):
    text = (
        "gates: {top: {nor: [g, h]}, g: {xor: [a, b]}}\nevents: {a: 0.1, b: 0.5, h: {house: false}}"
    )
    (chart,) = tree_charts(tree_of(text))
    assert texts(chart)[-4:] == ["XOR: an odd number", "NOR: none", "basic event", "house event"]
    assert {"0.5", "0.1", "false"} <= set(texts(chart))


@pytest.mark.parametrize(("seed", "size"), [(0, 2), (1, 6), (2, 12), (3, 70)])
def test_each_gate_is_opened_once_with_its_own_inputs_or_is_counted(tree_of, seed, size):
    tree = tree_of(random_tree(seed, size))
    parts = [subtree for page in lay_out(tree) for subtree in page]
    boxes = [box for subtree in parts for box in subtree.all()]
    opened = {box.item["name"]: box for box in boxes if box.inputs}
    assert len(opened) == sum(bool(box.inputs) for box in boxes)
    assert max(subtree.width for subtree in parts) <= COLUMNS
    for box in opened.values():
        drawn = {each.item["name"] for column in box.columns for each in column}
        assert drawn <= set(box.item["inputs"])
        assert len(drawn) + box.more == len(box.item["inputs"])
    for box in boxes:
        if (expanded_box := opened.get(box.item["name"])) and expanded_box is not box:
            assert {b.item["name"] for b in boxes if b.letter == box.letter} == {
                expanded_box.item["name"]
            }
    chart = tree_charts(tree)[0]
    assert (f"Only {len(opened)} of the {size} gates" in chart.how_to_read) == (size == 70)
    assert not overlapping_texts(chart)
