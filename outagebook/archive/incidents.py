"""Joining records into incidents. All functions here need the records in time order."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outagebook.archive.flags import Flag, has_flag
from outagebook.archive.options import FIELDS, Joining
from outagebook.archive.status import MOMENTARY, PLANNED, SUSTAINED
from outagebook.archive.unread_columns import cell_column
from outagebook.reading.cells.clock import as_seconds, as_times
from outagebook.reading.cells.text import categorical
from outagebook.reading.hashing import combine, hash_values

# What people and databases write where there is no id.
NO_ID = ("0", "-1", "-", "?", "n/a", "N/A", "NA", "null", "NULL", "none", "None", "nan", "unknown")
_ADDED_UP = ["customers", "customer_minutes", "load_kva", "load_mw", "energy_mwh"]


@dataclass(frozen=True)
class Joined:
    """The records with the column `incident`, and a row like a record's for each incident."""

    records: pd.DataFrame
    incidents: pd.DataFrame


def spans_s(records: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each record's start and end. One with no length, even an open one, ends where it starts."""
    start_s = as_seconds(records["start"]).astype(np.int64)
    length_s = np.nan_to_num(records["duration_h"].to_numpy() * 3600).round().astype(np.int64)
    return start_s, start_s + length_s


def key_column(columns: Container[str], name: str) -> str:
    """The column that a field or a header stands for."""
    return next(c for c in (FIELDS.get(name, ""), cell_column(name), name) if c in columns)


def key_of(records: pd.DataFrame, by: Sequence[str]) -> np.ndarray:
    """Equal for records that agree in all these fields or headers; 0 where all are empty."""
    hashes = []
    for name in by:
        column = key_column(records, name)
        own = hash_values(records[column], exact=True)
        names_an_outage = column == "id" or column == cell_column(name)
        if len(by) == 1 and names_an_outage:
            own = np.where(records[column].isin(NO_ID), np.uint64(0), own)
        hashes.append((column, own))
    return combine(hashes, len(records))


def reach_before(codes: np.ndarray, end_s: np.ndarray) -> np.ndarray:
    """For rows sorted by their codes, the latest end of the rows before each with its code."""
    # Each code gets its own stretch of one long time line, so that one running maximum serves.
    lift_s = codes * (end_s.max() - end_s.min() + 1)
    return np.r_[end_s[0], np.maximum.accumulate(end_s + lift_s)[:-1]] - lift_s


def spells(
    key: np.ndarray, start_s: np.ndarray, end_s: np.ndarray, gap_s: float | None
) -> np.ndarray:
    """A number for each row, shared by those with one key that lie at most `gap_s` apart."""
    codes = pd.factorize(key)[0]
    order = np.argsort(codes, kind="stable")
    codes = codes[order]
    begins = np.r_[True, codes[1:] != codes[:-1]] | (key[order] == 0)
    if gap_s is not None:
        begins |= start_s[order] > reach_before(codes, end_s[order]) + gap_s
    numbers = np.empty(len(key), np.int64)
    numbers[order] = begins.cumsum() - 1
    return numbers


def _first_parts(records: pd.DataFrame, numbers: np.ndarray) -> np.ndarray:
    """For each record, the position of the first with its number; of several, the longest."""
    first = np.arange(len(records))
    rows = np.flatnonzero(np.bincount(numbers)[numbers] > 1)
    parts = records[records.columns.intersection(["start", "duration_h", "open", "length_km"])]
    parts = parts.take(rows)
    hours = np.where(parts["open"], np.inf, parts["duration_h"].fillna(-1))
    # A line and its sections go out together, and the line is the asset that failed.
    km = parts["length_km"].fillna(0).to_numpy() if "length_km" in parts else np.zeros(len(rows))
    rows = rows[np.lexsort((-km, -hours, as_seconds(parts["start"]), numbers[rows]))]
    _, at, inverse = np.unique(numbers[rows], return_index=True, return_inverse=True)
    first[rows] = rows[at][inverse]
    return first


def _join(records: pd.DataFrame, rules: Sequence[Joining]) -> np.ndarray:
    """Each record's first part. A later rule joins the incidents that the earlier ones made."""
    first, (start_s, end_s) = np.arange(len(records)), spans_s(records)
    for rule in rules:
        np.maximum.at(end_s, first, end_s.copy())
        leads = np.flatnonzero(first == np.arange(len(first)))
        numbers = np.zeros(len(first), np.int64)
        key = key_of(records, rule.by)[leads]
        numbers[leads] = spells(key, start_s[leads], end_s[leads], rule.gap_s)
        first = _first_parts(records, numbers[first])
    return first


def later_ranks(firsts: pd.DataFrame) -> dict[int, int]:
    """By index, which of the incidents with one id each is, from the second on."""
    rows = firsts.loc[has_flag(firsts, Flag.ID_REPEATED), ["source", "id"]]
    rank = rows.groupby(["source", "id"], observed=True).cumcount() + 1
    return rank[rank > 1].to_dict()


def incident_names(firsts: pd.DataFrame, with_source: bool, ranks: Mapping[int, int]) -> pd.Series:
    """An incident bears its first part's id, made unique by its source and its `later_ranks`."""
    names = firsts["source"].astype("str") + ":" + firsts["id"] if with_source else firsts["id"]
    if ranks:
        names, rank = names.copy(), pd.Series(ranks)
        names[rank.index] = names[rank.index] + "#" + rank.astype("str")
    return names


def _summed(
    records: pd.DataFrame, number: np.ndarray, leads: np.ndarray, sustained_minutes: float
) -> pd.DataFrame:
    """The first parts, with the length, status, flags and customers of their whole incidents."""

    def count(rows: pd.Series | np.ndarray) -> np.ndarray:
        return np.bincount(number, rows, len(leads))

    def latest(seconds: np.ndarray) -> np.ndarray:
        found = np.full(len(leads), np.nan)
        np.fmax.at(found, number, seconds)
        return found

    incidents = records.take(leads).reset_index(drop=True)
    parts, start_s = np.bincount(number), as_seconds(records["start"])
    end_s = latest(start_s + records["duration_h"].to_numpy() * 3600).round(3)
    is_open = count(records["open"]) > 0
    # A part that begins after every known end leaves the whole length unknown.
    end_s[is_open | (latest(start_s) > end_s)] = np.nan
    length_s = end_s - start_s[leads]
    planned = count(records["status"] == PLANNED) == parts
    status = np.where(planned, 2, length_s < sustained_minutes * 60)
    flags = np.zeros(len(leads), records["flags"].dtype)
    np.bitwise_or.at(flags, number, records["flags"].to_numpy())
    for name in records.columns.intersection(_ADDED_UP):
        stated = count(records[name].notna()) > 0
        incidents[name] = np.where(stated, count(records[name].fillna(0)), np.nan)
    whole_end = pd.Series(as_times(end_s.round()).tz_localize("UTC"))
    return incidents.assign(
        end=incidents["end"].where(parts == 1, whole_end),
        duration_h=incidents["duration_h"].where(parts == 1, length_s / 3600),
        open=is_open,
        status=categorical([SUSTAINED, MOMENTARY, PLANNED], status),
        flags=flags,
        parts=parts,
    )


def join_incidents(
    records: pd.DataFrame,
    rules: Mapping[str, Sequence[Joining]],
    sustained_minutes: float,
    with_source: bool,
) -> Joined:
    """`rules` are by source. Where nothing is joined, the incidents are the records themselves."""
    first = np.arange(len(records))
    for source, own in rules.items():
        rows = np.flatnonzero(records["source"] == source) if own else first[:0]
        if len(rows):
            first[rows] = rows[
                _join(records if len(rows) == len(first) else records.take(rows), own)
            ]
    is_lead = first == np.arange(len(records))
    leads = np.flatnonzero(is_lead)
    firsts = records[["source", "id", "flags"]]
    firsts = firsts if is_lead.all() else firsts.take(leads)
    names = incident_names(firsts, with_source, later_ranks(firsts))
    if is_lead.all():
        records = records.assign(incident=names.array)
        return Joined(records, records)
    number = (is_lead.cumsum() - 1)[first]
    records = records.assign(incident=names.array.take(number))
    return Joined(records, _summed(records, number, leads, sustained_minutes))
