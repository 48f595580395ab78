"""Random synthetic archives in which much reaches from one year, file or source into another."""

import pandas as pd

YEARS = range(2010, 2015)
_ASSETS = ["L1", "L2", "L3", "L4", "L 4", "old L2", "N9", ""]
_CAUSES = ["Lightning", "lightning", "Ice", "ICE", "Outsiders", "Gremlins", ""]
REGISTER = "asset,length_km,voltage_kv,region,former names\n" + "".join(
    f"{line}\n"
    for line in ["L1,100,500,north,", "L2,300,500,South,old L2", "L3,50,220,,", "L4,50,220,South,"]
)


def _start(rng):
    """One in three falls within a day of a new year."""
    new_year = pd.Timestamp(rng.choice(YEARS), 1, 1)
    minutes = rng.integers(-1440, 1440) if rng.random() < 1 / 3 else rng.integers(365 * 1440)
    return new_year + pd.Timedelta(minutes=int(minutes // 30 * 30))


def outage(rng, name, file):
    start = _start(rng)
    end = start + pd.Timedelta(minutes=int(rng.lognormal(7, 2.2)) % 900_000)
    odd = {"ongoing": 0.03, "": 0.03, str(start - pd.Timedelta(hours=1)): 0.02, "soon": 0.02}
    return {
        "file": file,
        "id": name,
        "asset": rng.choice(_ASSETS),
        "start": str(start) if rng.random() > 0.02 else "",
        "end": rng.choice([*odd, str(end)], p=[*odd.values(), 0.9]),
        "cause": rng.choice(_CAUSES),
        "planned": rng.choice(["yes", "no"], p=[0.1, 0.9]),
        "region": rng.choice(["North", "NORTH", "south", ""]),
        "status": rng.choice(["done", "void"], p=[0.95, 0.05]),
        "customers": rng.integers(500),
        "batch": f"W{start:%Y%j}",
    }


def changed(rows, rng, name):
    """One edit, addition or removal. `rows` is a list of outages."""
    at, kind = rng.integers(len(rows)), rng.integers(7)
    row, new = rows[at], outage(rng, name, rng.choice([row["file"] for row in rows]))
    # Many equal ids that lie far apart would be taken for row numbers.
    later = str(pd.Timestamp(row["start"]) + pd.Timedelta(hours=20)) if row["start"] else ""
    step = new | {"id": row["id"], "start": later, "end": row["end"]}
    instead = [
        [],
        [row, new],
        [row | {"start": new["start"], "end": new["end"]}],
        [row | {"cause": new["cause"], "asset": new["asset"], "status": new["status"]}],
        [row, row | {"file": new["file"]}],  # a repeat
        [row, step],  # a conflict
        [row, step | {"file": row["file"]}],  # a step of one incident
    ][kind]
    return [*rows[:at], *instead, *rows[at + 1 :]]


def tangled_rows(rng, source, size=80):
    rows = [outage(rng, f"{source}{number}", "") for number in range(size)]
    rows = [row | {"file": f"{source}/{row['start'][:4] or 'undated'}.csv"} for row in rows]
    for number in range(size // 4):
        rows = changed(rows, rng, f"{source}x{number}")
    return rows


def put_rows(bench, rows):
    """The files of odd years have no column `region`."""
    for old in (bench.root / "data" / "incoming").glob("*/*.csv"):
        old.unlink()
    for file, group in pd.DataFrame(rows).groupby("file"):
        lacking = ["region"] if file[-5] in "13579" else []
        bench.put(file, group.drop(columns=["file", *lacking]))


def tangled_settings(rng, sources, joins):
    joining = [{"by": "id"}, {"by": "asset", "gap_min": 600}] if joins else [[]]
    return {
        "sources": [
            {
                "name": name,
                "path": f"data/incoming/{name}",
                "timezone": str(rng.choice(["UTC", "Asia/Tokyo", "America/Denver"])),
                "incidents": joining[rng.integers(len(joining))],
                "merge_look_alikes": bool(rng.integers(2)),
                "without": {"status": ["void"]},
            }
            for name in sources
        ],
        "register": {"path": "data/incoming/lines.csv"},
        "group_by": "voltage_kv",
        "factors": ["cause", "region"],
        "first_month": int(rng.choice([1, 7])),
        "gate": {"max_invalid_share": 0.5},
        "checks": {"lost_input": "off"},
        "expectations": [{"column": "customers", "max": 450}],
    }
