"""Checks of the archive's years: breaks, gaps, strays and copies."""

import calendar
from itertools import pairwise

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import year_of
from outagebook.analysis.coverage import Coverage
from outagebook.analysis.labels import chunks
from outagebook.archive.in_parts import InParts
from outagebook.archive.outlines import begun_before, by_day, records_by
from outagebook.archive.period import (
    LENGTH,
    first_full_year,
    records_by_month,
    still_on,
    with_period,
)
from outagebook.archive.status import counted, month_numbers
from outagebook.checks.checked_archive import Settled
from outagebook.findings import Finding, Subject, Value
from outagebook.reading import hashing
from outagebook.reading.places import PLACE, place_texts
from outagebook.wording import consecutive_runs

_BREAK_RATIO = 2.0
_BREAK_Z = 3.3  # chance passes it about once in a thousand years of data
_GAP_RECORDS = 12  # so many are expected in a run of empty months before it is called a gap
_EDGE_RECORDS = 4
_YEAR_BITS, _YEAR_MASK = np.uint64(12), np.uint64(4095)


def reporting_breaks(days: pd.DataFrame, coverage: Coverage) -> list[Finding]:
    """Whole years with twice or half the failures of the years before, beyond chance."""
    failed = days[counted(with_period(days, coverage))]
    counts = records_by(failed, failed["year"], coverage.last.year + 1)
    covered = coverage.years()
    whole = covered.year[covered.covered == 1].tolist()
    findings = []
    for index, year in enumerate(whole[1:], 1):
        before = counts[whole[max(index - 3, 0) : index]]
        now, usual = counts[year], np.median(before)
        # The square root of a Poisson count has a variance of a quarter.
        z = 2 * (np.sqrt(now) - np.sqrt(usual)) / np.sqrt(1 + 1 / len(before))
        jumps = now >= _BREAK_RATIO * usual and now >= 1.75 * before[-1]
        collapses = now <= usual / _BREAK_RATIO and now <= before[-1] / 1.75
        if abs(z) > _BREAK_Z and (jumps or collapses):
            code = "reporting_break.jump" if jumps else "reporting_break.collapse"
            numbers = {"failures": int(now), "usual": float(usual)}
            findings.append(Finding(code, numbers, Subject(years=[year])))
    return findings


def coverage_gaps(days: pd.DataFrame, coverage: Coverage) -> list[Finding]:
    findings = []
    if coverage.missing_years:
        findings.append(Finding("coverage_gap.years", {}, Subject(years=coverage.missing_years)))
    months = records_by_month(days, coverage)
    months = months[~year_of(months.index, coverage.first_month).isin(coverage.missing_years)]
    by_year = months.where(months > 0).groupby(year_of(months.index, coverage.first_month))
    # A month that has any record has at least one, however rare they are: hence the 1.
    usual = by_year.transform("mean") - 1
    empty = months.index[months == 0]
    for gap in consecutive_runs(empty):
        expected, enough = usual[gap].sum(), _GAP_RECORDS
        if gap[0] == months.index[0] or gap[-1] == months.index[-1]:
            # A period that reaches past the records, as when an export is late, is likelier.
            expected, enough = max(expected, months.mean() * len(gap)), _EDGE_RECORDS
        if expected >= enough:
            code = "coverage_gap.months" if gap[1:] else "coverage_gap.month"
            numbers = {"first": int(gap[0]), "last": int(gap[-1]), "usual": float(expected)}
            years = sorted({year_of(int(month), coverage.first_month) for month in gap})
            findings.append(Finding(code, numbers, Subject(years=years)))
    return findings


def _early(records: InParts, day: pd.Timestamp, forgotten: np.ndarray) -> pd.DataFrame:
    """The records from before the day. Those at the positions `forgotten` are not open."""
    early = begun_before(records, day, [*PLACE, *LENGTH])
    return early.assign(open=early["open"] & ~early.index.isin(forgotten))


def carry_over_years(records: InParts, coverage: Coverage, forgotten: np.ndarray) -> list[Finding]:
    """Early years that hold only outages which were still on when the archive really begins."""
    year = first_full_year(records.each(by_day))
    if coverage.first_year >= year:
        return []
    new_year = pd.Timestamp(year, coverage.first_month, 1)
    if (early := _early(records, new_year, forgotten)).empty:
        return []
    carried = still_on(early, new_year)
    code = "carry_overs.open" if carried.mean() >= 0.8 else "carry_overs.early"
    numbers = {"year": year, "records": len(early), "places": place_texts(early[:3]).tolist()}
    numbers["first"] = str(new_year.date())
    return [Finding(code, numbers, Subject(years=[*range(coverage.first_year, year)]))]


