"""Long files are read through Arrow. The expected cells are those of Python's csv module."""

import csv
import io

import numpy as np
import pytest

from outagebook.errors import InputError
from outagebook.reading.formats import delimited

ODD_ROWS = [["Outages"], [], ["Total; all", "7"], ["a", "b", "c", "d", 'five "5"'], ["two\nlines"]]


def long_text(seed, line_end="\r\n"):
    rng = np.random.default_rng(seed)
    rows = [[f"E{n}", "2023-01-02 03:04", "Wind; then ice", "x" * 60] for n in range(3000)]
    for at in [0, 0, len(rows) + 2, *rng.integers(len(rows), size=6)]:
        rows.insert(at, ODD_ROWS[rng.integers(len(ODD_ROWS))])
    csv.writer(text := io.StringIO(), delimiter=";", lineterminator=line_end).writerows(rows)
    return text.getvalue(), rows


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("seed", range(5))
def test_rows_of_other_widths_keep_their_places(monkeypatch, seed, line_end):
    monkeypatch.delattr(delimited, "_read_with_csv_module")
    text, rows = long_text(seed, line_end)
    sheet = delimited.read_delimited(text.encode(), "long.csv", "UTF-8")
    found = zip(*(column.to_pylist() for column in sheet.columns), strict=True)
    width = max(map(len, rows))
    assert [*map(list, found)] == [row + [""] * (width - len(row)) for row in rows]


def test_a_long_file_that_is_cut_in_a_row_is_refused():
    text = "Outages\n" + "".join(f"E{n};2023-01-02 03:04;Wind;{'x' * 60}\n" for n in range(4000))
    with pytest.raises(InputError, match="row 4002: the file ends in the middle"):
        delimited.read_delimited(f"{text}E4000;2023-01".encode(), "long.csv", "UTF-8")
