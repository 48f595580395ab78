"""Random deliveries and corrections. The model in monthly_cycle.py gives the expected figures."""

import pytest
from monthly_cycle import RIGHT, WRONG, play

STEPS = 4


@pytest.mark.long
@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(3, id="restoration steps"),
        pytest.param(5, id="numbers that restart", marks=pytest.mark.slowest),
    ],
)
def test_no_version_is_both_wrong_and_final(tmp_path, seed):
    outcomes, history = play(tmp_path, seed, STEPS)
    assert not outcomes[WRONG], history
    assert outcomes[RIGHT] >= STEPS - 1, history  # asking about everything would be no answer
