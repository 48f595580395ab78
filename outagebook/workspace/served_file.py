"""The table of customers served, from the settings or from the snapshot's file."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from outagebook.analysis.calendar import year_of
from outagebook.archive import vocabulary
from outagebook.archive.record_fields import read_labels
from outagebook.archive.row_choices import same_value
from outagebook.errors import InputError
from outagebook.indices.served import COUNTS, counts_of_setting
from outagebook.reading.cells.month_cells import months_of_cells
from outagebook.reading.cells.numbers import parse_numbers
from outagebook.reading.cells.text import fold
from outagebook.reading.header_words import FILLER, Vocabulary
from outagebook.reading.headers import words_of
from outagebook.reading.options import FileOptions
from outagebook.reading.places import place_texts
from outagebook.reading.small_tables import Listing, as_it_shows, read_listings, refuse
from outagebook.wording import some
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Listed
from outagebook.workspace.snapshot import SERVED, read_snapshot

_EVERYONE = {"all", "total", "system", "company", "всего", "итого"}
_KEYS = ["group", "asset", "year", "month"]


def load_counts(
    workspace: Workspace,
    given: float | Mapping[int, float] | Listed | None,
    by: str | None,
    first_month: int,
) -> pd.DataFrame | None:
    if not isinstance(given, Listed):
        return None if given is None else counts_of_setting(given)
    files = read_snapshot(workspace, "published").files
    paths = {file.name: file.path(workspace) for file in files if file.owner == SERVED}
    return read_counts(paths, given, by, first_month)


def served_vocabulary(by: str | None) -> Vocabulary:
    known = dict(vocabulary.SERVED)
    if by:
        usual = vocabulary.OUTAGES.get(fold(by), ())
        own = " ".join(word for word in words_of(by) if word not in FILLER)
        known = {"group": (re.escape(own), *usual, *known.pop("group")), **known}
    return known


def _listings(path: Path, shown: str, options: FileOptions, by: str | None) -> list[Listing]:
    """The groups' column is named by `group` or by `by` under `columns`, or is headed like it."""
    columns = dict(options.columns)
    if by and by in columns:
        columns["group"] = columns.pop(by)
    named = options.model_copy(update={"columns": columns})
    return as_it_shows(read_listings(path, shown, served_vocabulary(by), ["customers"], named))[0]


def _numbers(listing: Listing, name: str, options: FileOptions) -> tuple[np.ndarray, list[str]]:
    table = listing.table
    if not table.has(name):
        return np.full(table.body.height, np.nan), []
    with table.explaining(name):
        notation = table.notation(options.decimal, whole=name == "customers")
        values, bad = parse_numbers(table.cells(name), notation)
    return values, listing.problems(name, bad | (values < 0), "Write a number of zero or more.")


def _dates(listing: Listing) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Each row's year and month; NaN where the table has no such column, or the cell is empty."""
    table, problems = listing.table, []
    year = month = np.full(table.body.height, np.nan)
    if table.has("year"):
        year, month, bad = months_of_cells(listing.text("year"))
        problems += listing.problems("year", bad | np.isnan(year), "Write a year.")
    if table.has("month"):
        own_year, month, bad = months_of_cells(listing.text("month"))
        year = np.where(np.isnan(own_year), year, own_year)
        mend = "Write it like 2024-03, or as 1 to 12 beside a column `year`."
        problems += listing.problems("month", bad | np.isnan(year), mend)
    return year, month, problems


def _names(listing: Listing, field: str, by: str | None) -> list[str]:
    if not listing.table.has(field):
        return [""] * listing.table.body.height
    names = pd.Series(read_labels(listing.table.cells(field), (field == "group" and by) or field))
    return ["" if fold(name) in _EVERYONE else name for name in names.astype("str").fillna("")]


def _table(listing: Listing, options: FileOptions, by: str | None) -> pd.DataFrame:
    year, month, problems = _dates(listing)
    customers, bad_customers = _numbers(listing, "customers", options)
    kva, bad_kva = _numbers(listing, "kva", options)
    refuse([*problems, *bad_customers, *bad_kva])
    group, asset = (_names(listing, field, by) for field in ("group", "asset"))
    columns = [group, group if by == "asset" else asset, year, month, customers, kva]
    table = pd.DataFrame(dict(zip(COUNTS, columns, strict=True)))
    return table.assign(place=place_texts(listing.places()))[listing.keep]


def read_counts(
    files: Mapping[str, Path], options: FileOptions, by: str | None, first_month: int = 1
) -> pd.DataFrame:
    """A row for each count, with its `place`. One date in every year stands for its whole year."""
    listings = [own for shown, path in files.items() for own in _listings(path, shown, options, by)]
    counts = pd.concat([_table(listing, options, by) for listing in listings], ignore_index=True)
    if counts["customers"].isna().all():
        raise InputError(f"{some(files)} has no count of customers. Give one in each row.")
    if counts["month"].nunique(dropna=False) == 1 and counts["year"].nunique() > 1:
        numbers = counts["year"] * 12 + counts["month"].fillna(first_month) - 1
        counts = counts.assign(year=year_of(numbers, first_month), month=np.nan)
    for name in ("group", "asset"):  # in one spelling
        counts[name] = counts.groupby(counts[name].map(same_value))[name].transform("first")
    counts = counts[counts["customers"].notna()].drop_duplicates([*_KEYS, "customers"])
    first = counts.groupby(_KEYS, dropna=False)["place"].transform("first")
    refuse(
        [
            f"{place}: another count for the same group and date stands in {earlier}. Keep one, or "
            "name the column that tells them apart: `columns: {group: <its header>}`, or `month`."
            for place, earlier in zip(counts["place"], first, strict=True)
            if place != earlier
        ]
    )
    return counts.reset_index(drop=True)
