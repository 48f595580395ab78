"""The setting `kinds`, on invented files. The expected counts are those written into each."""

import pytest
from inferred_archives import checked
from pydantic import ValidationError

from outagebook.archive.kinds import kind_columns
from outagebook.archive.named_columns import lacking_headers, refuse_unknown_headers
from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import read_file
from outagebook.checks.preview import SOURCE, check_reading
from outagebook.errors import InputError


def read(folder, header, cells, **settings):
    rows = [f"2022-{n:02}-15 01:00,2022-{n:02}-15 02:00,{text}" for n, text in enumerate(cells, 1)]
    (folder / "a.csv").write_text("\n".join([f"Start,End,{header}", *rows]), encoding="utf-8")
    options = ReadOptions(**settings)
    return read_file(folder / "a.csv", "a.csv", options, SOURCE), options


def statuses(reading, options):
    return checked(reading, options).incidents["status"].tolist()


def test_each_meaning_gives_its_status_and_is_listed(tmp_path):
    meanings = {"1": "failure", 2: "planned", "rota*": "load_shedding", True: "no_outage"}
    cells = ["1", "2.0", "Rota B", "TRUE", "9", "1"]
    reading, options = read(tmp_path, "Kl", cells, kinds={"Kl": meanings})
    with check_reading(reading, options) as archive:
        counts = archive.counts
    assert [counts[key] for key in ("records", "sustained", "planned", "load_shedding")] == [
        *(5, 3, 1, 1)
    ]
    assert reading.set_aside[["row", "reason"]].to_numpy().tolist() == [[5, "no outage"]]
    (column,) = kind_columns(reading.tables, options)
    assert [(v.value, v.rows, v.meaning, v.is_stated) for v in column.values] == [
        ("1", 2, "failure", True),
        ("2.0", 1, "planned", True),
        ("9", 1, "failure", False),
        ("Rota B", 1, "load_shedding", True),
        ("TRUE", 1, "no_outage", True),
    ]


def test_a_stated_failure_overrules_its_own_column_only(tmp_path):
    found = read(
        tmp_path,
        "Type,Cause",
        ["Planned,Ice", "Forced,Works", "Void,Ice", "Scheduled,Ice"],
        kinds={"Type": {"Planned": "failure", "Forced": "failure", "Void": "failure"}},
        planned_when={"Cause": ["Works"]},
        without={"Type": ["Void"]},
    )
    assert statuses(*found) == ["sustained", "planned", "sustained", "planned"]


def test_an_incident_is_load_shedding_only_if_no_part_is_a_failure(tmp_path):
    found = read(
        tmp_path,
        "Job,Kl",
        ["A,L", "A,F", "B,L", "B,L"],
        kinds={"Kl": {"L": "load_shedding"}},
        incidents={"by": "Job"},
    )
    assert statuses(*found) == ["sustained", "load_shedding"]


@pytest.mark.parametrize(
    ("header", "settings"),
    [
        ("Reason", {"planned_when": {"Cause": ["Works"]}}),
        ("Syy", {"planned_when": {"Why": ["Works"]}, "columns": {"cause": ["Syy", "Why"]}}),
        ("Laji", {"kinds": {"Sort": {"Works": "planned", "Ice": "failure"}}}),
    ],
)
def test_an_answer_follows_its_renamed_column(tmp_path, header, settings):
    reading, options = read(tmp_path, header, ["Works", "Ice"], **settings)
    refuse_unknown_headers(SOURCE, options, reading.tables)
    assert not lacking_headers(SOURCE, options, reading.tables)
    assert reading.records["planned"].tolist() == [True, False]


def test_a_code_is_not_looked_for_in_another_column(tmp_path):
    meanings = {"Kl": {"1": "planned", "2": "failure"}}
    reading, options = read(tmp_path, "Phase", ["1", "2", "3"], kinds=meanings)
    with pytest.raises(InputError, match="'Kl'"):
        refuse_unknown_headers(SOURCE, options, reading.tables)


@pytest.mark.parametrize(
    "settings",
    [{"kinds": {"Kl": {"planned": ["S"]}}}, {"kinds": {"Kl": {"S": "plan"}}}, {"state_log": True}],
)
def test_settings_of_the_wrong_shape_are_refused(settings):
    with pytest.raises(ValidationError):
        ReadOptions(**settings)


def test_the_steps_of_one_outage_neither_repeat_an_id_nor_overlap(tmp_path):
    spans = [("A", 1, 2), ("A", 1, 3), ("B", 5, 6), ("B", 5, 8), ("C", 7, 9)]
    rows = [f"{id_},L1,2022-01-15 0{a}:00,2022-01-15 0{b}:00" for id_, a, b in spans]
    (tmp_path / "a.csv").write_text("\n".join(["id,Line,Start,End", *rows]), encoding="utf-8")
    options = ReadOptions(incidents={"by": "id"})
    found = checked(read_file(tmp_path / "a.csv", "a.csv", options, SOURCE), options)
    overlaps = "overlaps another outage of the asset"
    assert found.records["flags"].astype("str").fillna("").tolist() == ["", ""] + [overlaps] * 3
