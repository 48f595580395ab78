"""Fault trees from YAML and Open-PSA files."""

import csv
import math
import os
from pathlib import Path

import pytest
from control_centre import EXAMPLES, run_study

from outagebook.errors import InputError
from outagebook.studies.faulttree import study
from outagebook.studies.faulttree.analysis import compile_tree
from outagebook.studies.faulttree.openpsa import read_open_psa
from outagebook.studies.faulttree.tree import make_tree

ARALIA = Path(os.environ.get("OUTAGEBOOK_REFERENCE_DATA", "absent"), "aralia")
EXPECTED = ARALIA / "expected.csv"
TREES = list(csv.DictReader(EXPECTED.read_text().splitlines())) if EXPECTED.exists() else []


@pytest.mark.slowest
@pytest.mark.skipif(not TREES, reason="OUTAGEBOOK_REFERENCE_DATA holds no aralia/")
@pytest.mark.parametrize("row", TREES or [{"model": "absent"}], ids=lambda row: row["model"])
def test_aralia_trees_give_their_expected_values(row):
    found = read_open_psa(ARALIA / f"{row['model']}.xml")
    tree = make_tree(found.gates, found.events)
    top = compile_tree(tree)[tree.top]
    assert top.probability(tree.chances) == pytest.approx(float(row["probability"]), 1e-5, 0)
    if row["minimal_cut_sets"]:
        assert top.minimal_cut_sets().count() == int(row["minimal_cut_sets"])


def test_the_example_against_a_hand_calculation():
    data = run_study(study, EXAMPLES / "control-centre-fault-tree.yaml").data

    def by_hand(repair_h, cooling, radio):
        server, grid = repair_h / (8760 + repair_h), 6 / (8760 + 6)
        links = 0.001 * radio + 0.001 * 0.003 + radio * 0.003 - 2 * 0.001 * radio * 0.003
        return 1 - (1 - cooling) * (1 - server**2) * (1 - links) * (1 - grid * 0.02)

    expected = [by_hand(8, 2e-5, 0.002), by_hand(24, 5e-5, 0.005), by_hand(72, 1e-4, 0.01)]
    assert data["probability_range"] == pytest.approx(expected)
    assert data["minimal_cut_sets"] == 6  # cooling, both servers, three pairs of links, power
    assert data["cut_sets"][0] == {"events": ["cooling"], "probability": 5e-5}


def test_not_house_events_and_mission_time(tmp_path):
    text = """
    mission_time_h: 876
    gates: {top: {and: [a, n, winter]}, n: {not: b}}
    events: {a: {rate_per_year: 2}, b: 0.25, winter: {house: true}, spare: 0.1}
    """
    outcome = run_study(study, tmp_path / "t.yaml", text)
    assert outcome.data["probability"] == pytest.approx((1 - math.exp(-0.2)) * 0.75)
    assert outcome.data["minimal_cut_sets"] is None
    assert any("spare" in warning for warning in outcome.warnings)


@pytest.mark.parametrize(("kind", "expected"), [("or", 1), ("and", 0)])
def test_a_tree_that_is_certain_or_impossible(tmp_path, kind, expected):
    text = f"gates: {{top: {{{kind}: [a, y, n]}}}}\n"
    text += "events: {a: 0.1, y: {house: true}, n: {house: false}}"
    data = run_study(study, tmp_path / "t.yaml", text).data
    assert (data["probability"], data["minimal_cut_sets"]) == (expected, expected)


@pytest.mark.parametrize(
    ("gates", "events", "message"),
    [
        ("t: {or: [g]}, g: {or: [h]}, h: {and: [g, a]}", "a: 0.1", "cycle: g -> h -> g"),
        ("t: {or: [pumpp]}", "pump: 0.1", "'pumpp', which is not defined. Did you mean 'pump'"),
        ("t: {or: [a]}, u: {or: [a]}", "a: 0.1", "feed no other: t, u"),
        ("t: {at_least: 3, of: [a, b]}", "a: 0.1, b: 0.1", "needs 3 of 2"),
        ("t: {xor: [a, a]}", "a: 0.1", "lists 'a' 2 times"),
        ("t: {or: []}", "a: 0.1", "has no inputs"),
        ("t: {or: [a], and: [a]}", "a: 0.1", "line 1: gates.t: give exactly one"),
        ("t: {or: [a]}", "a: 5", "line 2: events.a.*at most 1"),
        ("t: {or: [a]}", "a: {probabilty: 0.1}", "Did you mean 'probability'"),
        ("t: {or: [a]}", "a: {repair_h: 2}", "give exactly one"),
        ("t: {or: [a]}", "a: 0.1, t: {house: true}", "both a gate and an event"),
        ("", "", "no gates"),
    ],
)
def test_mistakes_in_yaml_are_named(tmp_path, gates, events, message):
    with pytest.raises(InputError, match=rf"^t\.yaml.*{message}"):
        run_study(study, tmp_path / "t.yaml", f"gates: {{{gates}}}\nevents: {{{events}}}")


