"""Tracing one figure to its formula, its exposure and the rows behind it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import months_of
from outagebook.analysis.groups import ALL
from outagebook.archive.set_aside import LAYOUT
from outagebook.archive.status import MOMENTARY, PLANNED, counted
from outagebook.errors import InputError, did_you_mean
from outagebook.reading.columns import stack, text_table
from outagebook.store.tables import read_parquet
from outagebook.versions.formulas import fit_formula, rate_formula
from outagebook.versions.published import PublishedVersion
from outagebook.versions.selection import Selection

_RECORD = ["source", "file", "sheet", "row", "id", "asset", "start_local", "duration_h", "cause"]
_LEFT_OUT = ["source", "file", "sheet", "row", "id", "reason", "detail"]


@dataclass(frozen=True)
class Explanation:
    title: str
    formula: list[str]
    exposure: pd.DataFrame
    records: (
        pd.DataFrame
    )  # a line for each failure; `parts` are the rows of those that have several
    left_out: pd.DataFrame
    parts: pd.DataFrame


def _row(edition: PublishedVersion, table: str, group: str) -> pd.DataFrame:
    rows = edition.table(table)
    groups = rows["group"].unique().tolist()
    if group not in groups:
        hint = did_you_mean(group, groups) or f" The groups are: {', '.join(groups[:20])}."
        raise InputError(f"{edition.name} has no group '{group}'.{hint}")
    return rows[rows["group"] == group]


def _not_failures(edition: PublishedVersion, records: pd.DataFrame) -> pd.DataFrame:
    minutes = edition.manifest["settings"]["sustained_minutes"]
    others = records[~counted(records)]
    planned, momentary = (others["status"] == status for status in (PLANNED, MOMENTARY))
    reason = np.select([planned, momentary], [PLANNED, MOMENTARY], "outside the period")
    detail = np.where(momentary, f"shorter than {minutes:g} min", "")
    return text_table(others.assign(reason=reason, detail=detail), _LEFT_OUT)


def set_aside_of(edition: PublishedVersion, group: str, year: int | None) -> pd.DataFrame:
    months = None if year is None else months_of(year, edition.coverage.first_month)
    return set_aside_rows(edition, group, months)


def set_aside_rows(
    edition: PublishedVersion, group: str, months: Sequence[int] | None
) -> pd.DataFrame:
    """Rows that never became records, less those known to be of other months or another group."""
    aside = edition.table("set_aside")
    aside = aside[aside["kind"] != LAYOUT]
    if months is not None:
        start = pd.to_datetime(aside["start"].replace("", None), utc=True, format="ISO8601")
        elsewhere = pd.Series(False, aside.index)
        for source in edition.manifest["settings"]["sources"]:
            local = start.dt.tz_convert(source["timezone"]).dt
            is_other = start.notna() & ~(local.year * 12 + local.month - 1).isin(months)
            elsewhere |= (aside["source"] == source["name"]) & is_other
        aside = aside[~elsewhere]
    if group != ALL and len(aside):
        assets = read_parquet(edition.incidents_path, ["asset", edition.group_by or ""])
        others = set(assets["asset"].dropna().unique())
        others -= set(edition.in_group(assets, group)["asset"].dropna().unique())
        aside = aside[~aside["asset"].isin(others)]
    return text_table(aside, _LEFT_OUT)


def corrections_of(edition: PublishedVersion, records: pd.DataFrame) -> np.ndarray | None:
    corrections = edition.table("corrections")
    notes = corrections["field"] + ": " + corrections["reason"] + " (" + corrections["author"] + ")"
    by_record = notes.groupby([corrections["source"], corrections["id"]]).agg("; ".join)
    keys = pd.MultiIndex.from_arrays([records["source"].astype("str"), records["id"]])
    return by_record.reindex(keys).to_numpy() if len(by_record) else None


def _listed(edition: PublishedVersion, records: pd.DataFrame) -> pd.DataFrame:
    correction = corrections_of(edition, records)
    joined = [name for name in ("incident", "parts") if edition.joins_records and name in records]
    return records[[*_RECORD, "open", "flags", *joined]].assign(correction=correction)


def _parts(edition: PublishedVersion, failures: pd.DataFrame) -> pd.DataFrame:
    return _listed(edition, edition.parts_of(failures))


def rate_basis(edition: PublishedVersion, group: str, year: int) -> tuple[list[str], pd.DataFrame]:
    """A rate's formula, and each asset's exposure."""
    rows = _row(edition, "annual", group)
    if year not in set(rows["year"]):
        raise InputError(
            f"{edition.name} has no rate for {group} in {year}: the archive does not cover it. "
            f"Its years run from {rows['year'].min()} to {rows['year'].max()}."
        )
    row = rows[rows["year"] == year].iloc[0]
    if row["origin"] == "published":
        files = [
            f["name"]
            for f in edition.manifest["inputs"]["files"]
            if f["part"] == "published" and f["owner"].isdecimal()
        ]
        return [f"rate = {row['rate']:.6g}, as published in {', '.join(files)}"], pd.DataFrame()
    by_asset = edition.exposure(group, year).rename(f"exposure ({row['unit']})").reset_index()
    return rate_formula(row), by_asset[by_asset.iloc[:, 1] > 0]


def explain_rate(edition: PublishedVersion, group: str, year: int) -> Explanation:
    formula, exposure = rate_basis(edition, group, year)
    records = edition.select(Selection(group, year))
    left_out = stack([_not_failures(edition, records), set_aside_of(edition, group, year)])
    records = _listed(edition, records[counted(records)])
    title = f"{edition.name}: the failure rate of {group} in {year}"
    return Explanation(title, formula, exposure, records, left_out, _parts(edition, records))


def explain_fit(edition: PublishedVersion, group: str) -> Explanation:
    row = _row(edition, "fits", group).iloc[0]
    records = edition.in_group(edition.incidents, group)
    failures = records[counted(records)]
    fitted = failures["open"] | (failures["duration_h"] > 0)
    unfitted = failures[~fitted].assign(reason="counted but not fitted", detail="no known length")
    formula = [
        "mu and sigma maximise the sum of ln f(t) over closed outages and of ln(1 - F(t)) over "
        "open ones, where ln t is normal and t is in hours",
        f"n = {row['n']}, of which {row['censored']} still open and censored at the end of "
        f"{edition.coverage.last}",
    ]
    formula += fit_formula(row)
    left_out = [text_table(unfitted, _LEFT_OUT), _not_failures(edition, records)]
    return Explanation(
        f"{edition.name}: the lognormal fit of {group}",
        formula + ([row["note"]] if row["note"] else []),
        pd.DataFrame(),
        _listed(edition, failures[fitted]),
        stack([*left_out, set_aside_of(edition, group, None)]),
        _parts(edition, failures[fitted]),
    )
