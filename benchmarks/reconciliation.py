"""How often the reconciliation finds a planted misreading, and proposes one for a typing slip.

    python benchmarks/reconciliation.py [--cases N] [--seed N]

The archives are synthetic.
Exits with 1 if under 90% are found, or over 10% of slips are explained.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from misread_archives import (
    VALUES,
    Truth,
    as_reported,
    proposed,
    reconciled,
    synthetic_log,
    trials_of,
    write_inputs,
)

OUTAGES_A_YEAR = (150, 400, 1000, 2500)
# What the user knows: the years, and the figures of each.
KNOWN = [
    ([2022], ["failures"]),
    ([2022], ["saifi"]),
    ([2022], ["saifi", "saidi_min"]),
    ([2022], ["failures", "saifi", "saidi_min"]),
    ([2022], ["failures", "saifi", "saidi_min", "length_km"]),
    ([2021, 2022], ["failures"]),
    ([2021, 2022], ["failures", "saifi", "saidi_min"]),
]


def one_of(rng, items):
    return items[rng.integers(len(items))]


def misreadings(rng):
    """One of each kind: its change of the truth, and texts that its setting must hold."""
    value = one_of(rng, VALUES[column := one_of(rng, [*VALUES])])
    minutes, month = one_of(rng, [0, 3, 5, 10, 15]), one_of(rng, [4, 7, 10])
    limit, takes_limit = one_of(rng, [(1, False), (3, False), (3, True), (5, True)])
    key = "at_least_min" if takes_limit else "longer_than_min"
    return {
        "a value": ({"left_out": ((column, value),)}, [f'"{column}": ["{value}"]']),
        "joined rows": ({"joined": True}, ['"incidents": {"by": "asset"}']),
        "threshold": ({"sustained_min": minutes}, [f'"sustained_minutes": {minutes}']),
        "index limit": ({"limit": (limit, takes_limit)}, [f'"{key}": {limit}']),
        "planned in indices": ({"with_planned": True}, ['"planned": true']),
        "major days": ({"major_days": one_of(rng, [1, 2, 3])}, ['"days"']),
        "first month": ({"first_month": month}, [f'"first_month": {month}']),
        "time zone": ({"offset_h": one_of(rng, [-8, -5, 3, 10])}, ['"timezone"']),
        "unit": one_of(
            rng,
            [
                ({"duration_factor": 1 / 60}, ['"*": "seconds"']),
                ({"saidi_factor": 1 / 60}, ['"saidi_h"']),
                ({"length_factor": 1.609344}, ['"length_unit": "mi"']),
            ],
        ),
    }


def planted_case(rng, log):
    """A misreading, or two, each of which changes a figure that the user knows."""
    kinds = [*misreadings(rng), "a value", "a value", "a pair"]
    kind = one_of(rng, kinds)
    for _ in range(30):
        found, (years, names) = misreadings(rng), one_of(rng, KNOWN)
        other = one_of(rng, ["joined rows", "threshold", "index limit", "planned in indices"])
        parts = [found["a value"], found[other]] if kind == "a pair" else [found[kind]]
        changes = [change for change, _ in parts]
        truths = [Truth(**changes[0] | changes[-1]), Truth(), *(Truth(**c) for c in changes[:-1])]
        truths += [Truth(**changes[-1])] if changes[1:] else []
        known, *others = (as_reported(truth.figures(log, years), names) for truth in truths)
        if known not in others:
            return kind, known, [text for _, texts in parts for text in texts]
    return planted_case(rng, log)


def mistyped_case(rng, log):
    """The right figures, but for one slip in one of them."""
    years, names = one_of(rng, KNOWN)
    known = as_reported(Truth().figures(log, years), names)
    year, name = one_of(rng, years), one_of(rng, names)
    right, kind = (
        known[year][name],
        one_of(rng, ["a digit", "a digit", "two swapped", "2% to 30% off"]),
    )
    while float(known[year][name]) == float(right):
        typed, at = list(right), one_of(rng, [n for n, c in enumerate(right) if c != "."])
        after = at + 1 + (right[at + 1 : at + 2] == ".")
        if kind == "two swapped" and after < len(right) and len(set(right) - {"."}) > 1:
            typed[at], typed[after] = typed[after], typed[at]
        elif kind == "2% to 30% off":
            value = float(right) * (1 + one_of(rng, [-1, 1]) * rng.uniform(0.02, 0.3))
            typed = list(f"{value:.{len(right.partition('.')[2])}f}")
        elif kind == "a digit" or len(set(right) - {"."}) == 1:
            typed[at] = str(rng.integers(10))
        known[year][name] = "".join(typed)
    return kind, known, []


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=100, help="planted, and as many mistyped")
    parser.add_argument("--seed", type=int, default=0)
    options, rows = parser.parse_args(), []
    for number, per_year in enumerate(OUTAGES_A_YEAR):
        rng = np.random.default_rng([options.seed, number])
        with tempfile.TemporaryDirectory() as folder:
            write_inputs(root := Path(folder).resolve(), log := synthetic_log(rng, per_year))
            trials = trials_of(root)
            for make in [planted_case, mistyped_case] * (options.cases // len(OUTAGES_A_YEAR)):
                kind, known, texts = make(rng, log)
                result = reconciled(trials, known)
                settings = [*map(json.dumps, proposed(result))]
                is_found = any(all(text in setting for text in texts) for setting in settings)
                figures = "one" if sum(map(len, known.values())) == 1 else "several"
                rows.append((make is planted_case, kind, figures, is_found))
                if is_found != (make is planted_case):
                    print(f"{per_year} a year, {kind} {texts}, {known}: {result.text}", flush=True)
    table = pd.DataFrame(rows, columns=["is_planted", "kind", "figures", "proposed"])
    for is_planted, cases in table.groupby("is_planted"):
        print("\nPlanted misreadings, found:" if is_planted else "\nSlips, with a proposal:")
        groups = [("all", cases), *cases.groupby("figures"), *cases.groupby("kind")]
        for name, group in groups:
            print(f"  {name}: {group['proposed'].sum()} of {len(group)}")
    shares = table.groupby("is_planted")["proposed"].mean()
    return int(shares[True] < 0.9 or shares[False] > 0.1)


if __name__ == "__main__":
    sys.exit(main())
