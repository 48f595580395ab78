"""Reading the corrections file, and applying its lines to records. Raw files are never edited."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from outagebook.archive import vocabulary
from outagebook.archive.amounts import AMOUNTS
from outagebook.archive.excluded_rows import DROPPED, excluded_lines
from outagebook.archive.flags import Flag
from outagebook.archive.options import FIELDS, ReadOptions
from outagebook.archive.record_columns import stated_columns
from outagebook.archive.record_fields import is_planned
from outagebook.errors import did_you_mean
from outagebook.reading.cells.dates import DateOrderError, resolve_date_order, scan_dates
from outagebook.reading.cells.durations import parse_durations
from outagebook.reading.cells.numbers import AmbiguousNumber, Notation, parse_numbers, voltage_label
from outagebook.reading.cells.text import NO, YES, fold
from outagebook.reading.cells.timestamps import as_seconds, as_times, to_utc
from outagebook.reading.dataframes import concat_frames, is_categorical, place_texts, text_table
from outagebook.reading.headers import KEY_UNITS
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import raise_problems, read_small_tables

GIVEN = ["source", "id", "field", "value", "reason", "author"]
LISTED = [*GIVEN, "record_row", "place"]
APPLIED = [*GIVEN, "old", "new", "column", "place"]
_TIME_COLUMNS = {"start", "end", "duration_h"}
# What a record may state, and the factor that gives it with the length in hours times this.
_PRODUCTS = {"customer_minutes": ("customers", 60), "energy_mwh": ("load_mw", 1)}


@dataclass(frozen=True)
class Corrected:
    records: pd.DataFrame
    set_aside: pd.DataFrame
    applied: pd.DataFrame


class _Unusable(Exception):
    """The correction cannot be applied; the text says why and what to do."""


def unguarded(cells: Sequence[str]) -> list[str]:
    """Without the apostrophe that keeps a spreadsheet from running a cell as a formula."""
    return [re.sub(r"^'(?='*[=+\-@])", "", cell) for cell in cells]


def read_corrections(path: Path, shown: str, options: FileOptions) -> pd.DataFrame:
    """The corrections as text, with the place of each in its file."""
    tables, problems = [], []
    for small in read_small_tables(path, shown, vocabulary.CORRECTIONS, GIVEN[1:], options):
        table = pd.DataFrame({name: unguarded(small.text(name)) for name in GIVEN}, dtype="str")
        for name in ("id", "field", "reason", "author"):
            remedy = (
                "Every correction needs an id, a field, a reason and an author; delete "
                "unfilled rows."
            )
            problems += small.problems(name, (table[name] == "").to_numpy(), remedy)
        places = place_texts(small.places())
        tables.append(table.assign(record_row=small.text("row"), place=places)[small.keep])
    raise_problems(problems)
    return text_table(concat_frames(tables), LISTED)


def _moment(
    cell: pa.Array, options: ReadOptions, not_before_s: np.ndarray
) -> tuple[pd.Timestamp, bool]:
    scan = scan_dates(cell)
    dotted = any(group.dotted for group in scan.unordered)
    resolve_date_order([scan], dotted or options.day_first)
    if np.isnan(scan.date_s[0]) and not (scan.open[0] or scan.unknown[0]):
        raise _Unusable("the value is not a date and time. Write it like 2023-03-15 06:00.")
    wall_s = scan.date_s + np.nan_to_num(scan.clock_s)
    utc_s, _ = to_utc(wall_s, scan.offset_s, options.timezone, not_before_s)
    return as_times(utc_s).tz_localize("UTC")[0], bool(scan.open[0])


def _end_that_follows(
    record: pd.DataFrame, start: pd.Timestamp, timezone: str
) -> dict[str, object]:
    """An end that was only a time of day moves with the start's date."""
    end = record["end"].iloc[0]
    if not record["flags"].iloc[0] & int(Flag.UNDATED_END) or pd.isna(end) or pd.isna(start):
        return {}
    begun, ended = (moment.tz_convert(timezone).tz_localize(None) for moment in (start, end))
    wall = pd.DatetimeIndex([begun + (ended - begun) % pd.Timedelta(days=1)])
    end_s, _ = to_utc(as_seconds(wall), np.full(1, np.nan), timezone)
    return {"end": as_times(end_s).tz_localize("UTC")[0]}


