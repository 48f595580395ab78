"""Repeats, made ids and overlaps. The expected records are those that each test wrote."""

import forms
from forms import read_back, said

HEADER = "id,asset,start,duration_min\n"
E1, E2, E3 = (f"E{n},L1,2023-0{n}-01 10:00,{n}0\n" for n in (1, 2, 3))


def exports(folder, **files):
    return read_back(folder, forms.zipped({f"{n}.csv": t for n, t in files.items()}), "x.zip")


def test_overlapping_exports_give_each_record_once(tmp_path):
    found = exports(tmp_path, a=HEADER + E1 + E2, b=HEADER + E2 + E3)
    assert said(found.events, "id") == ["E1", "E2", "E3"]
    assert found.set_aside[["reason", "detail"]].to_numpy().tolist() == [
        ["repeat", "same as x.zip/b.csv, row 2"]
    ]


def test_the_newer_file_wins_and_the_conflict_is_listed(tmp_path):
    found = exports(tmp_path, b=HEADER + E2.replace(",20\n", ",30\n") + E3, a=HEADER + E1 + E2)
    assert said(found.events, "minutes") == [10, 30, 30]
    (line,) = found.set_aside.itertuples()
    assert (line.file, line.row, line.reason) == ("x.zip/a.csv", 3, "conflict")
    assert "duration_h" in line.detail


def test_one_line_and_minute_under_two_ids_is_two_records(tmp_path):
    assert len(read_back(tmp_path, HEADER + E1 + E1.replace("E1", "E9")).events) == 2


def test_rows_without_ids_are_one_record_only_if_every_cell_is_equal(tmp_path):
    row = "L1,2023-01-01 10:00,"
    events = read_back(tmp_path, f"asset,start,remark\n{row}a\n{row}a\n{row}b\n").events
    assert sorted(events["row"]) == [2, 4]
    assert events["id"].is_unique


def test_restoration_in_steps_is_kept_and_flagged(tmp_path):
    events = read_back(tmp_path, HEADER + E1 + E1.replace("10:00", "11:00")).events
    assert said(events, "id", "flags") == [("E1", "id repeated in its file")] * 2


def test_row_numbers_that_start_again_each_year_name_separate_outages(tmp_path):
    year = "No,start\n1,{0}-01-05 10:00\n2,{0}-06-05 10:00\n"
    found = exports(tmp_path, a=year.format(2022), b=year.format(2023))
    assert said(found.events, "id") == ["1", "2", "1", "2"]
    assert "ids start again" in found.findings[0].text


def test_a_made_id_survives_other_forms_and_edits_of_other_cells(tmp_path):
    first = read_back(tmp_path, "asset,start,cause\nL1,2023-01-01 10:00,Ice\n").events
    book = forms.xlsx([["Причина", "Начало", "Линия"], ["Wind", "01.01.2023 10:00", "L1"]])
    # Pinned, because users' corrections quote these ids: it is the value of release 0.1.
    assert [*first["id"], *read_back(tmp_path, book).events["id"]] == ["r-524a5934284a"] * 2


def test_overlapping_outages_of_one_asset_are_flagged(tmp_path):
    rows = ["A,L1,2023-01-01 08:00,240", "B,L1,2023-01-01 10:00,180", "C,L1,2023-01-01 13:00,5"]
    events = read_back(tmp_path, HEADER + "\n".join([*rows, "D,L2,2023-01-01 09:00,60\n"])).events
    assert events["id"][events["flags"].notna()].tolist() == ["A", "B"]


def test_overlapping_exports_that_number_their_rows_share_an_outage_once(tmp_path):
    numbered = "No,start\n1,2023-0{}-05 10:00\n2,2023-0{}-05 10:00\n"
    found = exports(tmp_path, a=numbered.format(1, 2), b=numbered.format(2, 3))
    assert (len(found.events), found.set_aside["reason"].tolist()) == (3, ["repeat"])


def test_a_later_export_may_withdraw_a_record_by_a_filtered_value(tmp_path):
    export = "id,start,State\nE1,2023-01-05 10:00,valid\nE2,2023-02-05 10:00,{}\n"
    files = forms.zipped({"a.csv": export.format("valid"), "b.csv": export.format("cancelled")})
    found = read_back(tmp_path, files, "x.zip", where={"State": "valid"})
    assert said(found.events, "id") == ["E1"]
    assert "replaced by x.zip/b.csv, row 3, where State is 'cancelled'" in set(
        found.set_aside["detail"]
    )


def test_made_ids_outlive_a_change_of_time_zone(tmp_path):
    text = "start,cause\n2023-01-05 10:00,Ice\n2023-01-05 10:00,Wind\n"
    ids = [
        set(read_back(tmp_path, text, timezone=zone).events["id"]) for zone in ("UTC", "Asia/Tokyo")
    ]
    assert ids[0] == ids[1]


def test_what_may_be_wrong_but_cannot_be_mended_is_warned_of(tmp_path):
    rows = "".join(f"L1,2022-0{month}-05 10:00,Ice\n" for month in (1, 2, 3))
    later = "Planned outages\nL1,2022-03-05 10:00,Wind\nL1,2032-03-05 10:00,Ice\n"
    found = exports(tmp_path, a=f"asset,start,cause\n{rows}", b=f"asset,start,cause\n{later}")
    texts = " ".join(finding.text for finding in found.findings)
    assert "for only 1 record, after none since 2022: x.zip/b.csv, row 4" in texts
    assert "2 records share their asset and start" in texts
    assert "A heading speaks of planned outages (x.zip/b.csv, row 2)" in texts
