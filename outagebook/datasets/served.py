"""Loading the table of customers served, from the settings or from the snapshot's file."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import year_of
from outagebook.archive.row_filters import same_value
from outagebook.datasets.archive import RECORDS_FILE, archive_folder
from outagebook.errors import InputError
from outagebook.indices.served import COUNTS, counts_of_setting
from outagebook.indices.served_sheets import Grouping, served_rows
from outagebook.reading.cells.months import parse_months, spans_two_years
from outagebook.reading.cells.text import fold
from outagebook.reading.headers import header_key
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import raise_problems
from outagebook.store.database import Database, sql_name
from outagebook.store.tables import parquet_columns
from outagebook.wording import some
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import TableSource
from outagebook.workspace.snapshot import SERVED, read_snapshot

_KEYS = ["group", "asset", "year", "month"]
# Countries differ in whether such a year is named by its beginning or by its end.
_FISCAL = re.compile(r"fiscal|financial|regulatory|\bfy|\bend")


class CountTwice(InputError):
    """Two rows are of one group and date, as far as their columns are known."""


def group_values(folder: Path, by: str | None) -> list[str]:
    """The values that the checked records in a folder have in the column `indices.by`."""
    for column in parquet_columns(folder / RECORDS_FILE) if by else []:
        if header_key(column) == header_key(by or ""):
            with Database() as database:
                database.add_parquet("stored", folder / RECORDS_FILE)
                found = database.frame(f"SELECT DISTINCT {sql_name(column)} FROM stored ORDER BY 1")
            return [*map(str, found[column].dropna())]
    return []


def load_counts(
    workspace: Workspace,
    given: float | Mapping[int, float] | TableSource | None,
    by: str | None,
    first_month: int,
) -> pd.DataFrame | None:
    if not isinstance(given, TableSource):
        return None if given is None else counts_of_setting(given)
    files = read_snapshot(workspace, "published").files
    paths = {file.name: file.path(workspace) for file in files if file.owner == SERVED}
    grouping = Grouping(by, group_values(archive_folder(workspace), by))
    return read_counts(paths, given, grouping, first_month)


def _stop_at(rows: pd.DataFrame, bad: np.ndarray | pd.Series, field: str, remedy: str) -> None:
    """Raises for the first bad row only, as one change of a header or a setting fixes them all."""
    for place, text in rows.loc[bad, ["place", field]].to_numpy()[:1]:
        raise InputError(f"{place}: the {field} is '{text}'. {remedy}")


def _runs_over_new_year(year: np.ndarray, month: np.ndarray) -> bool:
    """Whether January follows December under one year's name, in a file that runs forward."""
    dates = pd.DataFrame({"year": year, "month": month}).dropna().drop_duplicates()
    steps = dates.groupby("year")["month"].diff().dropna()
    return bool((steps == -11).any() and steps.isin([1, -11]).all())


def _dated(rows: pd.DataFrame, first_month: int) -> pd.DataFrame:
    """With dates as numbers: a calendar year and month, or a reporting year, or neither."""
    year, year_month, bad_year = parse_months(rows["year"].tolist())
    month_year, month, bad_month = parse_months(rows["month"].tolist())
    is_bare = (month > 0) & np.isnan(month_year)
    undated = rows["is_dated"].to_numpy() & np.isnan(year) & np.isnan(month_year)
    bad = rows[bad_year | bad_month | undated]
    raise_problems(
        [
            f"{row.place}: cannot use the date '{f'{row.month} {row.year}'.strip()}'. Write it "
            "like 2024, 2024/25 or 2024-03, or as a month beside a column `year`."
            for row in bad.itertuples()
        ]
    )
    by_year = np.isnan(month_year) & np.isnan(year_month) & (year > 0)
    spans = by_year & rows["year"].map(spans_two_years).to_numpy(bool)
    if first_month == 1:
        _stop_at(rows, spans, "year", "Set `first_month` to the month in which it begins.")
        _stop_at(
            rows,
            np.isnan(month) & rows["month"].map(spans_two_years).to_numpy(bool),
            "month",
            "Set `first_month` to the month in which that year begins.",
        )
    else:
        is_fiscal = (rows["year_header"] + " " + rows["year"]).map(fold).str.contains(_FISCAL)
        remedy = "It may begin or end then: write it like 2024/25."
        _stop_at(rows, by_year & ~spans & is_fiscal, "year", remedy)
    remedy = "It may count from January or from the year's beginning: write its name, or 2024-03."
    _stop_at(rows, spans & is_bare & rows["month"].str.isdecimal(), "month", remedy)
    if _runs_over_new_year(year[is_bare], month[is_bare]):
        spans = is_bare
        if first_month == 1:
            remedy = (
                "Its months run on after December: set `first_month`, or write them like 2024-03."
            )
            _stop_at(rows, spans, "year", remedy)
    year = np.where(np.isnan(month_year), year + (spans & (month < first_month)), month_year)
    month = np.where(np.isnan(month), year_month, month)
    # One date in every year stands for its whole year, and so does a date in the column of years.
    is_yearly = len(np.unique(month)) == 1 and (len(np.unique(year)) > 1 or (year_month > 0).all())
    if is_yearly and (month > 0).all():
        year, month = year_of(year * 12 + month - 1, first_month), month * np.nan
    return rows.assign(year=year, month=month)


def _with_named_total(counts: pd.DataFrame, grouping: Grouping) -> pd.DataFrame:
    """A group that no record has, and that is the sum of the others, is the whole system."""
    sums = counts[counts["group"] != ""].groupby("group")["customers"].sum()
    name = str(sums.idxmax()) if len(sums) > 2 else ""
    if not name or 2 * sums[name] != sums.sum() or grouping.found_in([name]):
        return counts
    if not grouping.by:
        remedy = (
            "It is the sum of the others. If it is their total, write Total; else set `indices.by`."
        )
        _stop_at(counts, counts["group"] == name, "group", remedy)
    return counts.replace({"group": {name: ""}})


def read_counts(
    files: Mapping[str, Path], options: FileOptions, grouping: Grouping, first_month: int = 1
) -> pd.DataFrame:
    """A row for each count, with its `place`; `customers` is NaN where the cell is empty."""
    rows = [
        sheet
        for name, path in files.items()
        for sheet in served_rows(path, name, options, grouping)
    ]
    counts = pd.concat(rows, ignore_index=True)
    if counts["customers"].isna().all():
        raise InputError(f"{some(files)} has no count of customers. Give one in each row.")
    is_named = (counts["group"] != "") | (counts["asset"] != "")
    counts = _dated(counts[counts["customers"].notna() | is_named], first_month)
    for name in ("group", "asset"):  # in one spelling
        counts[name] = counts.groupby(counts[name].map(same_value))[name].transform("first")
    counts = _with_named_total(counts.drop_duplicates([*_KEYS, "customers", "others"]), grouping)
    stated = counts[counts["customers"].notna()]
    first = stated.groupby(_KEYS, dropna=False)["place"].transform("first")
    for place in stated["place"][stated["place"] != first].index[:1]:
        raise CountTwice(
            f"{stated['place'][place]}: another count for the same group and date stands in "
            f"{first[place]}. Keep one, add them up, or name the column that tells them apart "
            "under `customers_served`: `columns: {group: <its header>}`, or `year` or `month`."
        )
    return counts[[*COUNTS, "place"]].reset_index(drop=True)
