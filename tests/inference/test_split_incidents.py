"""Random incidents, split up as archives do and under headers in no language, come back whole."""

import numpy as np
import pandas as pd
import pytest
from inferred_archives import look

HOUR = pd.Timedelta(hours=1)


def incidents_of(rng):
    """No two of them touch: each has a week to itself, or shares it with one of another asset."""
    size = int(rng.integers(6, 60))
    weeks = np.sort(rng.choice(100, size, replace=False))
    start = pd.Timestamp(2021, 1, 4) + pd.to_timedelta(
        weeks * 7 * 1440 + rng.integers(1, 2000, size), "min"
    )
    minutes = np.clip(rng.lognormal(6.5, 1.1, size), 30, 6000).astype(int)
    return pd.DataFrame(
        {
            "id": [f"Q{number}" for number in rng.choice(90_000, size, replace=False)],
            "asset": rng.choice([f"Vrk-{n}" for n in range(int(rng.integers(2, 15)))], size),
            "start": start,
            "end": start + pd.to_timedelta(minutes, "min"),
            "remark": rng.choice(["olm", "tusk", "brev"], size),
        }
    )


def in_steps(rng, whole):
    """Groups of customers come back one after another: all from the start, or each in turn."""
    rows, in_turn = [], rng.random() < 0.5
    for one in whole.itertuples():
        shares = np.sort(rng.uniform(0.1, 0.9, int(rng.integers(0, 4))))
        ends = sorted({(one.start + (one.end - one.start) * s).floor("min") for s in [*shares, 1]})
        starts = [one.start, *ends[:-1]] if in_turn else [one.start] * len(ends)
        rows += [{**one._asdict(), "start": s, "end": e} for s, e in zip(starts, ends, strict=True)]
    parts = pd.DataFrame(rows).drop(columns="Index")
    return [parts.drop(columns=rng.choice(["id", "asset", "remark"]))]


def in_days(rng, whole):
    rows, last = [], rng.choice(["24:00", "23:59"])
    for one in whole.itertuples():
        for day in pd.date_range(one.start.normalize(), one.end - HOUR / 60):
            start, end = max(day, one.start), min(day + 24 * HOUR, one.end)
            until = last if end == day + 24 * HOUR and end < one.end else f"{end:%H:%M}"
            rows.append([f"{day:%Y-%m-%d}", f"{start:%H:%M}", until, one.asset, one.remark])
    return [pd.DataFrame(rows, columns=["day", "from", "to", "asset", "remark"])]


def in_snapshots(rng, whole):
    """A feed that shows what is out, and what came back in the last days with its end."""
    looks = []
    for moment in pd.date_range(whole["start"].min(), whole["end"].max() + 96 * HOUR, freq="47h"):
        seen = whole[(whole["start"] <= moment) & (whole["end"] > moment - 96 * HOUR)]
        if len(seen):
            out = rng.integers(1, 900, len(seen))
            looks.append(seen.assign(end=seen["end"].where(seen["end"] <= moment), out=out))
    return looks


def disguised(rng, tables):
    """Under made-up headers. A date stays before its times; the other columns move."""
    names = {n: "".join(rng.choice(list("qxzvkwj"), 7)) for n in tables[0].columns}
    fixed = [n for n in names if n in {"day", "from", "to"}]
    order = [*fixed, *rng.permutation([n for n in names if n not in fixed])]
    return {
        f"{number:03}.csv": table.sample(frac=1, random_state=rng)[order]
        .rename(columns=names)
        .to_csv(index=False)
        for number, table in enumerate(tables)
    }


@pytest.mark.slowest
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("split", [in_steps, in_days, in_snapshots])
def test_the_incidents_come_back(tmp_path, split, seed):
    rng = np.random.default_rng(seed)
    whole = incidents_of(rng)
    if split is in_snapshots:
        whole = whole[:4]  # each look is a file
    found = look(tmp_path, disguised(rng, split(rng, whole)))
    if found.questions:
        assert [q.failures_if_yes for q in found.questions] == [len(whole)]
    failures = found.after_yes().failures
    assert failures["start_local"].tolist() == whole["start"].tolist()
    assert failures["duration_h"].tolist() == pytest.approx(
        [*(whole["end"] - whole["start"]) / HOUR]
    )


def test_a_column_of_free_text_is_no_reason_to_join_records_with_their_own_ids(tmp_path):
    # So many different remarks are held as text and not as labels. Planted: each row is a failure.
    start = pd.Series(pd.date_range("2015-01-01 06:00", periods=20_000, freq="187min"))
    table = pd.DataFrame(
        {
            "id": [f"Q{7 * number}" for number in start.index],
            "start": start,
            "end": start + HOUR,
            "remark": [f"Seen by crew {number}" for number in start.index],
        }
    )
    assert len(look(tmp_path, table.to_csv(index=False)).failures) == len(table)
