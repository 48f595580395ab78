"""Layout rows and headers. The expected records are those that each test wrote."""

import datetime as dt

import forms
import pytest
from forms import delimited, read_back, reading, said

from outagebook.errors import InputError


@pytest.mark.parametrize("write", [delimited, forms.xlsx, forms.html_table])
def test_layout_rows_are_excluded_and_are_no_errors(tmp_path, write):
    header = ["No", "Line", "Start", "Duration"]
    rows = [
        ["Outages of the northern grid, 2023"],
        [],
        header,
        ["", "", "dd.mm.yyyy", "min"],
        ["January"],
        [1, "L1", "05.01.2023 10:00", 100],
        [],
        ["Февраль 2023 г."],
        header,
        [2, "L2", "06.02.2023 11:00", 50],
        ["Total", "", "", 150],
        ["* Provisional figures", " not yet checked"],
    ]
    found = read_back(tmp_path, write(rows))
    assert said(found.events, "row", "minutes") == [(6, 100), (10, 50)]
    assert set(found.set_aside["reason"]) == {"layout"}
    assert found.set_aside["row"].tolist() == [1, 2, 4, 5, 7, 8, 9, 11, 12]


def _merge(sheet):
    for cells in ("A1:A2", "B1:C1", "D1:E1"):
        sheet.merge_cells(cells)


@pytest.mark.parametrize("form", ["xlsx", "csv", "html"])
def test_start_and_end_merged_over_date_and_time(tmp_path, form):
    row = ["L1", dt.date(2023, 3, 1), dt.time(22, 0), dt.date(2023, 3, 2), dt.time(1, 30)]
    rows = [["Line", "Start", None, "End", None], [None, "Date", "Time", "Date", "Time"], row]
    content = {
        "xlsx": forms.xlsx(rows, change=_merge),
        "csv": delimited(rows),
        "html": "<table><tr><th rowspan=2>Line<th colspan=2>Start<th colspan=2>End"
        "<tr><th>Date<th>Time<th>Date<th>Time<tr><td>" + "<td>".join(map(str, row)) + "</table>",
    }[form]
    assert said(read_back(tmp_path, content).events, "asset", "start", "minutes") == [
        ("L1", "2023-03-01 22:00", 210)
    ]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Cause;  START ;End;Length (km)", "Ice;2023-01-02 03:00;2023-01-02 05:00;16.09344"),
        ("Начало;Окончание;Причина;Длина, км", "02.01.2023 03:00;02.01.2023 05:00;Ice;16,09344"),
        ("length_miles;StartTime;duration [h];root cause", "10;2023-01-02 03:00;2;Ice"),
        ("Date;Time off;Time on;Reason;Length, mi", "2023-01-02;03:00;05:00;Ice;10"),
        ("STARTDATE;STARTTIME;Restoration time, h;Event Type;km", "2023-01-02;3:00;2;Ice;16.09344"),
        ("Start date;Time;End date;Time;Cause;km", "2023-01-02;3:00;2023-01-02;5:00;Ice;16.09344"),
        (
            "Дата отключения;Время отключения;Продолжительность, мин;Причина отключения;Длина, м",
            "02.01.2023;03-00;120;Ice;16093,44",
        ),
    ],
)
def test_headers_are_matched_by_text(tmp_path, header, row):
    events = read_back(tmp_path, f"{header}\n{row}\n").events
    assert said(events, "start", "minutes", "cause") == [("2023-01-02 03:00", 120, "Ice")]
    assert events["length_km"][0] == pytest.approx(16.09344)  # ten international miles


def test_a_table_below_another_may_order_its_columns_otherwise(tmp_path):
    text = (
        "start,asset,cause\n2022-01-02 03:00,L1,Ice\n\nstart,cause,asset\n2023-01-02 "
        "03:00,Wind,L2\n"
    )
    assert said(read_back(tmp_path, text).events, "asset", "cause", "row") == [
        ("L1", "Ice", 2),
        ("L2", "Wind", 5),
    ]


def test_a_doubled_header_is_named(tmp_path):
    with pytest.raises(InputError, match="row 1: the header 'Cause' stands twice"):
        reading(tmp_path, "Start,Cause,cause\n2023-01-02,a,b\n")


def test_a_missing_header_is_named_with_its_nearest(tmp_path):
    text = "Start,Causa\n2023-01-02,a\n"
    with pytest.raises(InputError, match=r"no column 'Cause' for `cause`\. Did you mean 'Causa'"):
        reading(tmp_path, text, columns={"cause": "Cause"})
    assert (
        len(reading(tmp_path, text, columns={"cause": "Cause"}, optional_columns="cause").records)
        == 1
    )


