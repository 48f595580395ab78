"""Tracing one figure to its formula, its exposure and the rows behind it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import first_day, months_of
from outagebook.analysis.groups import group_condition
from outagebook.archive.corrections import corrections_by_record
from outagebook.archive.excluded_rows import LAYOUT
from outagebook.archive.status import LOAD_SHEDDING, MOMENTARY, PLANNED, counted
from outagebook.errors import InputError, did_you_mean
from outagebook.reading.dataframes import concat_frames, text_table
from outagebook.store.database import Database, sql_names
from outagebook.versions.published import PublishedVersion
from outagebook.versions.queries import as_text, limit_to, open_tables
from outagebook.versions.selection import Selection, select_outages

_RECORD = ["source", "file", "sheet", "row", "id", "asset", "start_local", "duration_h", "cause"]
_READ = [*_RECORD, "open", "forgotten", "flags", "incident", "parts", "status", "in_period"]
LEFT_OUT = ["source", "file", "sheet", "row", "id", "reason", "detail", "asset", "cause"]


@dataclass(frozen=True)
class Explanation:
    """`records` has a line for each failure, and `parts` the rows of those that have several."""

    title: str
    formula: list[str]
    exposure: pd.DataFrame
    records: pd.DataFrame
    left_out: pd.DataFrame
    parts: pd.DataFrame


def rate_formula(row: pd.Series) -> list[str]:
    failures, exposure = int(row["failures"]), row["exposure"]
    if not exposure:
        return [f"There is no rate: the register gives these {failures} failures no exposure."]
    if pd.isna(row["rate"]):
        return [f"There is no rate for these {failures} failures. {row['note']}"]
    formula = [
        f"rate = failures / exposure = {failures} / {exposure:.6g} = {row['rate']:.6g} "
        f"per {row['unit']}"
    ]
    if "clustering" in row:  # a version of release 0.1 has only the Poisson limits
        phi, df = row["clustering"], 2 * failures / row["clustering"]
        formula += [
            f"phi = {phi:.6g}: the variance of the count over its mean, from the scatter of the "
            "group's weeks and years",
            f"95% interval = phi x chi2(0.025; {df:.6g}) / (2 x {exposure:.6g}) to "
            f"phi x chi2(0.975; {df + 2:.6g}) / (2 x {exposure:.6g}) = "
            f"{row['clustered_low']:.6g} to {row['clustered_high']:.6g}",
        ]
    formula.append(
        f"Poisson limits, if failures were independent = chi2(0.025; {2 * failures}) / "
        f"(2 x {exposure:.6g}) to chi2(0.975; {2 * failures + 2}) / (2 x {exposure:.6g}) = "
        f"{row['rate_low']:.6g} to {row['rate_high']:.6g}"
    )
    return formula if row["complete"] else [*formula, "The period covers only part of this year."]


def fit_formula(row: pd.Series) -> list[str]:
    formula = []
    if pd.notna(row["mu_ln"]):
        is_rejected = pd.notna(row["lognormal_holds"]) and not row["lognormal_holds"]
        formula += [
            f"mu = {row['mu_ln']:.6g}, sigma = {row['sigma_ln']:.6g}",
            f"the distribution's median = exp(mu) = {row['median_h']:.6g} h; "
            f"its mean = exp(mu + sigma^2 / 2) = {row['mean_h']:.6g} h"
            + (" (the distribution is rejected, so quote neither)" if is_rejected else ""),
        ]
    if pd.notna(row.get("truncated_mu_ln")) and row["cut_h"]:
        formula.append(
            f"with each term divided by 1 - F({row['cut_h']:.6g} h), as shorter outages are "
            f"momentary: mu = {row['truncated_mu_ln']:.6g}, sigma = {row['truncated_sigma_ln']:.6g}"
        )
    if pd.notna(row["empirical_mean_h"]):
        formula.append(
            "the records' mean = the area under their Kaplan-Meier curve = "
            f"{row['empirical_mean_h']:.6g} h"
        )
    if pd.notna(row.get("recommended_low_h")):
        formula.append(
            "this is the mean to use; its 95% interval, by a bootstrap over weeks (days, if few) = "
            f"{row['recommended_low_h']:.6g} to {row['recommended_high_h']:.6g} h"
        )
    if pd.notna(row["empirical_median_h"]):
        formula.append(f"the records' median = {row['empirical_median_h']:.6g} h")
    return formula


def _rows_of_group(version: PublishedVersion, table: str, group: str) -> pd.DataFrame:
    rows = version.table(table)
    groups = rows["group"].unique().tolist()
    if group not in groups:
        hint = did_you_mean(group, groups) or f" The groups are: {', '.join(groups[:20])}."
        raise InputError(f"{version.name} has no group '{group}'.{hint}")
    return rows[rows["group"] == group]


def _not_failures(version: PublishedVersion, records: pd.DataFrame) -> pd.DataFrame:
    minutes = version.manifest["settings"]["sustained_minutes"]
    others = records[~counted(records)]
    reasons = {PLANNED: "planned", MOMENTARY: "momentary", LOAD_SHEDDING: "load shedding"}
    is_of_status = [others["status"] == status for status in reasons]
    reason = np.select(is_of_status, list(reasons.values()), "outside the period")
    detail = np.where(others["status"] == MOMENTARY, f"shorter than {minutes:g} min", "")
    return text_table(others.assign(reason=reason, detail=detail), LEFT_OUT)


def _month_bounds(version: PublishedVersion, months: Sequence[int]) -> pd.DataFrame:
    """When each month begins and ends by each source's clock, in seconds since 1970."""

    def begins(month: int, zone: str) -> float:
        return dt.datetime.combine(first_day(month), dt.time(), ZoneInfo(zone)).timestamp()

    bounds = [
        (source["name"], begins(month, source["timezone"]), begins(month + 1, source["timezone"]))
        for source in version.manifest["settings"]["sources"]
        for month in months
        if dt.MINYEAR < month // 12 < dt.MAXYEAR
    ]
    frame = pd.DataFrame(bounds, columns=["source", "begins", "ends"])
    return frame.astype({"source": "str", "begins": float, "ends": float})


