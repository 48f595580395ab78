"""Random synthetic archives in random forms read back as they were made."""

import datetime as dt
import random

import forms
import pytest
from inferred_cells import read

HEADERS = {
    "id": ["id", "Outage ID", "№"],
    "asset": ["Asset", "line name", "Линия"],
    "start": ["start", "START TIME", "Начало"],
    "minutes": ["duration_min", "Duration (minutes)", "Длительность, мин"],
    "cause": ["Cause", "reason", "Причина"],
}
SPANISH = (
    *("enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto"),
    *("septiembre", "octubre", "noviembre", "diciembre"),
)
DATES = [
    "%Y-%m-%d %H:%M",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%y %I:%M %p",
    "%d/%m/%Y %H:%M",
    "%d %b %Y %H:%M",
    "%a %b %d %H:%M:%S UTC %Y",
    "%H:%M %d.%m.%Y",
    "%d-%b-%y %I.%M.%S.000000 %p",
    "%Y%m%d%H%M%S",
    "%Y-%m-%d-%H.%M.%S.%f",
    "%d%b%Y:%H:%M:%S",
    lambda t: str(unix_s(t)),
    lambda t: f"/Date({unix_s(t)}000)/",
    lambda t: f"{t + dt.timedelta(hours=1):%Y-%m-%d %H:%M} CET",
    lambda t: f"{t.day} de {SPANISH[t.month - 1]} de {t.year}, {t:%H:%M}",
    lambda t: t,
]
DURATIONS = [
    float,
    "{}".format,
    lambda m: f"{m // 60}:{m % 60:02}",
    lambda m: f"{m // 60}h {m % 60}m",
    "{},0".format,
    lambda m: f"{m // 1440}.{m // 60 % 24:02}:{m % 60:02}:00",
    lambda m: f"+{m // 1440:02} {m // 60 % 24:02}:{m % 60:02}:00.000000",
    lambda m: f"{m // 1440} Tage {m // 60 % 24} Std. {m % 60} Min.",
    lambda m: f"{m // 60}h{m % 60:02}",
    "PT{}M".format,
]
CAUSES = ["Wind", "Гроза", "NA", "Tree, blown", 'Said "ice"', "a;b", "=1+1"]
LAYOUT = [[], ["March"], ["Total", "", "150"], ["Note: the figures are provisional."]]


def unix_s(moment):
    return int(moment.replace(tzinfo=dt.UTC).timestamp())


def make_records(rng):
    # A 20th of the month decides the order of day and month.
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
            "start": date(r["start"]) if callable(date) else r["start"].strftime(date),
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
        if suffix in {"parquet", "jsonl", "json"}
        else rng.choices([*LAYOUT, header], k=rng.randint(0, 4))
    )
    for row in extra:
        rows.insert(rng.randrange(len(rows)), row)
    titles = [["Synthetic outages"], []] * bool(extra and rng.random() < 0.5)
    rows = [*titles, header, *rows]
    if suffix == "txt":
        encoding = rng.choice(["utf-8-sig", "utf-16", "cp1251", "cp866"])
        content = forms.delimited(rows, rng.choice(";\t|,"), encoding, rng.choice(["\n", "\r\n"]))
    else:
        content = forms.CONTAINERS[suffix](rows)
    return f"outages.{suffix}", content, len(extra) + len(titles)


@pytest.mark.parametrize("seed", range(100))
def test_any_form_reads_back_equal_and_every_row_is_accounted_for(tmp_path, seed):
    rng = random.Random(seed)
    records = make_records(rng)
    name, content, layout_rows = write(rng, records)
    found = read(tmp_path, content, name).reading
    expected = [tuple({**r, "start": f"{r['start']:%Y-%m-%d %H:%M}"}.values()) for r in records]
    assert sorted(forms.said(found.records, *HEADERS)) == expected
    assert {each.severity for table in found.tables for each in table.findings} <= {"note"}
    assert found.set_aside["reason"].tolist() == ["layout"] * layout_rows
