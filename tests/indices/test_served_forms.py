"""Customers served in many forms. The counts are added up by hand from the rows here."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

from outagebook.analysis.coverage import Coverage
from outagebook.archive.table_options import ServedOptions
from outagebook.datasets.served import read_served
from outagebook.errors import InputError
from outagebook.indices.served import find_served
from outagebook.indices.served_sheets import Grouping

BY_REGION = Grouping("region", ["East", "West"])


def monthly(folder, text, grouping=None, first_month=1, **options):
    """The system's customers in each month of 2023."""
    (path := folder / "served.csv").write_text(text.replace(" / ", "\n") + "\n", "utf-8")
    grouping = grouping or Grouping()
    found = read_served({path.name: path}, ServedOptions(**options), grouping, first_month)
    assert all(finding.text for finding in found.findings)
    months = Coverage(dt.date(2023, 1, 1), dt.date(2023, 12, 31)).months()
    groups = ["", *grouping.names]
    return find_served(found.counts, months, groups, np.zeros((len(groups), 12))).customers[0]


FORMS = {
    "subtotals by name": "Area,Customers / East,3000 / West,2000 / East city,2200 / East hills,800"
    " / West city,1500 / West coast,500",
    "subtotals first": "Area,Customers / East,3000 / Ash,2200 / Oak,800 / West,2000 / Elm,1500"
    " / Fir,500 / Total,5000",
    "subtotals last": "Feeder,Customers / F1,2200 / F2,800 / East,3000"
    " / F3,1500 / F4,500 / West,2000",
    "named subtotals": "Area,Customers / Ash,2200 / Oak,800 / Total East,3000 / Elm,1500 / Fir,500"
    " / Total West,2000 / Whole company,5000",
    "areas within regions": "Region,District,Customers / East,,3000 / East,Ash,2200 / East,Oak,800"
    " / West,Elm,1500 / West,Fir,500",
    "classes": "Year,Class,Customers / 2023,Residential,4000 / 2023,Commercial,900"
    " / 2023,Other,100",
    "classes and total": "Year,Tariff,Customers / 2023,Domestic,4000 / 2023,Business,1000"
    " / 2023,Total,5000",
    "one subtotal": "Class,Customers / Domestic,1789 / Non-domestic,3211 / Commercial,3100"
    " / Industrial,111",
    "a sum by chance": "Feeder,Customers / F1,1203 / F2,1104 / F3,2307 / F4,386",
    "of which": "Year,Class,Customers / 2023,Domestic,4000 / 2023,of which prepaid,700"
    " / 2023,Business,1000",
    "classes by region": "Region,Sector,Customers / East,Residential,2500 / East,Industrial,500"
    " / West,Residential,1900 / West,Industrial,100",
    "a column for each class": "Year,Residential,Commercial,Street lighting / 2023,4000,900,100",
    "columns and total": "Year,Residential,Commercial,Irrigation,Total / 2023,4000,900,100,5000",
    "two ways to count": "Year,Residential,Commercial,Urban,Rural / 2023,4000,1000,3000,2000",
    "two ways, in rows": "Class,Customers / Urban,3000 / Rural,2000 / Domestic,4000 / Other,1000",
    "start and end, ru": "Год;Число потребителей на начало года;Число потребителей на конец года"
    " / 2023;4900;5100",
    "a share": "Year,Residential,Commercial,Irrigation,Residential % / 2023,4000,500,500,80",
    "no district": "Region,District,Customers / East,Ash,2900 / East,,100 / West,Elm,2000",
    "start and end": "Year,Customers at start,Customers at end / 2023,4900,5100",
    "no end yet": "Year,Opening customers,Closing customers / 2022,4900,5000 / 2023,5000,",
    "only the end": "Year,Customers at year end / 2023,5000",
    "a place named Thousand": "Thousand Oaks district, / Year,Customers / 2023,5000",
    "a title with millions": "Serving 2 million people, / Year,Customers / 2023,5000",
    "thousands in the title": "Numbers in thousands, / Year,Customers / 2023,5.0",
    "thousands in the header": "Year,Customers ('000) / 2022,4.95 / 2023,5",
    "thousands in a footnote": "Year,Customers / 2023,5 / * in thousands,",
    "thousands in the cells": "Year,Customers / 2022,4.9k / 2023,5k",
    "a column of units": "Year,Customers,Unit / 2023,5,thousand",
    "voltage levels": "Year,Level,Customers / 2023,LV,4900 / 2023,MV,100",
    "ranges of months": "Period,Customers / Jan-Jun 2023,5000 / Jul-Dec 2023,5000",
    "thousands of money": "Revenue in thousands,, / Year,Customers,Revenue / 2023,5000,12",
    "millions": "Year,Customers served (millions) / 2023,0.005",
    "years in the headers": "Region,Customers 2022,Customers 2023 / East,1,3000 / West,1,2000",
    "one day": "Date,Customers / 2023-12-31,5000",
    "a repeated row": "Year,Region,Customers / 2023,East,3000 / 2023,East,3000 / 2023,West,2000",
    "ru": "Год;Район;Число потребителей, тыс. / 2023;Восток;3,0 / 2023;Запад;2,0 / 2023;Итого;5,0",
    "es": "Año;Región;Miles de clientes / 2023;Este;3,0 / 2023;Oeste;2,0",
    "pt": "Ano;Classe;Unidades consumidoras / 2023;Residencial;4.000 / 2023;Comercial;1.000",
    "de": "Jahr;Netzgebiet;Kunden in Tsd. / 2023;Ost;3,0 / 2023;West;2,0 / 2023;Gesamtnetz;5,0",
    "fr": "Année;Région;Nombre d'abonnés / 2023;Est;3 000 / 2023;Ouest;2 000 / 2023;Ensemble;5 000",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_of_these_serves_5000_all_through_2023(tmp_path, form):
    assert monthly(tmp_path, FORMS[form]) == approx([5000] * 12)


@pytest.mark.parametrize(
    "text",
    [
        "Region,Customers / Hill Electric,5000 / East,2990 / West,2000",
        FORMS["subtotals by name"],
        FORMS["subtotals first"],
    ],
)
def test_the_records_tell_a_total_from_its_regions(tmp_path, text):
    assert monthly(tmp_path, text, BY_REGION) == approx([5000] * 12)


def test_a_region_named_k_is_not_in_thousands(tmp_path):
    counts = monthly(tmp_path, "Year,J,K / 2023,3000,2000", Grouping("region", ["J", "K"]))
    assert counts == approx([5000] * 12)


def questions(folder):
    found = read_served({"served.csv": folder / "served.csv"}, ServedOptions(), Grouping())
    return [finding for finding in found.findings if finding.is_question]


def test_an_unknown_class_beside_known_ones_is_asked_about(tmp_path):
    text = "Year,Residential,Commercial,Mines / 2023,4000,900,100"
    assert monthly(tmp_path, text)[0] == 4900
    (question,) = questions(tmp_path)
    assert monthly(tmp_path, text, **question.setting["customers_served"])[0] == 5000


def test_a_footnote_on_a_count_is_asked_about(tmp_path):
    monthly(tmp_path, "Year,Customers,Note / 2022,4900, / 2023,5000,* / * including gas,,")
    assert [question.code for question in questions(tmp_path)] == ["table.footnote"]


def test_a_region_with_half_of_the_customers_is_no_total(tmp_path):
    text = "Region,Customers / East,2500 / West,1500 / South,1000"
    assert monthly(tmp_path, text, BY_REGION) == approx([5000] * 12)


def test_settings_name_totals_classes_and_rows(tmp_path):
    text = "Region,Band,Kind,Customers / Co,A,real,4800 / X,A,real,1000 / X,B,real,2000"
    text += " / Y,A,real,2000 / Y,A,aim,9"
    found = monthly(tmp_path, text, totals="Co", add_up="Band", where={"Kind": "real"})
    assert found == approx([4800] * 12)


BY_QUARTER = np.repeat([10, 20, 30, 40], 3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Date,Customers / 31.03.2023,10 / 30.06.2023,20 / 30.09.2023,30 / 31.12.2023,40",
            BY_QUARTER,
        ),
        ("Month,Customers / 2023-01,10 / 2023-04,20 / 2023-07,30 / 2023-10,40", BY_QUARTER),
        ("Period,Customers / 2023-Q1,10 / Q2 2023,20 / 3T2023,30 / IV кв. 2023,40", BY_QUARTER),
        ("Year,Quarter,Customers / 2023,1,10 / 2023,2,20 / 2023,3,30 / 2023,4,40", BY_QUARTER),
        ("Year,Q1,Q2,Q3,Q4 / 2023,10,20,30,40", BY_QUARTER),
        ("Period,Customers / H1 2023,10 / H2 2023,20", np.repeat([10, 20], 6)),
        (
            "Date,Customers / 2023-02-10,10 / 2023-07-05,20 / 2023-10-20,30",
            [10] * 4 + [20] * 4 + [30] * 4,
        ),
        ("Date,Customers / 2022-11-30,9 / 2023-12-31,10", [10] * 12),
        (
            "Month,Customers / 2023-03,10 / 2023-06,20 / 2023-12,40",
            [10] * 3 + [20] * 3 + [np.nan] * 3 + [40] * 3,
        ),
    ],
)
def test_a_count_made_less_than_monthly_stands_for_its_months(tmp_path, text, expected):
    np.testing.assert_equal(monthly(tmp_path, text), expected)


def test_a_quarter_of_a_year_from_april_needs_the_year_written_out(tmp_path):
    text = "Year,Quarter,Customers / {0},Q1,10 / {0},Q2,20 / {0},Q3,30"
    found = monthly(tmp_path, text.format("2023/24"), first_month=4)
    np.testing.assert_equal(found, np.repeat([np.nan, 10, 20, 30], 3))
    with pytest.raises(InputError, match="row 2: the month is 'Q1'"):
        monthly(tmp_path, text.format("2023"), first_month=4)


@pytest.mark.parametrize(
    ("case", "in_june"),
    [
        ("subtotals", 1000),
        ("company-total", 10_012),
        ("in-thousands", 250_400),
        ("quarterly", 1010),
    ],
)
def test_the_shared_counts(tmp_path, reference_data, case, in_june):
    """The counts are those that the files state for the whole system."""
    path = reference_data.parent / "cases" / "figures" / f"served-{case}" / "served.csv"
    grouping = Grouping("region", ["North", "South"]) if case == "company-total" else None
    counts = monthly(tmp_path, path.read_text("utf-8"), grouping)
    assert (counts[5], np.isnan(counts).any()) == (approx(in_june), False)
