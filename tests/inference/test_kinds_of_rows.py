"""Kinds of row, logs of states, and guesses that need evidence, on invented files.

The expected counts and hours are those written into each file.
"""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from inferred_archives import Look, look, settled, suggested
from inferred_cells import init

from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import read_file
from outagebook.checks.preview import SOURCE, check_reading
from outagebook.checks.questions import with_setting
from outagebook.inference.suggestions import doubts_of
from outagebook.onboarding.survey import survey_files

FIRST = dt.datetime(2022, 1, 3, 1, 7)


def at(minutes):
    return f"{FIRST + dt.timedelta(minutes=minutes):%Y-%m-%d %H:%M}"


def lines(header, rows):
    return "\n".join([header, *rows]) + "\n"


def outages(header, cells, times=4):
    """The `cells` over and over, each after the start and end of an outage of two hours."""
    rows = enumerate(cells * times)
    return lines(header, [f"{at(n * 9013)},{at(n * 9013 + 120)},{text}" for n, text in rows])


def answered(found, name, question=0):
    options = with_setting(found.options, found.questions[question].setting_of(name))
    return Look(found.files, options, [], [])


def asked_in_a_run(folder, text, options):
    """The findings that a later run would ask, under these settings and with no guess."""
    (folder / "later.csv").write_text(text, encoding="utf-8")
    reading = read_file(folder / "later.csv", "later.csv", options, SOURCE)
    with check_reading(reading, options) as archive:
        return doubts_of(archive, {SOURCE: options})


def statuses(read, suggestions):
    """How many rows are failures, planned and shed once the sure suggestions are applied."""
    records = settled(read, suggestions).reading.records
    planned, shed = records["planned"].sum(), np.sum(records.get("is_shed", 0))
    return len(records) - planned - shed, planned, shed


def unsure(suggestions):
    return [found.finding.code.removeprefix("ask.") for found in suggestions if not found.sure]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Start,End,Outage type", ["Forced", "Planned", "Load shedding"]),
        ("Inicio,Fin,Tipo de corte", ["Forzado", "Programado", "Racionamiento"]),
        ("Início,Fim,Natureza", ["Não programada", "Programada", "Corte de carga"]),
        ("Beginn,Ende,Art", ["Störung", "Geplant", "Lastabwurf"]),
        ("Début,Fin,Nature", ["Incident", "Travaux programmés", "Délestage"]),
        ("Начало,Окончание,Вид отключения", ["Аварийное", "Плановое", "Отключение по ГВО"]),
    ],
)
def test_load_shedding_is_a_third_kind(tmp_path, header, values):
    read, found = suggested(tmp_path, outages(header, values))
    assert (statuses(read, found), unsure(found)) == ((4, 4, 4), [])


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("event_class", ["ok", "fault_yaw", "test"]),
        ("Status", ["Informational", "Stop", "Warning"]),
        ("Meldungsart", ["Hinweis", "Störung", "Warnung"]),
        ("Тип записи", ["Испытание", "Отказ", "Информация"]),
    ],
)
def test_notices_among_faults_are_no_outages(tmp_path, header, values):
    read, found = suggested(tmp_path, outages(f"Start,End,{header}", values))
    assert (statuses(read, found), unsure(found)) == ((4, 0, 0), [])


@pytest.mark.parametrize(
    ("header", "planned", "forced"),
    [
        ("Kl", "S", "F"),
        ("Zz", "Sched", "Unsched"),
        ("WO", "PM", "CM"),
        ("Type", "2", "1"),
        ("Tipo de evento", "X", "Z"),
        ("Soort", "Gepland", "Storing"),
        ("Xk", "P", "N"),
    ],
)
def test_codes_are_asked_about(tmp_path, header, planned, forced):
    read, (found,) = suggested(tmp_path, outages(f"Start,End,{header}", [forced, planned, forced]))
    (choice,) = (each for each in found.finding.choices if each.name == planned.lower())
    after = replace(read, options=with_setting(read.options, choice.setting))
    assert not found.sure and after["planned"] == [False, True, False] * 4


