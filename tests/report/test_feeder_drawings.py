"""Single-line diagrams of feeders."""

from itertools import combinations, pairwise
from xml.etree import ElementTree

from feeder_studies import TABLES, random_model, run_feeders, write_tables

from outagebook.report import style
from outagebook.report.drawings.feeder_layout import label_size
from outagebook.report.drawings.feeders import layouts, placed_labels
from outagebook.report.drawings.kinds import draw
from outagebook.studies.feeders.result import network_json


def texts(chart):
    return {text.strip() for text in ElementTree.fromstring(chart.svg).itertext()}


def crosses(one, other):
    """Whether two level or upright wires share more than an end."""
    spans = [(sorted([a.real, b.real]), sorted([a.imag, b.imag])) for a, b in (one, other)]
    pairs = zip(*spans, strict=True)
    return all(a[0] < b[1] and b[0] < a[1] for a, b in pairs)


def test_random_networks_have_every_name_and_no_crossing_sections():
    for seed in range(40):
        data = network_json(random_model(seed, most=25))
        drawn = layouts(data)
        assert {name for s in drawn for name in s.sections} == {r["name"] for r in data["sections"]}
        for layout in drawn:
            labels, _ = placed_labels(layout)
            assert len(labels) == len(layout.labels), seed
            halves = [(at.centre, label_size(label.text) / 2) for label, at in labels]
            boxes = [(centre - half, centre + half) for centre, half in halves]
            assert not any(crosses(*pair) for pair in combinations(boxes, 2)), seed
            wires = [*layout.sections.values(), *layout.wires]
            assert not any(crosses(*pair) for pair in combinations(wires, 2)), seed


def test_the_pictures_of_a_plan_have_a_key_and_keep_text_as_text(tmp_path):
    write_tables(tmp_path, **{name: text.replace("LA", "<$L&A$>") for name, text in TABLES.items()})
    place = {"offers": [{"kind": "remote", "cost": 1}]}
    charts = draw("feeders", run_feeders(tmp_path, remote_switching_h=0.1, place=place).data)
    assert [chart.title for chart in charts][2:] == ["Cost against SAIDI", "With the plan"]
    key = {"busbar", "breaker", "disconnector", "fuse", "load", "open tie", "source"}
    assert key | {"<$L&A$>", "A", "1.4 h", "NO", "to ALT"} <= texts(charts[0])
    assert {"remote control", "to buy", "1.31 h"} <= texts(charts[-1])


def test_positions_are_followed_and_may_be_left_out(tmp_path):
    write_tables(tmp_path, positions="node,x,y\nS,0,0\nN1,2,0\nN2,4,1\nB,4,3\n")
    [layout] = layouts(run_feeders(tmp_path).data)
    steps = {name: far - near for name, (near, far) in layout.sections.items()}
    assert abs(steps["M2"] / steps["M1"] - (1 + 0.5j)) < 1e-9
    assert abs(steps["LA"]) > 0


def test_of_a_large_network_the_worst_feeders_are_drawn_from_the_source_on(tmp_path):
    sections, switches, loads = ["name,from,to,type,length_km"], [TABLES["switches"][:25]], []
    for feeder in range(20):
        nodes = ["S", *(f"{feeder}.{n}" for n in range(200 if feeder == 7 else 3))]
        sections += [f"to {b},{a},{b},main,0.1" for a, b in pairwise(nodes)]
        switches.append(f"Q{feeder},breaker,to {nodes[1]},S")
        loads.append(f"{nodes[-1]},1")
    tables = {"sections": sections, "switches": switches, "loads": ["node,customers", *loads]}
    write_tables(tmp_path, ties=None, **{k: "\n".join(rows) + "\n" for k, rows in tables.items()})
    drawn = layouts(run_feeders(tmp_path).data)
    assert len(drawn) == 3
    assert "to 7.0" in drawn[0].sections and "to 7.199" not in drawn[0].sections
    assert "19 not drawn" in {label.text for label in drawn[0].labels}


def test_sections_that_cause_the_same_are_marked_alike(tmp_path):
    nodes = ["S", *map(str, range(15))]
    sections = [f"to {b},{a},{b},main,1" for a, b in pairwise(nodes)]
    write_tables(
        tmp_path,
        sections="\n".join(["name,from,to,type,length_km", *sections]),
        loads="node,customers\n14,1",
        switches=None,
        ties=None,
    )
    svg = draw("feeders", run_feeders(tmp_path).data)[0].svg
    assert svg.count(f"stroke: {style.RED.lower()}; stroke-width: 2.4") == 15
