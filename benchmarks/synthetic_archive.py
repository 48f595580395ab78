"""A large synthetic archive: a CSV file a year, and a register."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

YEARS = range(2005, 2025)
_LINES = 5_000
_VOLTAGES_KV = np.array([10, 35, 110, 220, 500])
_CAUSES = pa.array(["Lightning", "Wind", "Ice", "Tree", "Fire", "Bird", "Theft", "Wear", "Unknown"])
_NAMES = pa.array([f"L-{number:04}" for number in range(_LINES)])


def _write(columns: dict, path: Path) -> None:
    with path.open("wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns), file, options)


def write_outages(path: Path, first: str, days: int, records: int) -> None:
    """Outages over `days` from the date `first`, with day-first times to the second."""
    start = np.datetime64(first, "s")
    rng = np.random.default_rng(start.astype(int))
    starts = start + np.sort(rng.integers(days * 86_400, size=records))
    ends = starts + 60 + rng.lognormal(8.0, 0.8, records).astype(int)
    line = rng.integers(_LINES, size=records)
    numbers = pa.array(np.arange(records)).cast(pa.string())
    columns = {
        "id": pc.binary_join_element_wise(first[:4], numbers, "-"),
        "asset": _NAMES.take(line),
        "voltage_kv": _VOLTAGES_KV[line % len(_VOLTAGES_KV)],
        "start": pc.strftime(starts, "%d.%m.%Y %H:%M:%S"),
        "end": pc.strftime(ends, "%d.%m.%Y %H:%M:%S"),
        "cause": _CAUSES.take(rng.integers(len(_CAUSES), size=records)),
    }
    _write(columns, path)


def write_archive(folder: Path, records: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    lengths_km = np.random.default_rng(0).uniform(2, 200, _LINES).round(1)
    voltages = np.resize(_VOLTAGES_KV, _LINES)
    _write({"asset": _NAMES, "voltage_kv": voltages, "length_km": lengths_km}, folder / "lines.csv")
    for year in YEARS:
        write_outages(folder / f"outages_{year}.csv", f"{year}-01-01", 365, records // len(YEARS))
