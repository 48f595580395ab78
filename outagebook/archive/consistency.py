"""Expectations of the archive as a whole: breaks, gaps, copied years and uneven files."""

import calendar
import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive import frames, hashing
from outagebook.archive.cells.text import counts_by_label
from outagebook.archive.events import SUSTAINED
from outagebook.archive.findings import Finding
from outagebook.archive.options import FIELDS
from outagebook.archive.period import records_by_month
from outagebook.archive.records import Understanding
from outagebook.wording import count, some

_BREAK_RATIO = 2.0
_BREAK_Z = 3.3  # chance passes it about once in a thousand years of data
_GAP_RECORDS = 12  # so many are expected in a run of empty months before it is called a gap
_YEAR_BITS = np.uint64(12)


def year_spans(years: Iterable[int]) -> str:
    runs = [[y for _, y in run] for _, run in groupby(enumerate(years), lambda p: p[1] - p[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def reporting_breaks(events: pd.DataFrame, coverage: Coverage) -> list[Finding]:
    """Whole years with twice or half the failures of the years before, beyond chance."""
    years = events["year"][(events["status"] == SUSTAINED) & events["in_period"]]
    counts = np.bincount(years.to_numpy(np.intp), minlength=coverage.last.year + 1)
    whole = [
        year
        for year in range(coverage.first.year, coverage.last.year + 1)
        if coverage.first <= dt.date(year, 1, 1) and dt.date(year, 12, 31) <= coverage.last
        if year not in coverage.missing_years
    ]
    findings = []
    for index, year in enumerate(whole[1:], 1):
        before = counts[whole[max(index - 3, 0) : index]]
        now, usual = counts[year], np.median(before)
        # The square root of a Poisson count has a variance of a quarter.
        z = 2 * (np.sqrt(now) - np.sqrt(usual)) / np.sqrt(1 + 1 / len(before))
        jumps = now >= _BREAK_RATIO * usual and now >= 1.75 * before[-1]
        collapses = now <= usual / _BREAK_RATIO and now <= before[-1] / 1.75
        if abs(z) > _BREAK_Z and (jumps or collapses):
            text = (
                f"The count of failures {'jumps' if jumps else 'collapses'} in {year}: {now:,} "
                f"against about {usual:,.0f} a year before it. If the rules of reporting changed, "
                "trends and models across that year mislead; `model.first_year` cuts it off."
            )
            findings.append(Finding("reporting_break", text))
    return findings


def coverage_gaps(events: pd.DataFrame, coverage: Coverage) -> list[Finding]:
    findings = []
    if coverage.missing_years:
        text = (
            f"The archive does not cover {year_spans(coverage.missing_years)}: shown as missing, "
            "not as 0. A year that truly had no outage goes in `period.covered_years`."
        )
        findings.append(Finding("coverage_gap", text))
    months = records_by_month(events, coverage)
    months = months[~(months.index // 12).isin(coverage.missing_years)]
    # A month that has any record has at least one, however rare they are: hence the 1.
    usual = months.where(months > 0).groupby(months.index // 12).transform("mean") - 1
    empty = months.index[months == 0]
    for _, run in groupby(enumerate(empty), lambda pair: pair[1] - pair[0]):
        gap = [month for _, month in run]
        expected = usual[gap].sum()
        if expected >= _GAP_RECORDS:
            first, last = (
                f"{calendar.month_name[m % 12 + 1]} {m // 12}" for m in (gap[0], gap[-1])
            )
            text = (
                f"There is no record {f'from {first} to {last}' if gap[1:] else f'in {first}'}, "
                f"where about {expected:,.0f} would be usual. If an export is missing, that "
                "year's rate is too low."
            )
            findings.append(Finding("coverage_gap", text))
    return findings


def carry_over_years(events: pd.DataFrame, coverage: Coverage) -> list[Finding]:
    """Early years that hold only outages which were still on when the archive really begins."""
    counts = np.bincount(events["year"].to_numpy(np.intp))
    year = int(np.argmax(counts >= 0.1 * np.median(counts[counts > 0.05 * counts.max()])))
    early = events[events["year"] < year]
    carried = early["open"] | (early["end"] >= pd.Timestamp(year, 1, 1, tz="UTC"))
    if coverage.first.year >= year or early.empty:
        return []
    what = (
        f"only carry-overs: {count(len(early), 'outage')} that had not ended when {year} began"
        if carried.mean() >= 0.8
        else f"only {count(len(early), 'record')}, which may be stray or mistyped"
    )
    text = (
        f"The years before {year} hold {what}. Their rates are too low; "
        f"set `period: {{first: {year}-01-01}}`."
    )
    return [Finding("carry_overs", text)]


def copied_years(events: pd.DataFrame) -> list[Finding]:
    """Years whose records are mostly another year's but for the year in the date."""
    year = events["year"].to_numpy(np.int64)
    starts = np.arange(year.min(), year.max() + 1)
    new_year_s = (starts - 1970).astype("M8[Y]").astype("M8[s]").view(np.int64)
    leap = np.array([calendar.isleap(int(y)) for y in starts])
    year -= starts[0]
    into_year_s = events["start_local"].to_numpy().view(np.int64) - new_year_s[year]
    into_year_s -= (leap[year] & (into_year_s >= 60 * 86_400)) * 86_400
    # A start at midnight is mostly a date alone, and dates alone agree by chance.
    timed = into_year_s % 86_400 > 0
    key = (
        into_year_s * (len(events["asset"].cat.categories) + 1)
        + events["asset"].cat.codes.to_numpy()
    )
    key = key.view(np.uint64) + hashing.hash_values(events["duration_h"])
    ordered = np.sort(((key << _YEAR_BITS) | year.view(np.uint64))[timed])
    twins = np.flatnonzero((ordered[1:] ^ ordered[:-1]) >> _YEAR_BITS == 0)
    earlier, later = ((ordered[at] & np.uint64(4095)).astype(int) for at in (twins, twins + 1))
    pairs = pd.DataFrame({"a": earlier, "b": later})[earlier != later].value_counts().sort_index()
    sizes = np.bincount(year)
    return [
        Finding(
            "copied_year",
            f"{shared:,} of the {sizes[b]:,} records of {starts[b]} repeat those of {starts[a]} to "
            "the minute but for the year. One year's file may be a copy of the other's.",
        )
        for (a, b), shared in pairs.items()
        if shared >= 5 and shared >= 0.8 * sizes[b]
    ]


def uneven_files(events: pd.DataFrame, set_aside: pd.DataFrame) -> list[Finding]:
    """Files that add nothing, because they repeat another or are mostly invalid."""
    kept = counts_by_label(events["file"])
    findings = []
    for (file, kind), lines in set_aside.groupby(["file", "kind"]):
        if kind == frames.REPEAT and len(lines) >= 5 and not kept.get(file):
            text = (
                f"Every record of {file} stands in another file too ({lines['detail'].iloc[0]}). "
                "If it should hold another year, the wrong file was exported."
            )
            findings.append(Finding("copied_year", text))
        if kind == frames.INVALID and len(lines) > kept.get(file, 0):
            reason = lines["reason"].mode().iloc[0]
            text = f"Most records of {file} are invalid ({len(lines):,}; mostly: {reason})."
            findings.append(Finding("uneven_files", text))
    return findings


def uneven_columns(source: str, tables: Sequence[Understanding]) -> list[Finding]:
    """Columns that some of a source's tables have and others lack."""
    length = {"end": "end or duration", "duration_h": "end or duration"}
    having = [{length.get(FIELDS.get(k, k), FIELDS.get(k, k)) for k in t.columns} for t in tables]
    findings = []
    for column in sorted(set().union(*having)):
        lacking = [
            f"{table.file} ({table.sheet})" if table.sheet else table.file
            for table, columns in zip(tables, having, strict=True)
            if column not in columns
        ]
        if lacking:
            text = (
                f"Source {source}: no column for {column} was found in {some(lacking, 3)}, though "
                "other files have one. If it is spelt otherwise there, add that under `columns`."
            )
            findings.append(Finding("uneven_files", text))
    return findings


def archive_findings(
    events: pd.DataFrame, set_aside: pd.DataFrame, coverage: Coverage
) -> list[Finding]:
    early = carry_over_years(events, coverage)
    # Years of carry-overs would show again as gaps and as a jump.
    later = [] if early else reporting_breaks(events, coverage) + coverage_gaps(events, coverage)
    return early + later + copied_years(events) + uneven_files(events, set_aside)
