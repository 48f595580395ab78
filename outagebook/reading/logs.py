"""Logs that studies read: estimator runs, switch states and snapshots."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from outagebook.errors import InputError
from outagebook.reading.cells.clock import as_times
from outagebook.reading.cells.numbers import parse_numbers
from outagebook.reading.cells.text import NO, YES, each_distinct, fold
from outagebook.reading.columns import stack
from outagebook.reading.header_words import START
from outagebook.reading.options import TimedOptions
from outagebook.reading.small_tables import Listing, read_listings, refuse
from outagebook.reading.start_and_end import read_start_and_end

_WORDS = dict.fromkeys(YES, 1.0) | dict.fromkeys(NO, 0.0)
_TIME = {"start": (*START, r"run|snapshot")}


def _read(listing: Listing, columns: Sequence[str], options: TimedOptions) -> pd.DataFrame:
    table, problems = listing.table, []
    values = {"row": listing.places()["row"]}
    if table.has("start"):
        start_s = read_start_and_end(table, options).start_s
        problems += listing.problems("start", np.isnan(start_s), "Write a date and a time.")
        values["time"] = pd.Series(as_times(start_s).tz_localize("UTC"))
    for number, name in enumerate(columns):
        if table.has(key := f"column {number}"):
            with table.explaining(key):
                numbers, bad = parse_numbers(table.cells(key), table.notation(options.decimal))
            words = each_distinct(table.cells(key), lambda t: _WORDS.get(fold(t), np.nan), float)
            values[name] = pd.Series(np.where(np.isnan(words), numbers, words))
            problems += listing.problems(key, bad & np.isnan(words), "Write a number, yes or no.")
    refuse(problems)
    return pd.DataFrame(values)[listing.keep]


def read_log(
    path: Path,
    columns: Sequence[str],
    *,
    timezone: str = "UTC",
    day_first: bool | None = None,
) -> pd.DataFrame:
    """`row`, `time` if the log has one, and a column of numbers for each of `columns` found."""
    try:
        options = TimedOptions(timezone=timezone, day_first=day_first)
    except ValueError:
        raise InputError(
            f"{path.name}: '{timezone}' is not a time zone. Write it like Europe/Moscow."
        ) from None
    # Numbered keys, because a channel may be named like a field.
    named = {f"column {number}": (name,) for number, name in enumerate(columns)}
    options = options.model_copy(update={"columns": named})
    listings = read_listings(path, path.name, _TIME, [], options)
    return stack([_read(listing, columns, options) for listing in listings])
