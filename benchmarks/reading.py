"""Times the reader on the commonest inputs: workbooks, and CSV with titles and a total."""

import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from synthetic_archive import write_outages

from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import read_file


def _best_s(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began)
    return min(times_s)


def _reading_s(path: Path, records: int) -> float:
    def read() -> None:
        assert len(read_file(path, path.name, ReadOptions(), "grid", None).records) == records

    return _best_s(read)


def time_titled_csv(folder: Path, records: int) -> tuple[float, float]:
    """Return the seconds to read a CSV file with title rows and a total, and one without."""
    write_outages(plain := folder / "plain.csv", "2020-01-01", 365, records)
    titled = folder / "titled.csv"
    titled.write_text(f"Outages of the grid\nSynthetic\n\n{plain.read_text()}Total,{records}\n")
    return _reading_s(titled, records), _reading_s(plain, records)


def time_workbook(folder: Path, records: int) -> tuple[float, float]:
    """Return the seconds that outagebook, and pandas with calamine, take to read a workbook."""
    write_outages(plain := folder / "plain.csv", "2020-01-01", 365, records)
    table = pd.read_csv(plain, parse_dates=["start", "end"], date_format="%d.%m.%Y %H:%M:%S")
    table.to_excel(xlsx := folder / "book.xlsx", index=False, engine="xlsxwriter")
    return _reading_s(xlsx, records), _best_s(lambda: pd.read_excel(xlsx, engine="calamine"))