def test_a_code_that_first_appears_in_a_later_file_is_asked_about(tmp_path):
    options = ReadOptions(kinds={"Kl": {"S": "planned", "F": "failure"}})
    (new,) = asked_in_a_run(tmp_path, outages("Start,End,Kl", ["F", "S", "Q"]), options)
    assert (new.code, new.numbers["value"]) == ("ask.kind", "Q")


def test_unknown_codes_are_asked_about_if_some_begin_on_the_hour(tmp_path):
    starts = [n * 9000 - 7 + (n % 4 > 1) * (1 + n % 29) for n in range(32)]
    rows = [
        f"{at(start)},{at(start + 120)},Q{n % 4},{'AB'[n % 3 > 0]}"
        for n, start in enumerate(starts)
    ]
    read, (found, *_) = suggested(tmp_path, lines("Start,End,Xk,Yk", rows))
    assert (found.sure, found.finding.numbers["values"]) == (False, ["Q0", "Q1"])
    after = settled(read, [replace(found, sure=True)])
    assert after["planned"] == [True, True, False, False] * 8
    assert asked_in_a_run(tmp_path, lines("Start,End,Xk,Yk", rows), after.options) == []


@pytest.mark.parametrize(
    ("header", "values", "asked"),
    [
        ("Outage type", ["Forced", "Planned", "Tree on line"], []),
        ("Type", ["Forced", "Planned", "Loss of production"], ["kind"]),
        ("Вид отключения", ["Аварийное", "Плановое", "Работа защиты"], ["kind"]),
        ("Outage type", ["Forced", "Planned", "Operating"], ["no_outage"]),
        ("Kind,Load shed", ["Forced,no", "Planned,no", "Forced,yes"], ["load_shedding"]),
        ("Kind,Status", ["Forced,Out", "Planned,Out", "Forced,In service"], ["no_outage"]),
    ],
)
def test_words_that_may_be_of_a_failure_drop_no_row_unasked(tmp_path, header, values, asked):
    read, found = suggested(tmp_path, outages(f"Start,End,{header}", values))
    assert (statuses(read, found), unsure(found)) == ((8, 4, 0), asked)


@pytest.mark.parametrize("is_free_text", [False, True])
def test_remarks_that_are_timed_like_the_planned_ones_are_asked_about(tmp_path, is_free_text):
    remarks = ["Planned pole change", "Isolated on request", "Relay operated", "Dig-in"]
    starts = [n * 9000 - 7 + (n % 4 > 1) * (1 + n % 29) for n in range(64)]
    rows = [
        f"{at(start)},{at(start + 120)},{remarks[n % 4]}{f' at {n}' * is_free_text}"
        for n, start in enumerate(starts)
    ]
    read, found = suggested(tmp_path, lines("Start,End,Remark", rows))
    assert statuses(read, [replace(each, sure=True) for each in found]) == (32, 32, 0)
    assert not found[-1].sure


def test_an_unknown_outcome_beside_a_cancelled_one_is_asked_about(tmp_path):
    cells = ["Closed"] * 5 + ["Active", "Cancelled", "Nuisance call"]
    _, found = suggested(tmp_path, outages("Start,End,Status", cells))
    said = [(each.finding.numbers["values"], each.sure) for each in found]
    assert said == [(["Cancelled"], True), (["Nuisance call"], False)]


def test_an_outage_whose_asset_is_in_service_again_counts(tmp_path):
    text = outages("Start,End,Status", ["In service"], 9) + f"{at(90_000)},,Fault\n"
    assert suggested(tmp_path, text)[1] == []


def test_a_guess_that_would_leave_one_of_twenty_is_asked(tmp_path):
    found = look(tmp_path, outages("Start,End,event_class", ["fault"] + ["ok"] * 19, 1))
    assert [(q.failures_now, q.failures_if_yes) for q in found.questions] == [(20, 1)]


def test_a_value_that_is_neither_forced_nor_planned_is_asked_about(tmp_path):
    found = look(tmp_path, outages("Start,End,Type", ["Forced", "Planned", "Opportunity"]))
    assert (found.asked, found.questions[0].is_material) == (["kind"], True)
    after = answered(found, "no_outage")
    assert (len(after.failures), len(after.incidents)) == (4, 8)
    renamed = outages("Start,End,Laji", ["Forced", "Opportunity"])
    kept = answered(found, "failure").options.model_copy(update={"columns": {}})
    assert asked_in_a_run(tmp_path, renamed, kept) == []


