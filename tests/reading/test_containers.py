"""Containers, encodings and dialects. The expected records are those that each test wrote."""

import datetime as dt
import gzip

import forms
import pytest
from forms import delimited, read_back, reading, said

from outagebook.errors import InputError
from outagebook.reading import limits

ROWS = [
    ["id", "asset", "start", "duration_min", "cause"],
    ["E1", "0012", dt.datetime(2023, 3, 15, 6, 0), 90.5, "Tree blown"],
    ["E2", "12", dt.datetime(2023, 4, 1, 0, 0), 5.0, "None"],
]
RECORDS = [
    ("E1", "0012", "2023-03-15 06:00", 90.5, "Tree blown"),
    ("E2", "12", "2023-04-01 00:00", 5.0, "None"),
]
COLUMNS = ("id", "asset", "start", "minutes", "cause")
CLEAN = delimited(ROWS)


@pytest.mark.parametrize("suffix", forms.CONTAINERS)
def test_every_container_gives_the_same_records(tmp_path, suffix):
    found = read_back(tmp_path, forms.CONTAINERS[suffix](ROWS), f"outages.{suffix}")
    assert said(found.events, *COLUMNS) == RECORDS


def test_the_kind_is_detected_by_content_not_by_name(tmp_path):
    assert (
        said(read_back(tmp_path, forms.html_table(ROWS), "export.xls").events, *COLUMNS) == RECORDS
    )


def test_one_sheet_a_year_and_a_sheet_of_notes(tmp_path):
    sheets = {"2022": ROWS[:2], "Notes": [["Kept by the control room"]], "2023": ROWS[::2]}
    found = reading(tmp_path, forms.xlsx(sheets), "book.xlsx")
    assert found.records[["sheet", "row"]].to_numpy().tolist() == [["2022", 2], ["2023", 2]]
    assert found.skipped == ["book.xlsx, sheet 'Notes': no table of outages"]


def test_a_sheet_of_records_under_unknown_headers_is_not_skipped(tmp_path):
    book = forms.xlsx({"2022": ROWS, "2023": [["a", "b", "c", "d", "e"], *ROWS[1:]]})
    with pytest.raises(InputError, match=r"sheet '2023'.*skip_sheets"):
        reading(tmp_path, book, "book.xlsx")
    assert len(reading(tmp_path, book, "book.xlsx", skip_sheets="2023").records) == 2


def test_lock_files_in_a_zip_are_skipped_and_listed(tmp_path):
    found = reading(tmp_path, forms.zipped({"a.csv": CLEAN, "~$a.xlsx": b"\x05junk"}), "all.zip")
    assert found.records["file"].unique().tolist() == ["all.zip/a.csv"]
    assert "~$a.xlsx: a lock file" in found.skipped[0]


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [
        *((name, "Гроза") for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"]),
        ("cp1251", "КЗ на ВЛ"),
        ("cp1252", "Tempête"),
        ("cp1252", "Überlast – Öl"),
    ],
)
def test_encodings_give_the_same_text(tmp_path, encoding, cause):
    content = delimited([["start", "cause"], ["2023-01-02\u00a003:04", cause]], encoding=encoding)
    assert said(read_back(tmp_path, content).events, "start", "cause") == [
        ("2023-01-02 03:04", cause)
    ]


def test_another_encoding_is_a_setting(tmp_path):
    content = "Начало;Причина\n01.02.2023 10:00;Гроза\n".encode("cp866")
    assert said(read_back(tmp_path, content, encoding="cp866").events, "cause") == ["Гроза"]


@pytest.mark.parametrize(
    "text",
    [
        "start;duration_min;cause\n2023-01-02 03:04;1234,5;Wind\n",
        "start;duration_min;cause\n2023-01-02 03:04;1\u00a0234,5;Wind\n",
        "start;duration_min;cause\n2023-01-02 03:04;1.234,5;Wind\n",
        "sep=;\nstart;duration_min;cause\n2023-01-02 03:04;1 234,5;Wind\n",
        "start\tduration_min\tcause\r2023-01-02 03:04\t1234.5\tWind\r",
        "start,duration_min,cause\n2023-01-02 03:04,1234.5,Wind,\n",
        "start,duration_min,cause,,\n2023-01-02 03:04,1234.5,Wind",
        'start, duration_min, cause\n2023-01-02 03:04, "1,234.5", "Wind"\n',
        'note,start,duration_min,cause\n"two\nlines, and more",2023-01-02 03:04,1234.5,Wind\n',
    ],
)
def test_dialects_shift_no_column(tmp_path, text):
    events = read_back(tmp_path, text).events
    assert said(events, "start", "minutes", "cause", "row") == [
        ("2023-01-02 03:04", 1234.5, "Wind", 2)
    ]


def test_a_row_with_a_stray_delimiter_is_excluded(tmp_path):
    rows = "2023-01-02 03:04,L1,Wind\n2023-01-03 03:04,L1,2,Ice\n2023-01-04 03:04,L2,Ice\n"
    found = read_back(tmp_path, "start,asset,cause\n" + rows)
    assert found.set_aside[["row", "reason"]].to_numpy().tolist() == [
        [3, "more cells than headers"]
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (b"%PDF-1.7 ...", "is a PDF"),
        (bytes(range(256)) * 9, "not a table|not valid"),
        (CLEAN[:-20], "row 3: the file ends in the middle"),
        (CLEAN + b'E3,"L1,2023-05-01 10:00,5,Ice\r\n', "row 4: a quotation mark is never closed"),
        (CLEAN.replace(b"Tree", b'"Tree').replace(b"None", b'None"'), "row 2: a quotation mark"),
        (forms.xlsx(ROWS)[:-300], "cut off or damaged"),
        (forms.xls(ROWS)[:1500], "cut off"),
        (forms.parquet(ROWS)[:-30], "cut off or damaged"),
        (gzip.compress(CLEAN)[:-12], "cut off or damaged"),
        (forms.json_lines(ROWS)[:-9], "line 2: is not whole JSON"),
        (forms.html_table(ROWS)[:-30], "cut off"),
        (forms.zipped({"../up.csv": CLEAN}), "points outside"),
        (forms.zipped({"C:\\up.csv": CLEAN}), "points outside"),
        (b"start," + b"x," * limits.COLUMNS + b"\n", "the limit is 1,000"),
        (CLEAN + b"E3,L1,2023-05-01,5," + b"x" * 40_000 + b"\r\n", "row 4, column 5: the cell"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_are_refused_by_name(tmp_path, content, message):
    with pytest.raises(InputError, match=f"^outages.csv.*({message})"):
        reading(tmp_path, content)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: forms.zipped({"a.csv": data})])
def test_a_file_that_inflates_past_the_limit_is_refused(tmp_path, pack):
    with pytest.raises(InputError, match="inflates past the limit of 100 MB"):
        reading(tmp_path, pack(b"0" * (limits.INFLATION_FREE_BYTES + 1)))


def test_one_far_cell_in_a_sheet_is_refused_before_it_takes_the_memory(tmp_path):
    book = forms.xlsx(ROWS, change=lambda sheet: sheet.cell(1_000_000, 900, "stray"))
    with pytest.raises(InputError, match="spans 1,000,000 rows by 900 columns"):
        reading(tmp_path, book, "book.xlsx")


def test_a_formula_that_was_never_calculated_is_listed(tmp_path):
    book = forms.xlsx(ROWS, change=lambda sheet: sheet.cell(2, 4, "=45*2"))
    assert "no stored result, read as empty (D2)" in reading(tmp_path, book, "b.xlsx").skipped[0]