@contextmanager
def _left_out(
    version: PublishedVersion, group: str, months: Sequence[int] | None
) -> Iterator[Database]:
    """A database in which the table `left_out` has the rows that `set_aside_rows` gives."""
    conditions, parameters = ["kind <> $layout"], {"layout": LAYOUT}
    with open_tables(
        set_aside=version.set_aside_path, incidents=version.incidents_path
    ) as database:
        if months is not None:
            database.add_frame("months", _month_bounds(version, months))
            conditions.append(
                """(start = '' OR EXISTS (
                    FROM months WHERE months.source = set_aside.source
                    AND epoch(try_cast(start AS TIMESTAMP)) BETWEEN begins AND ends - 1
                ))"""
            )
        for column, value in group_condition(version.group_by, group).items():
            parameters["value"] = value
            conditions.append(
                f"""asset NOT IN (
                    SELECT asset::VARCHAR FROM incidents WHERE asset IS NOT NULL
                    GROUP BY asset HAVING count(*) FILTER ({as_text(column)} = $value) = 0
                )"""
            )
        database.execute(
            f"CREATE TABLE left_out AS SELECT {sql_names(LEFT_OUT)}, _row FROM set_aside "
            f"WHERE {' AND '.join(conditions)}",
            **parameters,
        )
        yield database


def months_of_year(version: PublishedVersion, year: int | None) -> range | None:
    return None if year is None else months_of(year, version.coverage.first_month)


def count_set_aside(version: PublishedVersion, group: str, months: Sequence[int] | None) -> int:
    with _left_out(version, group, months) as database:
        return database.value("SELECT count(*) FROM left_out")


