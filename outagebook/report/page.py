"""The page: one HTML file that needs nothing else."""

import base64
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from outagebook.report.changes import MovedApproved, approved_sentence, change_tables, summary
from outagebook.report.comparison import Changes
from outagebook.report.numbers import cell
from outagebook.studies.outcome import Table
from outagebook.workspace.marks import Mark
from outagebook.workspace.versions import Version

if TYPE_CHECKING:
    from outagebook.report.facts import Answer, Facts, Section

_CHANGES_SHOWN = 60


def data_url(svg: str) -> str:
    # As a picture an SVG runs no script, whatever names it holds.
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _numeric_columns(table: Table) -> list[bool]:
    return [
        index > 0 and all(_is_numeric(cell(row[index])) for row in table.rows)
        for index in range(len(table.columns))
    ]


def _is_numeric(text: str) -> bool:
    return len(text) < 40 and not re.sub(r"[-+<≤–∞→;,.%\d ]|(?<=\d)e", "", text.replace(" to ", ""))


def _with_code(text: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("outagebook.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "cell": cell,
        "data_url": data_url,
        "kind": lambda block: type(block).__name__,
        "numeric_columns": _numeric_columns,
        "prose": _with_code,
    }
    return environment


def render_page(
    facts: "Facts", answers: Sequence["Answer"], sections: Sequence["Section"], provisional: bool
) -> str:
    """The page with comments where `with_version` will write. Users' text cannot forge one."""
    return (
        _environment()
        .get_template("report.html")
        .render(
            report=facts.settings["report"],
            period=facts.period_text,
            answers=answers,
            sections=sections,
            provisional=provisional,
        )
    )


def with_version(
    page: str, version: str, changes: Changes | None, moved: Sequence[MovedApproved] = ()
) -> str:
    blocks = [summary(changes), *(change_tables(changes, _CHANGES_SHOWN) if changes else [])]
    macros: Any = _environment().get_template("blocks.html").module
    flipped = [verdict["text"] for verdict in changes["verdicts"][:2]] if changes else []
    parts = {
        "version": escape(version),
        "changes-brief": macros.answer_text(
            summary(changes), [*map(approved_sentence, moved), *flipped]
        ),
        "changes": macros.show(blocks),
    }
    return re.sub(r"<!--(version|changes-brief|changes)-->", lambda m: str(parts[m[1]]), page)


def with_marks(page: str, marks: Sequence[Mark]) -> str:
    """A published page of any release under a banner, as the report server shows it."""
    banner = _environment().get_template("marks.html").render(marks=marks)
    return page.replace("<body>", f"<body>{banner}", 1)


def render_index(report: Mapping[str, Any], versions: Sequence[Version]) -> str:
    """The list of versions that the report server shows."""
    return _environment().get_template("index.html").render(report=report, versions=versions)