def carried_over(records: InParts, coverage: Coverage, forgotten: np.ndarray) -> list[Finding]:
    """The records before the period, if they are those that the default period passes over."""
    first = coverage.first
    early = _early(records, pd.Timestamp(first), forgotten)
    if early.empty or still_on(early, pd.Timestamp(first.replace(day=1))).mean() < 0.8:
        return []
    whole_years = (first.month, first.day) == (coverage.first_month, 1)
    span: dict[str, Value] = (
        {"span": "years", "first": first.year}
        if whole_years
        else {"span": "days", "first": str(first)}
    )
    return [Finding("carry_overs.left_out", {**span, "records": len(early)})]


def late_strays(records: InParts, coverage: Coverage) -> list[Finding]:
    """A few records years after all the others, as a mistyped year gives."""
    counts = records_by(days := records.each(by_day), days["year"])
    years = np.flatnonzero(counts)
    for before, after in pairwise(years):
        late = int(counts[after:].sum())
        if after - before > 2 and late <= min(3, len(records) / 3) and after <= coverage.last_year:
            places = place_texts(records.rows(len(records) - late, len(records), PLACE)).tolist()
            numbers = {"last_year": coverage.last_year, "year": int(before), "records": late}
            subject = Subject(years=years[years >= after].tolist())
            return [Finding("carry_overs.late", {**numbers, "places": places}, subject)]
    return []


def likenesses(records: pd.DataFrame) -> pd.DataFrame:
    """For each record a `key` of its asset, its length and its start within the calendar year,
    with that year in the lowest bits."""
    year = month_numbers(records["start_local"]) // 12
    years = np.arange(year.min(), year.max() + 1)
    new_year_s = (years - 1970).astype("M8[Y]").astype("M8[s]").view(np.int64)[year - years[0]]
    leap = np.array([calendar.isleap(int(y)) for y in years])[year - years[0]]
    into_year_s = records["start_local"].array.asi8 - new_year_s
    into_year_s -= (leap & (into_year_s >= 60 * 86_400)) * 86_400
    key = into_year_s.view(np.uint64) + hashing.hash_values(records["duration_h"])
    key += hashing.hash_values(records["asset"], exact=True)
    # A start at midnight is mostly a date alone, and dates alone agree by chance.
    timed = into_year_s % 86_400 > 0
    return pd.DataFrame({"key": (key << _YEAR_BITS | year.astype(np.uint64))[timed]}, copy=False)


def copied_years(records: InParts) -> list[Finding]:
    """Years whose records are mostly another year's but for the year in the date."""
    ordered = np.sort(records.each(likenesses)["key"].to_numpy())
    before, after = ordered[:-1], ordered[1:]
    alike = np.zeros(len(before), bool)
    for rows in chunks(len(before)):
        alike[rows] = before[rows] ^ after[rows] <= _YEAR_MASK
    twins = np.flatnonzero(alike)
    earlier, later = ((ordered[at] & _YEAR_MASK).astype(int) for at in (twins, twins + 1))
    pairs = pd.DataFrame({"a": earlier, "b": later})[earlier != later].value_counts().sort_index()
    days = records.each(by_day)
    sizes = records_by(days, month_numbers(days["start_local"]) // 12)
    return [
        Finding(
            "copied_year.year",
            {"shared": int(shared), "records": int(sizes[b])},
            Subject(years=[int(a), int(b)]),
        )
        for (a, b), shared in pairs.items()
        if shared >= 5 and shared >= 0.8 * sizes[b]
    ]


def year_findings(settled: Settled) -> list[Finding]:
    records, coverage, forgotten = settled.records, settled.coverage, settled.forgotten_records
    assert coverage and settled.asked_for
    early, later = carry_over_years(records, coverage, forgotten), []
    if not early:  # years of carry-overs would show again as gaps and as a jump
        later = reporting_breaks(settled.incidents.each(by_day), coverage)
        later += coverage_gaps(records.each(by_day), settled.asked_for)
    edges = late_strays(records, coverage) + early + carried_over(records, coverage, forgotten)
    return edges + later + copied_years(records)
