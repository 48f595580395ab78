"""What reaches across files and years. The oracles are planted truths and plain loops."""

import datetime as dt
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml
from tangled_archives import REGISTER, changed, put_rows, tangled_rows, tangled_settings
from workbench import Bench, synthetic_outages

from outagebook.archive import derived_columns, record_table
from outagebook.datasets.quality import load_quality
from outagebook.inference import evidence
from outagebook.store.files import files_under, remove_tree
from outagebook.store.tables import read_parquet
from outagebook.tasks.stage import Request, run_stage
from outagebook.workspace.folders import Workspace


def validated(bench):
    """The files that the incidents stage writes."""
    workspace = Workspace(bench.root)
    remove_tree(workspace.stages)
    for stage in ("settings", "pull", "read", "validate", "incidents"):
        run_stage(workspace, stage, Request(today=dt.date(2020, 1, 1)))
    found = files_under(workspace.stages)
    return {name: path for name, path in found.items() if name.startswith(("archive", "quality"))}


def from_scratch(bench, folder):
    shutil.copytree(bench.root, folder, ignore=shutil.ignore_patterns(".outagebook"))
    return validated(Bench(folder))


def contents(files):
    return {name: path.read_bytes() for name, path in files.items()}


def values(path):
    return read_parquet(path).to_csv() if path.suffix == ".parquet" else path.read_text("utf-8")


@pytest.mark.slowest
@pytest.mark.parametrize(("seed", "sources", "joins"), [(1, "ba", False), (2, "b", True)])
def test_random_changes_equal_a_run_from_scratch_and_one_made_as_for_a_large_archive(
    bench, tmp_path, monkeypatch, seed, sources, joins
):
    monkeypatch.setattr(evidence, "_MOST_ROWS", 30)
    rng = np.random.default_rng(seed)
    settings = tangled_settings(rng, sources, joins)
    (bench.root / "params.yaml").write_text(yaml.safe_dump(settings))
    bench.put("lines.csv", REGISTER)
    rows = [row for source in sources for row in tangled_rows(rng, source)]
    for step in range(2):
        for number in range(6):
            rows = changed(rows, rng, f"new{step}{number}")
        put_rows(bench, rows)
        ids = [row["id"] for row in rows]
        alone = [row for row in rows if ids.count(row["id"]) == 1 and row["status"] == "done"]
        moved, dropped = (f"{r['file'][0]},{r['id']}" for r in rng.choice(alone, 2, replace=False))
        bench.correct(f"{moved},start,2009-12-31 23:00,why,me", f"{dropped},drop,,why,me")
        kept = validated(bench)
    assert contents(kept) == contents(from_scratch(bench, tmp_path / "scratch"))

    monkeypatch.setattr(derived_columns, "_MOST_HELD_RECORDS", 0)
    monkeypatch.setattr(derived_columns, "_SORTED_AT_ONCE", 40)
    monkeypatch.setattr(record_table, "ROW_GROUP_ROWS", 12)
    large = from_scratch(bench, tmp_path / "large")
    assert pq.read_metadata(large["archive/events.parquet"]).num_row_groups > 5
    assert {n: values(p) for n, p in kept.items()} == {n: values(p) for n, p in large.items()}


def test_what_crosses_a_new_year_is_found(bench):
    """Planted: A runs through all of 2011 and over B and C; D ends just as E begins; F stands in
    two years' files; and G is restored in two steps, one in each year."""
    lines = {
        2010: ["A,L1,2010-12-31 22:00,2012-01-01 02:00", "F,L3,2010-12-30 10:00,2010-12-30 11:00"],
        2011: ["B,L1,2011-06-01 10:00,2011-06-01 11:00", "F,L3,2011-01-01 10:00,2011-01-01 11:00"],
        2012: ["C,L1,2012-01-01 01:00,2012-01-01 03:00", "D,L2,2012-12-31 23:00,2013-01-01 01:00"],
        2013: ["E,L2,2013-01-01 01:00,2013-01-01 02:00", "G,L4,2013-12-31 23:00,2014-01-01 00:30"],
    }
    lines[2013].append("G,L4,2014-01-01 00:30,2014-01-01 02:00")
    for year, rows in lines.items():
        bench.put(f"{year}.csv", "\n".join(["id,asset,start,end", *rows, ""]))
    bench.configure()
    events = read_parquet(validated(bench)["archive/events.parquet"])
    assert [*events["status"].cat.categories] == ["momentary", "planned", "sustained"]
    assert events["incident"].tolist() == ["A", "F", "B", "C", "D", "E", "G", "G#2"]
    assert events["id"][events["flags"].str.contains("overlaps")].tolist() == ["A", "B", "C"]
    bench.configure({"incidents": {"by": "id"}})
    last = read_parquet(validated(bench)["archive/incidents.parquet"]).iloc[-1]
    assert (last["incident"], last["parts"], last["duration_h"]) == ("G", 2, 3)


