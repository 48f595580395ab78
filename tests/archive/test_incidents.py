"""Joining records, against a plain loop over them."""

import numpy as np
import pandas as pd
import pytest
from forms import reading
from inferred_archives import checked

from outagebook.archive.options import ReadOptions


def incidents(folder, text, rules):
    found = reading(folder, text, incidents=rules)
    return checked(found, ReadOptions(incidents=rules)).incidents


@pytest.mark.parametrize("seed", range(6))
def test_rows_of_an_asset_within_the_gap_are_one_incident(tmp_path, seed):
    rng, gap_min = np.random.default_rng(seed), [0, 30][seed % 2]
    rows = pd.DataFrame(
        {
            "asset": rng.choice([*"ABC"], 80),
            "minute": 15 * rng.integers(0, 400, 80),
            "duration_min": 15 * rng.integers(0, 12, 80),
            "planned": rng.choice(["yes", "no"], 80),
        }
    )
    expected = []
    for asset, group in rows.sort_values("minute").groupby("asset"):
        spells = []
        for row in group.itertuples():
            end, planned = row.minute + row.duration_min, row.planned == "yes"
            if spells and row.minute <= spells[-1][1] + gap_min:
                spells[-1] = [spells[-1][0], max(spells[-1][1], end), spells[-1][2] and planned]
            else:
                spells.append([row.minute, end, planned])
        for start, end, planned in spells:
            status = "planned" if planned else "sustained" if end > start else "momentary"
            expected.append((start, asset, end - start, status))
    origin = pd.Timestamp(2022, 1, 1)
    table = rows.assign(id=rows.index, start=origin + pd.to_timedelta(rows.pop("minute"), "min"))
    found = incidents(tmp_path, table.to_csv(index=False), {"by": "asset", "gap_min": gap_min})
    minutes = (found["start_local"] - origin).dt.total_seconds() / 60
    got = zip(
        minutes, found["asset"], (found["duration_h"] * 60).round(6), found["status"], strict=True
    )
    assert sorted(got) == sorted(expected)


def test_the_longest_first_part_names_the_incident_and_no_id_joins_nothing(tmp_path):
    text = (
        "id,asset,start,duration_h,cause\n"
        "E,Tap,2022-01-01 08:00,1,Unknown\nE,Line,2022-01-01 08:00,2,Ice\n"
        "E,Bus,2022-01-01 09:00,4,Fire\n"
        "N/A,Line,2022-02-01 08:00,1,Ice\nN/A,Line,2022-03-01 08:00,1,Ice\n"
    )
    found = incidents(tmp_path, text, {"by": "id"})
    assert found[["parts", "asset", "cause", "duration_h"]].to_numpy().tolist() == [
        [3, "Line", "Ice", 5],
        [1, "Line", "Ice", 1],
        [1, "Line", "Ice", 1],
    ]


def test_a_second_rule_joins_what_the_first_made(tmp_path):
    text = (
        "id,asset,start,duration_h\n"
        "E,L,2022-01-01 08:00,1\nE,M,2022-01-01 08:30,3\nF,L,2022-01-01 11:30,1\n"
    )
    assert incidents(tmp_path, text, [{"by": "id"}, {"by": "asset"}])["duration_h"].tolist() == [
        4.5
    ]
