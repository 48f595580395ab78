"""The indices against published cases, a hand calculation and a fault-by-fault simulation."""

import csv
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from feeder_studies import (
    ENERGY_MWH,
    SAIDI_H,
    SAIFI,
    Simulation,
    random_model,
    reference_network,
    run_feeders,
    write_tables,
)
from pytest import approx

from outagebook.studies.feeders.indices import FeederModel
from outagebook.studies.feeders.network import (
    Component,
    Load,
    Network,
    Operation,
    Section,
    Switch,
    Tie,
    Tree,
)
from outagebook.studies.feeders.result import network_json
from outagebook.studies.fuzzy import Triangular

KEYS = {
    **{"SAIFI": "saifi", "SAIDI": "saidi_h", "CAIDI": "caidi_h", "ASAI": "asai"},
    **{"ENS": "energy_not_supplied_mwh_per_year", "AENS": "aens_kwh_per_year"},
}


def rows(folder, pattern):
    texts = [path.read_text("utf-8") for path in folder.glob(pattern)]
    return [row for text in texts for row in csv.DictReader(text.splitlines())]


@pytest.mark.parametrize("name", ["rbts-bus2", "radial-three-loads", "radial-four-loads"])
def test_every_figure_of_the_reference_networks(tmp_path, name):
    folder, results = reference_network(name), {}
    for case in rows(folder, "cases.csv"):
        label = case.pop("case")
        outcome = run_feeders(tmp_path, tables=str(folder), **case)
        assert not outcome.warnings
        results[label] = outcome.data
    system, loads = rows(folder, "expected_system.csv"), rows(folder, "*_loads.csv")
    assert system and loads
    for row in system:
        found = results[row["case"]][KEYS[row["index"]]]
        assert found == approx([float(row["value"])] * 3, abs=float(row["tolerance"]) + 1e-12)
    for row, index in product(rows(folder, "calculated_system.csv"), KEYS):
        assert results[row["case"]][KEYS[index]][1] == approx(float(row[index]), abs=1e-6)
    for row, key in product(loads, ["failures_per_year", "outage_h_per_year"]):
        [load] = [load for load in results[row["case"]]["loads"] if load["node"] == row["node"]]
        assert load[key] == approx(float(row[key]), abs=1e-6)


def test_bus_2_with_disconnectors_at_both_ends(tmp_path):
    folder = reference_network("rbts-bus2")
    tables = {path.stem: path.read_text("utf-8") for path in folder.glob("*.csv")}
    for row in rows(folder, "sections.csv"):
        if row["to"].startswith("B"):
            tables["switches"] += f"far {row['name']},disconnector,{row['name']},{row['to']}\n"
    write_tables(tmp_path, **tables)
    data = run_feeders(tmp_path, restore_by="replacement").data
    # From the independent calculator that made the reference data's calculated files.
    assert data["energy_not_supplied_mwh_per_year"][1] == approx(6.569, abs=5e-4)


def test_a_small_feeder_by_hand(tmp_path):
    write_tables(tmp_path)
    outcome = run_feeders(tmp_path)
    data = outcome.data
    assert [load["outage_h_per_year"] for load in data["loads"]] == approx([1.4, 1.2])
    assert data["saifi"] + data["saidi_h"] == approx([SAIFI] * 3 + [SAIDI_H] * 3)
    assert data["energy_not_supplied_mwh_per_year"] == approx([ENERGY_MWH] * 3)
    assert [(row["name"], row["caidi_h"]) for row in data["feeders"]] == [
        ("Q", approx(1.35 / 0.55))
    ]
    # M1 holds 300 customers out for 4 h and 100 for 1.5 h, 0.2 times a year.
    assert data["sections"][0]["saidi_h"] == approx(0.2 * 1350 / 400)
    assert "Faults of M1, LA, M2 cause 91% of SAIDI" in " ".join(outcome.sentences)
    assert not outcome.warnings


