"""All that a report is made from, and the blocks that its sections are made of."""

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
from outagebook.report.numbers import MISSING, cell
from outagebook.report.style import Chart
from outagebook.studies.outcome import Cell, Table
from outagebook.wording import MONTHS, count

if TYPE_CHECKING:  # they import SciPy, which the process that draws can do without
    from outagebook.analysis.tables.fit_rows import FitRow
    from outagebook.analysis.tables.trend import TrendRow
    from outagebook.dynamics.tables.models import ModelRow

MOST_ROWS = 250
_GROUPS_DRAWN = 6
_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Facts:
    """`quality` is what the validate stage says of the data; `settings` are as in params.yaml.

    The period's `failures` and their records, the `parts`, are given for a small archive only.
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
        rows = self.tables[table]
        return rows[rows["group"] == group]

    def trend(self, group: str = ALL) -> "TrendRow":
        return next(self.of("trend", group).itertuples())

    def fit(self, group: str = ALL) -> "FitRow":
        return next(self.of("fits", group).itertuples())

    def last_model(self, group: str = ALL) -> "ModelRow | None":
        return next(self.of("models", group).tail(1).itertuples(), None)

    def findings(self, *checks: str) -> list[Finding]:
        return [found for found in self.quality.findings if not checks or found.check in checks]

    @property
    def groups(self) -> list[str]:
        return self.tables["trend"]["group"].tolist()

    @property
    def drawn_groups(self) -> list[str]:
        """The groups that get charts of their own beside `all`: those with the most failures."""
        others = self.tables["trend"][1:]
        largest = set(others.nlargest(_GROUPS_DRAWN, "failures")["group"])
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
        text = " to ".join(f"{day.day} {MONTHS[day.month - 1]} {day.year}" for day in (first, last))
        if (month := self.coverage.first_month) == 1:
            return text
        return f"{text}; each year runs from {MONTHS[month - 1]} of the year that names it"


@dataclass(frozen=True)
class Caution:
    """Something that limits a conclusion."""

    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Fold:
    """Blocks behind a line that opens them. One with an anchor is printed only if it is open.

    One with sketches has no title until they are drawn, and can be counted.
    """

    title: str
    blocks: Sequence["Block"]
    anchor: str = ""


Block = str | Caution | Heading | Chart | ChartSpec | Table | Fold


@dataclass(frozen=True)
class Section:
    """With one sentence and nothing else, it shrinks to a line."""

    anchor: str
    title: str
    blocks: Sequence[Block] = field(default_factory=tuple)


def fold(blocks: Sequence[Block]) -> Fold:
    """Titled by what it holds."""
    kinds = [type(block) for block in blocks]
    held = {"chart": kinds.count(Chart), "table": kinds.count(Table)}
    return Fold(" and ".join(count(n, noun) for noun, n in held.items() if n) or "More", blocks)


def folded(section: Section) -> Section:
    """Its opening words and cautions stay in view. One with folds of its own is left as it is."""
    lead = list(takewhile(lambda block: isinstance(block, str | Caution), section.blocks))
    rest = section.blocks[len(lead) :]
    if not rest or any(isinstance(block, Fold) for block in rest):
        return section
    return replace(section, blocks=[*lead, fold(rest)])


def year_anchor(year: int) -> str:
    return f"year-{year}"


def group_name(group: str) -> str:
    """`voltage_kv=500` as `500 kV`; other groups keep their column's name."""
    column, _, value = group.partition("=")
    if column == "voltage_kv":
        return f"{value} kV"
    return f"{column.replace('_', ' ')} {value}" if value else group


def series_name(group: str) -> str:
    """A group as a sentence names it."""
    return "the whole system" if group == ALL else group_name(group)


def table_of(
    title: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Callable[[_Row], Cell]],
    file: str,
    most: int = MOST_ROWS,
) -> list[Table]:
    """The first rows of a frame, one function for each column, without the empty columns."""
    shown = [*frame[:most].itertuples()]
    cells = {name: [*map(value, shown)] for name, value in columns.items()}
    cells = {name: own for name, own in cells.items() if any(cell(v) != MISSING for v in own)}
    if len(set(cells.get("Per", ()))) == 1:
        title += f" (rates per {cells.pop('Per')[0]})"
    rows = list(zip(*cells.values(), strict=True))
    note = ""
    if len(frame) > most:
        note = f"The first {most} of {len(frame):,} rows; all are in tables/{file}.csv."
    return [Table(title, list(cells), rows, note)] if rows else []


@dataclass(frozen=True)
class Answer:
    question: str
    figure: str
    unit: str
    text: str
    cautions: list[str]
    anchor: str
