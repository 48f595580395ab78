"""Placeholders, and rows that can be read in two ways. Expected values follow from the cells."""

import forms
import pytest
from forms import delimited, doubts, read_back, reading, said

from outagebook.errors import InputError

HEADER = ["id", "start", "end"]
SOUND = [[n, f"2022-0{n}-15 08:00", f"2022-0{n}-15 09:00"] for n in range(1, 7)]


def last_record(folder, content):
    return next(forms.as_init_names_them(folder, content)[-1:].itertuples())


@pytest.mark.parametrize("write", [delimited, forms.xlsx])
@pytest.mark.parametrize(
    ("end", "is_open"),
    [
        *((end, True) for end in ["9999-12-31 23:59:59", "31.12.4712", "2079-06-06", "2958465"]),
        *(
            (end, True)
            for end in ["2030-12-31 00:00", "2038-01-19 03:14", "2222-02-22", "31-DEC-99"]
        ),
        *((end, False) for end in ["0", "0000-00-00 00:00:00", "00.00.0000", "1/0/1900 0:00"]),
        *((end, False) for end in ["0001-01-01T00:00:00", "1753-01-01", "1899-12-30 00:00:00"]),
        *((end, False) for end in ["1900-01-01", "1970-01-01 03:00", "1969-12-31 19:00"]),
        *((end, False) for end in ["2000-01-01 00:00", "/Date(-62135596800000)/", "00000000"]),
    ],
)
def test_an_end_far_from_the_rest_is_open_or_unknown(tmp_path, write, end, is_open):
    content = write([HEADER, *SOUND, [7, "2022-07-15 08:00", end]])
    event = last_record(tmp_path, content)
    assert (event.id, event.open, str(event.duration_h)) == ("7", is_open, "nan")
    assert [*doubts(tmp_path, content)] == ["not_yet" if is_open else "not_known"]


@pytest.mark.parametrize("date", ["00.00.0000", "00000000", "", "0"])
def test_an_empty_date_beside_a_time_of_zero_is_no_midnight(tmp_path, date):
    text = "Start date,Start time,End date,End time\n15.01.2022,08:00:00,15.01.2022,09:00:00\n"
    events = read_back(tmp_path, f"{text}16.01.2022,08:00:00,{date},00:00:00\n").events
    assert said(events, "minutes") == [60, None]


@pytest.mark.parametrize(
    "start", ["1970-01-01 00:00", "1970-01-01 03:00", "1900-01-01", "2000-01-01"]
)
def test_a_start_far_from_the_rest_is_excluded(tmp_path, start):
    found = read_back(tmp_path, delimited([HEADER, *SOUND, [7, start, "2022-07-15 08:00"]]))
    assert (len(found.events), found.set_aside["row"].tolist()) == (6, [8])


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2022-07-15 00:00", "2022-12-31 00:00", 169 * 24),
        ("2022-01-01 00:00", "2022-01-01 02:00", 2),
        ("1999-12-31 00:00", "2000-01-01 00:00", 24),
        ("2019-07-15 00:00", "2022-07-15 00:00", 1096 * 24),
    ],
)
def test_round_or_old_dates_that_are_real_stay(tmp_path, start, end, hours):
    content = delimited([HEADER, *SOUND, [7, start, end]])
    assert last_record(tmp_path, content).duration_h == hours
    assert not doubts(tmp_path, content)


def test_a_new_years_day_in_every_year_is_no_placeholder(tmp_path):
    yearly = [[year, f"{year}-01-01 00:00", ""] for year in range(2000, 2022)]
    assert not doubts(tmp_path, delimited([HEADER, *SOUND, *yearly]))


def test_codes_in_place_of_numbers(tmp_path):
    text = "start,duration_min,customers\n2022-01-15,30,10\n2022-01-16,-999,999999\n"
    events = read_back(tmp_path, text + "2022-01-17,99999,5\n").events
    assert said(events, "minutes", "customers") == [(30, 10), (None, None), (None, 5)]


