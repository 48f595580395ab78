"""Linking records to the assets of the register."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, raise_flag
from outagebook.archive.in_parts import InParts
from outagebook.archive.record_columns import stated_columns
from outagebook.archive.register import SPAN
from outagebook.errors import InputError
from outagebook.reading.cells.clock import as_seconds, as_times
from outagebook.reading.cells.text import categorical, fold, relabel
from outagebook.reading.columns import is_labels


def factor_names(register: pd.DataFrame) -> list[str]:
    return [name for name in register.columns if name not in {*SPAN, "former_names"}]


def _traits(records: pd.DataFrame) -> pd.DataFrame:
    """The last record with each combination of what may describe an asset."""
    return records.drop_duplicates(keep="last")


def register_from_records(archive: InParts) -> pd.DataFrame:
    """Every asset that had an outage, with its last stated length."""
    labels = [n for n in stated_columns(archive.blank) if is_labels(archive.blank[n])]
    records = archive.each(_traits, columns={*labels, "length_km"} - {"cause"})
    if records["asset"].isna().all():
        raise InputError(
            "params.yaml, register: `from_archive` needs the asset of each outage, and no source "
            "has that column. Name it under `columns`, or take the register out."
        )
    by_asset = records.groupby("asset", observed=True)
    # What varies from one outage of an asset to the next describes the outage, not the asset.
    names = [
        name
        for name in labels
        if name == "voltage_kv"
        or (name not in {"asset", "cause"} and by_asset[name].nunique().max() == 1)
    ]
    spans = by_asset[[*records.columns.intersection(["length_km"]), *names]].last().reset_index()
    never = as_times(np.full(len(spans), np.nan))
    spans = spans.assign(
        length_km=spans.get("length_km", np.nan), commissioned=never, retired=never
    )
    return spans[[*SPAN, *sorted(names)]]


def spelt_like(register: pd.DataFrame, labels: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Factors spelt as the records' `labels`, or `North` and `NORTH` would be two groups."""

    def spelt(name: str) -> pd.Categorical:
        theirs = {fold(label): label for label in labels[name]}
        return relabel(register[name], lambda label: theirs.get(fold(label), label))

    factors = {name: spelt(name) for name in factor_names(register) if name in labels}
    return register.drop(columns="former_names", errors="ignore").assign(**factors)


def span_of_each(records: pd.DataFrame, register: pd.DataFrame) -> np.ndarray:
    """The register's row for each record: the span begun last before it, or -1."""
    assets, codes = records["asset"].cat.categories, records["asset"].cat.codes.to_numpy()
    spans = register.assign(code=assets.get_indexer(register["asset"].astype("str")))
    spans = spans[spans["code"] >= 0].sort_values("commissioned", na_position="first")
    found = np.full(len(records), -1, np.int32)
    for rank, some_spans in spans.groupby(spans.groupby("code").cumcount()):
        row = np.full(len(assets) + 1, -1, np.int32)
        row[some_spans["code"]] = some_spans.index
        begun = as_seconds(register["commissioned"])[row[codes]] if rank else None
        later = (
            True
            if begun is None
            else (row[codes] >= 0) & (as_seconds(records["start_local"]) >= begun)
        )
        found = np.where(later, row[codes], found)
    return found


def join_register(records: pd.DataFrame, register: pd.DataFrame) -> pd.DataFrame:
    """Fill each record's missing factors from its asset, and flag those the register lacks."""
    span = span_of_each(records, register)
    for name in factor_names(register):
        theirs = np.append(register[name].cat.codes.to_numpy(), -1)[span]
        names = list(register[name].cat.categories)
        if name in records:
            if not (missing := records[name].isna().to_numpy()).any():
                continue
            own = records[name].cat.codes.to_numpy().astype(np.int32) + len(names)
            theirs, names = np.where(missing, theirs, own), [*names, *records[name].cat.categories]
        records = records.assign(**{name: categorical(names, theirs)})
    records = raise_flag(records, Flag.NOT_IN_REGISTER, span < 0)
    if register[["commissioned", "retired"]].notna().any(axis=None):
        start_s = as_seconds(records["start_local"])
        first_s, last_s = (np.append(as_seconds(register[n]), np.nan)[span] for n in SPAN[2:])
        records = raise_flag(
            records, Flag.OUT_OF_SERVICE, (start_s < first_s) | (start_s >= last_s)
        )
    return records
