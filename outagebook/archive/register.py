"""Reading the register of assets: a row for each span of an asset's life with one length."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from outagebook.archive import vocabulary
from outagebook.archive.options import DERIVED, FIELDS
from outagebook.archive.record_fields import read_labels, read_lengths_km
from outagebook.archive.spellings import with_one_spelling
from outagebook.errors import InputError
from outagebook.reading.cells.date_preprocessing import apply_date_formats
from outagebook.reading.cells.dates import resolve_date_order, scan_dates
from outagebook.reading.cells.text import fold, relabel
from outagebook.reading.cells.timestamps import as_times
from outagebook.reading.dataframes import concat_frames, place_texts
from outagebook.reading.headers import words_of
from outagebook.reading.options import FileOptions
from outagebook.reading.small_tables import (
    SmallTable,
    drop_hidden_and_struck,
    raise_problems,
    read_small_tables,
)

SPAN = ["asset", "length_km", "commissioned", "retired"]
_EARLIEST_S, _LATEST_S = (np.datetime64(day, "s").astype(float) for day in ("1900-01-02", "2200"))
_IN_SERVICE = re.compile(r"in service|active|present|в работе|действует")


class AssetTwice(InputError):
    """An asset is in service twice at once, as in a table of outages taken for a register."""


def _dates(small: SmallTable, options: FileOptions, problems: list[str]) -> dict[str, pd.Index]:
    table, scans = small.table, {}
    for name in filter(table.has, ("commissioned", "retired")):
        cells = apply_date_formats(table.cells(name), options.date_format)
        cells = pc.replace_substring_regex(cells, r"^(\d{4})(?: ?г\.?)?$", r"\1-01")
        cells = pc.replace_substring_regex(cells, r"^(\d{4}-\d\d)$", r"\1-01")
        scans[name] = scan_dates(cells, table.body.date_1904)
    with table.parsing("commissioned"):
        resolve_date_order(list(scans.values()), options.day_first)
    for name, scan in scans.items():
        serving = np.array([bool(_IN_SERVICE.fullmatch(fold(t))) for t in small.text(name)], bool)
        bad = np.isnan(scan.date_s) & ~(scan.unknown | scan.open | serving)
        problems += small.problems(name, bad, "Write a date or a year, or leave it empty.")
        # A system's first and last days stand for "always" and "not yet".
        scan.date_s[(scan.date_s < _EARLIEST_S) | (scan.date_s > _LATEST_S)] = np.nan
    nothing = np.full(table.body.height, np.nan)
    return {n: as_times(scans[n].date_s if n in scans else nothing) for n in SPAN[2:]}


def _spans(small: SmallTable, options: FileOptions, problems: list[str]) -> pd.DataFrame:
    table = small.table
    length_km = np.full(table.body.height, np.nan)
    if table.has("length"):
        if (lengths := read_lengths_km(table, options)) is None:
            header = table.header("length")
            raise InputError(
                f"{table.body.shown_at(table.header_row)}: '{header}' names no unit. Under the "
                f"register's `columns`, write `length_km: {header}` or `length_miles: {header}`."
            )
        length_km, bad = lengths
        problems += small.problems("length", bad, "Write a number, or leave it empty.")
    known = {at: name for name, (at, *_) in table.matched.positions.items()}
    labels = {}
    for at, header in enumerate(table.names):
        name = known.get(at, "_".join(words_of(header)))
        special = name in {"length", *SPAN[1:]} or (at not in known and name in {*DERIVED, *FIELDS})
        if name and not special:
            labels[name] = read_labels(table.body.columns[at], name)
    spans = pd.DataFrame(labels).assign(
        length_km=length_km,
        **_dates(small, options, problems),
        place=place_texts(small.places()),
    )
    # A row with nothing but a name, in a register that says much of each asset, is a heading.
    filled = table.body.filled()
    named = spans["asset"].notna().to_numpy()
    usual = np.median(filled[small.keep]) if small.keep.any() else 0
    heading = (filled == 1) & (~named | (usual > 2))
    problems += small.problems("asset", ~named & ~heading, "Name the asset.")
    return spans[small.keep & named & ~heading]


def _follow_lives(spans: pd.DataFrame, problems: list[str]) -> pd.DataFrame:
    """A later row of an asset ends the one before it; rows that overlap are refused."""
    if "former_names" in spans:  # of two equal rows, keep the one that has them
        spans = spans.sort_values("former_names", kind="stable")
    spans = spans.drop_duplicates(spans.columns.difference(["place", "former_names"]))
    spans = spans.sort_values(["asset", "commissioned"], na_position="first", ignore_index=True)
    following = spans.groupby("asset", observed=True)[["commissioned", "place"]].shift(-1)
    backwards = spans["retired"] < spans["commissioned"]
    clash = following["place"].notna() & (
        following["commissioned"].isna()
        | (following["commissioned"] == spans["commissioned"])
        | (following["commissioned"] < spans["retired"])
    )
    problems += (spans["place"][backwards] + ": retired before it is commissioned.").tolist()
    problems += [
        f"{place} and {other}: '{asset}' is in service twice at once. Keep one row, or give the "
        "later one the `commissioned` date from which it holds. Sections of one line go in one "
        "row, with their lengths summed."
        for place, other, asset in zip(
            spans["place"][clash], following["place"][clash], spans["asset"][clash], strict=True
        )
    ]
    if clash.any():
        raise_problems(problems, AssetTwice)
    return spans.assign(retired=spans["retired"].fillna(following["commissioned"]))


def current_names(register: pd.DataFrame | None, renamed: Mapping[str, str]) -> dict[str, str]:
    """Former name -> today's, through chains of renaming."""
    steps: dict[str, str] = {}
    if register is not None and "former_names" in register:
        for asset, names in register[["asset", "former_names"]].dropna().itertuples(index=False):
            steps |= {name.strip(): asset for name in re.split("[;\n]", names) if name.strip()}
    steps = {old: new for old, new in (steps | dict(renamed)).items() if old != new}
    final = {}
    for old, new in steps.items():
        for _ in steps:
            new = steps.get(new, new)
        if new in steps:
            raise InputError(f"The register: the renaming of '{old}' runs in a circle. Break it.")
        final[old] = new
    return final


