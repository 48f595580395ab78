"""Tables as people save them, what is wrong in them, and data from the archive."""

import json
import re

import openpyxl
import pytest
from feeder_studies import SAIDI_H, SAIFI, TABLES, run_feeders, write_tables
from pytest import approx
from scipy import stats

from outagebook.errors import InputError
from outagebook.studies.outcome import ClassRecord, ObservedYear


def renamed(**names):
    pattern = re.compile(rf"(?<![^,\n])({'|'.join(names)})(?=[,\n])")
    return {table: pattern.sub(lambda m: names[m[0]], text) for table, text in TABLES.items()}


def refusal(folder, **keys):
    with pytest.raises(InputError) as caught:
        run_feeders(folder, **keys)
    return str(caught.value)


def test_semicolons_decimal_commas_a_code_page_titles_and_totals(tmp_path):
    tables = renamed(A="Заречье", B="Подстанция Южная", main="магистраль", lateral="отпайка")
    for name, text in tables.items():
        text = "Сеть 10 кВ\n\n" + text.replace(",", ";").replace(".", ",")
        text += "Итого;2;400\n" if name == "loads" else "\n"
        text = text.replace("length_km", "Length (km)").replace("breaker", "Breaker")
        tables[name] = text.replace("\n", "\r\n").encode("cp1251")
    write_tables(tmp_path, **tables)
    data = run_feeders(tmp_path).data
    assert data["saidi_h"][1] == approx(SAIDI_H)
    assert [load["node"] for load in data["loads"]] == ["Заречье", "Подстанция Южная"]


@pytest.mark.parametrize(
    "names",
    [
        {"N1": "1.1", "N2": "1.10", "A": "007", "B": "7", "M1": "1", "M2": "01"},
        {"S": "Source", "ALT": "Source 2", "A": "Total", "B": "NA", "M1": "Sum"},
        {"S": "H", "ALT": "May", "A": "2020", "B": "None"},
    ],
)
def test_names_are_kept_as_typed_whatever_they_look_like(tmp_path, names):
    write_tables(tmp_path, **renamed(**names))
    outcome = run_feeders(tmp_path)
    assert outcome.data["saidi_h"][1] == approx(SAIDI_H)
    assert [load["node"] for load in outcome.data["loads"]] == [names["A"], names["B"]]
    assert not outcome.warnings


def test_a_workbook_with_a_title_and_a_struck_out_row(tmp_path):
    book = openpyxl.Workbook()
    for name, text in renamed(N1="1", N2="2").items():
        sheet = book.create_sheet(name.title())
        sheet.append([f"The {name} of the north grid"])
        for line in text.splitlines():
            sheet.append([float(c) if c[0].isdigit() else c for c in line.split(",")])
    book["Loads"].append([2, 9, 900])
    for cell in book["Loads"][5]:
        cell.font = openpyxl.styles.Font(strike=True)
    book.save(tmp_path / "north.xlsx")
    outcome = run_feeders(tmp_path, tables="north.xlsx")
    assert outcome.data["saidi_h"][1] == approx(SAIDI_H)
    assert outcome.warnings == ["north.xlsx, sheet 'Loads', row 5: struck out"]


@pytest.mark.parametrize(
    "ties", [None, "", "\ufeff\r\n", ";;;\n", "name,from,to,switching_h", "name;from;to\n;;\n"]
)
def test_an_optional_table_may_be_absent_or_blank(tmp_path, ties):
    write_tables(tmp_path, ties=ties)
    # Without the tie B waits 4 h in place of 1.5, 0.2 times a year.
    assert run_feeders(tmp_path).data["saidi_h"][1] == approx(SAIDI_H + 0.2 * 2.5 / 4)


def test_all_problems_are_named_at_once(tmp_path):
    write_tables(
        tmp_path,
        sections=TABLES["sections"]
        + "ring,A,B,main,1\nM1,B,C,main,1\nX,B,D,mian,1\nY,B,E,main,-1\nZ,B,F,main,\n"
        + "W,B,G,main,0,5\nV,,H,main,long\nisle,P,R,main,1\nboth,N2,ALT,main,1\nU,B,U,odd,1\n",
        components=TABLES["components"] + "odd,0.1,mile,-4,1\n",
        switches=TABLES["switches"] + "K,fuse,M9,N1\nL,fuse,M2,A\nM,fuze,LA,A\n",
        ties=TABLES["ties"] + "T,A,nowhere,1\n",
        loads=TABLES["loads"] + "R,1,1\nN11,1,1\nN1,1,-5\nN2,,\n",
    )
    said = refusal(tmp_path)
    for expected in [
        "closes a loop with the ties open (M2, LB, ring, LA)",
        "both closes a loop between the sources 'S' and 'ALT'",
        "grid/sections.csv, row 7: 'M1' is also the name in grid/sections.csv, row 2",
        "row 8 (X): there is no type 'mian'. Did you mean 'main'?",
        "row 9 (Y): length_km is -1",
        "row 10 (Z): lacks length_km",
        "row 11: has a cell under no header",
        "row 12, column 'from': the cell is empty",
        "row 12, column 'length_km': cannot use 'long'",
        "grid/components.csv, row 4 (odd): rate_is_per is 'mile'",
        "(odd): repair_h is -4",
        "grid/switches.csv, row 6 (K): there is no section 'M9'",
        "(L): 'A' is not an end of M2",
        "(M): 'fuze' is not a kind of switch. Did you mean 'fuse'?",
        "grid/ties.csv, row 3 (T): there is no node 'nowhere'",
        "grid/loads.csv, row 4: the load at 'R' is not supplied",
        "No section ends there. Did you mean 'N1'?",
        "(N1): customers is -5",
        "(N2): lacks customers",
        "(N2): lacks average_mw",
    ]:
        assert expected in said


