"""What to buy, against exhaustive search and hand calculations."""

import random
from itertools import product

import pytest
from feeder_studies import TABLES, Simulation, random_model, run_feeders, write_tables
from pytest import approx

from outagebook.errors import InputError
from outagebook.studies.feeders.placement import FrontSearch, candidate_sites, place_devices
from outagebook.studies.feeders.spec import Offer


def random_sites(model, seed, count):
    rng = random.Random(seed)
    start, end = rng.sample(sorted(model.tree.nodes), 2)
    offers = [
        Offer(kind=kind, cost=rng.randint(1, 9)) for kind in ("fuse", "disconnector", "remote")
    ]
    offers.append(Offer(kind="tie", start=start, end=end, switching_h=1, cost=rng.randint(1, 9)))
    sites, _ = candidate_sites(model, offers)
    [tie] = [site for site in sites if site[0].what.startswith("tie from")]
    sites.remove(tie)
    return [tie, *rng.sample(sites, min(count - 1, len(sites)))]


def test_the_whole_curve_equals_exhaustive_search():
    for seed in range(25):
        model = random_model(seed, most=12, remote=False)
        sites, budget, every = random_sites(model, seed, 5), 8 + seed, []
        for choice in product(*([None, *site] for site in sites)):
            bought = list(filter(None, choice))
            planned = model.with_devices([purchase.device for purchase in bought])
            every.append((sum(p.cost for p in bought), planned.effects().customer_hours_per_year))
        found = place_devices(model, sites, budget)
        assert found.is_exact and found.curve[-1].cost <= budget
        for money in range(budget + 1):
            best = min(plan.customer_hours for plan in found.curve if plan.cost <= money)
            assert best == approx(min(hours for cost, hours in every if cost <= money)), seed
        planned = model.with_devices(
            [purchase.device for purchase in found.bought(found.curve[-1])]
        )
        _, hours = Simulation(planned).load_figures()
        total = sum(h * load.customers for h, load in zip(hours, model.network.loads, strict=True))
        assert found.curve[-1].customer_hours == approx(total), seed


def test_a_search_that_cannot_try_all_finds_a_pair_that_is_useless_singly():
    def customer_hours(chosen):
        return 100 - 50 * ({18, 19} <= chosen) - len(chosen - {18, 19})

    search = FrontSearch([[n] for n in range(20)], [1] * 18 + [3, 3], customer_hours, budget=7)
    curve, all_tried = search.curve(max_trials=500)
    assert not all_tried
    assert [plan.customer_hours for plan in curve] == [100, 99, 98, 97, 96, 95, 50, 49]


def test_a_tie_is_bought_with_its_disconnector(tmp_path):
    write_tables(tmp_path)
    offers = [
        {"kind": "disconnector", "section": "M2", "cost": 10},
        {"kind": "tie", "from": "N2", "to": "ALT", "switching_h": 1.5, "cost": 50},
    ]
    keys = {"disconnectors": False, "ties": False}
    outcome = run_feeders(tmp_path, place={"offers": offers, "currency": "EUR"}, **keys)
    curve = outcome.data["placement"]["curve"]
    # Bare, both loads are out 1.7 h. The disconnector saves A 0.3 h, and the tie then B 0.5 h.
    assert [point["cost"] for point in curve] == [0, 10, 60]
    assert [point["saidi_h"] for point in curve] == approx([1.7, 1.475, 1.35])
    assert "For 60 EUR, SAIDI falls from 1.7 to 1.35 hours" in " ".join(outcome.sentences)
    poor = run_feeders(tmp_path, place={"offers": offers, "budget": 9}, **keys)
    assert "Nothing on offer lowers SAIDI within the budget." in poor.sentences


def test_remote_control_of_a_switch_and_a_tie(tmp_path):
    write_tables(tmp_path)
    offers = [{"kind": "remote", "cost": 1}]
    placement = run_feeders(tmp_path, remote_switching_h=0.1, place={"offers": offers}).data[
        "placement"
    ]
    # A is back 0.9 h sooner after faults of M2, and B 1.4 h sooner after those of M1.
    assert [row["what"] for row in placement["buy"]] == [
        "remote control of D",
        "remote control of NO",
    ]
    assert [load["outage_h_per_year"] for load in placement["planned"]["loads"]] == approx(
        [1.31, 0.92]
    )
    switches = TABLES["switches"].replace("at_node", "at_node,remote").replace("M2,N1", "M2,N1,yes")
    write_tables(tmp_path, switches=switches)
    assert run_feeders(tmp_path, remote_switching_h=0.1).data["saidi_h"][1] == approx(1.2825)
    with pytest.raises(InputError, match="needs remote_switching_h"):
        run_feeders(tmp_path)


def test_fuses_are_offered_on_laterals_only(tmp_path):
    write_tables(tmp_path)
    data = run_feeders(tmp_path, fuses=False, place={"offers": [{"kind": "fuse", "cost": 1}]}).data
    assert [row["what"] for row in data["placement"]["buy"]] == [
        "fuse on LA at N1",
        "fuse on LB at N2",
    ]


def test_offers_for_what_is_not_there_are_all_named(tmp_path):
    write_tables(tmp_path)
    offers = [
        {"kind": "fuse", "section": "M3", "cost": 1},
        {"kind": "fuse", "section": "M2", "at_node": "A", "cost": 1},
        {"kind": "remote", "switch": "X", "cost": 1},
        {"kind": "tie", "from": "A", "to": "Z", "switching_h": 1, "cost": 1},
    ]
    with pytest.raises(InputError) as caught:
        run_feeders(tmp_path, remote_switching_h=0.1, place={"offers": offers})
    lines = str(caught.value).splitlines()
    for number, said in enumerate(["section 'M3'", "'A' is not an end", "tie 'X'", "node 'Z'"]):
        assert lines[number].startswith(f"study.yaml: place.offers[{number + 1}]")
        assert said in lines[number]


def test_a_sub_feeder_may_be_fused_but_not_the_way_to_a_tie_on_offer(tmp_path):
    ends = ["S-a", "a-b", "a-x", "x-X1", "x-X2", "b-B1", "b-B2", "b-c", "c-C"]
    sections = "".join(f"{name},{name.replace('-', ',')},main,1\n" for name in ends)
    write_tables(
        tmp_path,
        sections="name,from,to,type,length_km\n" + sections,
        switches="name,kind,section,at_node\nQ,breaker,S-a,S\n",
        ties=None,
        loads="node,customers\nX1,1\nX2,1\nB1,1\nB2,1\nC,1\n",
    )

    def fused(*others):
        place = {"offers": [{"kind": "fuse", "cost": 1}, *others]}
        switches = run_feeders(tmp_path, place=place).data["placement"]["planned"]["switches"]
        return {switch["section"] for switch in switches if switch["kind"] == "fuse"}

    always = {"a-x", "x-X1", "x-X2", "b-B1", "b-B2"}
    assert fused() == always | {"b-c"}
    tie = {"kind": "tie", "from": "c", "to": "ALT", "switching_h": 1, "cost": 1}
    assert fused(tie) == always | {"c-C"}