def renamed_assets(frame: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    return (
        frame.assign(asset=relabel(frame["asset"], lambda n: names.get(n, n))) if names else frame
    )


def read_register(
    path: Path, shown: str, options: FileOptions, renamed: Mapping[str, str]
) -> tuple[pd.DataFrame, list[str]]:
    """The spans, and a sentence for each row or sheet that was left out.

    The spans have `former_names` if the file does, and a column for each factor.
    """
    problems: list[str] = []
    small_tables, skipped = drop_hidden_and_struck(
        read_small_tables(path, shown, vocabulary.REGISTER, ["asset"], options)
    )
    for small in small_tables:
        problems += [
            f"{shown}: no column '{options.columns[key][0]}' for `{key}`."
            for key in small.table.matched.missing
        ]
    spans = concat_frames([_spans(small, options, problems) for small in small_tables])
    used = set(spans["place"])
    skipped += [
        f"{where}: taken as layout: {text}"
        for small in small_tables
        for where, text in zip(place_texts(small.places()), small.texts, strict=True)
        if text and where not in used
    ]
    spans = renamed_assets(spans, current_names(spans, renamed))
    spans = _follow_lives(spans, problems).drop(columns="place")
    raise_problems(problems or ([f"{shown}: the register lists no asset."] if spans.empty else []))
    factors = with_one_spelling(spans.drop(columns="former_names", errors="ignore"))
    return spans.assign(**factors)[[*SPAN, *sorted(set(spans.columns) - set(SPAN))]], skipped
