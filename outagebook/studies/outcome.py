"""What every kind of study takes and gives, so that the terminal and the report show any kind."""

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
    """A table for people: units in the column names, numbers unrounded."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""


@dataclass(frozen=True)
class Outcome:
    """The result of one study.

    Attributes
    ----------
    kind, title : str
    sentences : the answer in plain words, most important first.
    figures : headline numbers by label (with the unit), which versions are compared on.
    tables : the detail, at a length fit for a page.
    data : the JSON of the kind's `result` module; `study --json` prints it and drawings use it.
    warnings : what limits the answer.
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
    """What the archive knows of one class of equipment.

    `exposure` is in `unit`: "100 km-year", "asset-year" or "year". The repair figures are of
    the `repairs` closed failures of known length. `clustering` is the variance of the count
    over its mean, which storms raise above 1.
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
    """A study's way to the world outside its file.

    Attributes
    ----------
    shown : the study file's name, for messages.
    locate : turns a `path:` written in the study into the file to read.
    read_log : reads a table of runs, states or snapshots.
    archive_class : what the archive knows of the assets with the given column values, such as
        ``{"voltage_kv": "500"}``; raises InputError where there is none.
    read_tables : reads the tables of a network.
    observed_years : the years of the archive's records with the given column values; none if it
        does not say how many customers they interrupted.
    more_files : the other files of an Open-PSA model that is run without a YAML study.
    """

    shown: str
    locate: Callable[[str], Path]
    read_log: TableReader
    archive_class: Callable[[Mapping[str, str]], ClassRecord]
    read_tables: TablesReader | None = None
    observed_years: Callable[[Mapping[str, str]], Sequence[ObservedYear]] | None = None
    more_files: Sequence[Path] = ()
