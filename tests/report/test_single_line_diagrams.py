"""A single-line diagram shows the scheme that it was given, and can be read."""

import random
import re
from itertools import combinations, pairwise

import networkx as nx
import pytest
from drawn import crossed_texts, overlapping_texts, texts
from scheme_studies import example, link, mesh, run_file, write
from stations import STATIONS, station

from outagebook.report.drawings.scheme import draw_scheme
from outagebook.report.drawings.scheme_geometry import wiring_of
from outagebook.report.drawings.scheme_grid_layout import grid_layout
from outagebook.report.drawings.scheme_map_layout import map_layout

DATA = {"rate_per_year": 0.1, "repair_h": 5}


@pytest.fixture
def run(tmp_path):
    return lambda content: run_file(write(tmp_path, "s.yaml", content | {"max_order": 2})).data


def random_station(seed):
    rng = random.Random(seed)
    nodes = [f"n{n}" for n in range(rng.randint(3, 11))]
    pairs = [(rng.choice(nodes[:n]), nodes[n]) for n in range(1, len(nodes))]
    pairs += [rng.sample(nodes, 2) for _ in range(rng.randint(0, 5))]
    types = ["breaker"] * (1 + seed % 5) + ["disconnector", "line", "transformer"]
    return {
        "sources": nodes[: 1 + seed % 2],
        "elements": [
            link("e" * rng.randint(1, 12) + str(n), *pair, type=rng.choice(types), **DATA)
            for n, pair in enumerate(pairs)
        ],
        "buses": [{"node": node, **DATA} for node in rng.sample(nodes, seed % 4)],
        "loads": [{"node": node, "mw": 1} for node in rng.sample(nodes[1:], 2)],
    }


def wiring(data):
    return wiring_of(
        data, {row[end] for row in data["elements"] if "to" in row for end in ("from", "to")}
    )


def on_grid(data):
    parts = wiring(data)
    return grid_layout(parts, {}, dict.fromkeys(parts.graph, 20))


def in_yard(segment):
    return segment.row["name"].removeprefix("Q").isdigit()


def touches(point, stretch):
    a, b = stretch
    return abs(point - a) + abs(b - point) < abs(b - a) + 1e-6


def as_a_reader_sees_it(layout):
    """Each element's two ends, as the junctions or the other elements that wire leads to.

    It goes by the geometry alone: all that touches is joined, except through an element or a hop.
    """
    stretches = [s for wire in layout.wires for s in pairwise(wire)] + [*layout.junctions.values()]
    points = {point for stretch in stretches for point in stretch}
    for a, b in combinations(stretches, 2):
        points |= {complex(p.real, q.imag) for p, q in ((a[0], b[0]), (b[0], a[0]))}
    stops = {(p.row["name"], "from"): p.middle - p.way for p in layout.segments}
    stops |= {(p.row["name"], "to"): p.middle + p.way for p in layout.segments}
    stops |= {node: ends[0] for node, ends in layout.junctions.items()}

    def spot(point):
        return round(point.real, 3), round(point.imag, 3)

    graph = nx.Graph((name, spot(point)) for name, point in stops.items())
    for stretch in stretches:
        in_a_hop = abs(stretch[1] - stretch[0]) < 3
        near = stretch if in_a_hop else {*points, *stops.values()}
        along = [point for point in near if touches(point, stretch)]
        along.sort(key=lambda point: abs(point - stretch[0]))
        for a, b in pairwise(along):
            if not any(
                touches((a + b) / 2, (p.middle - p.way, p.middle + p.way)) for p in layout.segments
            ):
                graph.add_edge(spot(a), spot(b))
    return {frozenset(part & stops.keys()) for part in nx.connected_components(graph)} - {
        frozenset()
    }


def as_the_file_has_it(data, layout):
    at = {node: {node} for node in layout.junctions}
    for row in data["elements"]:
        for end in ("from", "to") if "to" in row else ():
            at.setdefault(row[end], set()).add((row["name"], end))
    return set(map(frozenset, at.values()))


def test_what_touches_on_the_page_is_what_is_joined_in_the_file(run):
    drawn = 0
    for content in [*map(station, STATIONS), *map(random_station, range(20))]:
        data = run(content)
        if layout := on_grid(data):
            assert as_a_reader_sees_it(layout) == as_the_file_has_it(data, layout), content
            drawn += 1
    assert drawn == 25


