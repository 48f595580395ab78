"""The tables on synthetic archives with holes, and on registers with awkward columns."""

from datetime import date

import numpy as np
import pytest
from synthetic_failures import random_archive, whole_years

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.tables.fits import fit_tables
from outagebook.analysis.tables.frequency import frequency_tables
from outagebook.analysis.tables.regression import regression_table

# March and July are missing.
HOLED = Coverage(date(2019, 1, 1), date(2019, 12, 31), (), (12 * 2019 + 2, 12 * 2019 + 6))


def test_weeks_hold_the_covered_days_and_no_others():
    def days(windows):
        spans = zip(windows.start_s, windows.end_s, strict=True)
        return np.concatenate([np.arange(start, end, 86_400) for start, end in spans]).tolist()

    assert days(HOLED.weeks()) == days(HOLED.months()) and len(days(HOLED.weeks())) == 365 - 62


def test_missing_months_lose_no_failure_and_make_no_storm():
    events, lines = random_archive(1, n=5000, first=2019, last=2019)
    covered = events[~events["start_local"].dt.month.isin([3, 7])]
    tables = frequency_tables(covered, lines, HOLED)
    assert tables["equipment"]["failures"][0] == len(covered)
    assert tables["trend"]["clustering"][0] < 1.5  # 1 for independent failures, but for chance
    assert fit_tables(covered, HOLED)["fits"]["n"][0] == covered["duration_h"].count()
    assert regression_table(events, lines, HOLED, ["length_km"])["failures"][0] == len(covered)


def test_a_flag_that_parts_the_failures_from_the_rest_leaves_the_other_terms_their_fit():
    events, lines = random_archive(0)
    lines["overhead"] = ["1"] * 8 + ["0"] * 4
    events, period = events[events["asset"].isin(lines["asset"][:8])], whole_years(2010, 2019)
    both = regression_table(events, lines, period, ["overhead", "length_km"])
    alone = regression_table(events, lines[:8], period, ["length_km"])
    assert both["rate_ratio"].tolist() == pytest.approx([0, alone["rate_ratio"][0]])


def test_a_word_among_numbers_is_named_and_an_age_without_dates_gets_one_note():
    events, lines = random_archive(0)
    lines["height_m"] = ["unknown", *map(str, range(20, 31))]
    rows = regression_table(events, lines, whole_years(2010, 2019), ["age_years", "height_m"])
    assert rows["note_code"][0] == "regression.no_values"
    assert "not numbers: unknown" in rows["note"][1]


def test_without_failures_or_a_column_of_causes_there_is_no_cause():
    events = random_archive(0)[0][["start_local", "in_period", "duration_h", "open"]]
    tables = frequency_tables(events.assign(in_period=False), None, whole_years(2010, 2019))
    assert tables["causes"].empty and tables["cause_classes"].empty
