"""The input and output types common to all studies: `StudyContext`, `Outcome` and `Table`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from outagebook.studies.tables import TablesReader

if TYPE_CHECKING:
    import pandas as pd

Cell = str | int | float | bool | None


@dataclass(frozen=True)
class Table:
    """A table for display.

    Parameters
    ----------
    title : str
    columns : sequence of str
        The headers, with the units.
    rows : sequence of sequences
        The cells. Numbers are not rounded.
    note : str
        Shown below the table.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""


@dataclass(frozen=True)
class Outcome:
    """The result of one study.

    Parameters
    ----------
    kind, title : str
        The study's `kind`, such as ``"scheme"``, and its title.
    sentences : sequence of str
        The conclusions, most important first.
    figures : mapping of str to float
        Headline numbers, by a label that gives the unit. Versions are compared on them.
    tables : sequence of Table
        The detail, cut to fit a page.
    data : mapping
        The full result, typed in the kind's `result` module. `study --json` prints it, and the
        charts are drawn from it.
    warnings : sequence of str
        What limits the conclusions.
    """

    kind: str
    title: str
    sentences: Sequence[str]
    figures: Mapping[str, float]
    tables: Sequence[Table]
    data: Mapping[str, object]
    warnings: Sequence[str] = field(default_factory=tuple)


@dataclass(frozen=True)
class ClassRecord:
    """The archive's failure and repair statistics for one class of equipment.

    Parameters
    ----------
    failures : int
        The number of failures in the period.
    exposure : float
        The time in service, in `unit`.
    unit : {"100 km-year", "asset-year", "year"}
    repairs : int
        The number of closed failures of known duration.
    repair_mean_h, repair_sd_h : float
        The mean and the standard deviation of their durations, in hours.
    clustering : float
        The variance of the count over its mean, which storms raise above 1.
    """

    failures: int
    exposure: float
    unit: str
    repairs: int
    repair_mean_h: float
    repair_sd_h: float
    clustering: float = 1.0


@dataclass(frozen=True)
class ObservedYear:
    """The archive's unplanned interruptions in one year, of which it covers the share `covered`.

    `customers_served` is the workspace's setting, if it has one. `left_out` interruptions lack
    their customers or their length.
    """

    year: int
    covered: float
    customers_interrupted: float
    customer_hours: float
    left_out: int = 0
    customers_served: float | None = None


class TableReader(Protocol):
    def __call__(
        self,
        path: Path,
        columns: Sequence[str],
        *,
        timezone: str = "UTC",
        day_first: bool | None = None,
    ) -> "pd.DataFrame":
        """Read a log with the archive's reader.

        The frame has `row` (in the file), `time` (UTC; only if the log has a time column) and
        a float column for each of `columns` that the header holds, matched by text. Words such
        as yes, on and closed read as 1, their opposites as 0, and an empty cell as NaN. Any
        other cell is refused by row.
        """


@dataclass(frozen=True)
class StudyContext:
    """What a study needs from outside its file: other files, readers and the archive.

    Parameters
    ----------
    shown : str
        The study file's name, for messages.
    locate : callable
        Turns a `path:` written in the study into the file to read.
    read_log : TableReader
        Reads a log of runs, states or snapshots.
    archive_class : callable
        Returns the `ClassRecord` of the assets with the given column values, such as
        ``{"voltage_kv": "500"}``. It raises InputError if there are none.
    read_tables : TablesReader, optional
        Reads the tables of a network.
    observed_years : callable, optional
        Returns an `ObservedYear` for each year of the records with the given column values, or none
        if they give no customers.
    more_files : sequence of pathlib.Path
        The other files of an Open-PSA model that is run without a YAML study.
    """

    shown: str
    locate: Callable[[str], Path]
    read_log: TableReader
    archive_class: Callable[[Mapping[str, str]], ClassRecord]
    read_tables: TablesReader | None = None
    observed_years: Callable[[Mapping[str, str]], Sequence[ObservedYear]] | None = None
    more_files: Sequence[Path] = ()