def test_a_no_holds_when_its_column_is_renamed(tmp_path):
    values = ["Maintenance", "Ice"]
    options = ReadOptions(columns={"cause": ["Why so", "Syy"]})
    (question,) = asked_in_a_run(tmp_path, outages("Start,End,Syy", values), options)
    assert question.numbers["header"] == "Syy"
    options = with_setting(options, {"answered_no": [f"{SOURCE}-planned-syy-upkeep"]})
    assert asked_in_a_run(tmp_path, outages("Start,End,Why so", values), options) == []


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Cause", ["Fault", "Test", "Tree", "Other"]),
        ("Category", ["Fault", "Lightning", "Animal", "Third party"]),
        ("Zone", ["S", "E", "N"]),
        ("Crew", ["P", "F"]),
        ("Priority", ["Normal", "Emergency", "Low"]),
        ("Auto reclose", ["OK", "Failed"]),
        ("Type", ["OH", "UG"]),
        ("Type", ["Planned", "Other"]),
    ],
)
def test_other_columns_are_not_of_kinds(tmp_path, header, values):
    assert suggested(tmp_path, outages(f"Start,End,{header}", values))[1] == []


def test_a_column_that_is_nearly_constant_is_no_id(tmp_path):
    rows = [f"{700 + n},{1 + (n % 9 == 0)},{at(n * 7 + n * n % 5)}" for n in range(30)]
    found = look(tmp_path, lines("id,Outage No,Start", rows))
    assert (len(found.failures), found.asked) == (30, [])


def test_a_number_with_two_values_is_no_id(tmp_path):
    rows = [f"{1 + n % 2},{at(n * 3000)},{at(n * 3000 + 60)}" for n in range(12)]
    assert init(tmp_path, lines("No,Start,End", rows)).options.columns == {"id": ()}


def test_a_guess_that_would_halve_the_count_is_asked_unless_proven(tmp_path):
    def steps(apart_min):
        rows = [
            f"T{n},{at(n * 9013 + step * apart_min)},{at(n * 9013 + step * apart_min + 20)}"
            for n in range(8)
            for step in range(3)
        ]
        return look(tmp_path, lines("Incident No,Start,End", rows))

    near, adjoining = steps(50), steps(20)
    assert [(q.failures_now, q.failures_if_yes) for q in near.questions] == [(24, 8)]
    assert (len(adjoining.failures), adjoining.asked) == (8, [])


@pytest.mark.parametrize(
    ("header", "parts"),
    [
        ("Start,End,Village,Damaged device", ["Pigtail", "Guy"]),
        ("Начало,Окончание,Населённый пункт,Оборудование", ["Провод", "Опора"]),
    ],
)
def test_a_kind_of_part_is_no_asset(tmp_path, header, parts):
    rows = [
        f"{at(n * 47)},{at(n * 47 + 200 + 31 * step)},Place {n % 5},{parts[n % 2]}"
        for n in range(15)
        for step in range(1 + n % 2)
    ]
    found = look(tmp_path, lines(header, rows))
    assert (len(found.failures), found.asked) == (15, [])
    assert found.failures["asset"].isna().all() and set(found.failures["equipment"]) == set(parts)


@pytest.mark.parametrize(
    ("header", "ways"),
    [("Line,Zone A,Zone B", ["L1,East,West", "L1,West,East"]), ("Line", ["EA > WE", "WE > EA"])],
)
def test_a_row_for_each_direction_is_one_outage(tmp_path, header, ways):
    rows = [
        f"M{n}{k},{at(n * 9013)},{at(n * 9013 + 120)},{way}"
        for n in range(6)
        for k, way in enumerate(ways)
    ]
    found = look(tmp_path, lines(f"id,Start,End,{header}", rows))
    assert (found.hours, found.asked) == ([2] * 6, [])


def test_directions_are_asked_about_if_two_outages_share_their_times(tmp_path):
    ways = [(n, way) for n in range(6) for way in ("A,B", "B,A")] + [(0, "C,D"), (0, "D,C")]
    rows = [f"{at(n * 9013)},{at(n * 9013 + 120)},{way}" for n, way in ways]
    assert unsure(suggested(tmp_path, lines("Start,End,Zone A,Zone B", rows))[1]) == ["directions"]


