"""The building blocks of the report's page: sections, headings, cautions and tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import TypeVar

import pandas as pd

from outagebook.analysis.groups import ALL
from outagebook.report.chart_specs import ChartSpec
from outagebook.report.numbers import MISSING, cell
from outagebook.report.style import Chart
from outagebook.studies.outcome import Cell, Table
from outagebook.wording import count

MAX_TABLE_ROWS = 250
_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Caution:
    """A highlighted sentence that qualifies a conclusion."""

    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Collapsible:
    """A collapsible group of blocks. One with an anchor is printed only while it is open.

    An empty title is filled in once the charts inside are drawn and can be counted.
    """

    title: str
    blocks: Sequence["Block"]
    anchor: str = ""


Block = str | Caution | Heading | Chart | ChartSpec | Table | Collapsible


@dataclass(frozen=True)
class Section:
    """A titled section of the page. One that holds a single sentence is shown as one line."""

    anchor: str
    title: str
    blocks: Sequence[Block] = field(default_factory=tuple)


def collapsible(blocks: Sequence[Block]) -> Collapsible:
    """Wrap blocks in a `Collapsible` whose title counts its charts and tables."""
    kinds = [type(block) for block in blocks]
    held = {"chart": kinds.count(Chart), "table": kinds.count(Table)}
    return Collapsible(
        " and ".join(count(n, noun) for noun, n in held.items() if n) or "More", blocks
    )


def collapse_section(section: Section) -> Section:
    """Collapse all of a section but its opening text, unless it already has collapsible blocks."""
    introduction = list(takewhile(lambda block: isinstance(block, str | Caution), section.blocks))
    rest = section.blocks[len(introduction) :]
    if not rest or any(isinstance(block, Collapsible) for block in rest):
        return section
    return replace(section, blocks=[*introduction, collapsible(rest)])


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
