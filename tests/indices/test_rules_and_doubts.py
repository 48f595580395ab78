"""Expected indices are worked out by hand from the rows here."""

import numpy as np
import pandas as pd
import pytest
from index_books import indexed
from pytest import approx

from outagebook.errors import InputError
from outagebook.indices.categories import categories_of

OUTAGES = """id,start,duration_min,customers,Storm code
1,2024-01-10 08:00,60,100,
2,2024-01-20 08:00,600,200,S1
3,2024-01-20 09:00,10,300,
"""


@pytest.mark.parametrize(
    ("major", "saidi_min"),
    [
        ({"threshold_min": 100}, 6),
        ({"days": "2024-01-20"}, 6),
        ({"faults_a_day": 2}, 6),
        ({"marked": {"Storm code": "S*"}}, 9),
        (False, 129),
        (True, np.nan),  # 2.5 beta has no earlier year to rest on
    ],
)
def test_ways_to_find_major_events(tmp_path, major, saidi_min):
    row = indexed(tmp_path, OUTAGES, 1000, rules=[{"major_events": major}]).row(2024)
    assert (row.saidi_min, row.saidi_without_med_min) == approx((129, saidi_min), nan_ok=True)


def test_an_unknown_length_counts_in_saifi_and_is_said(tmp_path):
    found = indexed(tmp_path, OUTAGES + "4,2024-01-25 09:00,,400,\n", 1000)
    assert (found.row(2024).saifi, found.row(2024).saidi_min) == approx((1, 129))
    assert "outages.csv, row 5" in found.findings["unknown_length"].text


def test_a_misspelt_value_or_column_is_said(tmp_path):
    found = indexed(tmp_path, OUTAGES, 1000, rules=[{"without": {"storm code": "S2"}}])
    assert "'S2' for storm code, which no record has" in found.findings["unmet"].text
    with pytest.raises(InputError, match="'origin' is not a column"):
        indexed(tmp_path, OUTAGES, 1000, rules=[{"without": {"origin": "up"}}]).row(2024)


def test_customers_who_stayed_off_over_midnight_are_doubted(tmp_path):
    rows = "id,start,end,customers\n1,2024-01-10 22:00,2024-01-11 00:00,100\n"
    rows += "1,2024-01-11 00:00,2024-01-11 02:00,100\n"
    found = indexed(tmp_path, rows, 1000, {"incidents": {"by": "id"}})
    assert found.findings["carried_on"].numbers["share"] == 0.5


@pytest.mark.parametrize(
    ("header", "figure", "value"),
    [
        ("CMI", "saidi_min", 0.12),
        ("Customer hours lost", "saidi_min", 7.2),
        ("Load lost (MW)", "energy_not_supplied_mwh", 60),
        ("Load shed, kW", "energy_not_supplied_mwh", 0.06),
        ("Energy not supplied (MWh)", "energy_not_supplied_mwh", 120),
    ],
)
def test_measures_are_found_by_their_headers(tmp_path, header, figure, value):
    rows = f"start;duration_min;customers;{header}\n2024-01-10 08:00;30;10;120\n"
    assert getattr(indexed(tmp_path, rows, 1000).row(2024), figure) == approx(value)


def test_causes_fall_into_ieee_1782s_categories():
    # As the guide defines them: what brought a tree or a pole down does not matter.
    expected = {
        "Tree fell in storm": "Vegetation",
        "Vehicle hit pole": "Public",
        "Squirrel": "Wildlife",
        "Loss of supply": "Power supply",
        "Cable fault": "Equipment",
        "Descarga atmosférica": "Lightning",
        "Code 17": "",
        "Code 18": "Weather",
    }
    causes = pd.Series(list(expected), dtype="category")
    found = categories_of(causes, {"weather": ["code 18"]})
    assert dict(zip(causes.cat.categories, found, strict=False)) == expected