def test_steps_of_a_town_are_asked_about_if_other_towns_begin_with_them(tmp_path):
    places = [(n, "ABCDEFG"[n % 7]) for n in range(10) for _ in range(2)] + [(0, "X"), (1, "Y")]
    rows = [f"{at(n * 9013)},{at(n * 9013 + 9 + k)},T{town}" for k, (n, town) in enumerate(places)]
    _, (found,) = suggested(tmp_path, lines("Start,End,Town", rows))
    assert (found.sure, found.finding.setting) == (False, {"incidents": {"by": ["Town", "start"]}})


def test_a_row_for_each_phase_is_asked_about(tmp_path):
    times = [f"{at(n * 9000 - 7)},{at(n * 9000 + 113)}" for n in range(8)]
    rows = [f"{n}{phase},L1,{phase},{span}" for n, span in enumerate(times) for phase in "ABC"]
    found = look(tmp_path, lines("id,Line,Phase,Start,End", rows))
    assert [(q.failures_now, q.failures_if_yes) for q in found.questions] == [(24, 8)]


def test_the_asset_and_the_cause_are_found_by_their_values(tmp_path):
    cells = ["50711,Tree on wire", "50712,Lightning", "50713,Bird", "50711,Bird"]
    found = look(tmp_path, outages("Start,End,GIS_ID,Syy", cells))
    assert (found.failures[["asset", "cause"]].nunique().tolist(), found.asked) == ([3, 3], [])


def test_a_numbered_machine_is_the_asset_and_an_alarms_code_is_not(tmp_path):
    found = look(tmp_path, outages("Start,End,code,wtg_num", ["77,1", "81,2", "95,2"]))
    assert (set(found.failures["asset"]), found.asked) == ({"1", "2"}, [])


@pytest.mark.parametrize(
    ("header", "cells", "is_asset"),
    [
        ("Faulted feeder", ["Ashford", "Mill Lane"], True),
        ("Повреждённый элемент", ["ВЛ Северная", "ВЛ Южная"], True),
        ("Recloser operated", ["Y", "N"], False),
    ],
)
def test_names_without_numbers_are_assets_and_answers_are_not(tmp_path, header, cells, is_asset):
    found = init(tmp_path, outages(f"Start,End,{header}", cells))
    assert found["asset"][:2] == (cells if is_asset else [None, None])


def test_the_asset_and_the_cause_are_picked_from_a_list(tmp_path):
    cells = ["J1,Puu linjalla", "J2,Ukkonen", "J3,Lintu", "J1,Lintu"]
    found = look(tmp_path, outages("Start,End,Johto,Syy", cells))
    assert found.asked == ["asset_column", "cause_column"]
    assert not any(question.is_material for question in found.questions)
    assert set(answered(found, "johto").failures["asset"]) == {"J1", "J2", "J3"}
    assert "Ukkonen" in set(answered(found, "syy", 1).failures["cause"])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Clientes urbanos,Clientes rurales,Clientes totales", ["30,4,34", "0,6,6"]),
        ("Urban customers,Rural customers", ["30,4", "0,6"]),
    ],
)
def test_customers_in_a_column_for_each_class_all_count(tmp_path, header, cells):
    assert sum(init(tmp_path, outages(f"Start,End,{header}", cells))["customers"]) == 160


def states(up, down, asset=""):
    """Five outages of 1 to 5 hours, a week apart."""
    changes = [
        (n * 10_080 + m, state) for n in range(5) for m, state in ((0, down), (60 * n + 60, up))
    ]
    return [f"{at(minutes + len(asset))},{asset}{state}" for minutes, state in changes]


@pytest.mark.parametrize(
    ("header", "up", "down"),
    [
        ("Timestamp,Status", "In service", "Tripped"),
        ("Zeit,Zustand", "In Betrieb", "Störung"),
        ("Fecha,Estado", "En servicio", "Fuera de servicio"),
        ("Время,Состояние", "Включен", "Отключен"),
    ],
)
def test_a_state_lasts_until_the_next_row(tmp_path, header, up, down):
    found = look(tmp_path, lines(header, states(up, down)))
    assert (found.hours, found.asked) == ([1, 2, 3, 4, 5], [])


