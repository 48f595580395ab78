import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from outagebook.analysis.ttests import Moments, holm, homogeneous_classes, pooled_t, welch_t


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("test", "equal_var"), [(pooled_t, True), (welch_t, False)])
def test_agreement_with_scipy(seed, test, equal_var):
    rng = np.random.default_rng(seed)
    a, b = (rng.normal(0, sigma, rng.integers(2, 60)) for sigma in (1, 3))
    oracle = stats.ttest_ind(a, b, equal_var=equal_var)
    found = test(Moments.of(a), Moments.of(b))
    expected = [oracle.statistic, oracle.df, oracle.pvalue, *oracle.confidence_interval()]
    assert [found.t, found.df, found.p, found.low, found.high] == pytest.approx(expected)


def test_holm_agrees_with_statsmodels_and_skips_nan():
    p = np.random.default_rng(0).random(30) ** 4
    adjusted = holm(np.r_[np.nan, p])
    assert np.isnan(adjusted[0])
    assert adjusted[1:] == pytest.approx(multipletests(p, method="holm")[1])


@pytest.mark.parametrize(("middle", "classes"), [(1, [[1, 2], [0]]), (9, [[2], [0, 1]])])
def test_a_level_that_differs_from_neither_neighbour_joins_the_nearer(middle, classes):
    levels = Moments(np.array([50, 3, 50]), np.array([10.0, middle, 0.0]), np.ones(3))
    differ = np.zeros((3, 3), bool)
    differ[0, 2] = True
    assert homogeneous_classes(levels, differ) == classes