def test_a_lacking_table_column_or_folder_is_named(tmp_path):
    assert "grid: there is no such folder or workbook" in refusal(tmp_path)
    write_tables(tmp_path, sources=None, source="node\nS\n", loads="where,customers\nA,1\n")
    said = refusal(tmp_path)
    assert "grid: has no sources" in said and "grid/source.csv is not read" in said
    assert "grid/loads.csv, row 1: no column for node" in said


def test_a_column_in_another_unit_is_named_with_the_problems_that_it_causes(tmp_path):
    write_tables(tmp_path, sections=TABLES["sections"].replace("length_km", "length_m"))
    said = refusal(tmp_path)
    assert "(M1): lacks length_km" in said
    assert "'length_m' has no effect. Did you mean 'length_km'? Its numbers must be in" in said


def test_what_has_no_effect_is_named(tmp_path):
    write_tables(
        tmp_path,
        components="type,rate_per_year,rate_is_per,repair_h,replacment_h,switching_h\n"
        "main,0.1,km,4,2,1\nlateral,0.25,unit,2,1,1\n",
        sections=TABLES["sections"] + "isle,P,R,main,1\n",
        switches="name,kind,section,at_node\n",
    )
    keys = {"fuse_success": 0.9, "restore_by": "replacement", "remote_switching_h": 1}
    keys |= {"tie_switching_h": 1, "confidence": 0.9, "components": {"cable": {"repair_h": 1}}}
    said = "\n".join(run_feeders(tmp_path, **keys).warnings)
    for key in keys.keys() - {"components"} | {"components.cable"}:
        assert f"`{key}` has no effect" in said
    assert "the column 'replacment_h' has no effect. Did you mean 'replacement_h'?" in said
    assert "length_km has no effect on LA, LB" in said
    assert "no source reaches isle" in said
    assert "No breaker or fuse stands between the source and M1, M2, LA, LB" in said


def test_switches_under_their_other_names(tmp_path):
    write_tables(tmp_path, **renamed(breaker="Circuit-breaker", disconnector="LBS"))
    assert run_feeders(tmp_path).data["saidi_h"][1] == approx(SAIDI_H)


@pytest.mark.parametrize(
    ("table", "old", "new", "warning"),
    [
        ("components", "4,1", "4,60", "Switching takes longer than the repair for main"),
        ("components", "4,1", "0,1", "repair_h is 0 for main"),
        ("components", "2,1\n", "2,1\nbusbar,0.1,unit,2,1", "No section is of the type busbar"),
        ("ties", "1.5", "90", "Closing NO takes longer than the repair of any line"),
        ("loads", TABLES["loads"], "node,average_mw,peak_mw,customers\nA,2,1,1", "peak_mw at A"),
    ],
)
def test_likely_slips_are_doubted(tmp_path, table, old, new, warning):
    write_tables(tmp_path, **{table: TABLES[table].replace(old, new)})
    [said] = run_feeders(tmp_path).warnings
    assert warning in said


def test_a_time_that_the_way_of_restoring_passes_over_is_named(tmp_path):
    write_tables(tmp_path)
    both = {"main": {"repair_h": 9, "replacement_h": 3}}
    for way, key in (("repair", "replacement_h"), ("replacement", "repair_h")):
        [said] = run_feeders(tmp_path, restore_by=way, components=both).warnings
        assert f"`components.main.{key}` has no effect" in said
    zero = {"main": {"replacement_h": 0}}
    assert "replacement_h is 0" in refusal(tmp_path, restore_by="replacement", components=zero)


def test_a_sheet_of_ties_under_another_name_is_not_passed_over_in_silence(tmp_path):
    book = openpyxl.Workbook()
    for name, text in TABLES.items():
        sheet = book.create_sheet("Open points" if name == "ties" else name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "north.xlsx")
    said = run_feeders(tmp_path, tables="north.xlsx").warnings
    assert "north.xlsx: has no sheet 'ties', and these are not read: Open points." in said