def test_states_of_several_assets_under_an_unknown_header(tmp_path):
    rows = sorted([*states("Running", "Fault", "A,"), *states("Running", "Fault", "BB,")])
    found = look(tmp_path, lines("Start,Kone,State", rows[::-1]))
    assert found.failures.groupby("asset")["duration_h"].sum().to_dict() == {"A": 15, "BB": 15}


def test_states_in_unknown_words_are_asked_about(tmp_path):
    found = look(tmp_path, lines("Time,State", states("Käy", "Vika")))
    assert (found.asked, found.after_yes().hours) == (["states"], [1, 2, 3, 4, 5])


def test_states_across_files_with_several_down_states_and_an_open_one(tmp_path):
    header = "Time,Unit,State"
    january = [
        "2022-01-31 22:00,G1,Fault: pump",
        "2022-01-20 11:00,G1,Running",
        "2022-01-20 10:00,G1,Scheduled maintenance",
        "2022-01-10 05:00,G2,Running",
        "2022-01-10 05:00,G2,Fault: relay",
        "2022-01-05 00:00,G2,Running",
    ]
    february = [
        "2022-02-27 08:00,G2,Fault: pump",
        "2022-02-01 04:00,G1,Running",
        "2022-02-01 01:00,G1,Fault: valve",
    ]
    files = {"b.csv": lines(header, january), "a.csv": lines(header, february)}
    meanings = {"Running": "no_outage", "Sched*": "planned"}
    found = look(tmp_path, files, kinds={"State": meanings}, state_log=True)
    incidents = found.incidents
    assert incidents["status"].tolist() == ["momentary", "planned", "sustained", "sustained"]
    assert incidents["duration_h"][:3].tolist() == [0, 1, 6]
    assert incidents["open"].tolist() == [False, False, False, True]


@pytest.mark.parametrize("has_ids", [False, True])
def test_a_newer_export_moves_the_end_of_a_state(tmp_path, has_ids):
    old, new = states("Running", "Fault")[:8], states("Running", "Fault")
    old[3] = f"{at(10_080 + 30)},Running"
    files = {
        name: lines(
            "id,Time,State", [f"{n + 1 if has_ids else ''},{r}" for n, r in enumerate(rows)]
        )
        for name, rows in {"z.csv": old, "a.csv": new}.items()
    }
    found = look(tmp_path, files, kinds={"State": {"Running": "no_outage"}}, state_log=True)
    assert found.asked == ([] if has_ids else ["exports.lacking"])
    assert found.after_yes().hours == [1, 2, 3, 4, 5]


def test_a_state_that_is_written_every_ten_minutes(tmp_path):
    rows = [f"{at(n * 10)},{'Fault' if n % 20 in {5, 6, 7} else 'OK'}" for n in range(60)]
    assert look(tmp_path, lines("Time,Status", rows)).hours == [0.5] * 3


def test_the_states_of_tickets_are_no_log(tmp_path):
    rows = [f"{at(n * 9013)},L{n % 3},{'Open' if n % 7 == 6 else 'Closed'}" for n in range(14)]
    found = look(tmp_path, lines("Start,Line,Status", rows))
    assert (len(found.failures), found.asked) == (14, [])


@pytest.mark.parametrize(
    ("name", "failures", "asked"),
    [
        ("constant-column-as-id", 40, []),
        ("load-shedding-as-third-kind", 15, []),
        ("notices-among-faults", 8, []),
        ("planned-as-codes", 20, ["likely_code"]),
        ("kind-of-part-as-asset", 36, []),
        ("row-per-direction", 8, []),
        ("asset-and-cause-unread", 60, ["cause_column"]),
        ("state-log", 12, []),
    ],
)
def test_the_reference_cases(reference_data, name, failures, asked):
    """The counts come with the reference data."""
    path = reference_data.parent / "cases" / "rows" / f"{name}.csv"
    found = survey_files([str(path)], ReadOptions()).inferred
    assert found.preview.counts["sustained"] == failures
    assert [question.finding.code for question in found.questions] == [f"ask.{a}" for a in asked]
