"""What `init` takes each file and sheet for. The figures are counted by hand from the rows here."""

import forms
import pytest
from pytest import approx

from outagebook.api.workspace import create_workspace
from outagebook.archive.options import ReadOptions
from outagebook.onboarding.survey import survey_files
from outagebook.onboarding.table_kinds import file_contents

OUTAGES = [["Line", "Start", "End", "Cause", "Customers"]] + [
    ["AB"[month % 2], f"2023-{month:02}-14 09:10", f"2023-{month:02}-14 11:40", "Wind", 50]
    for month in range(1, 13)
]


def write(folder, name, text):
    rows = text.split(" / ") if isinstance(text, str) else (",".join(map(str, row)) for row in text)
    (folder / name).write_text("\n".join(rows) + "\n", "utf-8")
    return folder / name


@pytest.mark.parametrize(
    ("name", "text", "kind", "is_sure"),
    [
        ("export.csv", "Line,km,Replacement cost / A,120,9 / B,80,7", "register", True),
        ("feeders.csv", "Feeder,Depot / A,East / B,West", "register", True),
        ("x.csv", "Leitung;Länge (km) / A;120,5 / B;80,0", "register", True),
        ("x.csv", "Line,From,To,km / A,Ash,Oak,120 / B,Elm,Fir,80", "register", True),
        (
            "x.csv",
            "Line,km,Start,End / A,120,1980-03-01,2040-01-01 / B,80,1991-05-01,2015-06-30",
            "register",
            True,
        ),
        ("x.csv", "Line,Spend 2024 / A,120 / B,80", "register", False),
        ("tree trimming.csv", "Line,km / A,12 / B,8", "register", False),
        ("x.csv", "Line,km,Failures / A,120,6 / B,80,6", "register", False),
        ("x.csv", "Name,Phone / Control room,101 / Depot,102", "register", False),
        ("x.csv", "Year,Customers / 2022,900 / 2023,950", "served", True),
        ("x.csv", "Date,Customers / 2023-06-30,900 / 2023-12-31,950", "served", True),
        ("x.csv", "Feeder,Customers / A,900 / B,950", "served", True),
        ("clientes.csv", "Año,Residencial,Comercial / 2023,900,50", "served", True),
        ("x.csv", "Region,Customers,Sales / East,9,1 / West,8,2", "served", False),
        ("complaints.csv", "Year,Customers / 2022,9 / 2023,5", "served", False),
        ("x.csv", "Year,Rate / 1990,0.4 / 1991,0.5", "published", True),
        ("interest.csv", "Year,Rate / 1990,0.4 / 1991,0.5", "published", False),
        ("x.csv", "Year,Staff,Rate / 1990,40,0.4 / 1991,41,0.5", "published", False),
    ],
)
def test_a_kind_is_sure_only_on_more_than_its_headers(tmp_path, name, text, kind, is_sure):
    found = file_contents(write(tmp_path, name, text), name, ReadOptions())
    assert [(table.kind, table.is_sure) for table in found.tables] == [(kind, is_sure)]
    assert not found.has_outages


@pytest.mark.parametrize(
    "text",
    [
        "Line,km,Date / A,120,2023-03-04 / A,120,2023-05-17 / B,80,2023-06-21",
        "Line,km,Start,End,Cause / A,120,2023-03-04,2023-03-05,Ice / B,80,2023-05-17,2023-05-19,?",
        "Date,Customers / 2023-03-04,12 / 2023-05-17,90",
    ],
)
def test_outages_dated_by_the_day_are_no_small_table(tmp_path, text):
    found = file_contents(write(tmp_path, "x.csv", text), "x.csv", ReadOptions())
    assert (found.tables, found.has_outages, found.is_stray) == ([], True, False)


