"""Random synthetic archives in random forms read back as they were made."""

import datetime as dt
import random

import forms
import pytest

HEADERS = {
    "id": ["id", "Outage ID", "№"],
    "asset": ["Asset", "line name", "Линия"],
    "start": ["start", "START TIME", "Начало"],
    "minutes": ["duration_min", "Duration (minutes)", "Длительность, мин"],
    "cause": ["Cause", "reason", "Причина"],
}
DATES = [
    "%Y-%m-%d %H:%M",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%y %I:%M %p",
    "%d/%m/%Y %H:%M",
    "%d %b %Y %H:%M",
    None,
]
DURATIONS = [
    float,
    "{}".format,
    lambda m: f"{m // 60}:{m % 60:02}",
    lambda m: f"{m // 60}h {m % 60}m",
    "{},0".format,
]
CAUSES = ["Wind", "Гроза", "NA", "Tree, blown", 'Said "ice"', "a;b", "=1+1"]
LAYOUT = [[], ["March"], ["Total", "", "150"], ["Note: the figures are provisional."]]


def make_records(rng):
    # A 20th of the month settles the order of day and month.
    starts = [dt.datetime(2020, 5, 20, 7, 5)]
    starts += [
        dt.datetime(2019, 1, 1) + dt.timedelta(minutes=rng.randrange(10**6))
        for _ in range(rng.randint(3, 25))
    ]
    return [
        {
            "id": f"E{number:02}",
            "asset": rng.choice(["0012", "12", "L-1", "ВЛ 500"]),
            "start": start,
            "minutes": rng.randint(0, 3000),
            "cause": rng.choice(CAUSES),
        }
        for number, start in enumerate(starts)
    ]


def write(rng, records):
    """The file's name and bytes, and how many layout rows it has."""
    suffix, keys = (
        rng.choice([*forms.CONTAINERS, "txt", "txt"]),
        rng.sample(list(HEADERS), len(HEADERS)),
    )
    date, duration = rng.choice(DATES), rng.choice(DURATIONS)
    spelt = [
        {
            **r,
            "start": r["start"].strftime(date) if date else r["start"],
            "minutes": duration(r["minutes"]),
        }
        for r in rng.sample(records, len(records))
    ]
    header, rows = (
        [rng.choice(HEADERS[key]) for key in keys],
        [[r[key] for key in keys] for r in spelt],
    )
    extra = (
        []
        if suffix in {"parquet", "jsonl"}
        else rng.choices([*LAYOUT, header], k=rng.randint(0, 4))
    )
    for row in extra:
        rows.insert(rng.randrange(len(rows)), row)
    titles = [["Synthetic outages"], []] * bool(extra and rng.random() < 0.5)
    rows = [*titles, header, *rows]
    if suffix == "txt":
        encoding = rng.choice(["utf-8-sig", "utf-16", "cp1251"])
        content = forms.delimited(rows, rng.choice(";\t|,"), encoding, rng.choice(["\n", "\r\n"]))
    else:
        content = forms.CONTAINERS[suffix](rows)
    return f"outages.{suffix}", content, len(extra) + len(titles)


@pytest.mark.parametrize("seed", range(80))
def test_any_form_reads_back_equal_and_every_row_is_accounted_for(tmp_path, seed):
    rng = random.Random(seed)
    records = make_records(rng)
    name, content, layout_rows = write(rng, records)
    found = forms.read_back(tmp_path, content, name)
    expected = [tuple({**r, "start": f"{r['start']:%Y-%m-%d %H:%M}"}.values()) for r in records]
    assert sorted(forms.said(found.events, *HEADERS)) == expected
    assert found.set_aside["reason"].tolist() == ["layout"] * layout_rows
