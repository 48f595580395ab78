"""How near the search for devices comes to trying every plan: python benchmarks/placement.py

On synthetic feeders, the search is allowed a small share of the plans, and its curve is compared
with the exact one at each cost of that.
"""

import random
import time

from outagebook.studies.feeders.indices import FeederModel
from outagebook.studies.feeders.network import (
    Component,
    Load,
    Network,
    Operation,
    Section,
    Switch,
    Tree,
)
from outagebook.studies.feeders.placement import candidate_sites, place_devices
from outagebook.studies.feeders.spec import Offer
from outagebook.studies.fuzzy import Triangular

FEEDERS, TEES, TRIALS = 12, 4, 2000


def bare_feeder(rng: random.Random) -> FeederModel:
    sections, loads = [], []
    for tee in range(1, TEES + 1):
        sections.append(Section(f"M{tee}", f"N{tee - 1}", f"N{tee}", "line", rng.uniform(0.2, 3)))
        sections.append(Section(f"L{tee}", f"N{tee}", f"P{tee}", "line", rng.uniform(0.2, 3)))
        loads.append(Load(f"P{tee}", rng.randint(1, 300)))
    network = Network(sections, [Switch("Q", "breaker", "M1", "N0")], loads=loads)
    line = Component(Triangular.of(0.1), True, Triangular.of(5), Triangular.of(1))
    return FeederModel(network, Tree(sections, ["N0", "other"]), {"line": line}, Operation(0.9))


def main() -> None:
    excesses = []
    started = time.process_time()
    for seed in range(FEEDERS):
        rng = random.Random(seed)
        model = bare_feeder(rng)
        tie = {"from": f"N{TEES}", "to": "other", "switching_h": 1, "cost": rng.randint(5, 30)}
        offers = [Offer(kind=kind, cost=rng.randint(1, 9)) for kind in ("fuse", "disconnector")]
        sites, _ = candidate_sites(model, [*offers, Offer.model_validate({"kind": "tie", **tie})])
        exact = place_devices(model, sites)
        found = place_devices(model, sites, max_work=TRIALS * len(model.network.sections))
        assert exact.is_exact and not found.is_exact
        for plan in exact.curve:
            best = min(other.customer_hours for other in found.curve if other.cost <= plan.cost)
            excesses.append(best / plan.customer_hours - 1)
    equal = sum(excess < 1e-9 for excess in excesses)
    print(f"{equal} of {len(excesses)} points of {FEEDERS} exact curves were found")
    print(f"SAIDI was at worst {max(excesses):.1%} above the least")
    print(f"{time.process_time() - started:.0f} s")


if __name__ == "__main__":
    main()