def test_a_load_on_the_busbar_does_not_make_one_feeder_of_all(tmp_path):
    write_tables(
        tmp_path,
        sections=TABLES["sections"] + "in,G,S,main,1\nM3,S,C,main,1\n",
        switches=TABLES["switches"] + "incomer,breaker,in,G\nQ2,breaker,M3,S\n",
        sources="node\nG\nALT\n",
        loads=TABLES["loads"] + "C,1,7\nS,1,1\n",
    )
    feeders = run_feeders(tmp_path).data["feeders"]
    assert {row["name"]: row["customers"] for row in feeders} == {"Q": 400, "Q2": 7, "G": 1}


def test_a_slight_fall_is_not_said_as_two_equal_figures(tmp_path):
    write_tables(tmp_path)
    place = {"offers": [{"kind": "remote", "switch": "D", "cost": 1}]}
    said = run_feeders(tmp_path, remote_switching_h=0.99, place=place).sentences[2]
    # A's 300 of the 400 customers are back 0.01 h sooner, 0.1 times a year.
    assert "SAIDI falls by only 0.00075 of its 1.35 hours" in said


def test_ranges_in_the_table_and_in_the_study(tmp_path):
    components = TABLES["components"].replace("switching_h", "switching_h,rate_per_year_high")
    write_tables(tmp_path, components=components.replace("4,1", "4,1,0.2"))
    data = run_feeders(tmp_path, components={"lateral": {"rate_per_year": [0.1, 0.5, 0.5]}}).data
    assert data["saifi"] == approx([0.3 + 0.05, SAIFI, 0.6 + 0.25])


def test_rates_from_the_archive_stand_beside_its_own_indices(tmp_path):
    write_tables(tmp_path)
    years = [ObservedYear(2020, 1.0, 200, 600), ObservedYear(2021, 0.5, 160, 300, left_out=2)]
    record = ClassRecord(40, 2.0, "100 km-year", 30, 6.0, 3.0)
    outcome = run_feeders(
        tmp_path,
        ask_archive=lambda where: {"10": record}[where["voltage_kv"]],
        ask_years=lambda where: years,
        components={"main": {"archive": {"voltage_kv": 10}}},
    )
    # 40 failures in 200 km-years, with Poisson limits, on 3 km; and the typed laterals.
    counts = [stats.chi2.ppf(0.025, 80) / 2, 40, stats.chi2.ppf(0.975, 82) / 2]
    assert outcome.data["saifi"] == approx([3 * count / 200 + 0.25 for count in counts])
    assert outcome.data["saidi_h"][1] == approx(0.75 * 3.1 + 0.25 * 2.3)
    observed = outcome.data["observed"]
    assert (observed["saifi"], observed["saidi_h"]) == approx((360 / 400 / 1.5, 900 / 400 / 1.5))
    assert outcome.tables[0].columns == ["Index", "Predicted", "Low", "High", "Observed"]
    assert "this network's 400 customers" in outcome.warnings[0]
    assert "leave out 2 interruptions" in outcome.warnings[1]


def frame(columns, *rows):
    split = {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}
    return {"_class": "DataFrame", "_object": json.dumps(split), "orient": "split"}


def test_the_small_feeder_from_pandapower(tmp_path):
    net = {
        "bus": frame("name", ["S"], ["N1"], [None], ["A"], ["B"], ["ALT"]),
        "line": frame(
            "name std_type from_bus to_bus length_km in_service",
            ["M1", "main", 0, 1, 2, True],
            ["M2", "main", 2, 1, 1, True],
            [None, "NAYY", 1, 3, 0.5, True],
            [None, None, 2, 4, 0.5, True],
            ["old", None, 3, 4, 1, False],
            ["link", "ideal", 2, 5, 1, True],
        ),
        "switch": frame(
            "bus element et type closed",
            [0, 0, "l", "CB", True],
            [1, 1, "l", "LBS", True],
            [1, 2, "l", "fuse", True],
            [2, 3, "l", "fuse", True],
            [5, 5, "l", "LBS", False],
        ),
        "ext_grid": frame("bus", [0], [5]),
        "load": frame(
            "bus p_mw scaling customers", [3, 1, 1, 100], [3, 1, 0.5, 200], [4, 0.5, 1, 100]
        ),
    }
    (tmp_path / "net.json").write_text(json.dumps({"_class": "pandapowerNet", "_object": net}))
    line = {"rate_is_per": "km", "switching_h": 1}
    components = {
        "main": line | {"rate_per_year": 0.1, "repair_h": 4},
        "line": line | {"rate_per_year": 0.5, "repair_h": 2},
        "ideal": {"rate_per_year": 0},
    }
    keys = {"tables": None, "pandapower": "net.json", "components": components}
    outcome = run_feeders(tmp_path, tie_switching_h=1.5, **keys)
    assert outcome.data["saidi_h"][1] == approx(SAIDI_H)
    assert outcome.data["energy_not_supplied_mwh_per_year"][1] == approx(2.7)
    average, idle = outcome.warnings
    assert "taken as the average load" in average
    assert idle == "net.json: out of service, so neither a section nor a tie: line 4."
    (tmp_path / "net.json").write_text("[1, 2]")
    assert "net.json: is not a whole network of pandapower" in refusal(tmp_path, **keys)
