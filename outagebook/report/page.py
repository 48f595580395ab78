"""The page: one HTML file that needs nothing else."""

import base64
import hashlib
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from outagebook.report.changes import (
    MovedApproved,
    approved_in_brief,
    approved_sentence,
    change_tables,
    leading_flips,
    moved_years,
    summary,
)
from outagebook.report.comparison import Changes
from outagebook.report.numbers import cell
from outagebook.studies.outcome import Table
from outagebook.wording import count
from outagebook.workspace.marks import Mark
from outagebook.workspace.versions import Version

if TYPE_CHECKING:
    from outagebook.report.facts import Facts, Section
    from outagebook.report.summary import Summary

_CHANGES_SHOWN = 60
_OF_A_NUMBER = re.compile(r" to |over |under |no useful bound|[-+<≤–∞→;,.%\d ]|(?<=\d)e")
_SCRIPT = files("outagebook.report").joinpath("templates", "report.js").read_text("utf-8")
# For the `script-src` of a Content-Security-Policy: it lets this script run, and no other.
SCRIPT_SOURCE = f"'sha256-{base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()}'"


def data_url(svg: str) -> str:
    # As a picture an SVG runs no script, whatever names it holds.
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _numeric_columns(table: Table) -> list[bool]:
    return [
        index > 0 and all(_is_numeric(cell(row[index])) for row in table.rows)
        for index in range(len(table.columns))
    ]


def _is_numeric(text: str) -> bool:
    return len(text) < 40 and not _OF_A_NUMBER.sub("", text)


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


def render_page(facts: "Facts", opening: "Summary", sections: Sequence["Section"]) -> str:
    """The page with comments where `with_version` will write. Users' text cannot forge one."""
    return (
        _environment()
        .get_template("report.html")
        .render(
            report=facts.settings["report"],
            period=facts.period_text,
            summary=opening,
            sections=sections,
            script=_SCRIPT,
            script_source=SCRIPT_SOURCE,
        )
    )


def with_version(
    page: str, version: str, changes: Changes | None, moved: Sequence[MovedApproved] = ()
) -> str:
    macros: Any = _environment().get_template("blocks.html").module
    brief, cautions = [summary(changes)], [f"{approved_in_brief(own)}." for own in moved]
    detail = macros.answer_text(brief, map(approved_sentence, moved))
    if changes:
        brief += moved_years(changes)
        cautions += leading_flips(changes)
        if tables := change_tables(changes, _CHANGES_SHOWN):
            detail += macros.fold(count(len(tables), "table"), tables)
    parts = {
        "version": escape(version),
        "changes-brief": macros.answer_text(brief, cautions),
        "changes": detail,
    }
    return re.sub(r"<!--(version|changes-brief|changes)-->", lambda m: str(parts[m[1]]), page)


def with_marks(page: str, marks: Sequence[Mark]) -> str:
    """A published page of any release under a banner, as the report server shows it."""
    banner = _environment().get_template("marks.html").render(marks=marks)
    return page.replace("<body>", f"<body>{banner}", 1)


def render_index(report: Mapping[str, Any], versions: Sequence[Version]) -> str:
    """The list of versions that the report server shows."""
    return _environment().get_template("index.html").render(report=report, versions=versions)
