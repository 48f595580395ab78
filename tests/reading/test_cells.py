"""Dates, clocks, durations and numbers. Expected values are worked out by hand from the cells."""

import datetime as dt

import forms
import pytest
from forms import delimited, read_back, reading, said

from outagebook.errors import InputError


def starts(folder, *cells, write=delimited, **options):
    events = read_back(folder, write([["id", "start"], *enumerate(cells)]), **options).events
    return said(events.sort_values("row"), "start")


def one(folder, start, end="", duration="", **options):
    rows = [["start", "end", "duration_min"], [start, end, duration]]
    return next(read_back(folder, forms.xlsx(rows), **options).events.itertuples())


def test_one_date_decides_the_order_for_the_whole_column(tmp_path):
    found = starts(tmp_path, "03/04/2023", "13/04/2023", "2023-04-03")
    assert found == ["2023-04-03 00:00", "2023-04-13 00:00", "2023-04-03 00:00"]


def test_ambiguous_dates_are_refused_naming_the_setting(tmp_path):
    with pytest.raises(InputError, match=r"'03/04/2023' in row 2\. Set `day_first: true`"):
        starts(tmp_path, "03/04/2023")
    assert starts(tmp_path, "03/04/2023", day_first=False) == ["2023-03-04 00:00"]
    assert starts(tmp_path, "03.04.2023") == ["2023-04-03 00:00"]


def test_both_orders_in_one_column_are_refused(tmp_path):
    with pytest.raises(
        InputError, match="'13/04/2023' in row 2 has the day first but '04/13/2023'"
    ):
        starts(tmp_path, "13/04/2023", "04/13/2023")


def test_an_ambiguous_sheet_follows_the_others(tmp_path):
    book = forms.xlsx({"a": [["start"], ["03/04/2022"]], "b": [["start"], ["04/13/2023"]]})
    assert said(read_back(tmp_path, book).events, "start") == [
        "2022-03-04 00:00",
        "2023-04-13 00:00",
    ]


@pytest.mark.parametrize(
    "cell",
    [
        "1/14/05, 6:00 p.m.",
        "14 Jan 2005 18:00",
        "14-JAN-05 06.00.00 PM",
        "Friday, January 14th, 2005 at 6 pm",
        "14 января 2005 г. 18:00",
        "2005-01-14T21:00:00+03:00",
        "2005-01-14T17:59:59.700Z",
        "2005/1/14 18:00",
        "20050114 1800",
        "18:00 14.01.2005",
        dt.datetime(2005, 1, 14, 18),
        38366.75,
    ],
)
def test_spellings_of_a_timestamp_beside_a_real_date(tmp_path, cell):
    found = starts(tmp_path, cell, dt.datetime(2005, 1, 1, 12), write=forms.xlsx)
    assert found == ["2005-01-14 18:00", "2005-01-01 12:00"]


@pytest.mark.parametrize(
    "cell", ["31.02.2023 10:00", "2023-13-01", "2023-01-01 25:00", "soon", "10:00"]
)
def test_an_impossible_start_is_excluded_not_rolled_over(tmp_path, cell):
    found = read_back(tmp_path, f"id,start,cause\nE1,{cell},Ice\n")
    assert found.set_aside[["reason", "detail"]].to_numpy().tolist() == [
        ["unreadable start", f"the start is '{cell}'"]
    ]


@pytest.mark.parametrize("write", [forms.xlsx, forms.xls])
@pytest.mark.parametrize(("serial", "date_1904"), [(45000.25, False), (43538.25, True)])
def test_serial_dates_are_rounded_to_the_second(tmp_path, write, serial, date_1904):
    book = write([["start", "end"], [serial, serial + 5 / 1440]], date_1904=date_1904)
    assert said(read_back(tmp_path, book).events, "start", "minutes") == [("2023-03-15 06:00", 5)]


@pytest.mark.parametrize("end", ["2023-03-01 24:00", "24:00", "00:00"])
def test_midnight_at_the_end_of_a_day(tmp_path, end):
    assert one(tmp_path, "2023-03-01 22:30", end).duration_h == 1.5


@pytest.mark.parametrize(
    ("start", "end", "minutes", "flagged"),
    [
        ("2023-03-12 01:30", "2023-03-12 03:30", 60, False),
        ("2023-03-12 02:30", "2023-03-12 04:00", 30, True),
        ("2023-11-05 01:50", "2023-11-05 01:10", 20, True),
        ("2023-11-05 01:10", "2023-11-05 01:50", 40, True),
        ("2023-11-05 00:30", "2023-11-05 02:30", 180, False),
    ],
)
def test_changes_of_the_clocks_in_chicago(tmp_path, start, end, minutes, flagged):
    event = one(tmp_path, start, end, timezone="America/Chicago")
    assert event.duration_h * 60 == pytest.approx(minutes)
    assert ("clocks" in str(event.flags)) == flagged


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ("26:30", 1590),
        (dt.timedelta(hours=26, minutes=30), 1590),
        (dt.datetime(1900, 1, 1, 2, 30), 1590),  # 26:30 in a cell formatted as a time of day
        (dt.time(1, 30), 90),
        ("1 ч 30 мин", 90),
        ("2h 15m", 135),
        ("1,5 h", 90),
        ("1 day, 2:00:00", 1560),
        ("PT1H30M", 90),
    ],
)
def test_spellings_of_a_duration(tmp_path, cell, minutes):
    assert one(tmp_path, "2023-01-01 10:00", duration=cell).duration_h * 60 == pytest.approx(
        minutes
    )


