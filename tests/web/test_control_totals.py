"""The control totals on the Files page."""

from visiting import visiting

from outagebook.archive.options import ReadOptions
from outagebook.archive.records import TableLayout
from outagebook.checks.control_totals import unused_in

LOG = "asset,start,end,crew\nL1,2023-03-01 10:00,2023-03-01 13:00,a\n"
LOG += "L2,2023-04-02 10:00,2023-04-02 10:03,b\n"


def test_a_column_that_a_setting_names_is_in_use():
    table = TableLayout("grid", "a.csv", "", "CSV", 1, 9, {}, ["Cls", "Crew"], None, [], "")
    (found,) = unused_in([table], ReadOptions(kinds={"cls": {"K7": "planned"}}))
    assert found.numbers["columns"] == ["Crew"]


def test_each_kind_of_file_shows_its_totals(bench):
    bench.fill(LOG, sustained_minutes=5, customers_served="data/incoming/served.csv")
    bench.put("served.csv", "year,customers\n2023,4100\n")
    with visiting(bench) as visitor:
        text = visitor.get("/").text
    # Of the two outages only the one of 3 h is sustained. The four lines are those of `LINES`.
    totals = ["2 rows, of which 1 is", "lasts 3 h", "not used: crew", "500.0 km", "are 4,100"]
    assert [total for total in totals if total not in text] == []
