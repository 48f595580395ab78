"""What a row means, on invented files in the forms of public archives.

The expected counts and hours are those written into each file.
"""

import json

import forms
import pytest
from inferred_archives import Look, look, settled, suggested
from inferred_cells import init
from workbench import Bench

from outagebook.workspace.folders import Workspace


def lines(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def monthly(header, *rows):
    """Each row in a month of its own; `@` stands for the 15th of that month."""
    return lines(header, *(row.replace("@", f"2022-{n:02}-15") for n, row in enumerate(rows, 1)))


def test_planned_work_named_only_in_the_cause(tmp_path):
    found = look(
        tmp_path,
        monthly(
            "ref,why cause,nCustOut,timeOff,timeOn",
            "1,Kite in the wires,4,@ 04:00,@ 05:00",
            "2,Planned work on the network,4,@ 08:00,@ 15:00",
            "3,Unplanned switching,4,@ 04:00,@ 06:00",
            "4,Work in progress,4,@ 04:00,@ 07:00",
        ),
    )
    assert (found.hours, found.planned, found.asked) == ([1, 2, 3], 1, [])


@pytest.mark.parametrize(
    ("header", "forced", "planned"),
    [
        ("NumOcorrencia,DscAlimentador,DscTipo,DatInicio,DatFim", "Não Programada", "Programada"),
        ("Nº de evento,Línea,Tipo de corte,Fecha inicio,Fecha fin", "No programado", "Programado"),
        ("Störungsnummer,Leitung,Art,Störungsbeginn,Störungsende", "ungeplant", "geplant"),
        ("N° incident,Ouvrage,Nature,Début¹,Fin (2)", "Fortuite", "Planifiée"),
        ("Код события,Наим. фидера,Признак,Нач. откл.,Оконч. откл.", "не плановое", "плановое"),
        ("OUTG_EVT_ID,FDR_NM,OUTG_TYP,STRT_DTTM,RSTR_DTTM", "Non-scheduled", "Scheduled"),
        ("Ticket No,Feeder Name,Kind of job,From*,Until*", "Forced", "Maintenance"),
        ("Ticket No,Feeder Name,Geplant?,From*,Until*", "nein", "ja"),
    ],
)
def test_headers_and_marks_in_six_languages(tmp_path, header, forced, planned):
    kinds = [forced, planned, forced, planned, forced]
    rows = [f"E{n},L{n % 2},{kind},@ 01:00,@ 0{n + 2}:00" for n, kind in enumerate(kinds)]
    read, found = suggested(tmp_path, monthly(header, *rows))
    assert all(each.sure for each in found) and not read.asked
    read = settled(read, found)
    assert (read.hours, read["planned"]) == ([1, 2, 3, 4, 5], [kind == planned for kind in kinds])
    assert read["asset"] == ["L0", "L1", "L0", "L1", "L0"]


def test_cancelled_and_rejected_requests_did_not_happen(tmp_path):
    found = look(
        tmp_path,
        monthly(
            "Id,Start,End,Unit,State,Reason",
            "1,@ 06:00,@ 08:00,G1,Accepted,Forced",
            "2,@ 06:00,@ 09:00,G1,Accepted,Overhaul (Planned)",
            "3,@ 06:00,@ 10:00,G2,Canceled by owner,Forced",
            "4,@ 06:00,@ 11:00,G2,Denied,Overhaul (Planned)",
            "5,@ 06:00,@ 12:00,G2,Not cancelled,Forced",
        ),
    )
    assert (found.hours, found.planned, found.asked) == ([2, 6], 1, [])


def feed(*outages):
    keys = ("Place", "Key9", "BeganAt", "EtrAt", "Customers")
    return json.dumps([dict(zip(keys, outage, strict=True)) for outage in outages])


def test_looks_at_a_live_feed_give_each_outage_as_last_seen(tmp_path):
    a, b, c = ((f"P{n}", 70 + n, f"2022-05-20T0{n}:10:00") for n in (1, 2, 3))
    soon, later = "2022-05-20T11:00:00", "2022-05-20T14:30:00"
    files = {
        "0900.json": feed((*a, soon, 500), (*b, later, 9)),
        "1000.json": feed((*a, later, 200), (*b, later, 8)),
        "1100.json": feed((*a, later, 30), (*c, later, 7)),
    }
    failures = look(tmp_path, files).failures
    assert failures["customers"].tolist() == [30, 8, 7]
    assert failures["duration_h"].isna().all()  # an estimate is no end


def test_looks_in_one_file_give_each_outage_as_last_seen(tmp_path):
    rows = [
        "7,2022-05-20 01:00,{},2022-05-20 {}:00".format(*row)
        for row in [(5, 12), (90, 10), (40, 11)]
    ]
    text = lines("Job,Start,Customers,Scraped at", *rows, "8,2022-05-20 02:00,6,2022-05-20 10:00")
    assert look(tmp_path, text).failures["customers"].tolist() == [5, 6]


def test_restoration_in_steps_keeps_every_steps_customers(tmp_path):
    found = look(
        tmp_path,
        lines(
            "Orden,Inicio,Fin,Clientes",
            "A1,2022-01-15 03:00,2022-01-15 04:00,100",
            "A1,2022-01-15 03:00,2022-01-15 08:00,10",
            "A2,2022-06-15 03:00,2022-06-15 05:00,7",
        ),
    )
    assert (found.hours, found.asked) == ([5, 2], [])
    assert found.archive.records["customers"].sum() == 117


def test_a_log_cut_at_midnight(tmp_path):
    days = ["01.03.2022;T1;20:00;24:00", "02.03.2022;T1;00:00;24:00", "03.03.2022;T1;00:00;02:00"]
    found = look(tmp_path, lines("Tag;Anlage;von;bis", *days, "02.03.2022;T2;00:00;03:00"))
    assert (found.hours, found.asked) == ([30, 3], [])


def test_an_outage_that_goes_on_in_the_next_months_file_keeps_both_parts(tmp_path):
    header, steps = (
        "id,start,end",
        ["S,2022-01-05 01:00,2022-01-05 02:00", "S,2022-01-05 01:00,2022-01-05 03:00"],
    )
    files = {
        "01.csv": lines(header, *steps, "E,2022-01-31 20:00,2022-02-01 00:00"),
        "02.csv": lines(header, "E,2022-02-01 00:00,2022-02-01 05:00"),
    }
    assert look(tmp_path, files).hours == [2, 9]


def test_a_row_for_each_county_is_asked_about(tmp_path):
    rows = [f"X,3/14/21,3/16/21,{county}" for county in "ABC"] + ["Y,3/14/21,3/15/21,D"]
    found = look(
        tmp_path, lines("Company,Shutoff Start,Shutoff End,County", *rows, "Y,9/20/21,9/23/21,D")
    )
    assert [(q.failures_now, q.failures_if_yes, q.is_material) for q in found.questions] == [
        (5, 3, True)
    ]


def test_regular_readings_are_asked_about(tmp_path):
    times = {"A": ["10:00", "10:15", "10:30", "13:00", "13:15"], "B": ["10:15", "10:30"]}
    rows = [f"{county},9,2022-05-20 {time}" for county, listed in times.items() for time in listed]
    found = look(tmp_path, lines("county,customers_out,run_start_time", *rows))
    assert (found.asked, len(found.after_yes().failures)) == (["readings"], 3)


def test_an_asset_in_two_columns_and_a_few_days(tmp_path):
    units = [
        ("North", "U1"),
        ("South", "U1"),
        ("East", "U1"),
        ("West", "West_2"),
        ("West", "West_2"),
    ]
    rows = [f"{a},{b},2022-02-1{n} 01:00,2022-02-1{n} 02:00" for n, (a, b) in enumerate(units)]
    found = look(tmp_path, lines("Plant,Unit name,Start,End", *rows))
    assert found.failures["asset"].tolist() == [
        "North U1",
        "South U1",
        "East U1",
        "West_2",
        "West_2",
    ]
    coverage = found.archive.coverage
    assert (str(coverage.first), str(coverage.last)) == ("2022-02-10", "2022-02-14")


def test_look_alike_names_are_asked_about(tmp_path):
    names = ["ВЛ-35 Озеро", "BЛ-35 Oзepo", "ВЛ–35  Озеро", "ВЛ-35 Озеро", "Л 1 12", "Л 11 2"]
    found = look(tmp_path, monthly("Line,Start", *(f"{name},@ 01:00" for name in names)))
    assert (found.asked, found.questions[0].is_material) == (["look_alikes"], False)
    assert set(found.after_yes().failures["asset"]) == {"ВЛ-35 Озеро", "Л 1 12", "Л 11 2"}


def test_ids_that_a_spreadsheet_rounded_are_made_anew(tmp_path):
    files = {f"{n}.csv": monthly("ID,Line,Start", *[f'"1,9E+14",{n},@ 01:00'] * 3) for n in "AB"}
    found = look(tmp_path, files)
    assert found.failures["id"].nunique() == 6 and "repeated_ids.rounded" in found.codes


def test_equal_rows_with_no_id_or_time_are_asked_about(tmp_path):
    found = look(tmp_path, lines("Date,Duration (h)", *["2022-01-15,2"] * 3, "2022-07-15,1"))
    assert (found.asked, found.hours, found.after_yes().hours) == (
        ["equal_rows"],
        [2, 1],
        [2, 2, 2, 1],
    )


@pytest.mark.parametrize("old", ["2003-05-01", "2021-08-01"])
def test_old_rows_that_are_still_open_start_no_period(tmp_path, old):
    text = monthly("Start,Duration (min),Type", *["@ 01:00,30,Auto"] * 4)
    found = look(tmp_path, f"{text}{old} 01:00,still out,Plan\n")
    assert str(found.archive.coverage.first) == "2022-01-01"


def test_a_forgotten_open_record_is_of_unknown_length_unless_confirmed(tmp_path):
    found = look(
        tmp_path,
        monthly("Start,End", "@ 01:00,@ 02:00", "@ 01:00,ongoing", *["@ 01:00,@ 03:00"] * 3),
    )
    assert (found.asked, found.failures["open"].sum()) == (["still_out"], 0)
    assert found.after_yes().failures["open"].sum() == 1


def test_a_column_with_one_dummy_value_is_nothing(tmp_path):
    rows = [f"1900-01-01 00:00,@ 01:00,@ 0{n}:00" for n in (2, 3, 4)]
    assert init(tmp_path, monthly("Timestamp,RaisedAt,FixedAt", *rows)).hours == [1, 2, 3]


@pytest.mark.parametrize(
    ("key", "each_h"), [("duration_min", 60), ("duration_s", 3600), ("duration_days", 1 / 24)]
)
def test_a_number_that_equals_the_difference_is_the_duration(tmp_path, key, each_h):
    rows = [f"@ 01:00,@ 0{n + 1}:00,{n * 7},{n * each_h}" for n in (1, 2, 3)]
    found = init(tmp_path, monthly("alku,loppu,kpl,kesto", *rows, "@ 01:00,,1," + str(5 * each_h)))
    assert (found.options.columns[key], found.hours) == (("kesto",), [1, 2, 3, 5])


def test_the_actual_times_win_over_planned_and_estimated_ones(tmp_path):
    rows = [f"@ 00:00,@ 09:00,@ 01:00,@ 0{n}:00,@ 23:00" for n in (2, 3, 4)]
    header = "Sched. start,Expected end,Act. start,Act. end,Last updated"
    assert init(tmp_path, monthly(header, *rows)).hours == [1, 2, 3]


def test_a_sheet_named_planned_is_asked_about(tmp_path):
    sheet = [["Start", "End"], ["2022-01-15 01:00", "2022-01-15 02:00"]]
    other = [["Start", "End"], ["2022-03-15 01:00", "2022-03-15 05:00"]]
    found = look(tmp_path, {"a.xlsx": forms.xlsx({"Faults": sheet, "Planned": other})})
    assert (found.asked, found.after_yes().hours) == (["all_planned"], [1])


def test_a_source_that_cannot_tell_planned_work_says_so_until_it_is_declared(tmp_path):
    text = monthly("Start,End", *["@ 01:00,@ 02:00"] * 2)
    assert "planned_unknown.no_mark" in look(tmp_path, text).codes
    declared = look(tmp_path, text, planned="all")
    assert (declared.planned, declared.codes) == (2, [])


def test_ids_that_come_back_a_year_later_are_not_joined(tmp_path):
    rows = [
        f"7,{year}-01-15 01:00,{year}-01-15 0{end}:00" for year in (2021, 2022) for end in (2, 3)
    ]
    assert look(tmp_path, lines("Id,Start,End", *rows)).hours == [2, 2]


def test_a_users_own_words_are_used(tmp_path):
    text = monthly("Alku,Loppu,Laji", "@ 01:00,@ 02:00,Vika", "@ 01:00,@ 03:00,Suunniteltu")
    assert look(tmp_path, text, words={"planned": ["suunnit*"], "kind": ["laji"]}).hours == [1]


def test_the_last_version_of_a_notice_counts_and_may_cancel_it(tmp_path):
    notices = [
        ("A1", 1, "Active", 9),
        ("A1", 2, "Active", 3),
        ("B2", 1, "Active", 5),
        ("B2", 2, "Annulée", 5),
    ]
    rows = [
        f"{n};{v};{state};2022-01-15 01:00;2022-01-15 0{end}:00" for n, v, state, end in notices
    ]
    assert look(tmp_path, lines("Identifiant;Version;Statut;Début;Fin", *rows)).hours == [2]


def test_daily_files_that_cut_an_outage_under_one_id(tmp_path):
    header = "Outage ID,Start,End"
    files = {
        "1.csv": lines(
            header, "7,2022-01-15 20:00,2022-01-16 00:00", "8,2022-01-15 01:00,2022-01-15 02:00"
        ),
        "2.csv": lines(header, "7,2022-01-16 00:00,2022-01-16 03:00"),
    }
    assert look(tmp_path, files).hours == [1, 7]


def test_upkeep_under_other_words_than_planned_is_asked_about(tmp_path):
    causes = ["190 Other planned", "110 Maintenance", "Maintenance error", "500 Lightning"]
    found = look(tmp_path, monthly("Start,Cause", *(f"@ 01:00,{cause}" for cause in causes)))
    assert (found.planned, found.asked, found.after_yes().planned) == (1, ["planned"], 2)


def test_an_assets_own_code_is_no_id_of_an_outage(tmp_path):
    seen = {"00:12": ["00:10"], "00:17": ["00:10"], "00:22": ["00:10"], "09:12": ["09:10"]}
    rows = [
        f"2022-01-15 {look},251,L1,2022-01-15 {out}"
        for look, listed in seen.items()
        for out in listed
    ]
    rows += [f"2022-01-15 00:{minute},252,L2,2022-01-15 00:11" for minute in (12, 17)]
    found = look(tmp_path, lines("Timestamp,PTID,Equipment Name,Outage Date/Time", *rows))
    assert len(found.after_yes().failures) == 3


@pytest.mark.parametrize(
    ("header", "value", "asked"),
    [
        ("Cause", "Lack of planned maintenance", ["planned"]),
        ("Cause", "Planned work - fault repair", ["planned"]),
        ("Repair type", "Scheduled repair", ["planned"]),
        ("Work order status", "Cancelled", ["cancelled"]),
        ("Crew", "Cancelled", ["cancelled"]),
        ("Cause", "Void", []),
        ("Report status", "Submitted", []),
    ],
)
def test_words_that_may_be_of_something_else_change_no_count(tmp_path, header, value, asked):
    text = monthly(f"Start,{header}", *[f"@ 01:00,{value}", "@ 01:00,Ice"] * 2)
    read, found = suggested(tmp_path, text)
    assert read["planned"] == [False] * 4
    assert [(each.finding.code, each.sure) for each in found] == [
        (f"ask.{a}", False) for a in asked
    ]


def test_an_end_among_several_alike_is_asked_about(tmp_path):
    found = look(tmp_path, monthly("Alkoi,Kuitattu,Paattyi", *["@ 01:00,@ 01:05,@ 03:00"] * 3))
    assert (found.asked, found.after_yes().hours) == (["length"], [2, 2, 2])


def test_a_shared_crew_or_a_dummy_id_joins_nothing(tmp_path):
    rows = [f"E{n},L{n},2022-0{n // 2 + 1}-15 01:00,C{n // 2}" for n in range(8)]
    rows += [f"TBD,M{n},2022-09-15 01:0{n},D{n}" for n in range(3)]
    assert len(look(tmp_path, lines("ID,Asset,Start,Crew", *rows)).failures) == 11


def test_steps_that_end_a_minute_before_the_next(tmp_path):
    rows = [
        f"L{n},2022-0{n}-15 0{h}:00,2022-0{n}-15 0{h}:59" for n in range(1, 9) for h in (1, 2, 3)
    ]
    assert len(look(tmp_path, lines("Asset,Start,End", *rows)).after_yes().failures) == 8


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (
            ("Start,Resolved", "@ 01:00,@ 03:00"),
            ("Start,Restored,Resolved", "@ 05:00,@ 07:00,@ 23:00"),
        ),
        (
            ("Start,Type", "@ 01:00,Planned"),
            ("Start,Type", "@ 02:00,Tree", "@ 02:00,Ice", "@ 02:00,P"),
        ),
        (("Start,Cause", "@ 01:00,Planned work \x96 poles"), ("Start,Cause", "@ 02:00,Ice")),
    ],
)
def test_a_run_reads_as_init_did(tmp_path, first, second):
    (heap := tmp_path / "heap").mkdir()
    found = look(heap, {"a.csv": monthly(*first), "b.csv": monthly(*second)})
    (source,) = Workspace(Bench.create(tmp_path / "grid", "--from", heap).root).settings().sources
    as_run = Look(found.files, source, [], []).incidents
    assert as_run[["status", "duration_h"]].equals(found.incidents[["status", "duration_h"]])


def test_a_later_file_without_the_marking_column_is_warned_of(tmp_path):
    files = {"a.csv": monthly("Start,Kind of job", "@ 01:00,Planned", "@ 01:00,Forced")}
    assert (
        "uneven_files.mark"
        in look(tmp_path, files | {"b.csv": monthly("Start,Cause", "@ 02:00,Ice")}).codes
    )
