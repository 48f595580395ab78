"""Each published figure that moved, and each verdict that flipped."""

import filecmp
from collections.abc import Callable, Iterator
from typing import TypeGuard

import numpy as np
import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.findings import Value
from outagebook.report.comparison import FigureMove, Verdict
from outagebook.store.tables import plain_value
from outagebook.versions.published import KEYS, PublishedVersion

# A last digit that differs between two processors is no change of a figure.
_TOLERANCE = 1e-9
_LONG = 1000  # rows
_VERDICTS = {
    ("fits", "lognormal_holds"): ("The lognormal law for {group}", "accepted", "rejected"),
    ("trend", "verdict"): ("The trend for {group}",),
    ("outlook", "verdict"): ("Against its forecast, {year} for {group}",),
    ("homogeneity", "homogeneous"): (
        "The duration of {a} against {b} in {group}",
        "alike",
        "different",
    ),
    ("homogeneity_rates", "homogeneous"): (
        "The rate of {a} against {b} in {group}",
        "alike",
        "different",
    ),
    ("common_sigma", "common"): ("A common sigma of {quantity}", "accepted", "rejected"),
    ("trend", "overdispersed"): (
        "The scatter between years for {group}",
        "beyond chance",
        "within chance",
    ),
}
_AFTER_IS = {"cannot be told from steady": "not to be told from steady"}
COLUMNS = ["table", "key", "column", "old", "new"]
# Gives a table as it would be with the new data under the old settings.
Midway = Callable[[str], pd.DataFrame | None]


def _differs(old: pd.Series, new: pd.Series) -> np.ndarray:
    if all(pd.api.types.is_float_dtype(column) for column in (old, new)):
        return ~np.isclose(old, new, rtol=_TOLERANCE, atol=1e-15, equal_nan=True)
    return ((old.astype(object) != new.astype(object)) & (old.notna() | new.notna())).to_numpy()


def _keyed(table: pd.DataFrame, name: str) -> pd.DataFrame:
    keys = list(KEYS[name])
    table = table.drop_duplicates(keys).drop(columns=["note", "note_code"], errors="ignore")
    named = table[keys]
    if "month" in keys:  # a year's row has none, and NaN would not equal itself
        named = named.assign(month=named["month"].astype("Int64").to_numpy(object, na_value=None))
    index = pd.Index(list(named.itertuples(False, None)), object, tupleize_cols=False)
    return table.set_index(index).drop(columns=keys)


def _unlike_rows(name: str, old: PublishedVersion, new: PublishedVersion) -> list[pd.DataFrame]:
    """Each version's table, less the rows that the other has too: of a long one, nearly all."""
    tables = [edition.table(name).drop_duplicates(list(KEYS[name])) for edition in (old, new)]
    if len(tables[0]) < _LONG or not tables[0].dtypes.equals(tables[1].dtypes):
        return tables
    is_unlike = ~pd.concat(tables).duplicated(keep=False).to_numpy()
    return [tables[0][is_unlike[: len(tables[0])]], tables[1][is_unlike[len(tables[0]) :]]]


def _moved(name: str, old: PublishedVersion, new: PublishedVersion) -> Iterator[pd.DataFrame]:
    paths = [edition.path(f"{name}.csv") for edition in (old, new)]
    if all(path.exists() for path in paths) and filecmp.cmp(paths[0], paths[1], shallow=False):
        return
    before, after = (_keyed(table, name) for table in _unlike_rows(name, old, new))
    rows = after.index.append(before.index[~before.index.isin(after.index)])
    columns = list(dict.fromkeys([*after, *before]))
    before, after = (table.reindex(index=rows, columns=columns) for table in (before, after))
    for column in columns:
        if (at := np.flatnonzero(_differs(before[column], after[column]))).size:
            old_values, new_values = (t[column].to_numpy(object)[at] for t in (before, after))
            found = {"key": rows[at].to_numpy(), "old": old_values, "new": new_values, "order": at}
            yield pd.DataFrame(found).assign(table=name, column=column)


def moved_figures(old: PublishedVersion, new: PublishedVersion) -> pd.DataFrame:
    """One row for each cell that differs; `old` or `new` is empty where a version lacks it."""
    tables = [
        pd.concat(cells).sort_values("order", kind="stable")
        for name in KEYS
        if (cells := list(_moved(name, old, new)))
    ]
    return (
        pd.concat(tables, ignore_index=True)[COLUMNS] if tables else pd.DataFrame(columns=COLUMNS)
    )


def _figure(
    table: str, key: tuple[object, ...], column: str, old: object, new: object
) -> FigureMove:
    named = dict(zip(KEYS[table], map(plain_value, key), strict=True))
    return FigureMove(
        table=table, key=named, column=column, old=plain_value(old), new=plain_value(new)
    )


def _named(group: Value) -> Value:
    return "the whole system" if group == ALL else group


def _verdict(figure: FigureMove, subject: str, *words: str) -> Verdict:
    was, now = (words[not value] if words else value for value in (figure["old"], figure["new"]))
    named = figure["key"] | {"group": _named(figure["key"].get("group"))}
    return {**figure, "text": f"{subject.format(**named)} was {was} and is now {now}."}


def _latest_models(edition: PublishedVersion) -> pd.DataFrame:
    """By group. A version without a `verdict` went by the spectral radius alone."""
    models = edition.table("models").groupby("group", sort=False).tail(1).set_index("group")
    if len(models) and "verdict" not in models:
        return models.assign(verdict=np.where(models["stable"], "stable", "not stable"))
    return models


def flipped_verdicts(
    figures: pd.DataFrame, old: PublishedVersion, new: PublishedVersion
) -> list[Verdict]:
    verdicts, last = [], [_latest_models(edition) for edition in (old, new)]
    for group in last[1].index.intersection(last[0].index):
        before, after = (models.loc[group] for models in last)
        if before["verdict"] != after["verdict"]:
            key = (group, int(after["year"]))
            figure = _figure("models", key, "verdict", before["verdict"], after["verdict"])
            was, now = (_AFTER_IS.get(row["verdict"], row["verdict"]) for row in (before, after))
            text = f"The latest model for {_named(group)} was {was} and is now {now}."
            verdicts.append(Verdict(**figure, text=text))
    both = figures.dropna(subset=["old", "new"])
    for (table, column), words in _VERDICTS.items():
        own = both[(both["table"] == table) & (both["column"] == column)]
        verdicts += [_verdict(_figure(*row), *words) for row in own.itertuples(index=False)]
    return verdicts


def _is_number(value: Value) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def figures_as_json(figures: pd.DataFrame, causes: list[str], midway: Midway) -> list[FigureMove]:
    """The figures, each number's move split between data and settings where that can be done.

    `causes` are those of `data`, `settings` and `code` that differ between the versions. With
    both of the first two, the data's part is the move under the old settings.
    """
    middles = (
        {name: midway(name) for name in figures["table"].unique()}
        if {"data", "settings"} <= set(causes)
        else {}
    )
    keyed = {name: _keyed(t, name).to_dict() for name, t in middles.items() if t is not None}
    listed = []
    for row in figures.itertuples(index=False):
        figure = _figure(*row)
        old, new = figure["old"], figure["new"]
        if _is_number(old) and _is_number(new):
            middle: Value = new if "data" in causes else old
            if {"data", "settings"} <= set(causes):
                middle = plain_value(keyed.get(row.table, {}).get(row.column, {}).get(row.key))
            if _is_number(middle) and {"data", "settings"} & set(causes):
                figure["from_data"], figure["from_settings"] = middle - old, new - middle
        listed.append(figure)
    return listed