def set_aside_rows(
    version: PublishedVersion, group: str, months: Sequence[int] | None, page: slice | None = None
) -> pd.DataFrame:
    """Rows that never became records, less those known to be of other months or another group."""
    with _left_out(version, group, months) as database:
        rows = database.frame(f"FROM left_out ORDER BY _row {limit_to(page)}")
    return text_table(rows, LEFT_OUT)


def corrections_of(version: PublishedVersion, records: pd.DataFrame) -> np.ndarray | None:
    """For each record, the corrections made to it, as text. None if the version has none."""
    if (corrections := version.table("corrections")).empty:
        return None
    lines = corrections_by_record(corrections, records)
    notes = lines["field"] + ": " + lines["reason"] + " (" + lines["author"] + ")"
    return notes.groupby(lines["position"]).agg("; ".join).reindex(range(len(records))).to_numpy()


def _listed(version: PublishedVersion, records: pd.DataFrame) -> pd.DataFrame:
    correction = corrections_of(version, records)
    joined = [name for name in ("incident", "parts") if version.joins_records and name in records]
    return records[[*_RECORD, "open", "flags", *joined]].assign(correction=correction)


def _parts(version: PublishedVersion, failures: pd.DataFrame) -> pd.DataFrame:
    return _listed(version, version.joined_records(failures))


def annual_row(version: PublishedVersion, group: str, year: int) -> pd.Series:
    """A group's figures of one year."""
    rows = _rows_of_group(version, "annual", group)
    if year not in set(rows["year"]):
        raise InputError(
            f"{version.name} has no rate for {group} in {year}: the archive does not cover it. "
            f"Its years run from {rows['year'].min()} to {rows['year'].max()}."
        )
    return rows[rows["year"] == year].iloc[0]


def rate_basis(version: PublishedVersion, group: str, year: int) -> tuple[list[str], pd.DataFrame]:
    """A rate's formula, and each asset's exposure."""
    row = annual_row(version, group, year)
    if row["origin"] == "published":
        files = [
            f["name"]
            for f in version.manifest["inputs"]["files"]
            if f["part"] == "published" and f["owner"].isdecimal()
        ]
        return [f"rate = {row['rate']:.6g}, as published in {', '.join(files)}"], pd.DataFrame()
    by_asset = version.exposure(group, year).rename(f"exposure ({row['unit']})").reset_index()
    return rate_formula(row), by_asset[by_asset.iloc[:, 1] > 0]


def explain_rate(version: PublishedVersion, group: str, year: int) -> Explanation:
    """Trace a group's failure rate in a reporting year."""
    formula, exposure = rate_basis(version, group, year)
    records = select_outages(version, Selection(group, year), _READ)
    set_aside = set_aside_rows(version, group, months_of_year(version, year))
    left_out = concat_frames([_not_failures(version, records), set_aside])
    records = _listed(version, records[counted(records)])
    title = f"{version.name}: the failure rate of {group} in {year}"
    return Explanation(title, formula, exposure, records, left_out, _parts(version, records))


def explain_fit(version: PublishedVersion, group: str) -> Explanation:
    """Trace the lognormal fit of a group's durations."""
    row = _rows_of_group(version, "fits", group).iloc[0]
    records = select_outages(version, Selection(group), _READ)
    failures = records[counted(records)]
    fitted = failures["open"] | (failures["duration_h"] > 0)
    unfitted = failures[~fitted].assign(reason="counted but not fitted", detail="no known length")
    formula = [
        "mu and sigma maximise the sum of ln f(t) over closed outages and of ln(1 - F(t)) over "
        "open ones, where ln t is normal and t is in hours",
        f"n = {row['n']}, of which {row['censored']} still open and censored at the end of "
        f"{version.coverage.last}",
    ]
    formula += fit_formula(row)
    left_out = [text_table(unfitted, LEFT_OUT), _not_failures(version, records)]
    return Explanation(
        f"{version.name}: the lognormal fit of {group}",
        formula + ([row["note"]] if row["note"] else []),
        pd.DataFrame(),
        _listed(version, failures[fitted]),
        concat_frames([*left_out, set_aside_rows(version, group, None)]),
        _parts(version, failures[fitted]),
    )
