"""Empty exports, broken JSON, second tables and misleading times. Values follow from the cells."""

import json

import forms
import pandas as pd
import pytest
from forms import doubts, read_back, reading, said
from inferred_archives import look
from openpyxl.styles import Font

from outagebook.archive.register import read_register
from outagebook.errors import InputError
from outagebook.reading.options import FileOptions

RECORD = {"id": "A", "start": "2023-03-14 08:00", "end": "2023-03-14 10:00"}
TABLE = "id,start,end,cause\nA,2023-03-14 08:00,2023-03-14 10:00,Ice\n"
TABLE += "B,2023-03-15 13:00,2023-03-15 14:00,Wind\n"
EMPTY = [
    "[]",
    "{}",
    "null",
    '{"type": "FeatureCollection", "features": []}',
    '{"fields": [{"name": "Start"}], "features": []}',
    '{"date": "2023-03-15", "outageCount": 0, "outages": []}',
    '{"d": {"results": []}}',
    "id,start,end\n",
    "Nummer;Von;Bis",
]


@pytest.mark.parametrize("content", EMPTY)
def test_an_empty_export_is_skipped_and_listed(tmp_path, content):
    found = reading(tmp_path, content, columns={"start": "start"})
    assert (len(found.records), found.skipped) == (0, ["outages.csv: lists no outage"])


def test_empty_exports_do_not_stop_an_archive(tmp_path):
    files = {"1.json": "[]", "2.json": json.dumps([RECORD]), "3.csv": "id,start,end\n"}
    assert look(tmp_path, files).hours == [2]


@pytest.mark.parametrize("updates", [[], [{"timestamp": "2023-03-14 09:00", "cause": "Ice"}]])
def test_one_record_with_a_list_in_it_is_one_record(tmp_path, updates):
    content = json.dumps(RECORD | {"events": [], "error": "E12", "updates": updates})
    assert said(read_back(tmp_path, content).events, "minutes") == [120]


def test_json_may_hold_columns_or_documents_in_a_row(tmp_path):
    later = RECORD | {"id": "B", "end": "2023-03-14 11:00"}
    columns = json.dumps({key: [RECORD[key], later[key]] for key in RECORD})
    for content in (columns, json.dumps(RECORD, indent=1) + json.dumps(later, indent=1)):
        assert sorted(said(read_back(tmp_path, content).events, "minutes")) == [120, 180]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps([RECORD])[:-1] + ",]", "a comma stands before a closing bracket"),
        (repr([RECORD]), "need double quotation marks"),
        ('[{start: "2023-03-14"}]', "need double quotation marks"),
        ("// outages\n" + json.dumps([RECORD]), "has a comment"),
        (f"show({json.dumps([RECORD])});", "a script stands around"),
        ('[{"id": 1}\n{"id": 2}]', "line 2: is not valid JSON: it cannot be read from"),
        (json.dumps([RECORD])[:-9], "may be cut off"),
        ("[1, 2, 3]", "one JSON object for each record"),
        ('{"error": {"message": "Token Required", "details": []}}', "error .Token Required"),
        ('[{"a": 1, "b": 2}]', "Its keys are: a, b"),
    ],
)
def test_json_is_refused_with_the_true_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        reading(tmp_path, content)


def test_headers_in_brackets_are_no_json(tmp_path):
    content = TABLE.replace("id,start,end,cause", "[id],[start],[end],[cause]")
    assert said(read_back(tmp_path, content).events, "minutes") == [120, 60]


@pytest.mark.parametrize("footer", ['C,"END OF REPORT",38', "TRAILER,2", "(2 rows affected)"])
def test_a_footer_is_layout(tmp_path, footer):
    assert read_back(tmp_path, TABLE + footer).set_aside["kind"].tolist() == ["layout"]


@pytest.mark.parametrize("other", ["crew,trucks\nA,4\nB,2\n", ",,,\ncrew,trucks,,\nA,4,,\nB,2,,\n"])
def test_a_second_table_is_excluded_with_a_warning(tmp_path, other):
    assert set(read_back(tmp_path, TABLE + other).set_aside["kind"]) == {"layout"}
    assert doubts(tmp_path, TABLE + other)["other_table"].numbers["records"] == 3


def test_last_rows_without_a_start_are_no_second_table(tmp_path):
    found = read_back(tmp_path, TABLE + "C,unknown,unknown,Ice\nD,31.02.2023,,Ice\n")
    assert found.set_aside["kind"].tolist() == ["invalid"] * 2


def test_a_register_leaves_out_what_is_struck_out_or_hidden(tmp_path):
    def mark(sheet):
        sheet.sheet_state = "hidden" if sheet.title == "Old" else "visible"
        sheet["A3"].font = Font(strike=True)

    header = ["asset", "length, km"]
    sheets = {"Now": [header, ["L1", 5], ["L2", 7]], "Old": [header, ["L9", 3]]}
    (path := tmp_path / "r.xlsx").write_bytes(forms.xlsx(sheets, change=mark))
    spans, left_out = read_register(path, "r.xlsx", FileOptions(), {})
    assert spans["asset"].tolist() == ["L1"]
    assert [line.rpartition(": ")[2] for line in left_out] == ["hidden", "struck out"]


