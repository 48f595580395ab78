"""The input data of a report, and the blocks and sections that it is built from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from outagebook.analysis.coverage import Coverage
from outagebook.analysis.groups import ALL
from outagebook.analysis.tables.short_period import FEWEST_DAYS
from outagebook.archive.period import StoredPeriod, coverage_of
from outagebook.datasets.quality import QualityFacts
from outagebook.findings import Finding
from outagebook.report.chart_specs import ChartSpec
from outagebook.report.numbers import MISSING, cell, day_text
from outagebook.report.style import Chart
from outagebook.studies.outcome import Cell, Table
from outagebook.wording import MONTHS, count

if TYPE_CHECKING:  # these import SciPy, which is slow to load
    from outagebook.analysis.tables.fit_rows import FitRow
    from outagebook.analysis.tables.trend import TrendRow
    from outagebook.dynamics.tables import ModelRow

MAX_TABLE_ROWS = 250
_MAX_CHARTED_GROUPS = 6
_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Facts:
    """All the data that a report shows.

    Attributes
    ----------
    settings : mapping
        As in params.yaml.
    tables : mapping of str to pandas.DataFrame
        The result tables, by name.
    quality : QualityFacts
        The row counts, findings and open questions from validation.
    inputs, studies : mapping
        The input files, and each study's outcome by its file.
    failures, parts : pandas.DataFrame or None
        The period's failures and the records of each; None for a large archive.
    """

    settings: Mapping[str, Any]
    period: StoredPeriod
    tables: Mapping[str, pd.DataFrame]
    quality: QualityFacts
    inputs: Mapping[str, Any]
    studies: Mapping[str, Mapping[str, Any]]
    failures: pd.DataFrame | None = None
    parts: pd.DataFrame | None = None

    def of(self, table: str, group: str = ALL) -> pd.DataFrame:
        """Return one group's rows of a result table."""
        rows = self.tables[table]
        return rows[rows["group"] == group]

    def trend(self, group: str = ALL) -> "TrendRow":
        return next(self.of("trend", group).itertuples())

    def fit(self, group: str = ALL) -> "FitRow":
        return next(self.of("fits", group).itertuples())

    def last_model(self, group: str = ALL) -> "ModelRow | None":
        return next(self.of("models", group).tail(1).itertuples(), None)

    def findings(self, *checks: str) -> list[Finding]:
        """Return the findings of the named checks, or of all."""
        return [f for f in self.quality.findings if not checks or f.check in checks]

    @property
    def groups(self) -> list[str]:
        return self.tables["trend"]["group"].tolist()

    @property
    def drawn_groups(self) -> list[str]:
        """The groups that are charted beside `all`: those with the most failures."""
        others = self.tables["trend"][1:]
        largest = set(others.nlargest(_MAX_CHARTED_GROUPS, "failures")["group"])
        return [group for group in others["group"] if group in largest]

    @property
    def coverage(self) -> Coverage:
        return coverage_of(self.period)

    @property
    def has_yearly_rates(self) -> bool:
        return self.coverage.days >= FEWEST_DAYS

    @property
    def period_text(self) -> str:
        first, last = self.coverage.first, self.coverage.last
        text = f"{day_text(first)} to {day_text(last)}"
        if (month := self.coverage.first_month) == 1:
            return text
        return f"{text}; each year runs from {MONTHS[month - 1]} of the year that names it"


@dataclass(frozen=True)
class Caution:
    """A highlighted sentence that qualifies a conclusion."""

    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Fold:
    """A collapsible group of blocks. One with an anchor is printed only while it is open.

    An empty title is filled in once the charts inside are drawn and can be counted.
    """

    title: str
    blocks: Sequence["Block"]
    anchor: str = ""


Block = str | Caution | Heading | Chart | ChartSpec | Table | Fold


@dataclass(frozen=True)
class Section:
    """A titled section of the page. One that holds a single sentence is shown as one line."""

    anchor: str
    title: str
    blocks: Sequence[Block] = field(default_factory=tuple)


def fold(blocks: Sequence[Block]) -> Fold:
    """Wrap blocks in a `Fold` whose title counts its charts and tables."""
    kinds = [type(block) for block in blocks]
    held = {"chart": kinds.count(Chart), "table": kinds.count(Table)}
    return Fold(" and ".join(count(n, noun) for noun, n in held.items() if n) or "More", blocks)


def folded(section: Section) -> Section:
    """Collapse all of a section but its opening text, unless it already has collapsible blocks."""
    introduction = list(takewhile(lambda block: isinstance(block, str | Caution), section.blocks))
    rest = section.blocks[len(introduction) :]
    if not rest or any(isinstance(block, Fold) for block in rest):
        return section
    return replace(section, blocks=[*introduction, fold(rest)])


def year_anchor(year: int) -> str:
    return f"year-{year}"


def group_name(group: str) -> str:
    """Return a group's display name: `voltage_kv=500` is `500 kV`, `region=N` is `region N`."""
    column, _, value = group.partition("=")
    if column == "voltage_kv":
        return f"{value} kV"
    return f"{column.replace('_', ' ')} {value}" if value else group


def series_name(group: str) -> str:
    """Return a group's name for use in a sentence."""
    return "the whole system" if group == ALL else group_name(group)


def table_of(
    title: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Callable[[_Row], Cell]],
    file: str,
    most: int = MAX_TABLE_ROWS,
) -> list[Table]:
    """Build a table from a frame's first rows; return it in a list, which is empty without rows.

    `columns` maps each header to a function of the row, and empty columns are dropped. `file` names
    the CSV table to which a note points if rows are cut.
    """
    shown = [*frame[:most].itertuples()]
    cells = {name: [*map(value, shown)] for name, value in columns.items()}
    cells = {name: col for name, col in cells.items() if any(cell(v) != MISSING for v in col)}
    if len(set(cells.get("Per", ()))) == 1:
        title += f" (rates per {cells.pop('Per')[0]})"
    rows = list(zip(*cells.values(), strict=True))
    note = ""
    if len(frame) > most:
        note = f"The first {most} of {len(frame):,} rows; all are in tables/{file}.csv."
    return [Table(title, list(cells), rows, note)] if rows else []


@dataclass(frozen=True)
class Answer:
    """The answer to one headline question, with a link to the section that has the detail."""

    question: str
    figure: str
    unit: str
    text: str
    cautions: list[str]
    anchor: str
