"""Dates in parts, ranges, other scripts and other orders. Values follow from the cells."""

import datetime as dt

import forms
import pytest
from inferred_archives import look
from inferred_cells import init, read

from outagebook.errors import InputError

MOMENTS = [dt.datetime(2023, n, 13 + n, 6 + n, 5 * n - 5) for n in range(1, 13)]


def lines(header, row, moments=MOMENTS):
    """A table with `row` filled in by strftime, and `{end}` two hours later."""
    ended = (row.format(end=moment + dt.timedelta(hours=2)) for moment in moments)
    return "\n".join([header, *map(dt.datetime.strftime, moments, ended)]) + "\n"


def expected(form="%Y-%m-%d %H:%M", moments=MOMENTS):
    return [moment.strftime(form) for moment in moments]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("CIRCUITO;ANIO;MES;DIA;DUR_H", "A;%Y;%m;%d;2"),
        ("Day,Month,Year,Duration (min)", "%d,%B,%y,120"),
        ("Год;Месяц;Число;Длительность, ч", "%Y.0;%m;%d;2"),
        ("Ligne;Jour;Mois;Année;Durée (h)", "A;%d;%m;%Y;2"),
    ],
)
def test_a_date_in_three_columns(tmp_path, header, row):
    found = init(tmp_path, lines(header, row))
    assert (found.starts, found.hours) == (expected("%Y-%m-%d 00:00"), [2] * 12)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Year,Month,Day,Time off,Time on", "%Y,%m,%d,%H:%M,{end:%H:%M}"),
        ("Ano;Mês;Dia;Hora;Duração (h)", "%Y;%m;%d;%H:%M;2"),
        ("Jahr;Monat;Tag;Stunde;Minute;Dauer in Minuten", "%Y;%m;%d;%H;%M;120"),
        ("YYYY,MM,DD,HH,MI,Duration (h)", "%Y,%m,%d,%H,%M,2"),
        ("Date,Start hour,Start minute,End hour,End minute", "%Y-%m-%d,%H,%M,{end:%H,%M}"),
        (
            "StartYear,StartMonth,StartDay,StartTime,EndYear,EndMonth,EndDay,EndTime",
            "%Y,%m,%d,%H:%M,{end:%Y,%m,%d,%H:%M}",
        ),
        (
            "Año;Mes inicio;Día inicio;Hora inicio;Mes fin;Día fin;Hora fin",
            "%Y;%m;%d;%H:%M;{end:%m;%d;%H:%M}",
        ),
        ("Start,,,,Duration (h)\nYear,Month,Day,Time,", "%Y,%m,%d,%H:%M,2"),
        ("Дата,,,Время,Длительность (ч)\nчисло,месяц,год,,", "%d,%m,%Y,%H:%M,2"),
        ("Year,Month,Day,Hour,Minute,AM/PM,Duration (h)", "%Y,%b,%d,%I,%M,%p,2"),
        ("Year,Month,Day,Time,End", "%Y,%m,%d,%H%M,{end}"),
        ("Year,Date,Time off,Time on", "%Y,%d %b,%H:%M,{end:%H:%M}"),
        ("Год;Дата;Время начала;Время окончания", "%Y;%d.%m;%H:%M;{end:%H:%M}"),
        (
            "Start,,,,End,,,\nDay,Month,Year,Time,Day,Month,Year,Time",
            "%d,%m,%Y,%H:%M,{end:%d,%m,%Y,%H:%M}",
        ),
        ("Year,Month,Day,Start,End", "%Y,%m,%d,%Y-%m-%d %H:%M,{end}"),
    ],
)
def test_dates_in_parts_with_their_times(tmp_path, header, row):
    found = init(tmp_path, lines(header, row))
    assert (found.starts, found.hours, found.asked) == (expected(), [2] * 12, [])


@pytest.mark.parametrize("start", [["Yıl", "Ay", "Gün", "Saat"], [["Gün", "Ay", "Yıl", "Saat"]]])
def test_the_parts_can_be_named_in_any_language(tmp_path, start):
    text = lines("Gün,Ay,Yıl,Saat", "%d,%m,%Y,%H:%M") + "31,2,2023,08:00\n"
    assert read(tmp_path, text, columns={"start": start}).starts == [*expected(), None]


def test_an_end_that_shares_the_year_and_month_may_lie_in_the_next(tmp_path):
    columns = {"start": ["Year", "Month", "Day", "Off"], "end": ["Year", "Month", "End day", "On"]}
    text = "Year,Month,Day,Off,End day,On\n2023,12,31,23:00,1,02:00\n"
    assert read(tmp_path, text, columns=columns).hours == [3]