@pytest.mark.parametrize(
    ("trusted", "period", "expected"),
    [
        (False, {}, []),
        (True, {}, ["carry_overs.left_out"]),
        (False, {"first": "2007-01-01"}, ["carry_overs.early"]),
        (True, {"first": "2007-01-01"}, ["carry_overs.open"]),
    ],
)
def test_a_forgotten_outage_is_no_carry_over(bench, trusted, period, expected):
    """Planted: Z has been open for years, so it is of unknown length unless that is believed."""
    outages = synthetic_outages(range(2010, 2012))
    old = outages[:1].assign(id="Z", start="2007-03-01 10:00", end="ongoing")
    bench.fill(pd.concat([old, outages]), {"keep_long_open": trusted}, period=period)
    validated(bench)
    codes = [found.code for found in load_quality(Workspace(bench.root)).findings]
    assert [code for code in codes if code.startswith("carry_overs")] == expected


def test_a_file_with_no_record_respells_nothing(bench):
    """Planted: only a cancelled row, alone in its file, has the register's `East` in capitals."""
    outages = synthetic_outages([2010]).assign(region="West", state="done")
    bench.fill(outages, {"without": {"state": ["void"]}}, factors=["region"])
    bench.put("void.csv", outages[:1].assign(id="V", region="EAST", state="void"))
    bench.put("lines.csv", "asset,length_km,voltage_kv,region\nL1,100,500,East\n")
    register = read_parquet(validated(bench)["archive/register.parquet"])
    assert register["region"].tolist() == ["East"]


def test_columns_of_the_files_are_not_taken_for_those_that_are_worked_out(bench):
    """Where nothing is joined, an incident bears its record's id."""
    bench.put("outages.csv", synthetic_outages([2010]).assign(incident="K", at="yard"))
    bench.configure({"keep_columns": ["incident"]}, register={"from_archive": True}, factors=["at"])
    files = validated(bench)
    events = read_parquet(files["archive/events.parquet"])
    assert events["incident"].tolist() == events["id"].tolist()
    assert set(read_parquet(files["archive/register.parquet"])["at"]) == {"yard"}


def test_columns_that_differ_only_in_case_stay_apart(bench):
    """Planted: the file's `Status` and `Year` stay beside the computed `status` and `year`."""
    outages = synthetic_outages([2010]).assign(Status="it's done", Year="FY11")
    bench.put("outages.csv", outages)
    bench.configure({"keep_columns": ["Status", "Year"]})
    events = read_parquet(validated(bench)["archive/events.parquet"])
    found = events[["Status", "status", "Year", "year"]].drop_duplicates()
    assert found.to_numpy().tolist() == [["it's done", "sustained", "FY11", 2010]]


def test_overlaps_are_those_of_a_plain_loop_over_all_pairs(bench):
    rng = np.random.default_rng(0)
    start, minutes = rng.integers(0, 3000, 120) * 10, rng.integers(1, 40, 120) * 10
    outages = pd.DataFrame(
        {
            "id": [f"E{number}" for number in range(120)],
            "asset": rng.choice([*"ABC"], 120),
            "start": pd.Timestamp(2010, 12, 20) + pd.to_timedelta(start, "min"),
            "duration_min": minutes,
        }
    )
    assets, end = outages["asset"].to_numpy(), start + minutes
    meet = (start[:, None] < end) & (start < end[:, None]) & (assets[:, None] == assets)
    expected = set(outages["id"][meet.sum(axis=1) > 1])
    bench.put("outages.csv", outages)
    bench.configure()
    events = read_parquet(validated(bench)["archive/events.parquet"])
    assert set(events["id"][events["flags"].str.contains("overlaps")]) == expected
    assert 20 < len(expected) < 100


def test_published_parquet_has_statistics_and_only_encodings_that_every_reader_takes(bench):
    bench.fill()
    group = pq.read_metadata(validated(bench)["archive/events.parquet"]).row_group(0)
    columns = [*map(group.column, range(group.num_columns))]
    assert all(column.is_stats_set for column in columns)
    used = {encoding for column in columns for encoding in column.encodings}
    assert used <= {"PLAIN", "RLE", "RLE_DICTIONARY"}


def test_columns_may_be_named_like_those_of_the_queries(bench):
    """Planted: two files have the same twelve outages without ids, but one cause differs."""
    names = ["records", "timed", "last_start", "longest_h", "is_made", "fingerprint", "d", "rank"]
    outages = synthetic_outages([2010], per_year=1).drop(columns="id")
    outages = pd.concat([outages.assign(asset=f"L{number}") for number in range(12)])
    outages = outages.assign(**dict.fromkeys(names, "x"))
    bench.put("a.csv", outages)
    bench.put("b.csv", outages.assign(cause=["Flood", *outages["cause"][1:]]))
    bench.configure({"keep_columns": names}, expectations=[{"column": "d", "one_of": ["y"]}])
    files = validated(bench)
    assert len(read_parquet(files["archive/events.parquet"])) == 12
    assert read_parquet(files["quality/expectations.parquet"])["failed"].iloc[-1] == 12


def test_an_unread_column_may_be_headed_like_a_field(bench):
    """Planted: the start is read from another column, and three outages begin with another."""
    outages = synthetic_outages([2010])
    outages = pd.concat([outages, outages[:3].assign(id=["X1", "X2", "X3"], asset="L9")])
    bench.put("outages.csv", outages.assign(began=outages["start"]))
    bench.configure({"columns": {"start": "began"}})
    assert len(read_parquet(validated(bench)["archive/events.parquet"])) == len(outages)