def test_init_reads_none_of_the_stray_tables(tmp_path):
    write(tmp_path, "log.csv", OUTAGES)
    strays = {
        "a.csv": "Line,Budget / A,5 / B,6",
        "b.csv": "Project,Start,End,Cost / P,2023-02-01,2023-04-01,7 / Q,2023-03-01,2023-06-01,8",
        "c.csv": "Line,km / X,5 / Y,6",
    }
    for name, text in (strays | {"d.csv": "Line,km / A,120 / B,80"}).items():
        write(tmp_path, name, text)
    found = survey_files([str(tmp_path)], ReadOptions())
    assert (found.small_tables, sorted(found.excluded)) == ({"register": "d.csv"}, [*strays])
    assert len(found.inferred.preview.events) == 12


def test_the_shared_stray_tables_are_none_of_them_sure(reference_data):
    for path in (reference_data.parent / "cases" / "next-month" / "stray-tables").iterdir():
        found = file_contents(path, path.name, ReadOptions())
        assert found.is_stray or [table.is_sure for table in found.tables] == [False], path.name


def test_one_workbook_holds_outages_a_register_and_customers_served(tmp_path):
    sheets = {
        "Log": OUTAGES[:7],
        "Sheet2": [
            ["Line", "Length (km)", "In operation since"],
            ["A", 120, 1980],
            ["B", 80, 1990],
        ],
        "By line": [["Line", "Length (km)", "Failures"], ["A", 120, 6]],
        "Summary": [["Year", "Customers"], [2023, 600]],
        "Customers": [["Date", "Customers"], ["2023-06-30", 1000], ["2023-12-31", 1500]],
    }
    (tmp_path / "all.xlsx").write_bytes(forms.xlsx(sheets))
    # Another workbook has outages on a sheet that is named like the register's.
    later = {"Sheet1": [OUTAGES[0], *OUTAGES[7:10]], "Sheet2": [OUTAGES[0], *OUTAGES[10:]]}
    (tmp_path / "later.xlsx").write_bytes(forms.xlsx(later))
    workspace = create_workspace(tmp_path / "grid", [*tmp_path.glob("*.xlsx")])
    version = workspace.run(prefect=False)
    assert version.table("annual")[["failures", "rate"]].to_numpy()[0] == approx([12, 6])
    assert version.table("customer_indices")["saifi"][0] == approx(300 / 1000 + 300 / 1500)

    # Next month the register gains a retired line, under a column that `init` never saw.
    sheets["Sheet2"] = [
        [*row, s] for row, s in zip(sheets["Sheet2"], ["Status", "Live", "Live"], strict=True)
    ]
    sheets["Sheet2"].append(["C", 200, 1950, "Demolished"])
    (tmp_path / "grid/data/incoming/all.xlsx").write_bytes(forms.xlsx(sheets))
    (question,) = [q for q in workspace.questions() if q.finding.code == "register.status"]
    assert question.is_material


def test_a_group_that_is_the_sum_of_the_others_is_asked_about(tmp_path):
    write(tmp_path, "log.csv", OUTAGES)
    write(tmp_path, "served.csv", "Region,Customers / Hill Electric,5000 / East,3000 / West,2000")
    (question,) = create_workspace(tmp_path / "grid", [*tmp_path.glob("*.csv")]).questions()
    assert question.is_material
    assert question.setting_of("total") == {"customers_served": {"totals": ["Hill Electric"]}}


def test_a_register_from_the_archive_has_lines_and_not_their_taps(tmp_path):
    rows = [[*row, 120 if row[0] == "A" else 80] for row in OUTAGES[1:]]
    rows[1][0], rows[1][-1] = "Elm tap to A", 2
    rows[10][0], rows[10][-1] = "X-Y section of B", 30
    log = write(tmp_path, "log.csv", [[*OUTAGES[0], "Length (km)"], *rows])
    workspace = create_workspace(tmp_path / "grid", log)
    with (tmp_path / "grid" / "params.yaml").open("a") as params:
        params.write("register: {from_archive: true}\n")
    version = workspace.run(prefect=False)
    assets = version.table("worst_assets").set_index("asset")
    assert assets[["failures", "length_km"]].to_dict("index") == {
        "A": {"failures": 6, "length_km": approx(120)},
        "B": {"failures": 6, "length_km": approx(80)},
    }
    assert set(version.table("events")["asset_part"].dropna()) == {rows[1][0], rows[10][0]}