def test_a_missing_part_is_named(tmp_path):
    with pytest.raises(InputError, match="no column 'Day'"):
        forms.reading(tmp_path, "Year,Month\n2023,1\n", columns={"start": ["Year", "Month", "Day"]})


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("turbine,time_on,time_off", "1,%Y-%m-%d %H:%M,{end}"),
        ("Datum;Alarm ein;Alarm aus", "%d.%m.%Y;%H:%M;{end:%H:%M}"),
        ("Date,Time on,Time off,Duration (h)", "%Y-%m-%d,%H:%M,{end:%H:%M},2"),
    ],
)
def test_the_order_of_the_times_wins_over_on_and_off(tmp_path, header, row):
    found = init(tmp_path, lines(header, row))
    assert (found.starts, found.hours, found.asked) == (expected(), [2] * 12, [])


def test_work_through_the_night_is_not_turned_round(tmp_path):
    assert init(tmp_path, lines("Date,Time off,Time on", "%Y-%m-%d,18:%M,08:%M")).hours == [14] * 12


def test_a_single_row_under_german_headers(tmp_path):
    text = "Störungsbeginn;Störungsende\n14.01.2023 06:00;14.01.2023 08:00\n"
    assert init(tmp_path, text).hours == [2]


@pytest.mark.parametrize("zero", ["٠", "۰", "०", "০", "๐", "０"])
def test_digits_of_any_script(tmp_path, zero):
    digits = str.maketrans("0123456789", "".join(chr(ord(zero) + n) for n in range(10)))
    row = "\u200f14/01/2023 07:10;1٫5;1٬200".translate(digits)
    found = read(tmp_path, f"Start;Duration (h);Customers\n{row}\n")
    assert (found.starts, found.hours, found["customers"]) == (["2023-01-14 07:10"], [1.5], [1200])


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("06/23/2022 17:05 PM", "2022-06-23 17:05"),
        ("06/23/2022 00:05 AM", "2022-06-23 00:05"),
        ("06/23/2022 17:05 AM", None),
        ("2022年6月23日 17:05", "2022-06-23 17:05"),
    ],
)
def test_more_forms_of_a_time(tmp_path, text, start):
    assert read(tmp_path, f"Start\n{text}\n").starts == [start]


@pytest.mark.parametrize("form", ["%y/%m/%d", "%y.%m.%d", "%y-%m-%d", "%d/%m/%y", "%m/%d/%y"])
def test_two_digit_years_come_first_or_last_as_the_dates_show(tmp_path, form):
    found = read(tmp_path, lines("Start,End", f"{form} %H:%M,{{end:{form} %H:%M}}"))
    assert (found.starts, found.hours, found.asked) == (expected(), [2] * 12, [])


def test_a_few_dates_that_may_have_the_year_first_are_asked_about(tmp_path):
    found = read(tmp_path, lines("Start", "%y/%m/%d %H:%M", MOMENTS[:3]))
    assert found.after().starts == expected()[:3]


def swapped(moment):
    return moment.replace(month=moment.day, day=moment.month)


@pytest.mark.parametrize("write", [forms.xlsx, forms.delimited])
def test_dates_that_were_all_swapped_are_asked_about(tmp_path, write):
    moments = [dt.datetime(2023, month, day, 6) for month in (1, 2, 3) for day in (2, 5, 8, 11)]
    assert not read(tmp_path, write([["Start"], *zip(moments)])).asked
    found = read(tmp_path, write([["Start"], *zip(map(swapped, moments))]))
    assert found.after().starts == expected(moments=moments)


def test_a_swap_shows_in_a_night_that_lasts_a_month(tmp_path):
    starts = [dt.datetime(2023, 3, day, 23) for day in (9, 2, 7, 4)]
    rows = [[swapped(start), swapped(start + dt.timedelta(hours=2))] for start in starts]
    assert read(tmp_path, forms.xlsx([["Start", "End"], *rows])).after().hours == [2] * 4


def times_of_day(folder, cells):
    return read(folder, "Date;Time\n" + "".join(f"14.01.2023;{cell}\n" for cell in cells))


@pytest.mark.parametrize(
    "cells",
    [
        ["9-17", "8-12", "10-14"],
        ["09-17", "5-9", "22-02"],
        ["9–17 Uhr", "8 bis 12", "10-14h"],
        ["с 9 до 17", "de 8 a 12", "10:30-14:30"],
        ["9-17", "8:00-12:00", "10-14:00"],
    ],
)
def test_ranges_of_whole_hours(tmp_path, cells):
    found = times_of_day(tmp_path, cells)
    assert (found.hours, found.asked) == ([8, 4, 4], [])


@pytest.mark.parametrize("cells", [["9-17", "8-45"], ["9-00", "14-10", "18-15"]])
def test_hours_and_minutes_with_a_dash_stay_times(tmp_path, cells):
    found = times_of_day(tmp_path, cells)
    assert [start[11:] for start in found.starts] == [c.replace("-", ":").zfill(5) for c in cells]
    assert not found.asked