def _changes(
    field: str, text: str, record: pd.DataFrame, options: ReadOptions
) -> dict[str, object]:
    """The new values by column that one correction gives, the corrected column first."""
    cell, column = pa.array([text], pa.string()), FIELDS.get(field, field)
    unit = KEY_UNITS.get(field, (field, None))[1]
    if field == "start":
        start = _moment(cell, options, np.full(1, np.nan))[0]
        return {"start": start, **_end_that_follows(record, start, options.timezone)}
    if field == "end":
        end, is_open = _moment(cell, options, as_seconds(record["start"])[:1])
        # A stated duration would otherwise win over the corrected end.
        return {"end": end, "open": is_open, "duration_h": np.nan}
    if column in {"duration_h", "switching_h"}:
        found = parse_durations(cell, Notation(options.decimal))
        if found.unreadable[0] or (unit is None and found.bare[0] > 0):
            raise _Unusable("the value is not a duration with a unit. Write it like 2h 15m.")
        hours = found.hours(unit or 1)[0]
        cleared = {"end": pd.NaT} if np.isnan(hours) else {}
        extra = {"open": bool(found.open[0]), **cleared} if column == "duration_h" else {}
        return {column: hours, **extra}
    if column in {"length_km", "customers", *AMOUNTS}:
        numbers, bad = parse_numbers(cell, Notation(options.decimal, whole=field == "customers"))
        if bad[0] or numbers[0] < 0:
            raise _Unusable("the value is not a number of zero or more.")
        return {column: numbers[0] * (AMOUNTS[field][1] if field in AMOUNTS else unit or 1)}
    if field == "planned":
        planned = fold(text) in YES or is_planned(cell, options, yes_or_no=True)[0]
        if not planned and fold(text) not in NO:
            raise _Unusable("write yes or no.")
        return {"planned": bool(planned)}
    return {column: (voltage_label(text) if field == "voltage_kv" else text) or np.nan}


def _targets(field: str, row: str, matches: pd.DataFrame, fields: list[str]) -> pd.DataFrame:
    if field not in fields:
        valid = f" Fields: {', '.join(fields)}."
        raise _Unusable(f"the records have no such field.{did_you_mean(field, fields) or valid}")
    if row:
        matches = matches[matches["row"].astype("str") == row]
    if matches.empty:
        raise _Unusable(
            "no record has this id"
            + (f" in row {row}" if row else "")
            + ". It may have been changed or filtered out: mend the id or delete the correction."
        )
    if len(matches) > 1 and FIELDS.get(field) in _TIME_COLUMNS:
        rows = ", ".join(map(str, matches["row"]))
        raise _Unusable(f"the id stands in rows {rows}. Add a column `row` and name one.")
    return matches


def _text(value: object) -> str:
    if isinstance(value, pd.Timestamp):
        return value.strftime("%Y-%m-%dT%H:%M:%SZ")
    return "" if pd.isna(value) else f"{value:.10g}" if isinstance(value, float) else str(value)


def _write(records: pd.DataFrame, edits: dict[str, dict[int, object]]) -> pd.DataFrame:
    records = records.copy(deep=False)
    for name, values in edits.items():
        column = records[name].copy()
        if is_categorical(column):
            labels = {value for value in values.values() if isinstance(value, str)}
            column = column.cat.set_categories(sorted({*column.cat.categories, *labels}))
        for index, value in values.items():
            column.iat[index] = value
        records[name] = column
    return records


def _length_h(records: pd.DataFrame) -> pd.Series:
    elapsed_s = (records["end"] - records["start"]).dt.total_seconds()
    return records["duration_h"].fillna(elapsed_s / 3600)