def test_unknown_headers_are_listed_with_the_setting_to_write(tmp_path):
    with pytest.raises(InputError, match=r"(?s)Row 1 has: Beginn, Ursache.*columns: .start:"):
        reading(tmp_path, "Beginn,Ursache\n2023-01-02 03:00,Eis\n")


@pytest.mark.parametrize("header", ["Aus,Grund", "Beginn,Ursache"])
def test_a_column_may_have_several_spellings(tmp_path, header):
    columns = {"start": ["Aus", "Beginn"], "cause": ["Grund", "Ursache"]}
    events = read_back(tmp_path, f"{header}\n2023-01-02 03:00,Eis\n", columns=columns).events
    assert said(events, "start", "cause") == [("2023-01-02 03:00", "Eis")]


def test_text_is_kept_as_typed_and_spellings_of_a_cause_are_one(tmp_path):
    rows = ["0012,NA,Tree blown", "12,NA,Tree Blown ", "12,EU,Tree blown", "12,EU,None"]
    text = "asset,region,cause,start\n" + "".join(
        f"{r},2023-01-0{n + 1}\n" for n, r in enumerate(rows)
    )
    assert said(read_back(tmp_path, text).events, "asset", "region", "cause") == [
        ("0012", "NA", "Tree blown"),
        ("12", "NA", "Tree blown"),
        ("12", "EU", "Tree blown"),
        ("12", "EU", "None"),
    ]


def test_where_keeps_rows_and_accounts_for_the_others(tmp_path):
    text = "start,Line Type,kV\n2023-01-01,L,500.0\n2023-01-02,T,500\n2023-01-03,l,220\n"
    found = read_back(tmp_path, text, where={"LineType": ["L"], "voltage_kv": 500})
    assert said(found.events, "row") == [2]
    assert found.set_aside["detail"].tolist() == ["LineType is 'T'", "voltage_kv is '220'"]


@pytest.mark.parametrize(
    ("kinds", "options"),
    [(["Plan", "Auto"], {}), (["плановое", "аварийное"], {}), (["7", "1"], {"planned_values": 7})],
)
def test_planned_outages_are_told_from_forced(tmp_path, kinds, options):
    text = f"start,type,duration_min\n2023-01-01,{kinds[0]},60\n2023-01-02,{kinds[1]},60\n"
    assert said(read_back(tmp_path, text, **options).events, "status") == ["planned", "sustained"]


def test_a_unit_that_does_not_suit_a_field_rules_its_header_out(tmp_path):
    text = (
        "Name,Line kV,Line km,Customer Minutes,Customers "
        "Affected,Start\nA,500,7,600,10,2023-01-02\n"
    )
    events = read_back(tmp_path, text).events
    assert said(events, "asset", "voltage_kv", "length_km", "customers") == [("A", "500", 7, 10)]


@pytest.mark.parametrize(
    ("header", "cells", "planned"),
    [
        ("Planned", ["x", "", ""], [True, False, False]),
        ("Плановое", ["ИСТИНА", "ЛОЖЬ", "?"], [True, False, False]),
        ("Forced", ["no", "yes", ""], [True, False, False]),
        ("Type", ["P", "F", "F"], [True, False, False]),
        ("Type", ["Planned", "Storm", "Tree"], [True, False, False]),
        ("Fault type", ["1", "1", "3"], [False, False, False]),
    ],
)
def test_what_marks_an_outage_as_planned_depends_on_the_header(tmp_path, header, cells, planned):
    rows = [["start", header], *([f"2023-01-0{n + 1}", cell] for n, cell in enumerate(cells))]
    assert (read_back(tmp_path, delimited(rows)).events["status"] == "planned").tolist() == planned


def test_most_rows_overflowing_is_still_a_shift(tmp_path):
    text = "id,start,duration_h\nA,2023-01-01,1,5\nB,2023-01-02,0,75\nC,2023-01-03,2\n"
    assert said(read_back(tmp_path, text).events, "id", "minutes") == [("C", 120)]


def test_a_second_table_has_its_own_units(tmp_path):
    text = "start,duration\n,min\n2023-01-01,2\nstart,duration\n,h\n2023-01-02,2\n"
    assert said(read_back(tmp_path, text).events, "minutes") == [2, 120]


def test_a_cell_merged_down_counts_in_each_row(tmp_path):
    rows = [["asset", "start"], ["L1", "2023-01-01"], [None, "2023-01-02"]]
    book = forms.xlsx(rows, change=lambda sheet: sheet.merge_cells("A2:A3"))
    assert said(read_back(tmp_path, book).events, "asset") == ["L1", "L1"]