def xml(formula='<basic-event name="a"/>', value='<float value="0.1"/>', more=""):
    return f"""<opsa-mef><define-fault-tree name="tree">
    <define-gate name="top"><label>No  supply</label>{formula}</define-gate>
    </define-fault-tree><model-data>
    <define-basic-event name="a">{value}</define-basic-event>{more}</model-data></opsa-mef>"""


FULL = xml(
    '<or><and><event name="a"/><house-event name="h"/></and><not><event name="b"/></not></or>',
    '<exponential><parameter name="rate"/><system-mission-time/></exponential>',
    '<define-parameter name="rate" unit="hours-1"><float value="1e-5"/></define-parameter>'
    '<define-house-event name="h"><constant value="true"/></define-house-event>'
    '<define-basic-event name="b"><float value="0.9"/></define-basic-event>',
)


def test_nested_formulas_parameters_and_exponentials(tmp_path):
    outcome = run_study(study, tmp_path / "t.XML", FULL)
    assert outcome.data["probability"] == pytest.approx(1 - 0.9 * math.exp(-1e-5 * 8760))
    assert outcome.title == "Fault tree: No supply"
    assert "8760 hours is assumed" in outcome.warnings[0]


def test_yaml_sets_the_time_and_events_of_an_xml_tree(tmp_path):
    (tmp_path / "t.xml").write_text(FULL)
    text = "open_psa: {path: t.xml}\nmission_time_h: 100\nevents: {b: [0.5, 0.6, 0.8]}"
    found = run_study(study, tmp_path / "t.yaml", text).data["probability_range"]
    assert found == pytest.approx([1 - b * math.exp(-1e-3) for b in (0.8, 0.6, 0.5)])


LOOP = '<define-parameter name="p"><parameter name="p"/></define-parameter>'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xml(formula="<imply/>"), "line 2: <imply> is not supported"),
        (xml(value="<lognormal-deviate/>"), "line 4: <lognormal-deviate> holds 0"),
        (xml(more='<define-CCF-group name="c"/>'), "holds 0 <members>"),
        ('<opsa-mef><define-event-tree name="e"/></opsa-mef>', "<define-event-tree>"),
        (xml(formula='<gate name="lost"/>'), "'lost', which is not defined"),
        (xml(formula='<gate name="top"/>'), "cycle: top -> top"),
        (xml(formula='<atleast><event name="a"/></atleast>'), "has no min"),
        (xml(value='<float value="1.5"/>'), "probability 1.5"),
        (xml(value='<float value="0,1"/>'), "'0,1'"),
        (xml(value=""), "'a' holds 0"),
        (xml(value='<parameter name="p"/>'), "parameter 'p' is not defined"),
        (xml(value='<parameter name="p"/>', more=LOOP), "cycle: p -> p"),
        (xml(more='<define-parameter name="p" unit="fit"/>'), "unit 'fit'"),
        (xml(more='<define-house-event name="a"/>'), "also defined on line 4"),
        ('<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM "part.xml">]>' + xml(value="&x;"), "entities"),
        ('<?xml version="1.0" encoding="martian"?><opsa-mef/>', "encoding"),
        ("<opsa-mef>", "not well-formed"),
        ("", "not well-formed"),
        ("<html/>", "starts with <html>"),
    ],
    ids=lambda text: text[-24:],
)
def test_mistakes_in_xml_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"^t\.xml.*{message}"):
        run_study(study, tmp_path / "t.xml", text)


def test_deep_nesting_does_not_overflow_the_stack(tmp_path):
    formula = "<not>" * 3001 + '<event name="a"/>' + "</not>" * 3001
    data = run_study(study, tmp_path / "t.xml", xml(formula)).data
    assert data["probability"] == pytest.approx(0.9)  # an odd number of negations of 0.1


def chain(length):
    gates = "".join(f"  g{i}: {{or: [g{i + 1}, e{i}]}}\n" for i in range(length))
    events = "".join(f"  e{i}: 1e-4\n" for i in range(length))
    return f"gates:\n{gates}events:\n  g{length}: 0\n{events}"


def test_a_long_chain_of_gates(tmp_path):
    data = run_study(study, tmp_path / "t.yaml", chain(1500)).data
    assert data["probability"] == pytest.approx(1 - (1 - 1e-4) ** 1500)


def test_a_tree_past_the_limit_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"t\.yaml: the tree is too large.*limit of 5,000"):
        run_study(study, tmp_path / "t.yaml", chain(5000))
