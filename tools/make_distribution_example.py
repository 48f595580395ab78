"""Write the synthetic distribution grid into data/distribution.

No real grid is described, and every figure is invented. Run it with
python tools/make_distribution_example.py
"""

from pathlib import Path

import numpy as np
import pandas as pd

DATA = Path(__file__).parents[1] / "data" / "distribution"
FIRST_DAY, LAST_DAY = "2018-07-01", "2026-02-28"
# Region: its feeders, their median customers, and how often they fail beside the others.
REGIONS = {"Town": (14, 1900, 0.6), "Valley": (14, 1100, 1.0), "Hills": (12, 600, 1.7)}
# Cause: its weight on a calm day and in a storm, and its median minutes.
CAUSES = {
    "Cable fault": (14, 1, 130),
    "Transformer failure": (9, 2, 150),
    "Tree on line": (17, 40, 110),
    "Wind": (5, 35, 120),
    "Lightning": (9, 18, 55),
    "Birds": (11, 0, 45),
    "Vehicle hit pole": (7, 0, 140),
    "Loss of supply": (1, 1, 35),
    "Unknown": (12, 3, 40),
}
KVA_A_CUSTOMER = 3.2


def feeders(rng):
    rows = [
        (
            f"{region[0]}{number:02}",
            region,
            size * rng.lognormal(0, 0.35),
            rate * rng.gamma(4, 0.25),
        )
        for region, (count, size, rate) in REGIONS.items()
        for number in range(1, count + 1)
    ]
    return pd.DataFrame(rows, columns=["feeder", "region", "size", "rate"])


def customers_of(size, year):
    return round(size * 1.012 ** (year - 2018))


def steps(rng, customers, minutes):
    """A large outage is restored in two steps: most customers by switching, the rest by repair."""
    if customers < 300 or minutes < 60:
        return [(customers, minutes)]
    switched = round(customers * rng.uniform(0.5, 0.85))
    return [(switched, round(minutes * rng.uniform(0.2, 0.5))), (customers - switched, minutes)]


def incident(rng, grid, day, kind):
    """Rows without their id. `kind` is calm, storm, planned or momentary."""
    feeder = grid.iloc[rng.choice(len(grid), p=grid["rate"] / grid["rate"].sum())]
    weights = np.array([item[kind == "storm"] for item in CAUSES.values()], float)
    cause = rng.choice(list(CAUSES), p=weights / weights.sum())
    minutes = 3 + round(CAUSES[cause][2] * rng.lognormal(1.5 * (kind == "storm"), 0.8))
    share = 1.0 if cause == "Loss of supply" else rng.beta(1.4, 12 - 6 * (kind == "storm"))
    operations = ""
    if kind == "planned":
        cause, minutes, share = "Maintenance", 30 * rng.integers(3, 11), rng.beta(0.6, 12)
    elif kind == "momentary":
        minutes, share, operations = rng.choice([0, 1, 3, 4]), rng.beta(2, 2), rng.integers(1, 4)
    start = day + pd.Timedelta(
        minutes=rng.integers(*(480, 660) if kind == "planned" else (0, 1440))
    )
    affected = max(1, round(share * customers_of(feeder["size"], day.year - (day.month < 7))))
    return [
        {
            "feeder": feeder["feeder"],
            "region": feeder["region"],
            "start": f"{start:%Y-%m-%d %H:%M}",
            "duration_min": length,
            "customers": customers,
            "load_kva": round(customers * KVA_A_CUSTOMER),
            "operations": operations,
            "cause": cause,
            "planned": "yes" if kind == "planned" else "no",
            "origin": "upstream" if cause == "Loss of supply" else "own",
        }
        for customers, length in steps(rng, affected, minutes)
    ]


def outages(rng, grid):
    incidents = []
    for day in pd.date_range(FIRST_DAY, LAST_DAY):
        winter = 1 + 0.5 * np.cos(2 * np.pi * (day.day_of_year - 15) / 365)
        means = {"calm": 1.2 * winter, "planned": 0.2 * (day.weekday() < 5), "momentary": 0.15}
        means["storm"] = rng.lognormal(2.5, 0.6) if rng.random() < 0.009 * winter else 0
        for kind, mean in means.items():
            incidents += [incident(rng, grid, day, kind) for _ in range(rng.poisson(mean))]
    incidents.sort(key=lambda rows: rows[0]["start"])
    return pd.DataFrame(
        {"id": f"D{number:04}", **row} for number, rows in enumerate(incidents, 1) for row in rows
    )


def served(grid):
    rows = [
        (year, item.region, item.feeder, customers, round(customers * KVA_A_CUSTOMER))
        for year in range(2018, 2026)
        for item in grid.itertuples()
        for customers in [customers_of(item.size, year)]
    ]
    return pd.DataFrame(rows, columns=["year", "region", "feeder", "customers", "kva"])


def main():
    rng = np.random.default_rng(1366)
    grid = feeders(rng)
    DATA.mkdir(exist_ok=True)
    for name, table in {"interruptions": outages(rng, grid), "served": served(grid)}.items():
        table.to_csv(DATA / f"synthetic-{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
