"""A run after a change reuses what it can. A run from scratch is the oracle."""

import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from workbench import Bench, synthetic_outages

from outagebook.archive import record_table
from outagebook.store.files import hard_link, may_link
from outagebook.tasks.runner import read_inputs
from outagebook.workspace import pipeline
from outagebook.workspace.folders import Workspace
from outagebook.workspace.snapshot import read_snapshot
from outagebook.workspace.versions import store_inputs


def put_by_year(bench, outages):
    for year, rows in outages.groupby(outages["id"].str[1:5]):
        bench.put(f"{year}.csv", rows)


def changed_at_random(outages, rng, step):
    """One outage is removed, one moves on to the night of new year, and one is added."""
    removed, moved, copied = rng.choice(outages.index, 3, replace=False)
    outages = pd.concat([outages, outages.loc[[copied]]], ignore_index=True)
    added = outages.index[-1]
    outages.loc[added, ["id", "asset"]] = f"{outages['id'][added]}-{step}", f"N{step}"
    night = pd.Timestamp(rng.integers(2011, 2014), 1, 1) + pd.Timedelta(hours=rng.integers(-2, 2))
    outages.loc[moved, ["start", "end"]] = night, night + pd.Timedelta(hours=3 + step)
    ids = outages["id"]
    planted = {"removed": [ids[removed]], "changed": [ids[moved]], "added": [ids[added]]}
    return outages.drop(removed).reset_index(drop=True), planted


@pytest.mark.slowest
def test_random_changes_give_the_tables_of_a_run_from_scratch(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(record_table, "ROW_GROUP_ROWS", 30)
    rng, outages = np.random.default_rng(20), synthetic_outages(range(2010, 2015))
    put_by_year(bench, outages)
    bench.configure(checks={"lost_input": "off"})
    bench.run()
    for step in range(2):
        outages, planted = changed_at_random(outages, rng, step)
        put_by_year(bench, outages)
        bench.run()
        found = bench.do("diff", *bench.versions[-2:], "--json").json()["records"]
        assert {kind: [record["id"] for record in found[kind]] for kind in planted} == planted
    assert pq.read_metadata(bench.folder() / "tables/events.parquet").num_row_groups == 5

    scratch = Bench.create(tmp_path / "scratch")
    put_by_year(scratch, outages)
    shutil.copy(bench.root / "params.yaml", scratch.root)
    scratch.run()
    assert bench.table_hashes() == scratch.table_hashes()


def test_a_raw_file_is_stored_once_and_apart_from_the_users_own(bench):
    if not may_link(bench.root):
        pytest.skip("files are copied here")
    users_file = bench.put("outages.csv", synthetic_outages([2020]))
    content = users_file.read_bytes()
    bench.configure()
    read_inputs(workspace := Workspace(bench.root))
    store_inputs(workspace, read_snapshot(workspace))
    copies = [path for path in bench.root.rglob("*") if path.is_file() and path != users_file]
    copies = [path for path in copies if path.read_bytes() == content]
    assert len(copies) == 3 and len({path.stat().st_ino for path in copies}) == 1
    with users_file.open("r+b") as file:
        file.write(b"edited in place")
    assert all(path.read_bytes() == content for path in copies)


def test_a_large_output_is_stored_once_and_damage_to_it_is_not_restored(bench, monkeypatch):
    if not may_link(bench.root):
        pytest.skip("files are copied here")
    monkeypatch.setattr(pipeline, "_LARGE_BYTES", 0)
    bench.put("outages.csv", synthetic_outages([2020]))
    bench.configure()
    read_inputs(workspace := Workspace(bench.root))
    output = max((workspace.stages / "read").rglob("*.parquet"), key=lambda p: p.stat().st_size)
    content = output.read_bytes()
    assert any(map(output.samefile, (bench.root / ".dvc/cache").rglob("*")))
    mode = output.stat().st_mode
    for is_deleted in (False, True):
        output.chmod(0o644)
        output.write_bytes(content[::-1])
        output.chmod(mode)
        if is_deleted:
            output.unlink()
        read_inputs(workspace)
        assert output.read_bytes() == content


def test_a_stage_run_by_hand_does_not_write_into_the_cache(bench):
    if not may_link(bench.root):
        pytest.skip("files are copied here")
    bench.put("outages.csv", synthetic_outages([2020]))
    bench.configure()
    read_inputs(workspace := Workspace(bench.root))
    (cached := bench.root / "cached").write_text("earlier")
    assert hard_link(cached, workspace.stages / "archive" / "events.parquet")
    bench.do("stage", "validate")
    bench.do("stage", "incidents")
    assert cached.read_bytes() == b"earlier"
