"""Groups over sub-headers. The actual outages last 2 h and the scheduled ones 8 h."""

import forms
import pytest
import yaml
from inferred_cells import init, read, written

from outagebook.archive.options import ReadOptions
from outagebook.onboarding.initial_params import column_lines
from outagebook.onboarding.survey import survey_files

DAYS = ["2023-01-14", "2023-02-15", "2023-03-16"]
TIMES = [["L1", f"{d} 07:00", f"{d} 15:00", f"{d} 08:00", f"{d} 10:00"] for d in DAYS]
COUNTS = [[f"{d} 07:00", f"{d} 09:00", 80 + n, 20, 100 + n] for n, d in enumerate(DAYS)]


def table(top, under, rows, write=forms.delimited):
    return write([top.split(","), under.split(","), *rows])


@pytest.mark.parametrize(
    ("top", "under"),
    [
        ("Line,Scheduled,,Actual,", ",Start,End,Start,End"),
        (",Planned,,Actual,", "Line,Start,End,Start,End"),
        ("Line,Estimated,Estimated,Outage,Outage", "Line,From,To,From,To"),
        ("Line,Plan,Unnamed: 2,Actual,Unnamed: 4", ",Start,End,Start,End"),
        ("Линия,План,,Факт,", ",Начало,Окончание,Начало,Окончание"),
        ("Línea,Programado,,Real,", ",Inicio,Fin,Inicio,Fin"),
        ("Linha,Previsto,,Realizado,", ",Início,Fim,Início,Fim"),
        ("Leitung,Soll,,Ist,", ",Beginn,Ende,Beginn,Ende"),
        ("Ligne,Prévu,,Réel,", ",Début,Fin,Début,Fin"),
    ],
)
def test_actual_times_beat_scheduled_ones(tmp_path, top, under):
    found = init(tmp_path, table(top, under, TIMES))
    assert (found.hours, found["asset"], found.asked) == ([2] * 3, ["L1"] * 3, [])


def test_the_groups_may_be_start_and_end(tmp_path):
    rows = [[row[n] for n in (0, 1, 3, 2, 4)] for row in TIMES]
    found = read(tmp_path, table("Line,Start,,End,", ",Scheduled,Actual,Scheduled,Actual", rows))
    assert (found.hours, found["planned"]) == ([2] * 3, [False] * 3)


def test_three_rows_with_dates_and_times_under_a_title(tmp_path):
    rows = [" ".join(row).split() for row in TIMES]
    head = "Outages,,,,,,,,\nLine,Scheduled,,,,Actual,,,\n,Start,,End,,Start,,End,\n"
    text = f"{head}{',Date,Time' * 4}\n".encode() + forms.delimited(rows)
    assert read(tmp_path, text).hours == [2] * 3


def test_merged_cells_of_a_workbook_and_a_web_page(tmp_path):
    def merge(sheet):
        for cells in ("A1:A2", "B1:C1", "D1:E1"):
            sheet.merge_cells(cells)

    head = "Line,Scheduled,,Actual,", ",Start,End,Start,End"
    book = table(*head, TIMES, lambda rows: forms.xlsx(rows, change=merge))
    top = '<tr><td rowspan="2">Line<td colspan="2">Scheduled<td colspan="2">Actual</tr>'
    page = forms.html_table([["Start", "End"] * 2, *TIMES]).decode()
    for content in (book, page.replace("<table>", f"<table>{top}")):
        assert read(tmp_path, content).hours == [2] * 3


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [("Scheduled Start", "Scheduled / End", 8), ("Actual › Start", "End", 2)],
)
def test_a_setting_names_group_and_subheader(tmp_path, start, end, hours):
    text = table("Line,Scheduled,,Actual,", ",Start,End,Start,End", TIMES)
    assert read(tmp_path, text, columns={"start": start, "end": end}).hours == [hours] * 3


def test_the_actual_duration_beats_the_scheduled_one(tmp_path):
    rows = [[f"{day} 07:00", 8, 2] for day in DAYS]
    assert init(tmp_path, table("Inicio,Duración (h),", ",Programada,Real", rows)).hours == [2] * 3


