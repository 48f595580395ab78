"""Formats lists, counts, file locations and ranges of years and months for messages."""

from collections.abc import Iterable
from itertools import groupby, islice

# Spelt out, because the machine's language must not change a report.
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)


def some(items: Iterable[object], most: int = 5) -> str:
    """Join the first `most` items with commas, and say how many more there are."""
    items = list(items)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def first_few(lines: Iterable[str], most: int = 20) -> list[str]:
    """Return the first `most` messages. The rest are not generated, as their hints are slow."""
    first = list(islice(lines, most + 1))
    return [*first[:most], "... and more like these."] if len(first) > most else first


def count(number: int, noun: str) -> str:
    """Return a number with its noun, like `1 record` or `2,000 records`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def place(file: str, sheet: str | None = None, row: int | None = None) -> str:
    """Return a location like `a.xlsx, sheet '2023', row 7`."""
    return file + (f", sheet '{sheet}'" if sheet else "") + (f", row {row}" if row else "")


def consecutive_runs(numbers: Iterable[int]) -> list[list[int]]:
    """Split ascending integers into runs of consecutive ones."""
    return [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]


def year_spans(years: Iterable[int]) -> str:
    """Format ascending years like `2001-2003, 2007`."""
    runs = consecutive_runs(years)
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def month_spans(months: Iterable[int]) -> str:
    """Format ascending months (12 x year + month - 1) like `May 2020 to July 2020, March 2021`."""
    names = [[f"{MONTHS[m % 12]} {m // 12}" for m in run] for run in consecutive_runs(months)]
    return some(f"{run[0]} to {run[-1]}" if run[1:] else run[0] for run in names)