def test_disconnectors_at_both_ends_and_a_sub_feeder_by_hand(tmp_path):
    write_tables(
        tmp_path,
        sections="name,from,to,type,length_km\n"
        "M1,S,A,main,2\nM2,B,A,main,1\nU1,A,C,lateral,1\nU2,C,D,lateral,2\n",
        switches="name,kind,section,at_node\nQ,breaker,M1,S\nD1,disconnector,M1,A\n"
        "D2,disconnector,M2,A\nD3,disconnector,M2,B\nF,fuse,U1,A\nD4,disconnector,U2,C\n",
        ties="name,from,to,switching_h\nNO,B,ALT,1.5\n",
        loads="node,customers\nA,1\nB,1\nC,1\nD,1\n",
    )
    outcome = run_feeders(tmp_path, fuse_success=0.9)
    # M1, 0.2 a year: all wait 1.5 h for the tie. M2, 0.1: B waits for the tie, the others 1 h.
    # U1, 0.5: C and D wait 2 h. U2, 1: C 1 h and D 2 h. A tenth of those 1.5 cost A and B 1 h.
    loads = outcome.data["loads"]
    assert [load["failures_per_year"] for load in loads] == approx([0.45, 0.45, 1.8, 1.8])
    assert [load["outage_h_per_year"] for load in loads] == approx([0.55, 0.6, 2.4, 3.4])
    assert "is repaired. A fuse clears 90% of its faults." in outcome.sentences[-1]


@pytest.mark.parametrize("remote", [False, True])
def test_random_networks_agree_with_a_simulation(remote):
    for seed in range(60):
        model = random_model(seed + 1000 * remote, most=13, remote=remote)
        failures, hours = Simulation(model).load_figures()
        data = network_json(model)
        assert [load["failures_per_year"] for load in data["loads"]] == approx(failures), seed
        assert [load["outage_h_per_year"] for load in data["loads"]] == approx(hours), seed
        for key in ("saifi", "saidi_h", "energy_not_supplied_mwh_per_year"):
            assert sum(row[key] for row in data["sections"]) == approx(data[key][1]), seed


def test_fuzzy_ranges_are_the_extremes_over_all_ends_of_the_data():
    def about(number):
        return Triangular(number.mid / 3, number.mid, number.mid * 2)

    for seed in range(6):
        model = random_model(seed)
        fuzzy = {
            name: Component(
                about(c.rate_per_year), c.per_km, about(c.outage_h), about(c.switching_h)
            )
            for name, c in model.components.items()
        }
        found = []
        for *rates, times in product([0, 2], repeat=4):
            crisp = {
                name: Component(
                    Triangular.of(c.rate_per_year.corners[rate]),
                    c.per_km,
                    Triangular.of(c.outage_h.corners[times]),
                    Triangular.of(c.switching_h.corners[times]),
                )
                for (name, c), rate in zip(fuzzy.items(), rates, strict=True)
            }
            found.append(network_json(replace(model, components=crisp)))
        data, likeliest = network_json(replace(model, components=fuzzy)), network_json(model)
        for key in KEYS.values():
            values = [each[key][1] for each in found]
            assert data[key] == approx([min(values), likeliest[key][1], max(values)]), (seed, key)


def test_a_feeder_far_deeper_than_the_recursion_limit():
    size = 5000
    sections = [Section(f"s{n}", f"n{n}", f"n{n + 1}", "line") for n in range(size)]
    switches = [
        Switch("", "disconnector" if n else "breaker", f"s{n}", f"n{n}") for n in range(size)
    ]
    ties = [Tie("", f"n{n + 1}", "other", 2) for n in range(size)]
    loads = [Load(f"n{n + 1}", 1) for n in range(size)]
    line = Component(Triangular.of(0.001), False, Triangular.of(5), Triangular.of(1))
    network = Network(sections, switches, ties, loads=loads)
    model = FeederModel(network, Tree(sections, ["n0", "other"]), {"line": line}, Operation())
    # A load waits 5 h for its own section, 2 h for each before it and 1 h for each after it.
    before = np.arange(size)
    expected = 0.001 * (5 + 2 * before + (size - 1 - before))
    assert np.allclose(model.effects().outage_h_per_year, expected)


def test_an_incomer_starts_no_feeder_and_a_recloser_no_new_one(tmp_path):
    write_tables(
        tmp_path,
        sections="name,from,to,type,length_km\nI,S,bus,main,1\n"
        "M1,bus,A,main,1\nM2,A,B,main,1\nM3,bus,C,main,1\n",
        switches="name,kind,section,at_node\nin,breaker,I,S\n"
        "north,breaker,M1,bus\nrecloser,breaker,M2,A\nsouth,breaker,M3,bus\n",
        ties=None,
        loads="node,customers,feeder\nA,1,\nB,1,\nC,1,\nC,1,own\n",
    )
    loads = run_feeders(tmp_path).data["loads"]
    assert [load["feeder"] for load in loads] == ["north", "north", "south", "own"]
    assert [load["failures_per_year"] for load in loads] == approx([0.2, 0.3, 0.2, 0.2])
