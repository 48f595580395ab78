"""Random schemes against the enumeration of all their states."""

from functools import cache

import numpy as np
import pytest
from scheme_studies import random_scheme, shed_in_every_state

from outagebook.studies.scheme import analyse, exact

CASES = [(seed, capacities) for capacities in (False, True) for seed in range(40)]
every_case = pytest.mark.parametrize(("seed", "capacities"), CASES)


class Enumeration:
    def __init__(self, scheme):
        self.scheme, self.shed = scheme, shed_in_every_state(scheme)
        self.states = np.arange(len(self.shed))
        self.bits = 1 << np.arange(len(scheme.components))
        self.out = self.states[:, None] & self.bits > 0
        self.ideal = np.array([c.failure.never for c in scheme.components])

    def data(self, pick):
        """Unavailabilities and rates, with `pick` choosing a value from each fuzzy number."""
        failures = [c.failure for c in self.scheme.components]
        rate = np.array([0 if f.never else pick(f.rate_per_year) for f in failures])
        repair_h = np.array([0 if f.never else pick(f.repair_h) for f in failures])
        return rate * repair_h / 8760, rate

    def chances(self, q):
        return np.where(self.out, q, 1 - q).prod(axis=1)

    def cut_sets(self, load):
        shed = self.shed[:, load] & ~self.out[:, self.ideal].any(axis=1)
        found = []
        for state in self.states[shed].tolist():  # a subset is a smaller number, so comes first
            if not any(cut & state == cut for cut in found):
                found.append(state)
        return [tuple(np.flatnonzero(self.out[cut]).tolist()) for cut in found]

    def frequency(self, load, q, rate):
        """Transitions from served to shed, in the Markov chain of independent components."""
        shed, total = self.shed[:, load], 0.0
        for i in np.flatnonzero(~self.ideal):
            leaving = rate[i] / np.where(self.out[:, i], q[i], 1 - q[i])
            total += (self.chances(q) * leaving)[~shed & shed[self.states ^ self.bits[i]]].sum()
        return total


@cache
def case(seed, capacities):
    scheme = random_scheme(seed, capacities)
    return Enumeration(scheme), analyse(scheme, alpha_step=0.5)


@every_case
def test_cut_sets_and_exact_results(seed, capacities):
    truth, result = case(seed, capacities)
    q, rate = truth.data(lambda number: number.mid)
    assert result.structure.order is None
    for load, found in enumerate(result.loads):
        cut_sets = truth.cut_sets(load)
        assert sorted(result.structure.cut_sets[load]) == sorted(cut_sets)
        assert found.unavailability.corners[1] == pytest.approx(
            sum(q[list(cut)].prod() for cut in cut_sets)
        )
        shed = truth.shed[:, load]
        assert found.exact.unavailability.corners[1] == pytest.approx(truth.chances(q) @ shed)
        assert found.exact.failures_per_year == pytest.approx(truth.frequency(load, q, rate))
        for i in np.flatnonzero(~truth.ideal):
            harm = 1.0 * shed[truth.states | 1 << i] - shed[truth.states & ~(1 << i)]
            assert found.exact.birnbaum[i] == pytest.approx(truth.chances(q) @ harm, abs=1e-12)


@every_case
def test_fuzzy_bounds_hold_every_sampled_result(seed, capacities):
    truth, result = case(seed, capacities)
    rng = np.random.default_rng(seed)
    cut_sets = [[list(cut) for cut in cuts] for cuts in result.structure.cut_sets]
    for sample in range(8):
        level = sample % 2  # the position of alpha = 0 or 0.5
        draw = rng.choice if sample < 4 else lambda ends: rng.uniform(*ends)
        q, rate = truth.data(lambda number, a=level / 2, draw=draw: draw(number.cut(a)))
        for load, found in enumerate(result.loads):
            by_sum = sum(q[cut].prod() for cut in cut_sets[load])
            frequency = sum(q[cut].prod() * (rate[cut] / q[cut]).sum() for cut in cut_sets[load])
            for cuts, value in [
                (found.unavailability, by_sum),
                (found.failures_per_year, frequency),
                (found.exact.unavailability, truth.chances(q) @ truth.shed[:, load]),
            ]:
                assert cuts.low[level] - 1e-12 <= value <= cuts.high[level] + 1e-12


@every_case
def test_a_limit_on_order_states_what_it_leaves_out(seed, capacities, monkeypatch):
    truth, complete = case(seed, capacities)
    order = 1 + seed % 3
    monkeypatch.setattr(exact, "MAX_BLOCKS", -1)  # as for a scheme too large for a diagram
    limited = analyse(truth.scheme, alpha_step=1, max_order=order)
    for load, (found, full) in enumerate(zip(limited.loads, complete.loads, strict=True)):
        assert limited.cut_sets(load) == [c for c in complete.cut_sets(load) if len(c) <= order]
        missing = np.subtract(full.unavailability.corners, found.unavailability.corners)
        assert (missing <= found.left_out + 1e-12).all()
        low, high = found.exact_between
        assert found.exact is None
        assert low - 1e-12 <= full.exact.unavailability.corners[1] <= high + 1e-12


def test_the_cases_include_loads_that_a_failure_brings_back():
    assert sum(not case(*each)[1].overall.exact.monotone for each in CASES) >= 3
