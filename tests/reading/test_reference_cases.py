"""The reference cases on cells, against the results that their description gives."""

import pytest
from inferred_cells import inferred


@pytest.mark.parametrize(
    ("case", "records", "hours", "customers"),
    [
        ("figures/customers-in-percent/outages.csv", 12, 24, None),
        ("figures/customers-two-row-header/outages.csv", 24, None, 2400),
        ("figures/two-row-header-start-twice/o.xlsx", 4, 8, None),
        ("figures/dot-thousands-in-tab-file/outages.txt", 12, 136.25, 6600),
        ("figures/dates-yy-mm-dd/outages.csv", 12, 24, 1200),
        ("figures/dates-arabic-digits/o.csv", 12, 24, 2520),
        ("figures/date-blank-means-ditto/o.csv", 5, 8, None),
        ("figures/total-row-with-time/outages.csv", 12, 24, 1200),
        ("figures/merged-amount-html/o.html", 3, None, 600),
        ("figures/range-9-17/outages.csv", 12, 64, None),
        ("figures/cet-header/o.csv", 3, 5, None),
        ("rows/date-in-three-columns.csv", 24, None, None),
        ("rows/duration-in-nanoseconds.csv", 20, None, None),
        ("rows/alarm-on-then-off.csv", None, None, None),
    ],
)
def test_a_case_is_read_with_no_question(reference_data, case, records, hours, customers):
    found = inferred(reference_data.parent / "cases" / case)
    assert not found.asked
    assert {start[:4] for start in found.starts} == {"2023"}
    assert min(found.hours) > 0
    assert records in {None, len(found.hours)}
    assert hours is None or sum(found.hours) == pytest.approx(hours, abs=1e-3)
    assert customers == (sum(found["customers"]) if "customers" in found.reading.records else None)


def test_the_swapped_dates_are_of_january_to_march_after_a_yes(reference_data):
    found = inferred(reference_data.parent / "cases/figures/all-dates-swapped/outages.xlsx")
    assert {start[:7] for start in found.after().starts} == {"2023-01", "2023-02", "2023-03"}
