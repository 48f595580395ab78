"""Random small switchgears against graph search and sums over every pair of states."""

import itertools

import numpy as np
import pytest
from control_centre import true_state

from outagebook.studies.telemetry.diagnosis import diagnose
from outagebook.studies.telemetry.efficiency import efficiency, state_table
from outagebook.studies.telemetry.priors import given_priors
from outagebook.studies.telemetry.states import MISSING
from outagebook.studies.telemetry.topology import Switchgear, consistent_states


class Case:
    def __init__(self, seed):
        generator = np.random.default_rng(seed)
        nodes = list("abcde")
        gear = Switchgear(
            nodes[: 1 + seed % 2],
            {f"S{i}": tuple(generator.choice(nodes, 2, replace=False).tolist()) for i in range(5)},
            {f"V{i}": nodes[generator.integers(5)] for i in range(3)},
        )
        possible = {
            true_state(gear, closed, list(itertools.compress(gear.sources, live)))
            for closed in itertools.product((0, 1), repeat=5)
            for live in itertools.product((0, 1), repeat=len(gear.sources))
        }
        self.space = consistent_states(gear)
        self.all = np.array(list(itertools.product((0, 1), repeat=8)), dtype=np.int8)
        self.consistent = np.array([tuple(state) in possible for state in self.all])
        self.true = self.all[self.consistent]
        self.q = generator.uniform(0.001, 0.2, 8)
        listed = seed % 3 * 2
        given = generator.dirichlet(np.ones(listed + 1))[:listed]
        others = len(self.true) - listed
        self.prior = np.append(given, np.full(others, (1 - given.sum()) / others))
        self.priors = given_priors(self.space, self.true[:listed], given)
        self.differs = self.true[:, None] != self.all  # true state, shown state, channel


@pytest.fixture(scope="module", params=range(18))
def case(request):
    return Case(request.param)


def test_consistent_states(case):
    assert case.space.count == len(case.true)
    assert (case.space.accepts(case.all) == case.consistent).all()


def test_equations_9_to_15(case):
    found = efficiency(case.space, case.priors, case.q)
    erred = case.differs.any(axis=2)
    for kept, e2 in ((1 - case.q, found.e2_complete), (1, found.e2)):
        shown = case.prior @ (np.where(case.differs, case.q, kept).prod(axis=2) * erred)
        assert e2 == pytest.approx(shown[~case.consistent].sum() / shown.sum())
    alpha = 1 / (1 + shown[~case.consistent].sum())
    assert found.false_calm == pytest.approx(alpha * shown[case.consistent].sum())
    assert state_table(case.space, case.priors, case.q).erroneous == pytest.approx(alpha * shown)


def test_detectable_errors(case):
    alone = case.differs & (case.differs.sum(axis=2) == 1)[..., None]
    expected = case.prior @ alone[:, ~case.consistent].sum(axis=1)
    assert efficiency(case.space, case.priors, case.q).detectable == pytest.approx(expected)
    never = list(itertools.compress(case.space.channels, expected == 0))
    assert case.space.ignored_channels() == never


def test_the_sampled_e2_is_within_its_stated_error(case):
    sampled = efficiency(case.space, case.priors, case.q, max_exact_width=0)
    exact = efficiency(case.space, case.priors, case.q)
    assert abs(sampled.e2 - exact.e2) <= 4 * sampled.e2_standard_error + 1e-12
    assert sampled.e2_standard_error < 0.01


def test_blame_is_bayes_rule_with_missing_signals_too(case):
    blank = np.random.default_rng(0).random(case.all.shape) < 0.1
    snapshots = np.where(blank, MISSING, case.all).astype(np.int8)
    differs = case.differs & ~blank
    weights = case.prior[:, None] * np.where(differs, case.q / (1 - case.q), 1).prod(axis=2)
    expected = (weights[..., None] * differs).sum(axis=0) / weights.sum(axis=0)[:, None]
    found = diagnose(case.space, case.priors, case.q, snapshots)
    assert found.flagged.tolist() == np.flatnonzero(differs.any(axis=2).all(axis=0)).tolist()
    assert found.blame == pytest.approx(expected[found.flagged], abs=1e-8)