@pytest.mark.parametrize("header", ["Fecha;Horario", "Datum;Uhrzeit", "Date;Hours", "Data;Duração"])
@pytest.mark.parametrize("form", ["{}-{}", "{} a {}", "{}:00 - {}:00"])
def test_init_finds_a_column_of_ranges(tmp_path, header, form):
    rows = [f"1{n}.01.2023;{form.format(n + 4, 2 * n + 8)}" for n in (3, 4, 5)]
    assert init(tmp_path, "\n".join([header, *rows, ""])).hours == [7, 8, 9]


def test_what_may_be_either_is_asked_about(tmp_path):
    assert times_of_day(tmp_path, ["9-15", "8-20"]).after().hours == [6, 12]


@pytest.mark.parametrize(("zone", "hour"), [("CET", 1), ("MEZ", 1), ("EET", 2), ("CEST", 1)])
def test_a_european_zone_in_a_header_has_summer_time(tmp_path, zone, hour):
    # The clocks went forward at 01:00 UTC on 26 March 2023.
    text = f"Start ({zone}),End ({zone})\n2023-03-26 0{hour}:00,2023-03-26 0{hour + 3}:00\n"
    found = read(tmp_path, text)
    assert (found.starts, found.hours) == (["2023-03-26 00:00"], [2])


def test_est_is_asked_about_if_an_outage_spans_a_change_of_the_clocks(tmp_path):
    text = "Start (EST),End (EST)\n2023-03-{0} 01:00,2023-03-{0} 04:00\n"
    assert read(tmp_path, text.format(12)).after().hours == [2]
    assert not read(tmp_path, text.format(13)).asked


def test_made_ids_under_a_european_zone_are_those_of_a_fixed_offset(tmp_path):
    """Corrections quote ids that were made when CET in a header had no summer time."""
    rows = "2023-07-01 10:00,2023-07-01 12:00\n2023-07-01 11:00,2023-07-01 12:00\n"
    named = read(tmp_path, f"Start (CET),End (CET)\n{rows}", "a.csv")
    fixed = read(tmp_path, f"Start (UTC+1),End (UTC+1)\n{rows}", "b.csv")
    assert (named["id"], named["content"]) == (fixed["id"], fixed["content"])
    assert named.starts == ["2023-07-01 08:00", "2023-07-01 09:00"]


@pytest.mark.parametrize(
    ("header", "cells", "clock", "hours"),
    [
        ("Outage date,Outage hour,Line", "2023-01-{day},6,L1", "00:00", None),
        ("Start,Service hours", "2023-01-{day} 06:00,700", "06:00", None),
        ("Start,Days since outage", "2023-01-{day} 06:00,40", "06:00", None),
        ("Start,Hours without supply", "2023-01-{day} 06:00,3", "06:00", 3),
        ("Start,Trip time (s)", "2023-01-{day} 06:00,0.12", "06:00", None),
        ("Start,Minutes out", "2023-01-{day} 06:00,30", "06:00", 0.5),
        ("Created on,Start,Duration (h)", "2022-12-{day} 08:00,2023-01-{day} 06:00,2", "06:00", 2),
    ],
)
def test_other_times_are_no_start_and_no_duration(tmp_path, header, cells, clock, hours):
    days = range(13, 19)
    found = init(tmp_path, "\n".join([header, *(cells.format(day=day) for day in days)]))
    assert found.starts == [f"2023-01-{day} {clock}" for day in days]
    assert (found.hours, found.asked) == ([hours] * 6, [])


def test_a_date_with_whole_hours_of_start_and_end(tmp_path):
    found = init(tmp_path, lines("Date,Start hour,End hour", "%Y-%m-%d,%H,{end:%H}"))
    assert (found.starts, found.hours) == (expected("%Y-%m-%d %H:00"), [2] * 12)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Time out (Hrs),Time in (Hrs)", "%Y-%m-%d,%H%M,{end:%H%M}"),
        ("Date,Time off (hrs),Time on (hrs)", "%Y-%m-%d,%H:%M,{end:%H:%M}"),
        ("Line,Tripping,,Restoration,\n,Date,Time,Date,Time", "L,%F,%H:%M,{end:%F,%H:%M}"),
        ("Feeder,Plan,,Actual,\nName,Start,End,Start,End", "L,%F,%F,%F %H:%M,{end:%F %H:%M}"),
    ],
)
def test_headers_of_a_shift_log(tmp_path, header, row):
    found = init(tmp_path, lines(header, row.replace("%F", "%Y-%m-%d")))
    assert (found.starts, found.hours, found.asked) == (expected(), [2] * 12, [])


def test_a_short_file_follows_the_others_that_have_the_year_first(tmp_path):
    files = {"a.csv": lines("Start", "%y/%m/%d %H:%M", MOMENTS), "b.csv": "Start\n24/01/14 08:00"}
    assert str(look(tmp_path, files).incidents["start"].max().date()) == "2024-01-14"
