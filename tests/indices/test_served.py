"""Customers served. The expected indices are worked out by hand from the rows here."""

import numpy as np
import pytest
from index_books import indexed
from pytest import approx

from outagebook.errors import InputError
from outagebook.reading.cells.month_cells import months_of_cells

OUTAGES = """id,start,duration_min,customers,region,feeder
1,2024-01-10 08:00,60,100,North,F1
2,2024-01-20 08:00,30,200,South,F2
3,2024-02-10 08:00,10,300,South,F2
"""
MONTHLY = "month,region,customers\n2024-01,North,1000\n2024-01,South,2000\n2024-02,North,1000\n"


@pytest.mark.parametrize("last", ["", "2024-02,South,0\n", "2024-02,South,\n"])
def test_a_missing_or_zero_count_gives_a_message_and_no_index(tmp_path, last):
    found = indexed(tmp_path, OUTAGES, MONTHLY + last, by="region")
    for group in ("region=South", "all"):
        for row in (found.row(2024, 2, group=group), found.row(2024, group=group)):
            assert np.isnan([row.saifi, row.saidi_min, row.caidi_min, row.asai]).all()
            assert f"{group} in February 2024" in row.note
    assert "region=South in February 2024" in found.tables["indices"]["note"].str.cat()
    assert found.row(2024, 1).saidi_min == approx(12_000 / 3000)
    assert found.row(2024, 2, group="region=North").saidi_min == 0


def test_one_number_is_not_lent_to_the_groups(tmp_path):
    found = indexed(tmp_path, OUTAGES, 3000, by="region")
    assert found.row(2024).saifi == approx(0.2)
    assert np.isnan(found.row(2024, group="region=North").saifi)
    assert "no_count" in found.findings


@pytest.mark.parametrize(
    "served",
    [
        "Region;Year;Customers served\nnorth;2024;1000\nSOUTH;2024;2000\nTotal;2024;3000\n",
        "year,month,region,customers\n2024,Jan,North,1000\n2024,1,South,2000\n2024,2,North,1000\n"
        "2024,February,South,2000\n",
        "region,feeder,customers\nNorth,F1,1000\nSouth,F2,1500\nSouth,F3,500\n",
        "date,region,customers\n31.12.2023,North,1\n31.12.2024,North,1000\n31.12.2024,South,2000\n",
    ],
)
def test_forms_of_the_file(tmp_path, served):
    found = indexed(tmp_path, OUTAGES, served, by="region")
    assert found.row(2024).saidi_min == approx(15_000 / 3000)
    assert found.row(2024, group="region=South").saifi == approx(500 / 2000)


def test_a_feeder_has_its_own_count(tmp_path):
    found = indexed(tmp_path, OUTAGES, "feeder,customers\nF1,1000\nF2,1500\nF3,500\n")
    first = next(found.tables["worst_feeders"].itertuples())
    assert (first.asset, first.saidi_min, first.times_system_saidi) == (
        "F2",
        approx(6),
        approx(1.2),
    )


def test_two_counts_for_one_date_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"served.csv, row 3: another count .* row 2"):
        indexed(tmp_path, OUTAGES, "year,district,customers\n2024,A,10\n2024,B,20\n")


@pytest.mark.parametrize(
    ("cells", "years", "months"),
    [
        (["2024/25", "2011-12"], [2024, 2011], [np.nan, np.nan]),
        (["2011-12", "2012-01", "202403", "Mar 2024"], [2011, 2012, 2024, 2024], [12, 1, 3, 3]),
        (["01/02/2024", "01/03/2024"], [2024, 2024], [2, 3]),
        (["02/01/2024", "03/01/2024"], [2024, 2024], [2, 3]),
    ],
)
def test_cells_that_name_a_year_or_a_month(cells, years, months):
    np.testing.assert_equal(months_of_cells(cells), (years, months, [False] * len(cells)))
