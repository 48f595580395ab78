"""Checking in parts. The oracles are the same archive in one part, and a run from scratch."""

import datetime as dt
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml
from tangled_archives import REGISTER, changed, put_rows, tangled_rows, tangled_settings
from workbench import Bench, synthetic_outages

from outagebook.datasets import checked_parts, parts, pieces, thrift
from outagebook.datasets.quality import load_quality
from outagebook.datasets.splicing import columns_of, splice
from outagebook.inference import evidence
from outagebook.onboarding.questions import current_review
from outagebook.store.files import files_under, remove_tree
from outagebook.store.tables import encoded, read_parquet
from outagebook.tasks.stage import Request, run_stage
from outagebook.workspace.folders import Workspace


@pytest.fixture
def yearly(monkeypatch):
    """A part for each year, however few its records."""
    monkeypatch.setattr(parts, "FEWEST_RECORDS", 1)
    monkeypatch.setattr(pieces, "_FEWEST_CUT", 1)


def validated(bench):
    """The files that the validate stage writes."""
    workspace = Workspace(bench.root)
    remove_tree(workspace.stages)
    for stage in ("settings", "pull", "read", "validate"):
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


@pytest.mark.parametrize(("seed", "sources", "joins"), [(1, "ba", False), (2, "b", True)])
def test_random_changes_in_parts_equal_a_run_from_scratch_and_one_part(
    bench, tmp_path, monkeypatch, yearly, seed, sources, joins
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
    assert pq.read_metadata(kept["archive/events.parquet"]).num_row_groups >= 5
    assert contents(kept) == contents(from_scratch(bench, tmp_path / "scratch"))

    monkeypatch.setattr(parts, "FEWEST_RECORDS", 10**6)
    whole = from_scratch(bench, tmp_path / "whole")
    assert pq.read_metadata(whole["archive/events.parquet"]).num_row_groups == 1
    assert {n: values(p) for n, p in kept.items()} == {n: values(p) for n, p in whole.items()}


def test_what_crosses_an_edge_is_found(bench, yearly):
    """Planted: A runs through all of 2011 and over B and C; D ends just as E begins; F stands in
    two years' files; and G is restored in two steps, one in each year."""
    lines = {
        2010: ["A,L1,2010-12-31 22:00,2012-01-01 02:00", "F,L3,2010-12-30 10:00,2010-12-30 11:00"],
        2011: ["B,L1,2011-06-01 10:00,2011-06-01 11:00", "F,L3,2011-01-01 10:00,2011-01-01 11:00"],
        2012: ["C,L1,2012-01-01 01:00,2012-01-01 03:00", "D,L2,2012-12-31 23:00,2013-01-01 01:00"],
        2013: ["E,L2,2013-01-01 01:00,2013-01-01 02:00", "G,L4,2013-12-31 23:00,2014-01-01 00:30"],
    }
    lines[2013].append("G,L4,2014-01-01 00:30,2014-01-01 02:00")
    for year, own in lines.items():
        bench.put(f"{year}.csv", "\n".join(["id,asset,start,end", *own, ""]))
    bench.configure()
    events = read_parquet(validated(bench)["archive/events.parquet"])
    assert [*events["status"].cat.categories] == ["momentary", "planned", "sustained"]
    assert events["incident"].tolist() == ["A", "F", "B", "C", "D", "E", "G", "G#2"]
    assert events["id"][events["flags"].str.contains("overlaps")].tolist() == ["A", "B", "C"]
    bench.configure({"incidents": {"by": "id"}})
    last = read_parquet(validated(bench)["archive/incidents.parquet"]).iloc[-1]
    assert (last["incident"], last["parts"], last["duration_h"]) == ("G", 2, 3)


def test_only_the_parts_that_changed_or_were_damaged_are_checked(bench, yearly, monkeypatch):
    years, screen = [], checked_parts.screen

    def watched(records, *others):
        years.extend(records["year"].unique().tolist())
        return screen(records, *others)

    def checked_anew():
        years.clear()
        found = contents(validated(bench))
        return sorted(years), found

    monkeypatch.setattr(checked_parts, "screen", watched)
    outages = synthetic_outages(range(2010, 2014))
    bench.fill(outages)
    assert checked_anew()[0] == [2010, 2011, 2012, 2013]
    (bench.root / ".outagebook" / "checked" / ".DS_Store").touch()
    years.clear()
    assert current_review(Workspace(bench.root)).failures == len(outages) and not years
    bench.correct("grid,E2011-3,duration_min,45,why,me")
    assert checked_anew()[0] == [2011]
    bench.fill(pd.concat([outages, synthetic_outages([2014]).assign(asset="L9")]))
    assert checked_anew()[0] == [2014]  # though the one file was read anew
    with (bench.root / "data/incoming/lines.csv").open("a") as register:
        register.write("L9,10,220\n")
    anew, before = checked_anew()
    assert anew == [2014]
    kept = (bench.root / ".outagebook" / "checked").glob("*/*.parquet")
    for path in kept:
        path.write_bytes(path.read_bytes().replace(b"PAR1", b"PAR2", 1))
    assert checked_anew() == ([2010, 2011, 2012, 2013, 2014], before)


@pytest.mark.parametrize(
    ("trusted", "period", "expected"),
    [
        (False, {}, []),
        (True, {}, ["carry_overs.left_out"]),
        (False, {"first": "2007-01-01"}, ["carry_overs.early"]),
        (True, {"first": "2007-01-01"}, ["carry_overs.open"]),
    ],
)
def test_a_forgotten_outage_is_no_carry_over(bench, yearly, trusted, period, expected):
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


def test_spliced_columns_read_as_the_stacked_tables(tmp_path):
    """Arrow is the oracle. Twenty groups and columns need Thrift's longer form of a list."""
    rng = np.random.default_rng(0)

    def table(size):
        labels = pd.Categorical(rng.integers(size, size=size).astype(str))
        numbers = {f"n{at}": rng.normal(size=size) for at in range(18)}
        return pd.DataFrame({"label": labels, "text": labels.astype("str"), **numbers})

    tables = [table(size) for size in [1, 70_000, *range(2, 20)]]
    files = [*map(encoded, tables)]
    splice(tmp_path / "all.parquet", encoded(tables[0][:0]), map(columns_of, files))
    found = pd.read_parquet(tmp_path / "all.parquet").astype({"label": "str"})
    expected = pd.concat([own.astype({"label": "str"}) for own in tables], ignore_index=True)
    pd.testing.assert_frame_equal(found, expected)
    footer = files[1][-8 - int.from_bytes(files[1][-8:-4], "little") : -8]
    assert thrift.encode(thrift.decode(footer)) == footer
