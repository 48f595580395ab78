"""For random edits of a synthetic archive, the diff's shares add up to each change."""

import datetime as dt

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from workbench import synthetic_outages

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.tables.frequency import frequency_tables
from outagebook.archive.period import coverage_as_json, in_period
from outagebook.store.tables import write_csv, write_parquet
from outagebook.versions.annual_changes import annual_changes
from outagebook.versions.published import PublishedVersion
from outagebook.versions.record_changes import record_changes

LINES = pd.DataFrame(
    {
        "asset": ["L1", "L2", "L3", "L4"],
        "length_km": [100.0, 300, 50, 50],
        "voltage_kv": ["500", "500", "220", "220"],
    }
)


def version(folder, outages, lines, last):
    coverage = Coverage(dt.date(2010, 1, 1), last)
    events = outages.merge(LINES[["asset", "voltage_kv"]]).sort_values(
        ["start", "id"], ignore_index=True
    )
    events = events.assign(
        source="grid", file="a.csv", sheet="", row=2, open=False, start_local=events["start"]
    )
    events = events.assign(year=events["start"].dt.year, in_period=in_period(events, coverage))
    events = events.astype(dict.fromkeys(["asset", "cause", "voltage_kv", "status"], "category"))
    register = lines.assign(commissioned=pd.NaT).astype(
        {"asset": "category", "voltage_kv": "category"}
    )
    failures = events[events["status"] == "sustained"].assign(
        cause_group=events["cause"], cause_class=events["cause"]
    )
    annual = frequency_tables(failures, register, coverage, group_by="voltage_kv")["annual"]
    write_csv(annual, folder / "tables/annual.csv")
    write_parquet(events, folder / "tables/events.parquet")
    write_parquet(register, folder / "tables/register.parquet")
    manifest = {"settings": {"group_by": "voltage_kv"}, "period": coverage_as_json(coverage)}
    return PublishedVersion(folder, manifest), annual.set_index(["group", "year"])


def edited(rng, outages, lines):
    outages, lines = outages.copy(), lines.copy()

    def some():
        return rng.choice(len(outages), rng.integers(0, 5))

    outages.loc[some(), "start"] += pd.Timedelta(days=int(rng.integers(-400, 400)))
    outages.loc[some(), "asset"] = rng.choice(lines["asset"])
    outages.loc[some(), "status"] = rng.choice(["planned", "momentary"])
    outages.loc[some(), "duration_h"] = 2.0
    again = outages.iloc[some()]
    steps = again.assign(start=again["start"] + pd.Timedelta(hours=1))  # the same ids
    lines.loc[rng.integers(4), "length_km"] *= rng.choice([1, 1.3])
    lines.loc[rng.choice([0, 2]), "retired"] = rng.choice([pd.NaT, pd.Timestamp(2012, 5, 17)])
    return pd.concat([outages.drop(some()), steps, again.assign(id=again["id"] + "n")]), lines


@pytest.mark.slowest
@pytest.mark.parametrize("seed", range(15))
def test_the_parts_sum_to_the_change_in_each_count_and_rate(tmp_path, seed):
    rng = np.random.default_rng(seed)
    outages = synthetic_outages(range(2010, 2015), seed=seed).assign(
        status="sustained", duration_h=1.0
    )
    lines = LINES.assign(retired=pd.NaT)
    last = [dt.date(2014, 12, 31), dt.date(2013, 8, 31)]
    old, before = version(tmp_path / "old", outages, lines, last[seed % 3 == 1])
    new, after = version(tmp_path / "new", *edited(rng, outages, lines), last[seed % 3 == 2])
    limit = [None, 2][seed % 2]
    entries = {
        (e["group"], e["year"]): e
        for e in annual_changes(record_changes(old, new), old, new, limit)
    }
    assert entries
    moves = after[["failures", "rate"]].sub(before[["failures", "rate"]], fill_value=0)
    for key, move in moves.iterrows():
        entry = entries.get(key, {"records": [], "assets": []})
        assert sum(part["failures"] for part in entry["records"]) == move["failures"]
        assert sum(part["rate"] for part in entry["records"] + entry["assets"]) == pytest.approx(
            move["rate"], abs=1e-12
        )


def test_the_first_forgotten_outage_changes_no_other_record(tmp_path):
    outages = synthetic_outages([2010]).assign(status="sustained", duration_h=1.0)
    marked = outages.assign(forgotten=outages["id"] == "E2010-3")
    old, new = (
        version(tmp_path / name, rows, LINES.assign(retired=pd.NaT), dt.date(2010, 12, 31))[0]
        for name, rows in [("old", outages), ("new", marked)]
    )
    assert record_changes(old, new).after["id"].tolist() == ["E2010-3"]


def compared(folder, *outages):
    lines, last = LINES.assign(retired=pd.NaT), dt.date(2010, 12, 31)
    return [
        version(folder / name, rows.assign(status="sustained", duration_h=1.0), lines, last)[0]
        for name, rows in zip(("old", "new"), outages, strict=True)
    ]


def test_how_a_file_is_encoded_changes_no_record(tmp_path):
    outages = synthetic_outages([2010])
    old, new = compared(tmp_path, outages, outages.assign(Status="", remark=None))
    pq.write_table(pq.read_table(new.records_path), new.records_path, row_group_size=5)
    changes = record_changes(old, new)
    assert (len(changes.added), len(changes.removed), len(changes.after)) == (0, 0, 0)


def test_an_edit_of_the_8th_and_16th_letter_is_always_seen(tmp_path):
    """DuckDB's own hash gives these 1,296 texts no more than 256 values."""
    letters = "abcdefghijklmnopqrstuvwxyz0123456789"
    texts = [f"ABCDEFG{a}HIJKLMN{b}" for a in letters for b in letters]
    outages = synthetic_outages([2010]).iloc[[0] * len(texts)].reset_index(drop=True)
    outages["id"] = outages.index.astype("str")
    old, new = compared(
        tmp_path, outages.assign(remark=texts), outages.assign(remark="ABCDEFG-HIJKLMN-")
    )
    assert len(record_changes(old, new).after) == len(texts)
