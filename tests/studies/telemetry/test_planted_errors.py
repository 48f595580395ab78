"""Errors planted in the snapshots of a 60-channel substation."""

import numpy as np
import pytest
from control_centre import EXAMPLES, is_possible, random_states, run_study

from outagebook.studies.telemetry import study
from outagebook.studies.telemetry.diagnosis import diagnose
from outagebook.studies.telemetry.priors import equal_priors
from outagebook.studies.telemetry.rates import error_rates
from outagebook.studies.telemetry.spec import TelemetrySpec
from outagebook.studies.telemetry.topology import consistent_states
from outagebook.yaml_models import load_model


@pytest.fixture(scope="module")
def gear():
    return load_model(EXAMPLES / "substation-signals.yaml", TelemetrySpec).switchgear()


@pytest.fixture(scope="module")
def space(gear):
    return consistent_states(gear)


def test_single_errors_are_flagged_and_lead_the_suspects(gear, space):
    assert len(gear.channels) == 60
    clean = random_states(gear, 1200, np.random.default_rng(1))
    wrong = np.arange(len(clean)) % 60
    planted = clean ^ np.eye(60, dtype=np.int8)[wrong]
    detectable = [row for row, state in enumerate(planted) if not is_possible(gear, state)]

    found = diagnose(space, equal_priors(space), np.full(60, 0.01), np.vstack([planted, clean]))

    assert len(detectable) > 300
    assert found.flagged.tolist() == detectable
    assert found.leading[np.arange(len(detectable)), wrong[detectable]].all()


@pytest.mark.parametrize("different_states", [5, 4000])
def test_error_rates_are_recovered(gear, space, different_states):
    generator = np.random.default_rng(2)
    states = random_states(gear, different_states, generator)
    true = states[generator.integers(different_states, size=20_000)]
    q = np.full(60, 0.001)
    bad = [gear.channels.index(name) for name in ("F2-CB", "F5-V")]
    q[bad] = 0.03, 0.02

    found = error_rates(space, true ^ (generator.random(true.shape) < q), np.full(60, 0.01))

    assert found.rate[bad] == pytest.approx(q[bad], rel=0.25)
    known = ~np.isnan(found.rate)
    assert np.mean(((found.low <= q) & (q <= found.high))[known]) >= 0.9
    assert (found.verified[~known] == 0).all()


def test_the_example_finds_its_planted_channel():
    worst = run_study(study, EXAMPLES / "substation-signals.yaml").data["snapshots"]["channels"][0]
    assert worst["name"] == "F3-CB"  # planted at 4%, as the study file says
    assert worst["stated_rate"] < worst["rate_low"] < 0.04 < worst["rate_high"]
