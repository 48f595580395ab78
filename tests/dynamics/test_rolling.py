import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg

from outagebook.dynamics.identification import identify
from outagebook.dynamics.rolling import choose_order, nonnegative_row, rolling_models
from outagebook.dynamics.stability import stability


@pytest.mark.parametrize("window", [None, 12])
@pytest.mark.parametrize("order", [1, 3, 4])
@pytest.mark.parametrize("scatter", [0.3, 1e-4])
def test_agreement_with_statsmodels(order, window, scatter):
    series = np.random.default_rng(order).lognormal(0, scatter, (2, 20))
    models = rolling_models(series, order, window)
    assert np.isnan(models.last_row[:, : 2 * order]).all()
    for which, rates in enumerate(series):
        for end in range(2 * order + 1, 21):
            oracle = AutoReg(rates[:end][-(window or end) :], order, trend="n").fit()
            assert models.last_row[which, end - 1] == pytest.approx(oracle.params[::-1], abs=1e-7)


@pytest.mark.parametrize("rates", [[3, 1, 4, 1, 5, 9, 2, 6, 5], [2] * 9, [0] * 8 + [1], [0] * 9])
def test_the_model_is_the_general_identification_at_any_rank(rates):
    states = np.lib.stride_tricks.sliding_window_view(np.array(rates, float), 3).T
    general, models = identify(states[:, :-1], states[:, 1:]), rolling_models(rates)
    assert models.matrix[-1] == pytest.approx(general.a, abs=1e-9)
    assert models.residual[-1] == pytest.approx(general.residual, abs=1e-9)
    assert models.identifiable[-1] == general.identifiable


def test_a_constant_series_is_not_called_stable():
    assert not stability(rolling_models([0.3] * 30).matrix).stable.any()


def test_no_transition_spans_a_gap():
    # Both stretches halve each year; a step across the gap would spoil the 0.5.
    models = rolling_models([8, 4, 2, np.nan, 100, 50, 25], order=1)
    assert models.transitions.tolist() == [0, 0, 2, 0, 0, 3, 4]
    assert models.last_row[-1] == pytest.approx([0.5])


def test_a_planted_order_is_chosen():
    rng = np.random.default_rng(0)
    chosen = []
    for _ in range(50):
        rates = [5.0, 1.0]
        for _ in range(40):
            rates.append(0.95 * rates[-2] + rng.normal(0, 0.05))
        chosen.append(choose_order(rates))
    # AIC takes a needless lag about one time in five, but never drops a clear one.
    assert min(chosen) == 2 and chosen.count(2) >= 35


def test_the_nonnegative_row_drops_a_negative_weight():
    # With orthogonal lags each weight is fitted alone: 2 and -1, of which -1 becomes 0.
    assert nonnegative_row(np.eye(2), np.array([2.0, -1.0])) == pytest.approx([2, 0])