@pytest.mark.parametrize("column", ["end", "duration"])
@pytest.mark.parametrize(
    ("cell", "is_open"), [("still out", True), ("Ongoing", True), ("Unknown", False), ("", False)]
)
def test_open_and_unknown_outages_count(tmp_path, column, cell, is_open):
    event = one(tmp_path, "2023-01-01 10:00", **{column: cell})
    assert (event.status, event.open, str(event.duration_h)) == ("sustained", is_open, "nan")


def test_a_stated_duration_wins_and_the_disagreement_is_flagged(tmp_path):
    event = one(tmp_path, "2023-01-01 10:00", "2023-01-01 12:00", 30)
    assert (event.duration_h, event.flags) == (
        0.5,
        "stated duration disagrees with end minus start",
    )


def test_exactly_a_minute_is_sustained_and_less_is_momentary(tmp_path):
    text = "start,duration_h\n2023-01-01,0.016666666666666\n2023-01-02,0.016\n"
    assert said(read_back(tmp_path, text).events, "status") == ["sustained", "momentary"]


def test_dates_without_times_do_not_make_an_outage_momentary(tmp_path):
    events = read_back(tmp_path, "start,end\n2023-01-01,2023-01-01\n2023-02-01,2023-02-03\n").events
    assert said(events, "status", "minutes") == [("sustained", None), ("sustained", 2880)]


def test_an_end_before_the_start_is_excluded(tmp_path):
    found = read_back(tmp_path, "start,end\n2023-01-02 10:00,2023-01-01 10:00\n")
    assert found.set_aside["reason"].tolist() == ["end before start"]


def test_a_duration_without_a_unit_is_checked_against_the_times_or_refused(tmp_path):
    text = "start,end,duration\n2023-01-01 10:00,2023-01-01 12:00,2\n2023-01-02 10:00,,3\n"
    assert said(read_back(tmp_path, text).events, "minutes") == [120, 180]
    with pytest.raises(InputError, match="row 2: the column 'duration' has numbers but no unit"):
        reading(tmp_path, "start,duration\n2023-01-01 10:00,2\n")


def test_a_bad_cell_is_reported_and_the_outage_still_counts(tmp_path):
    text = 'start,customers\n2023-01-01,10\n2023-01-02,"1,200"\n2023-01-03,about forty\n'
    assert said(read_back(tmp_path, text).events, "customers") == [10, 1200, None]
    cells = reading(tmp_path, text).bad_cells
    assert cells[["row", "field", "text"]].to_numpy().tolist() == [[4, "customers", "about forty"]]


@pytest.mark.parametrize(("other", "minutes"), [("2.5", 1234), ('"2,5"', 1.234)])
def test_other_cells_decide_what_a_comma_is(tmp_path, other, minutes):
    text = 'start,duration_min\n2023-01-01,"1,234"\n'
    with pytest.raises(InputError, match=r"row 2, column 'duration_min'.*`decimal: ','`"):
        reading(tmp_path, text)
    assert said(read_back(tmp_path, f"{text}2023-01-02,{other}\n").events, "minutes") == [
        minutes,
        2.5,
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("start,end\n2023-03-15,2023-03-15 18:00\n2023-03-16 10:00,2023-03-16\n", [None, None]),
        ("start,end,duration_min\n2023-03-15 10:00,still out,0\n", [None]),
        ("start,Duration (mm:ss)\n2023-03-15 10:00,05:30\n", [5.5]),
        (
            "start;Длительность, ч.мин\n2023-03-15;1.30\n2023-03-16;0,45\n2023-03-17;2\n",
            [90, 45, 120],
        ),
        ("start,duration_min\n2023-03-15 10:00,PT.S\n", [None]),
    ],
)
def test_durations_that_are_not_what_they_seem(tmp_path, text, expected):
    events = read_back(tmp_path, text).events
    assert said(events, "status", "minutes") == [("sustained", minutes) for minutes in expected]


def test_a_header_may_say_that_its_times_are_utc(tmp_path):
    found = read_back(tmp_path, "Start (UTC)\n2023-03-15 10:00\n", timezone="America/Chicago")
    assert said(found.events, "start") == ["2023-03-15 10:00"]


def test_a_range_of_times_is_no_offset_and_one_slip_turns_no_dotted_dates(tmp_path):
    found = starts(tmp_path, "31.12.2023 10:00-12:00", "06.14.2023", "03.04.2023")
    assert found == ["2023-04-03 00:00"]
