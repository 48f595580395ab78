"""Optimisation files from end to end."""

import math
from itertools import product

import numpy as np
import pytest
from scheme_studies import EXAMPLES, example, link, run_file, write
from scipy import optimize

from outagebook.errors import InputError
from outagebook.studies.optimization import METHODS, methods, planner

# Three lines in series carry 1 MW, so at 1 a MWh each costs 8760 q a year.
Q = {"a": 0.04, "b": 0.02, "c": 0.01}
SERIES = {
    "sources": "n0",
    "elements": [link(e, f"n{n}", f"n{n + 1}", unavailability=Q[e]) for n, e in enumerate(Q)],
    "loads": [{"node": "n3", "mw": 1}],
}
UPKEEP = {"name": "upkeep", "elements": "a", "lowers": "rate", "halving_cost_per_year": 50}


@pytest.fixture
def study(tmp_path):
    def run(scheme=SERIES, **keys):
        write(tmp_path, "s.yaml", scheme)
        content = {"kind": "optimization", "scheme": {"path": "s.yaml"}, "energy_cost_per_mwh": 1}
        return run_file(write(tmp_path, "o.yaml", content | keys))

    return run


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        # The derivative of x + 350.4 * 2^(-x / 50) vanishes here.
        ({}, 50 * math.log2(350.4 * math.log(2) / 50)),
        ({"budget_per_year": 30}, 30),
        ({"budget_per_year": 0}, 0),
        ({"energy_cost_per_mwh": 0}, 0),
        # 0.03 + 0.04 / 8 takes three halvings.
        ({"limits": [{"load": "n3", "unavailability": 0.035}]}, 150),
    ],
)
def test_spending_with_a_closed_form(study, keys, expected):
    data = study(spending=[UPKEEP], **keys).data
    assert data["plan"]["spending"][0]["per_year"] == pytest.approx(expected, rel=1e-5, abs=1e-6)
    assert data["scheme"]["unavailability"][1] == pytest.approx(0.03 + 0.04 * 2 ** (-expected / 50))


# A convex study in which the budget and a limit both bind: a and b in parallel feed P, c goes on.
FORK = {
    "sources": "G",
    "elements": [
        link("a", "G", "P", unavailability=0.1),
        link("b", "G", "P", unavailability=0.05),
        link("c", "P", "R", unavailability=0.02),
    ],
    "loads": [{"node": "P", "mw": 1}, {"node": "R", "mw": 3}],
}
HALVING = np.array([40, 60, 50, 90])
CONVEX = {
    "budget_per_year": 150,
    "limits": [{"load": "P", "unavailability": 0.0015}],
    "spending": [
        {"name": name, "elements": list(name), "lowers": "repair", "floor": 0.1}
        | {"halving_cost_per_year": int(cost)}
        for name, cost in zip(["a", "b", "c", "abc"], HALVING, strict=True)
    ],
}


def fork_cost_and_limit(x):
    a, b, c, everywhere = 0.1 + 0.9 * 2.0 ** (-np.asarray(x) / HALVING)
    both = 0.1 * a * 0.05 * b * everywhere**2
    return sum(x) + 8760 * (4 * both + 3 * 0.02 * c * everywhere), both


@pytest.fixture(scope="module")
def fork_optimum():
    """By a SciPy solver that the product does not use, on the formula written out above."""
    met = [lambda x: 150 - sum(x), lambda x: 1e5 * (0.0015 - fork_cost_and_limit(x)[1])]
    return optimize.minimize(
        lambda x: fork_cost_and_limit(x)[0],
        [30] * 4,
        method="COBYLA",
        bounds=[(0, 150)] * 4,
        constraints=[{"type": "ineq", "fun": each} for each in met],
        options={"rhobeg": 20, "tol": 1e-4},
    ).fun


@pytest.mark.parametrize("method", METHODS)
def test_each_method_reaches_scipys_optimum(study, fork_optimum, method):
    data = study(FORK, method=method, **CONVEX).data
    spent = [item["per_year"] for item in data["plan"]["spending"]]
    cost, unavailability = fork_cost_and_limit(spent)
    assert data["solver"]["converged"]
    assert cost == pytest.approx(data["plan"]["total_cost_per_year"])
    assert cost == pytest.approx(fork_optimum, rel=1e-2 if "random" in method else 1e-3)
    assert min(spent) >= 0
    assert 149 < sum(spent) <= 150 * (1 + 1e-9)
    assert 0.00149 < unavailability <= 0.0015 * (1 + 1e-9)


def test_a_method_that_does_not_converge_says_so(study, fork_optimum, monkeypatch):
    monkeypatch.setattr(methods, "MAX_STEPS", 3)
    outcome = study(FORK, method="random-search", **CONVEX)
    assert "random-search did not converge" in outcome.warnings[0]
    assert outcome.data["plan"]["total_cost_per_year"] == pytest.approx(fork_optimum, rel=1e-3)


def random_measures(seed):
    costs = iter(np.random.default_rng(seed).uniform(20, 200, 6).tolist())
    measures = []
    for name, q in Q.items():
        new = [{"elements": name, "unavailability": q / 4}]
        measures.append({"name": f"new {name}", "change": new, "cost_per_year": next(costs)})
        measures.append({"name": f"twin {name}", "parallel": name, "cost_per_year": next(costs)})
    return measures