def _with_products(
    records: pd.DataFrame, before: pd.DataFrame, edits: dict[str, dict[int, object]]
) -> pd.DataFrame:
    """Clear a stated total whose factors were corrected, if it was their product or now exceeds it.

    Any other total holds what the factors cannot tell, such as restoration in steps. It is kept,
    and flagged.
    """
    for name, (factor, scale) in _PRODUCTS.items():
        if name not in before or factor not in before:
            continue
        was = before[before[name].notna() & ~before.index.isin(list(edits.get(name, ())))]
        now = records.loc[was.index]
        old, new = (state[factor] * _length_h(state) * scale for state in (was, now))
        moved = ~np.isclose(old, new, equal_nan=True)
        follows = np.isclose(was[name], old, rtol=0.02) | (was[name] > new)
        flags = now["flags"][moved & ~follows] | int(Flag.TOTAL_KEPT)
        cleared: dict[int, object] = dict.fromkeys(was.index[moved & follows], np.nan)
        records = _write(records, {name: cleared, "flags": flags.to_dict()})
    return records


def apply_corrections(
    records: pd.DataFrame, corrections: pd.DataFrame, options: ReadOptions
) -> Corrected:
    """Apply one source's corrections, or stop and name each that no longer fits."""
    touched = records[records["id"].isin(corrections["id"])] if len(corrections) else records[:0]
    editable = set(stated_columns(records)) - {"open"}
    fields = ["drop", *(k for k, v in FIELDS.items() if v in editable)]
    fields += sorted(editable - set(FIELDS.values()))
    spelt = {fold(name): name for name in reversed(fields)}
    edits: dict[str, dict[int, object]] = {}
    implied: dict[str, dict[int, object]] = {}
    applied, problems = [], []
    for line in corrections.itertuples(index=False):
        field = spelt.get(fold(line.field), fold(line.field))
        try:
            targets = _targets(field, line.record_row, touched[touched["id"] == line.id], fields)
            changes: dict[str, object] = {"drop": f"{line.reason} ({line.author})"}
            if field != "drop":
                changes = _changes(field, line.value, targets, options)
            (column, new), *others = changes.items()
            if edits.get(column, {}).keys() & set(targets.index):
                raise _Unusable("an earlier line corrects the same field. Keep one.")
        except (_Unusable, DateOrderError, AmbiguousNumber) as error:
            why = (
                error
                if isinstance(error, _Unusable)
                else (
                    "the value is ambiguous. Write dates like 2023-03-15 06:00 and "
                    "numbers like 1234.5."
                )
            )
            problems.append(f"{line.place}: correction of '{line.field}' in {line.id}: {why}")
            continue
        edits.setdefault(column, {}).update(dict.fromkeys(targets.index, new))
        for name, value in others:
            implied.setdefault(name, {}).update(dict.fromkeys(targets.index, value))
        shown = ("", "") if field == "drop" else (_text(targets[column].iloc[0]), _text(new))
        applied.append({**line._asdict(), "column": column, "old": shown[0], "new": shown[1]})
    raise_problems(problems)

    dropped = edits.pop("drop", {})
    changed = {index for values in edits.values() for index in values}
    implied["flags"] = {
        index: int(touched.at[index, "flags"]) & ~int(Flag.SHIFTED) | int(Flag.CORRECTED)
        for index in changed
    }
    merged = {name: implied.get(name, {}) | edits.get(name, {}) for name in implied | edits}
    if changed:
        records = _write(records, merged)
        records = _with_products(records, touched.loc[sorted(changed)], edits)
    aside = excluded_lines(
        records.iloc[list(dropped)], DROPPED, "dropped by a correction", [*dropped.values()]
    )
    if dropped:
        records = records[~records.index.isin(list(dropped))].reset_index(drop=True)
    return Corrected(records, aside, text_table(pd.DataFrame(applied), APPLIED))
