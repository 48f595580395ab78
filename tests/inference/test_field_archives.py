"""Public archives whose rows are not one failure each, with no edit and no answer.

The expected figures come with the reference data; they were computed with plain pandas.
"""

import shutil

import pytest
from inferred_archives import look


@pytest.mark.slowest
@pytest.mark.parametrize(
    ("file", "year", "failures", "median_h"),
    [
        ("bc-hydro-2024.csv.gz", 2024, 24_002, 2.91),
        ("acre-2024-01.csv", 2024, 5_255, 4.18),
        ("ercot-2021-02.csv", 2021, 987, None),
        ("bolivia-unavailable-plant.csv", None, 576, 4.82),
        ("bpa-customers-1999.csv", 1999, 432, None),
    ],
)
def test_the_count_of_failures(tmp_path, reference_data, file, year, failures, median_h):
    shutil.copy(reference_data / "field" / file, tmp_path)
    found = look(tmp_path, {})
    counted = found.failures if year is None else found.failures.query("year == @year")
    assert len(counted) == failures
    assert not any(question.is_material for question in found.questions)
    assert year is None or found.archive.coverage.first.year == year
    assert median_h is None or counted["duration_h"].median() == pytest.approx(median_h, abs=0.005)