@pytest.mark.parametrize("with_spending", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_discrete_choice_equals_exhaustive_search(study, seed, with_spending):
    measures, budget, limit = random_measures(seed), [250, 400, 1000][seed % 3], [1, 0.02][seed % 2]
    found = []
    for taken in product([0, 1], repeat=6):
        chosen = [m for m, take in zip(measures, taken, strict=True) if take]
        fixed = sum(m["cost_per_year"] for m in chosen)
        q = [
            value / 4 ** taken[2 * n] * value ** taken[2 * n + 1]
            for n, value in enumerate(Q.values())
        ]
        x = np.linspace(0, max(budget - fixed, 0), 20001) if with_spending else np.zeros(1)
        unavailability = q[0] * 2 ** (-x / 50) + q[1] + q[2]
        cost = np.where(unavailability <= limit, fixed + x + 8760 * unavailability, np.inf)
        if fixed <= budget:
            found.append((cost.min(), [m["name"] for m in chosen]))
    cost, names = min(found)
    keys = {"budget_per_year": budget, "limits": [{"unavailability": limit}]}
    data = study(measures=measures, spending=[UPKEEP] * with_spending, **keys).data
    assert data["exhaustive"] and data["feasible"] == (cost < np.inf)
    if data["feasible"]:
        assert data["plan"]["measures"] == names
        assert data["plan"]["total_cost_per_year"] == pytest.approx(cost, rel=1e-4)


def test_too_many_combinations_get_a_local_search_and_a_warning(study, monkeypatch):
    proven = study(measures=random_measures(1)).data["plan"]
    monkeypatch.setattr(planner, "MAX_COMBINATIONS", 8)
    outcome = study(measures=random_measures(1))
    assert "a cheaper plan may exist" in outcome.warnings[0]
    assert outcome.data["plan"] == proven  # the lines are independent, so no local trap exists


def test_measures_on_the_same_element_are_alternatives(study):
    measures = [
        {"name": name, "change": [{"elements": "a", "unavailability": q}], "cost_per_year": 1}
        for name, q in [("best", 0.001), ("good", 0.01)]
    ]
    data = study(measures=measures).data
    assert (data["plan"]["measures"], data["combinations"]) == (["best"], 3)


def test_capital_is_spread_as_an_annuity(study):
    twin = {"name": "t", "parallel": "a", "capital_cost": 1000, "life_years": 2}
    data = study(measures=[twin], discount_rate=0.1).data
    payment = data["measures"][0]["cost_per_year"]
    assert payment / 1.1 + payment / 1.1**2 == pytest.approx(1000)  # its present value


def test_design_for_the_worst_data_and_the_range_of_the_saving(study):
    scheme = SERIES | {"elements": [link("a", "n0", "n3", unavailability=[0.001, 0.01, 0.1])]}
    measures = [{"name": "twin", "parallel": "a", "cost_per_year": 100}]
    assert study(scheme, measures=measures).data["plan"]["measures"] == []  # saves only 86.7
    data = study(scheme, measures=measures, design_for="high").data
    low, mid, high = data["saving_per_year"]
    assert data["plan"]["measures"] == ["twin"]
    assert mid == pytest.approx(8760 * (0.01 - 0.01**2) - 100)
    assert low <= 8760 * (0.001 - 0.001**2) - 100 and high >= 8760 * (0.1 - 0.1**2) - 100


def test_limits_out_of_reach_give_the_nearest_plan(study):
    outcome = study(spending=[UPKEEP], budget_per_year=50, limits=[{"unavailability": 0.04}])
    assert not outcome.data["feasible"] and outcome.sentences[0].startswith("No plan")
    assert outcome.data["plan"]["unavailability"] == pytest.approx(0.05)  # one halving


def test_the_example_has_a_falling_curve_and_repeats_itself():
    outcome = example("open-pit-investment.yaml")
    curve = [(p["outlay_per_year"], -p["unavailability"]) for p in outcome.data["frontier"]]
    assert len(curve) > 5 and (np.diff(curve, axis=0) > 0).all()
    assert outcome.data["feasible"] and outcome.data["plan"]["outlay_per_year"] < 60_000.001
    assert run_file(EXAMPLES / "open-pit-investment.yaml") == outcome


def test_every_problem_is_named_at_once(study):
    with pytest.raises(InputError) as caught:
        study(
            method="newton",
            measures=[{"name": "m", "parallel": "z"}],
            spending=[UPKEEP | {"elements": "aa", "floor": 2}],
            limits=[{"load": "n4", "unavailability": 0.1}],
        )
    wanted = ["has no cost", "floor", "no method", "element 'z'", "mean 'a'", "no load 'n4'"]
    for line, text in zip(str(caught.value).splitlines(), wanted, strict=True):
        assert line.startswith("o.yaml") and text in line


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "nothing to choose"),
        ({"scheme": SERIES | {"loads": [{"node": "n3"}]}}, "Give each load in s.yaml mw"),
        ({"scheme": SERIES | {"sources": "x"}}, "s.yaml: sources: there is no node 'x'"),
        (
            {"measures": [{"name": "m", "cost_per_year": 1, "add": [link("a", "n0", "n1")]}]},
            "lacks rate_per_year",
        ),
    ],
)
def test_mistakes(study, keys, message):
    with pytest.raises(InputError, match=message):
        study(**keys)