def test_each_group_may_have_a_date_of_its_own(tmp_path):
    rows = [
        [day, "07:00", "15:00", day, f"0{n}:00", f"0{n + 2}:00"] for n, day in enumerate(DAYS, 1)
    ]
    assert (
        init(tmp_path, table("Scheduled,,,Actual,,", "Date,From,To,Date,From,To", rows)).hours
        == [2] * 3
    )


def test_init_leaves_the_choice_of_a_pair_to_the_user(tmp_path):
    found = init(tmp_path, table("Línea,Red,,Cliente,", ",Inicio,Fin,Inicio,Fin", TIMES))
    assert (found.hours, found.after("cliente").hours) == ([8] * 3, [2] * 3)


def test_two_pairs_that_no_word_ranks_are_offered_as_choices(tmp_path):
    found = read(tmp_path, table("Line,Breaker,,Supply,", ",Start,End,Start,End", TIMES))
    assert (found.after("breaker").hours, found.after("supply").hours) == ([8] * 3, [2] * 3)
    # The answer leaves a file with a plain header readable.
    other = read(
        tmp_path,
        f"Start,End\n{TIMES[0][1]},{TIMES[0][2]}\n",
        "b.csv",
        columns=found.after("supply").options.columns,
    )
    assert other.hours == [8]


@pytest.mark.parametrize(
    ("top", "under"),
    [
        ("Start,End,Customers affected,,", ",,Urban,Rural,Total"),
        (",,Customers,,", "Start,End,LV,MV,All"),
        ("Начало,Окончание,Число потребителей,,", ",,город,село,всего"),
        ("Inicio,Fin,Clientes afectados,,", ",,Urbano,Rural,Total"),
        ("Beginn,Ende,Betroffene Kunden,,", ",,NS,MS,Gesamt"),
    ],
)
def test_the_total_beats_its_parts(tmp_path, top, under):
    found = init(tmp_path, table(top, under, COUNTS))
    assert (found["customers"], found.asked) == ([100, 101, 102], [])


def test_parts_with_no_total_are_offered_with_their_sum(tmp_path):
    found = read(tmp_path, table("Start,End,Customers,", ",,Urban,Rural", [r[:4] for r in COUNTS]))
    assert found.after("sum")["customers"] == [100, 101, 102]
    assert found.after("rural")["customers"] == [20] * 3


@pytest.mark.parametrize("top", ["Start,End,Customers,", "Inicio,Fin,Clientes,"])
def test_the_settings_that_init_writes_leave_the_question_open(tmp_path, top):
    text = table(top, ",,Urban,Rural", [row[:4] for row in COUNTS])
    survey = survey_files([str(written(tmp_path, text))], ReadOptions())
    columns = yaml.safe_load("\n".join(column_lines(survey.inferred)))
    assert read(tmp_path, text, columns=columns).after("sum")["customers"] == [100, 101, 102]


def test_a_total_that_is_not_the_sum_is_asked_about(tmp_path):
    rows = [[*row[:3], 5000] for row in COUNTS]
    found = read(tmp_path, table("Start,End,Customers,", ",,Lost,Total", rows))
    assert found.after("lost")["customers"] == [80, 81, 82]


@pytest.mark.parametrize("under", [",,Served,Affected,%", ",,%,Number,"])
def test_neither_those_served_nor_a_share_is_the_count(tmp_path, under):
    found = read(tmp_path, table("Start,End,Customers,,", under, COUNTS))
    assert (found["customers"], found.asked) == ([20] * 3, [])


@pytest.mark.parametrize("top", ["Outages 2023,,,,", ",,Outages 2023,,", "Region,,North,,"])
def test_a_title_is_no_group(tmp_path, top):
    found = read(tmp_path, table(top, "Start,End,Customers,Crews,Poles", COUNTS))
    assert found.reading.tables[0].columns == {
        "start": ["Start"],
        "end": ["End"],
        "customers": ["Customers"],
    }
