"""Expectations of the archive as a whole: breaks, gaps, copied years and uneven files."""

import calendar
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.archive import frames, hashing
from outagebook.archive.cells.text import counts_by_label
from outagebook.archive.events import counted, like_a_neighbour
from outagebook.archive.findings import Finding
from outagebook.archive.frames import Flag
from outagebook.archive.options import FIELDS
from outagebook.archive.period import records_by_month
from outagebook.archive.records import Understanding
from outagebook.wording import MONTHS, consecutive_runs, count, place, some, year_spans

_BREAK_RATIO = 2.0
_BREAK_Z = 3.3  # chance passes it about once in a thousand years of data
_GAP_RECORDS = 12  # so many are expected in a run of empty months before it is called a gap
_EDGE_RECORDS = 4
_YEAR_BITS = np.uint64(12)


def reporting_breaks(events: pd.DataFrame, coverage: Coverage) -> list[Finding]:
    """Whole years with twice or half the failures of the years before, beyond chance."""
    years = events["year"][counted(events)]
    counts = np.bincount(years.to_numpy(np.intp), minlength=coverage.last.year + 1)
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
    for gap in consecutive_runs(empty):
        expected, enough = usual[gap].sum(), _GAP_RECORDS
        if gap[0] == months.index[0] or gap[-1] == months.index[-1]:
            # A period that reaches past the records, as when an export is late, is likelier.
            expected, enough = max(expected, months.mean() * len(gap)), _EDGE_RECORDS
        if expected >= enough:
            first, last = (f"{MONTHS[m % 12]} {m // 12}" for m in (gap[0], gap[-1]))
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
        else (
            f"only {count(len(early), 'record')}, which may be mistyped "
            f"({'; '.join(frames.place_texts(early[:3]))})"
        )
    )
    text = (
        f"The years before {year} hold {what}. Their rates are too low; "
        f"set `period: {{first: '{year}-01-01'}}`."
    )
    return [Finding("carry_overs", text)]


def late_strays(events: pd.DataFrame, coverage: Coverage) -> list[Finding]:
    """A few records years after all the others, as a mistyped year gives. Needs time order."""
    counts = np.bincount(events["year"].to_numpy(np.intp))
    years = np.flatnonzero(counts)
    for before, after in pairwise(years):
        late = int(counts[after:].sum())
        if after - before > 2 and late <= min(3, len(events) / 3) and after <= coverage.last.year:
            text = (
                f"The period runs to {coverage.last.year} for only {count(late, 'record')}, after "
                f"none since {before}: {'; '.join(frames.place_texts(events[-late:]))}. If a year "
                "is mistyped, correct it; else set `period.last`."
            )
            return [Finding("carry_overs", text)]
    return []


def likely_repeats(events: pd.DataFrame) -> list[Finding]:
    """One asset and start in two files, with no id to show them as one. Needs time order."""
    tied = events.loc[
        like_a_neighbour(events["start_local"].to_numpy()),
        [*frames.PLACE, "asset", "start", "flags"],
    ]
    tied = tied[tied["asset"].notna()].assign(made=(tied["flags"] & int(Flag.MADE_ID)) > 0)
    by_outage = tied.groupby(["asset", "start"], observed=True)
    files = by_outage["file"].transform("nunique") + by_outage["source"].transform("nunique")
    twins = tied[(files > 2) & by_outage["made"].transform("any")]
    if twins.empty:
        return []
    text = (
        f"{len(twins):,} records share their asset and start with one in another file, such as "
        f"{' and '.join(frames.place_texts(twins[:2]))}. Each counts; if they tell of one outage, "
        "remove the older export or drop them by a correction."
    )
    return [Finding("conflicts", text)]


def planned_headings(set_aside: pd.DataFrame) -> list[Finding]:
    layout = set_aside[set_aside["kind"] == frames.LAYOUT]
    headings = layout[
        layout["detail"].str.contains("^a [a-z ]+: (?:planned|scheduled|планов)", case=False)
    ]
    return [
        Finding(
            "uneven_files",
            f"A heading speaks of planned outages ({where}), but only a column marks one as "
            "planned. If the rows under it have none, they count as failures.",
        )
        for where in frames.place_texts(headings[:1])
    ]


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
            place(table.file, table.sheet)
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
    doubled = copied_years(events) + likely_repeats(events)
    files = uneven_files(events, set_aside) + planned_headings(set_aside)
    return late_strays(events, coverage) + early + later + doubled + files