@pytest.mark.parametrize("name", STATIONS)
def test_a_station_has_all_its_names_clear_of_each_other_and_of_the_wires(run, name):
    data = run(station(name))
    chart = draw_scheme(data, name)
    names = {re.sub(r" \d+%$", "", text) for text in texts(chart)}
    assert names >= {row["name"] for row in data["elements"]}
    assert names >= {"G1", "G2", "LV", "source", "busbar", "breaker", "transformer", "load"}
    assert not overlapping_texts(chart)
    assert not crossed_texts(chart)


@pytest.mark.parametrize(
    ("name", "bays", "breakers"), [("breaker and a half", 2, 3), ("double breaker", 4, 2)]
)
def test_bays_hang_straight_between_two_busbars(run, name, bays, breakers):
    layout = on_grid(run(station(name)))
    at = [segment.middle for segment in layout.segments if in_yard(segment)]
    columns = [point.real for point in at]
    assert [columns.count(x) for x in set(columns)] == [breakers] * bays
    assert all(layout.junctions["B"][0].imag < p.imag < layout.junctions["A"][0].imag for p in at)
    assert sorted(layout.busbars) == ["A", "B", "LV"]


def test_a_ring_has_a_breaker_on_each_side_and_a_coupler_lies_level(run):
    def level(name):
        segments = on_grid(run(station(name))).segments
        return [segment.way.imag == 0 for segment in segments if in_yard(segment)]

    assert sorted(level("ring")) == [False, False, True, True]
    assert sum(level("sections")) == 1


def test_a_ring_is_one_thick_rectangle_through_its_breakers(run):
    layout = on_grid(run(station("ring")))
    [ring] = layout.rings
    sides = {(a + b) / 2 for a, b in pairwise(ring)}
    assert len(sides) == 4
    for segment in filter(in_yard, layout.segments):
        assert any(segment.middle.real == at.real or segment.middle.imag == at.imag for at in sides)
    assert layout.busbars == ["LV"]


def test_many_feeders_run_sideways_in_the_order_of_the_file(run):
    names = [f"F{n}" for n in range(20)]
    elements = [link(name, "AB"[n // 10], f"v{n}", **DATA) for n, name in enumerate(names)]
    elements += [link(f"W{bus}", f"G{bus}", bus, **DATA) for bus in "AB"]
    elements.append(link("Q", "A", "B", type="breaker", **DATA))
    loads = [{"node": f"v{n}"} for n in range(20)]
    layout = on_grid(run({"sources": ["GA", "GB"], "elements": elements, "loads": loads}))
    feeders = [segment for segment in layout.segments if segment.row["name"] in names]
    assert {segment.way for segment in feeders} == {1}
    assert [p.row["name"] for p in sorted(feeders, key=lambda p: -p.middle.imag)] == names


def test_positions_are_kept_to_scale_whatever_their_unit(run):
    given = {"A": 0j, "B": 2 + 0j, "C": 2 - 1j, "D": -1j, "G1": 1j}
    positions = {node: [5e5 + 900 * at.real, 6e6 + 900 * at.imag] for node, at in given.items()}
    data = run(station("ring") | {"buses": [], "positions": positions})
    found = {
        n: ends[0] for n, ends in map_layout(wiring(data), data["positions"]).junctions.items()
    }
    scale = abs(found["G1"] - found["A"])
    assert {node: (found[node] - found["A"]) / scale for node in given} == pytest.approx(given)
    assert not overlapping_texts(draw_scheme(data, ""))


@pytest.mark.parametrize("seed", range(8))
def test_any_positions_give_a_drawing_whose_labels_do_not_collide(run, seed):
    rng, content = random.Random(seed), random_station(seed)
    positions = {f"n{n}": [rng.randint(0, 1), rng.randint(0, 1)] for n in range(seed)}
    content["elements"] += [link(a + b, a, b, **DATA) for a, b in ("xy", "yz", "zx")]  # an island
    assert not overlapping_texts(draw_scheme(run(content | {"positions": positions}), ""))


def test_a_crowded_mesh_says_how_many_names_it_leaves_out(run):
    data = run(mesh(9, 9, 2, unavailability=0.01))
    chart = draw_scheme(data, "")
    named = sum(text.startswith("L") for text in texts(chart))
    assert f"no room to name {len(data['elements']) - named} elements" in chart.how_to_read
    assert not overlapping_texts(chart)


def test_common_modes_are_named_below_the_drawing():
    assert "(W1, W2)" in draw_scheme(example("substation-layouts.yaml").data, "").how_to_read