@pytest.mark.parametrize("form", ["%Y%m%d%H", "%y%m%d%H%M", "%d%m%y%H%M"])
def test_ten_digits_of_a_date_are_no_unix_time(tmp_path, form):
    starts = pd.date_range("2023-03-11 08:00", periods=7)
    content = "start,cause\n" + "".join(f"{start:{form}},Ice\n" for start in starts)
    with pytest.raises(InputError, match="date_format"):
        reading(tmp_path, content)
    events = read_back(tmp_path, content, date_format=form).events
    assert said(events, "start")[0] == "2023-03-11 08:00"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("start,end\n2023-03-14 08:00-05:00,2023-03-14 09:00-05:00\n", ("2023-03-14 13:00", 60)),
        ("start,minutes\n2023-03-14 08:00-05:00,60\n", ("2023-03-14 13:00", 60)),
        ("start,cause\n2023-03-14 08:00-11:00,Ice\n", ("2023-03-14 08:00", 180)),
        ("start,cause\n2023-03-14 22:00-05:00,Ice\n", ("2023-03-14 22:00", 420)),
        ("start,hours,cause,minutes\n2023-03-14 08:00,2,Ice,30\n", ("2023-03-14 08:00", 150)),
        ("date,from,to\nTuesday,2023-03-14 08:00,2023-03-14 09:00\n", ("2023-03-14 08:00", 60)),
    ],
)
def test_offsets_ranges_and_parts_are_told_apart(tmp_path, content, expected):
    assert said(read_back(tmp_path, content).events, "start", "minutes") == [expected]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("date,time\n2023-03-14,9:00-5:00\n2023-03-15,8:00-12:00\n", ["twelve_hours"]),
        ("date,time\n2023-03-14,9:00-11:00\n2023-03-15,8:00-12:00\n", []),
        ("date,time\n2023-03-14,9:00 am-5:00 am\n2023-03-15,8:00 am-11:00 am\n", []),
        ("date,hour,duration (min)\n2023-03-14,8,60\n2023-03-15,13,30\n", ["unused_time"]),
        (
            "start,cause,minutes,customers\n2023-03-14 18:00,Ice,60,7\n"
            "2023-03-15 08:00,120,50\n2023-03-16 08:00,Ice,30,25\n",
            ["row_width"],
        ),
    ],
)
def test_a_lost_pm_hour_or_cell_gives_a_warning(tmp_path, content, expected):
    assert [*doubts(tmp_path, content)] == expected


@pytest.mark.parametrize(
    ("cause", "page"), [("Βλάβη δικτύου", "cp1253"), ("Обрыв ввода", "cp1251")]
)
def test_greek_is_told_from_russian(tmp_path, cause, page):
    content = TABLE.replace("Ice", cause).encode(page)
    assert said(read_back(tmp_path, content).events, "cause")[0] == cause


COUNTED = [
    ["asset", "start", "cause", "customers", "notes"],
    ["L1", "2023-01-14 08:00", "wind", "900", "a"],
    ["L2", "2023-01-15 08:00", "ice", "50", "b"],
    ["L3", "2023-01-16 08:00", "ice", "7", "c"],
]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("at", range(5))
def test_two_ditto_marks_do_not_join_their_rows(tmp_path, at, line_end):
    rows = [*COUNTED[:2], *([*row[:at], '"', *row[at + 1 :]] for row in COUNTED[2:])]
    if at == 1:  # the marks stand for the starts, so only a note has a date
        rows[2][4] = "2023-01-15"
    with pytest.raises(InputError, match="row 3: a quotation mark is not closed"):
        read_back(tmp_path, "".join(",".join(row) + line_end for row in rows))


def test_a_note_of_two_lines_with_commas_and_a_date_is_one_cell(tmp_path):
    text = "".join(",".join(row) + "\n" for row in COUNTED)
    text = text.replace("wind", '"wind, rain, hail\n2023-01-14 crew, truck, saw"')
    assert said(read_back(tmp_path, text).events, "customers") == [900, 50, 7]  # as written


def merged_book(*ranges):
    return forms.xlsx(COUNTED, change=lambda sheet: [*map(sheet.merge_cells, ranges)])


def test_customers_merged_over_outages_of_different_days_are_asked_about(tmp_path):
    assert doubts(tmp_path, merged_book("D2:D4"))["merged_amount"].subject.rows == [3, 4]


def test_an_outage_merged_down_beside_several_notes_counts_once(tmp_path):
    book = merged_book(*(f"{letter}2:{letter}4" for letter in "ABCD"))
    assert said(read_back(tmp_path, book).events, "customers") == [900]


def test_a_cause_merged_down_and_across_stands_in_each_row_without_a_doubt(tmp_path):
    book = merged_book("C2:D3")
    assert said(read_back(tmp_path, book).events, "cause") == ["wind", "wind", "ice"]
    assert "merged_down" not in doubts(tmp_path, book)


@pytest.mark.parametrize(
    ("label", "is_reported"), [("Grand Total:", True), ("Total refinery", False)]
)
def test_a_dated_total_that_is_no_sum_is_asked_about(tmp_path, label, is_reported):
    text = "".join(",".join(row) + "\n" for row in [*COUNTED, [label, "2023-01-31", "", "950", ""]])
    assert ("dated_total" in doubts(tmp_path, text)) == is_reported
