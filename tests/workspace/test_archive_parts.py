"""An archive in parts gives the tables of the uncut one, and only what changed is summed again."""

import datetime as dt
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from synthetic_failures import register

from outagebook.analysis.coverage import Coverage
from outagebook.archive.period import coverage_as_json, with_period
from outagebook.archive.status import month_numbers
from outagebook.datasets import archive_parts
from outagebook.store.files import write_json
from outagebook.store.tables import write_parquet
from outagebook.tasks import frequency, homogeneity, lognormal
from outagebook.tasks.stage import Request, Stage
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings

STAGES = {"homogeneity": homogeneity, "lognormal": lognormal, "frequency": frequency}
LINES = [f"L{number}" for number in range(1, 13)]


def synthetic_records(rng, n, days):
    """From 2019 on: storms, two zones, long and open outages, and labels that come and go."""
    day = np.sort(
        np.where(
            rng.random(n) < 0.4, rng.choice(days, 4)[rng.integers(0, 4, n)], rng.choice(days, n)
        )
    )
    local_s = np.sort(day * 86_400 + rng.integers(0, 86_400, n)) + rng.choice([0, 9 * 3600], n)
    line, cause = rng.integers(0, 13, n), rng.choice(["ice", "tree", None], n)
    hours = (rng.lognormal(1, 1.5, n) * np.where(cause == "ice", 8, 1)).round(1)
    hours = np.select([rng.random(n) < 0.05, rng.random(n) < 0.04], [np.nan, hours * 500], hours)
    is_open = rng.random(n) < rng.choice([0, 0.02])
    return pd.DataFrame(
        {
            "start_local": np.datetime64("2019-01-01", "s") + local_s,
            "duration_h": np.where(is_open, np.nan, hours),
            "open": is_open,
            "forgotten": is_open & (rng.random(n) < 0.3),
            "status": rng.choice(["sustained", "momentary", "planned"], n, p=[0.8, 0.1, 0.1]),
            "asset": np.array([*LINES, None])[line],
            "voltage_kv": np.where(
                line < 12, np.where(line < 6, "220", "500"), rng.choice(["220", "35", None], n)
            ),
            "cause": np.where(np.arange(n) < n // 10, "early", cause),
            "equipment": rng.choice(["line", "breaker", None], n),
            "switching_h": np.where(rng.random(n) < 0.3, np.nan, rng.lognormal(-1, 1, n).round(2)),
            "incident": np.arange(n).astype(str),
        }
    )


def write_cut(rows, path, cuts, coverage):
    """Each row group has a dictionary of its own labels only."""
    year = (month_numbers(rows["start_local"]) - coverage.first_month + 1) // 12
    rows = with_period(rows.assign(year=year), coverage)
    labels = {"status", "asset", "voltage_kv", "cause", "equipment"}.intersection(rows)
    whole = pa.Table.from_pandas(rows.astype(dict.fromkeys(labels, "str")), preserve_index=False)
    parts = [
        pa.table(
            {n: whole[n][a:b].dictionary_encode() if n in labels else whole[n][a:b] for n in rows}
        )
        for a, b in pairwise([0, *cuts, len(rows)])
    ]
    with pq.ParquetWriter(path, parts[0].schema) as writer:
        for part in parts:
            writer.write_table(part)


def analysed(root, files, coverage, stages=STAGES, **settings):
    """The bytes of the stages' tables; `files` has the rows and the cuts of each file."""
    workspace = Workspace(root)
    folder = workspace.stages / "archive"
    assets = register(LINES, length_km=np.arange(10.0, 22), voltage_kv=["220"] * 6 + ["500"] * 6)
    write_parquet(assets, folder / "register.parquet")
    write_parquet(
        pd.DataFrame(columns=["group", "year", "rate"]), folder.with_name("published.parquet")
    )
    write_json(folder / "period.json", coverage_as_json(coverage))
    for name, (rows, cuts) in files.items():
        write_cut(rows, folder / f"{name}.parquet", cuts, coverage)
    chosen = Settings.model_validate({"sources": [{"name": "a", "path": "a"}], **settings})
    for name in stages:
        STAGES[name].run(Stage(name, workspace, chosen, Request()))
    return {p.name: p.read_bytes() for name in stages for p in (workspace.stages / name).iterdir()}


def random_case(seed):
    """The files with their cuts, the period and the settings. Odd seeds join records."""
    rng, days = np.random.default_rng(seed), (1400, 1400, 40, 700)[seed % 4]
    records = synthetic_records(rng, n := int(rng.integers(150, 400)), days)
    tables = {"events": records}
    if seed % 2:
        lead = np.arange(n)
        for row in np.flatnonzero(rng.random(n) < 0.25):
            lead[row] = lead[rng.integers(0, row + 1)]
        records["incident"] = lead.astype(str)
        tables["incidents"] = records[lead == np.arange(n)].reset_index(drop=True)
    files = {}
    for name, rows in tables.items():
        cuts = rng.integers(0, len(rows) + 1, 4).tolist()
        files[name] = rows, sorted([*cuts, cuts[0]])  # one part is empty
    first = dt.date(2019, 1, 1) + dt.timedelta(int(rng.integers(0, days // 8)))
    last = dt.date(2019, 1, 1) + dt.timedelta(days - int(rng.integers(0, days // 8)))
    missing = tuple(2019 * 12 + int(month) for month in rng.choice(range(4, 30), seed % 3))
    coverage = Coverage(
        first, last, (2021,) if seed % 5 == 1 else (), missing, int(rng.choice([1, 7]))
    )
    group_by = ("voltage_kv", "cause", None)[seed % 3]
    return (
        files,
        coverage,
        {"group_by": group_by, "factors": ["cause", "voltage_kv", "season", "era"]},
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_cuts_change_no_byte(tmp_path, seed):
    files, coverage, settings = random_case(seed)
    uncut = {name: (rows, []) for name, (rows, _) in files.items()}
    expected = analysed(tmp_path / "whole", uncut, coverage, **settings)
    found = analysed(tmp_path / "cut", files, coverage, **settings)
    assert [name for name in expected if found[name] != expected[name]] == []


def test_only_the_parts_that_a_change_reaches_are_summed_again(tmp_path, monkeypatch):
    rows = synthetic_records(np.random.default_rng(0), 200, 1400)
    rows = rows.assign(open=False, duration_h=1.0, status="sustained", asset="L1")
    coverage, read, summed = (
        Coverage(dt.date(2019, 1, 1), dt.date(2022, 9, 30)),
        archive_parts._rows,
        set(),
    )
    monkeypatch.setattr(
        archive_parts,
        "_rows",
        lambda path, part, *rest: summed.add(part) or read(path, part, *rest),
    )

    def tables(root, cuts):
        return analysed(root, {"events": (rows, cuts)}, coverage, ["frequency"])

    def parts_summed():
        summed.clear()
        return tables(tmp_path, [50, 100, 150]), sorted(summed)

    assert parts_summed()[1] == [0, 1, 2, 3]
    coverage = replace(coverage, last=dt.date(2022, 10, 31))
    assert parts_summed()[1] == [3]
    # The last outage of the first part now lasts an hour into the second, which it overlaps.
    gap = rows.loc[50, "start_local"] - rows.loc[49, "start_local"]
    rows.loc[49, "duration_h"] = gap / pd.Timedelta(hours=1) + 1
    found, parts = parts_summed()
    assert parts == [0, 1]
    assert found == tables(tmp_path / "anew", [])


def test_nothing_is_kept_of_incidents_or_parts_that_are_no_more(tmp_path):
    files, coverage, _ = random_case(1)

    def shelves(**files):
        analysed(tmp_path, files, coverage, ["lognormal"])
        return " ".join(path.name for path in Workspace(tmp_path).private.glob("parts/*"))

    assert "incidents" in shelves(**files)
    (Workspace(tmp_path).stages / "archive" / "incidents.parquet").unlink()
    assert "incidents" not in (left := shelves(events=files["events"])) and "records" in left
    assert shelves(events=(files["events"][0], [])) == ""
