"""The command `bridge`, and what names an index on the command line."""

import re
from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from outagebook.cli.options import HERE, AsJson, Folder
from outagebook.cli.output import emit, say, show_table
from outagebook.errors import InputError
from outagebook.store.files import json_text
from outagebook.workspace import versions as stored
from outagebook.workspace.folders import Workspace

if TYPE_CHECKING:
    from outagebook.versions.index_rows import Asked
    from outagebook.versions.published import PublishedVersion

INDEX_WORDS = {"indices", "saidi", "saifi", "caidi", "asai", "maifi", "asifi", "asidi"}
_PERIOD = re.compile(r"((?:1[89]|20)\d\d)(?:-(0?[1-9]|1[0-2]))?")
_ROWS_SHOWN = 10


class SpanName(StrEnum):
    month = "month"
    year_to_date = "year_to_date"
    rolling_year = "rolling_year"
    year = "year"


SpanOption = Annotated[
    SpanName | None, typer.Option(help="For indices: the span that ends with the month named.")
]


def sound_edition(workspace: Workspace, name: str) -> "PublishedVersion":
    from outagebook.versions.published import PublishedVersion

    return PublishedVersion.verified(stored.find_version(workspace, name))


def asked_indices(
    words: Sequence[str], span: SpanName | None, group: str = "all", rule: str | None = None
) -> "Asked":
    from outagebook.versions.index_rows import Asked

    periods = [found for word in words if (found := _PERIOD.fullmatch(word))]
    # A group may itself be named like a year; the period is then the last.
    period = periods[-1] if periods else None
    year, month = (
        (int(part) if part else None for part in period.groups()) if period else (None, None)
    )
    kind = span.value if span else "month" if month else "year"
    if period and (kind == "year") == bool(month):
        raise InputError(
            f"--span {kind}: name {'a year like 2024' if month else 'a month like 2024-03'}."
        )
    rest = [word for word in words if not (period and word is period.string)]
    group = "=".join(word for word in rest if word.lower() not in INDEX_WORDS) or group
    return Asked(group, kind, year, month, rule)  # type: ignore[arg-type]


def _side(workspace: Workspace, text: str) -> tuple["PublishedVersion", str | None]:
    name, _, rule = text.partition(":")
    if not re.fullmatch(r"v?\d+|latest|approved", name, re.IGNORECASE):
        name, rule = "latest", text
    if name.lower() == "approved":
        standing = [v for v in stored.list_versions(workspace) if v.approvals and not v.withdrawal]
        if not standing:
            raise InputError("No version is approved. Name a version, like v0001.")
        name = standing[-1].name
    return sound_edition(workspace, name), rule or None


def bridge(
    old: Annotated[
        str,
        typer.Argument(metavar="FROM", help="A rule, a version, `approved`, or like `v0003:ieee`."),
    ],
    new: Annotated[str, typer.Argument(metavar="TO", help="Likewise.")] = "latest",
    what: Annotated[
        list[str] | None, typer.Argument(metavar="[GROUP] [YEAR|MONTH]", help="Like `2024-03`.")
    ] = None,
    span: SpanOption = None,
    every_row: Annotated[bool, typer.Option("--all", help="Do not cut long lists short.")] = False,
    workspace: Folder = HERE,
    as_json: AsJson = False,
) -> None:
    """Go from one rule's or version's SAIFI and SAIDI to another's, in steps that add up."""
    from outagebook.report.bridges import bridge_table, step_table
    from outagebook.versions.index_bridges import index_bridge

    place = Workspace.at(workspace)
    (before, old_rule), (after, new_rule) = _side(place, old), _side(place, new)
    limit = None if every_row or as_json else _ROWS_SHOWN
    asked = asked_indices(what or [], span)
    found = index_bridge(before, after, asked, (old_rule, new_rule), limit)
    if as_json:
        return emit(json_text(found))
    for name in {edition.name for edition in (before, after) if edition.is_provisional}:
        say(f"{name} is provisional: see tables/questions.csv.")
    for table in [bridge_table(found), *(step_table(found, step) for step in found["steps"])]:
        show_table(table)
    return None