def with_minutes(*minutes):
    rows = [[*row, stated] for row, stated in zip(SOUND, minutes, strict=False)]
    return [[*HEADER, "duration_min"], *rows]


def test_stated_and_elapsed_time_that_differ_are_reported_with_the_effect(tmp_path):
    content = delimited(with_minutes(60, 61, 600, 60))
    found = doubts(tmp_path, content)["disagree"]
    assert (found.subject.rows, found.numbers["stated_h"], found.numbers["elapsed_h"]) == (
        [4],
        10,
        1,
    )
    assert said(read_back(tmp_path, content, length_from="times").events, "minutes") == [60] * 4
    assert not doubts(tmp_path, content, length_from="duration")


def test_rounded_durations_are_no_disagreement(tmp_path):
    assert not doubts(tmp_path, "start,end,duration_h\n2022-01-15 08:00,2022-01-15 09:40,2\n")


def test_stated_zeros_are_asked_about_unless_there_is_nothing_else(tmp_path):
    asked = doubts(tmp_path, delimited(with_minutes(60, 0)))["stated_zero"]
    assert asked.setting == {"length_from": "times"}
    assert said(read_back(tmp_path, delimited(with_minutes(0, 0))).events, "minutes") == [60, 60]


def test_a_row_that_ends_before_it_starts_is_reported_though_it_states_a_duration(tmp_path):
    content = delimited([*with_minutes(60), [2, "2022-03-20 08:00", "2022-03-18 08:00", 2880]])
    assert doubts(tmp_path, content)["backwards"].subject.rows == [3]
    aside = read_back(tmp_path, content, length_from="times").set_aside
    assert aside["reason"].tolist() == ["end before start"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Start,Clock,Line\n2022-01-15,08:00,L1\n", "unused_time"),
        (
            "Date,Start,End,Then\n15.01.2022,8:00,9:00,15.01.2022\n16.01.2022,8:00,9:00,18.01.2022\n",
            "unused_time",
        ),
        ("Half,Line,Start,End\nPM,L1,2022-01-15 8:00,2022-01-15 9:00\n", "unused_half"),
    ],
)
def test_an_unread_column_that_looks_like_part_of_a_time(tmp_path, text, kind):
    assert [*doubts(tmp_path, text)] == [kind]


def test_a_stray_comma_that_an_empty_last_cell_hides(tmp_path):
    text = "start,asset,cause,region\n" + "2022-01-15,L1,Ice,\n2022-01-16,L1,Ice,N\n" * 2
    assert doubts(tmp_path, text + "2022-01-17,L1,Ice, wind,\n")["row_width"].subject.rows == [6]
    text = text.replace("region", "customers").replace("N", "5")
    aside = read_back(tmp_path, text + "2022-01-17,L1,Ice, wind,\n").set_aside
    assert aside["reason"].tolist()[-1] == "more cells than headers"


def test_a_last_cell_that_is_cut_short(tmp_path):
    whole = delimited([HEADER, *SOUND]).rstrip()
    assert not doubts(tmp_path, whole)
    with pytest.raises(InputError, match="row 7: the file ends in the middle of '2022-06-1'"):
        reading(tmp_path, whole[:-7])
    causes = "start,cause\n2022-01-15,Lightning\n2022-01-16,Ice\n2022-01-17,"
    assert [*doubts(tmp_path, causes + "Lightn")] == ["cut_cell"]
    assert not doubts(tmp_path, causes + "Wind")


@pytest.mark.parametrize(
    ("cell", "expected"), [("1080:00:00", ["days_among_numbers"]), ("1:30", []), ("2 days", [])]
)
def test_a_number_under_a_stray_time_format_gives_a_warning(tmp_path, cell, expected):
    rows = [[n, start, 45] for n, start, _ in SOUND] + [[7, "2022-07-15 08:00", cell]]
    assert [*doubts(tmp_path, delimited([["id", "start", "Duration (min)"], *rows]))] == expected
