import numpy as np
import pytest

from outagebook.dynamics.rolling import last_transitions
from outagebook.dynamics.stability import bootstrap_radius, companion, stability


# The rows are printed by Zubov et al. (2020); the roots were recomputed from them. The paper has
# -0.33264 in the first, and in the second the roots of a row that starts with 0.4663.
@pytest.mark.parametrize(
    ("row", "real", "pair", "margin"),
    [
        ([0.4655, 0.0621, 0.2404], 0.8933, -0.3264 + 0.6439j, 0.119),
        ([0.4633, 0.0600, 0.2448], 0.8930, -0.3241 + 0.6433j, 0.120),
        ([0.4663, 0.0600, 0.2448], 0.8946, -0.3249 + 0.6448j, 0.118),
        ([0.4184, 0.2301, 0.1528], 0.9104, -0.3788 + 0.5622j, 0.098),
        ([0.4125, 0.2326, 0.1548], 0.9094, -0.3773 + 0.5579j, 0.100),
    ],
)
def test_zubovs_models(row, real, pair, margin):
    found = stability(companion(row))
    assert found.eigenvalues == pytest.approx([real, pair, pair.conjugate()], abs=1.5e-4)
    assert found.stable and found.margin == pytest.approx(margin, abs=6e-4)
    assert stability(companion(row) * (1 + found.margin)).spectral_radius == pytest.approx(1)


@pytest.mark.parametrize(("factor", "probability"), [(0.9, 1), (1.1, 0)])
def test_a_clear_decay_or_growth_leaves_no_doubt(factor, probability):
    rates = factor ** np.arange(25) * np.random.default_rng(0).lognormal(0, 0.02, 25)
    found = bootstrap_radius(*last_transitions(rates, 2))
    assert found.low < factor < found.high
    assert found.probability_stable == pytest.approx(probability, abs=0.01)
    assert found == bootstrap_radius(*last_transitions(rates, 2))
