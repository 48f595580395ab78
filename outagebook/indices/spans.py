"""The spans of months that an index is given for: month, year to date, rolling year, year."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from outagebook.analysis.coverage import Coverage

Kind = Literal["month", "year_to_date", "rolling_year", "year"]


@dataclass(frozen=True)
class Span:
    """A year is named by its reporting year, and any other span by its last calendar month.

    `months` are positions among the covered months. `complete` is False if a day is not covered.
    """

    kind: Kind
    year: int
    month: int | None
    reporting_year: int
    months: slice
    complete: bool
    minutes: float

    @property
    def condition(self) -> str:
        """SQL for the interruptions that began within it."""
        return f"month >= {self.months.start} AND month < {self.months.stop}"


def find_spans(coverage: Coverage) -> list[Span]:
    """Each month, year to date, rolling year that is wholly covered, and year."""
    months = coverage.months()
    numbers, spans = months.numbers, []

    def add(kind: Kind, first: int, last: int, length: int) -> None:
        within = slice(first, last + 1)
        complete = bool((months.covered[within] == 1).sum() == length)
        year, month = divmod(int(numbers[last]), 12)
        minutes = float((months.end_s[within] - months.start_s[within]).sum()) / 60
        reporting_year = int(months.year[last])
        if kind == "year":
            spans.append(
                Span(kind, reporting_year, None, reporting_year, within, complete, minutes)
            )
        elif complete or kind != "rolling_year":
            spans.append(Span(kind, year, month + 1, reporting_year, within, complete, minutes))

    new_year = np.searchsorted(months.year, months.year).tolist()
    for at in range(len(months)):
        add("month", at, at, 1)
    for at in range(len(months)):
        add("year_to_date", new_year[at], at, (months.month[at] - coverage.first_month) % 12 + 1)
    for at in range(len(months)):
        add("rolling_year", int(np.searchsorted(numbers, numbers[at] - 11)), at, 12)
    for first, last in {first: at for at, first in enumerate(new_year)}.items():
        add("year", first, last, 12)
    return spans


def over_spans(by_month: np.ndarray, spans: list[Span]) -> np.ndarray:
    """Sums over each span, along the last axis. A month that is NaN makes its spans NaN."""
    return np.stack([by_month[..., span.months].sum(axis=-1) for span in spans], axis=-1)
