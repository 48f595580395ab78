import numpy as np
import pytest
from synthetic_failures import failures, random_starts, whole_years

from outagebook.analysis.labels import CHUNK_ROWS
from outagebook.analysis.tables.frequency import frequency_tables


def test_overlaps_count_once_and_carry_overs_give_downtime_but_no_failure():
    events = failures(
        ["2019-12-31T22", "2020-06-01T00", "2020-06-01T04", "2020-06-01T04", "2020-12-31T20"],
        asset=["A", "A", "A", "B", "B"],
        cause=["ice", "ice", "tree", "tree", "tree"],
        duration_h=[5, 6, 6, 1, 10],
        in_period=[False, True, True, True, True],
    )
    tables = frequency_tables(events, None, whole_years(2020, 2021), group_by="cause")
    annual = tables["annual"]
    # By hand: A has 3 h carried over and 10 h in June; B has 1 h + 4 h, then 6 h in 2021.
    assert tables["asset_downtime"]["downtime_h"].tolist() == [13, 5, 6]
    assert annual["downtime_h"].tolist() == [18, 6, 9, 0, 11, 6]
    assert annual["failures"].tolist() == [4, 0, 1, 0, 3, 0]


def test_outages_without_an_asset_each_count_in_full():
    events = failures(["2020-03-01"] * 3, duration_h=[2, 3, np.nan])
    annual = frequency_tables(events, None, whole_years(2020, 2020))["annual"]
    assert annual["downtime_h"].tolist() == [5]


def test_downtime_across_chunks_equals_marking_every_hour():
    rng = np.random.default_rng(0)
    n = CHUNK_ROWS + 5000
    starts = random_starts(rng, n, 2021, 2023).astype("datetime64[h]")
    asset, hours = rng.integers(0, 100, n), rng.integers(1, 30, n)
    first = (starts - np.datetime64("2021-01-01T00")).astype(int)
    out = np.zeros((100, 3 * 8760 + 30), bool)
    for offset in range(30):
        out[asset[hours > offset], first[hours > offset] + offset] = True
    expected = out[:, :-30].reshape(100, 3, 8760).sum(axis=2)[:, [0, 2]]

    events = failures(starts, asset=asset.astype(str), duration_h=hours.astype(float))
    tables = frequency_tables(events, None, whole_years(2021, 2023, missing=[2022]))
    assert tables["asset_downtime"]["downtime_h"].tolist() == pytest.approx(expected.ravel())
