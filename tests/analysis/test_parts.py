"""The interface for an archive in parts, called as it was in release 743aa9a."""

import pickle
from dataclasses import dataclass

import pandas as pd
import pytest
from synthetic_failures import random_archive, whole_years

from outagebook.analysis.counts import FailureSums, daily_sums
from outagebook.analysis.parts import OnePart, Part
from outagebook.analysis.sums import Sums
from outagebook.analysis.tables.fits import fit_tables, fits_of_parts
from outagebook.analysis.tables.frequency import frequency_of_parts, frequency_tables
from outagebook.analysis.tables.homogeneity import homogeneity_of_parts, homogeneity_tables

PERIOD = whole_years(2010, 2019)
EVENTS, LINES = random_archive(0, n=300)
PLANNED = random_archive(1, n=50)[0]


@dataclass
class StoredInPieces:
    """A user's `Parts`: it reads only the columns that are asked for, and stores each result."""

    rows: pd.DataFrame
    coverage: object

    @property
    def columns(self):
        return list(self.rows)

    def each(self, work, *columns, also=(), carry=False):
        read = {"start_local", "in_period", "duration_h", "open", *columns, *also}
        rows = self.rows[[name for name in self.rows if name in read]]
        pieces = [rows[:20], rows[20:20], rows[20:]]
        found = [work(Part.whole(piece, self.coverage), *columns) for piece in pieces]
        assert all(isinstance(sums, Sums) for summed in found for sums in summed.values())
        return pickle.loads(pickle.dumps(found))


each_kind = pytest.mark.parametrize("kind", [OnePart, StoredInPieces])


def assert_same(found, expected):
    assert found
    for name, table in found.items():
        pd.testing.assert_frame_equal(table, expected[name], check_exact=True)


@each_kind
@pytest.mark.parametrize(("group_by", "planned"), [("voltage_kv", PLANNED), (None, PLANNED[:0])])
def test_frequency_of_parts_gives_the_tables_of_the_whole(kind, group_by, planned):
    found = frequency_of_parts(
        FailureSums.of(kind(EVENTS, PERIOD), group_by),
        kind(EVENTS, PERIOD),
        daily_sums(kind(planned, PERIOD), group_by),
        LINES,
        group_by=group_by,
        published=None,
    )
    assert_same(found, frequency_tables(EVENTS, LINES, PERIOD, group_by=group_by, planned=planned))


@each_kind
def test_homogeneity_of_parts_gives_the_tables_of_the_whole(kind):
    options = {"group_by": "voltage_kv", "factors": ["cause", "era"], "alpha": 0.1, "eras": [2013]}
    found = homogeneity_of_parts(kind(EVENTS, PERIOD), LINES, **options)
    assert_same(found, homogeneity_tables(EVENTS, LINES, PERIOD, **options))


@each_kind
def test_fits_of_parts_gives_the_tables_of_the_whole(kind):
    options = {"group_by": None, "alpha": 0.1, "seed": 1, "spread": map, "sustained_minutes": 1.0}
    found = fits_of_parts(kind(EVENTS, PERIOD), kind(PLANNED, PERIOD), LINES, **options)
    assert_same(found, fit_tables(EVENTS, PERIOD, register=LINES, parts=PLANNED, **options))


def test_daily_sums_count_each_groups_outages_by_day():
    sums = daily_sums(StoredInPieces(EVENTS, PERIOD), "cause")
    days = (EVENTS["start_local"] - pd.Timestamp("1970-01-01")).dt.days
    keys = zip(sums.values("group"), sums.values("day"), strict=True)
    assert dict(zip(keys, sums["n"], strict=True)) == dict(EVENTS.groupby(["cause", days]).size())
