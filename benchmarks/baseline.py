"""The hand-written alternative: python benchmarks/baseline.py FOLDER

The core figures with pandas and SciPy, and no checks, versions or report.
"""

import itertools
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

TIME_FORMAT = "%d.%m.%Y %H:%M:%S"
ORDER = 3


def load(folder: Path) -> pd.DataFrame:
    tables = [pd.read_csv(path) for path in sorted(folder.glob("outages_*.csv"))]
    records = pd.concat(tables, ignore_index=True).drop_duplicates(subset="id")
    del tables
    start, end = (pd.to_datetime(records.pop(n), format=TIME_FORMAT) for n in ("start", "end"))
    return records.assign(year=start.dt.year, hours=(end - start) / pd.Timedelta(hours=1))


def radii(rates: np.ndarray) -> list[float]:
    """The spectral radius of A_k for each year that has one."""
    states = np.array([rates[k : k + ORDER] for k in range(len(rates) - ORDER + 1)]).T
    models = (
        states[:, 1:k] @ np.linalg.pinv(states[:, : k - 1])
        for k in range(ORDER + 2, states.shape[1] + 1)
    )
    return [max(abs(np.linalg.eigvals(model))) for model in models]


def main(folder: Path) -> None:
    records = load(folder)
    exposure = pd.read_csv(folder / "lines.csv").groupby("voltage_kv")["length_km"].sum() / 100
    logs = [(cause, np.log(rows)) for cause, rows in records.groupby("cause")["hours"]]
    for (a, of_a), (b, of_b) in itertools.combinations(logs, 2):
        print("t", a, b, stats.ttest_ind(of_a, of_b).statistic, sep="\t")
    for voltage, rows in records.groupby("voltage_kv"):
        sigma, _, median = stats.lognorm.fit(rows["hours"], floc=0)
        distance = stats.kstest(rows["hours"], "lognorm", (sigma, 0, median)).statistic
        rates = rows["year"].value_counts().sort_index().to_numpy() / exposure[voltage]
        print("group", voltage, median, sigma, distance, radii(rates)[-1], sep="\t")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
