"""The tests that decide homogeneity, on synthetic storms and planted effects."""

import numpy as np
import pytest
from scipy import stats
from synthetic_failures import failures, random_starts, whole_years

from outagebook.analysis.cluster_tests import Clusters, cluster_t
from outagebook.analysis.paired_rates import paired_rates
from outagebook.analysis.tables.homogeneity import homogeneity_tables
from outagebook.analysis.ttests import Moments

pytestmark = pytest.mark.filterwarnings("error")
PERIOD = whole_years(2010, 2019)
PAIR = (np.array([0]), np.array([1]))


def test_the_variance_is_that_of_leaving_out_each_cluster_in_turn():
    rng = np.random.default_rng(0)
    level, cluster = rng.integers(0, 2, 300), rng.integers(0, 20, 300)
    values = rng.normal(0, 1, 300) + rng.normal(0, 2, (2, 20))[level, cluster]

    def difference(keep):
        return values[keep & (level == 0)].mean() - values[keep & (level == 1)].mean()

    whole = difference(cluster >= 0)
    variance = sum((difference(cluster != c) - whole) ** 2 for c in range(20))
    moments = Moments.stack([Moments.of(values[level == code]) for code in (0, 1)])
    test = cluster_t(moments, Clusters.of(values, level, cluster), *PAIR)
    assert test.t[0] == pytest.approx(whole / variance**0.5)


@pytest.mark.slowest
@pytest.mark.parametrize("shared_by", ["storm", "asset"])
def test_a_meaningless_factor_seldom_splits_alike_outages(shared_by):
    rng, split = np.random.default_rng(0), []
    for _ in range(40):
        cluster, starts = rng.integers(0, 60, 900), random_starts(rng, 900, 2010, 2019)
        events = failures(
            starts[::15][cluster] if shared_by == "storm" else starts,
            asset=cluster.astype(str) if shared_by == "asset" else None,
            duration_h=np.exp(rng.normal(0, 1, 60)[cluster] + rng.normal(0, 0.7, 900)),
            colour=rng.choice(list("RGB"), 60)[cluster],
        )
        pairs = homogeneity_tables(events, None, PERIOD, factors=["colour"])["homogeneity"]
        split.append([(pairs["p_adjusted"] < 0.05).any(), not pairs["homogeneous"].all()])
    by_the_papers_t, by_the_verdict = np.mean(split, axis=0)
    assert by_the_papers_t > 0.5 and by_the_verdict <= 0.1


def test_one_storm_or_a_few_assets_get_no_verdict_but_causes_on_them_do():
    rng = np.random.default_rng(0)
    starts, line = random_starts(rng, 400, 2010, 2019), rng.integers(0, 4, 400)
    cause = rng.choice(["ice", "tree"], 400).astype(object)
    starts[:30], cause[:30] = starts[0], "hurricane"
    events = failures(
        starts,
        asset=line.astype(str),
        kv=np.where(line < 2, "110", "220"),
        cause=cause,
        duration_h=np.where(cause == "tree", 1, 5) * rng.lognormal(0, 0.5, 400),
    )
    tables = homogeneity_tables(events, None, PERIOD, factors=["cause", "kv"])
    verdicts = tables["homogeneity"].set_index(["a", "b"])["homogeneous"]
    assert verdicts.dropna().to_dict() == {("ice", "tree"): False} and len(verdicts) == 4
    assert tables["classes"]["levels"].tolist() == ["tree", "ice"]
    assert set(tables["class_paper"]["levels"]) == {"tree", "ice"}
    codes = tables["homogeneity_notes"]["note_code"].tolist()
    assert codes == ["durations.few_weeks", "durations.few_assets"]


@pytest.mark.parametrize(("own_effect", "mix_of"), [(1, "cause"), (4, "")])
def test_an_effect_that_is_only_another_factors_mix_is_named(own_effect, mix_of):
    rng = np.random.default_rng(1)
    north = rng.random(2000) < 0.5
    icy = rng.random(2000) < np.where(north, 0.7, 0.3)
    events = failures(
        random_starts(rng, 2000, 2010, 2019),
        region=np.where(north, "north", "south"),
        cause=np.where(icy, "ice", "birds"),
        duration_h=np.where(icy, 8, 1) * np.where(north, own_effect, 1) * rng.lognormal(0, 1, 2000),
    )
    tables = homogeneity_tables(events, None, PERIOD, factors=["cause", "region"])
    assert not tables["homogeneity"]["homogeneous"].any()
    assert tables["homogeneity"]["mix_of"].tolist() == ["", mix_of]
    assert ("mix.all" in set(tables["homogeneity_notes"]["note_code"])) == bool(mix_of)


def test_rates_are_paired_by_year():
    # One level is a fifth above the other in every year of a growing archive.
    counts = np.array([[120, 250, 470, 980, 1900], [100, 200, 400, 800, 1600]])
    test = paired_rates(counts, np.ones((2, 5)), *PAIR)
    assert test.p[0] == pytest.approx(stats.ttest_rel(*np.log(counts + 0.5)).pvalue)
    assert test.p[0] < 0.001 and stats.ttest_ind(*counts).pvalue > 0.5


def test_a_small_level_without_failures_is_not_told_from_a_large_one():
    # At the large level's rate the small one expects 0.2 failures in all.
    test = paired_rates([[0] * 10, [2, 1, 3, 2, 2, 1, 3, 2, 2, 2]], [[0.01] * 10, [1] * 10], *PAIR)
    assert test.p[0] == 1
