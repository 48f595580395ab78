"""Commands for a first look: init and read."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from outagebook.cli.output import emit, say
from outagebook.errors import InputError
from outagebook.wording import count, place, some

if TYPE_CHECKING:
    from outagebook.archive.records import Understanding
    from outagebook.checks.preview import Preview
    from outagebook.workspace.survey import Survey

_LINES_SHOWN = 10


def _understood(tables: Sequence["Understanding"], found: "Preview") -> Iterator[str]:
    from outagebook.reading.places import place_texts
    from outagebook.workspace.first_params import column_settings

    for table in tables[:_LINES_SHOWN]:
        header = f", header in row {table.header_row}" if table.header_row else ""
        yield f"{place(table.file, table.sheet)}: {table.form}{header}, {count(table.rows, 'row')}"
    if tables[_LINES_SHOWN:]:
        yield f"... and {count(len(tables) - _LINES_SHOWN, 'more table')}"
    yield "Columns:"
    yield from (f"  {key}: {value}" for key, value in column_settings(tables).items())
    if unused := list(dict.fromkeys(name for table in tables for name in table.unused)):
        yield f"Not used: {some(unused, 12)}"
    for order in sorted({table.day_first for table in tables} - {None}, key=str):
        yield f"Dates have the {'day' if order else 'month'} first."
    yield from list(dict.fromkeys(note for table in tables for note in table.notes))[:_LINES_SHOWN]
    statuses = ", ".join(
        f"{n:,} {s}" for s, n in found.events["status"].value_counts().items() if n
    )
    yield (
        f"{count(len(found.events), 'record')}: {statuses or 'none'}. Set aside: "
        f"{len(found.set_aside):,}."
    )
    for reason, rows in found.set_aside.groupby("reason"):
        yield f"  {reason}: {len(rows):,}"
        shown = rows[: 3 if reason == "layout" else _LINES_SHOWN]
        yield from "    " + place_texts(shown) + ": " + shown["detail"].str[:100]
    for flag, rows in found.events.groupby("flags", observed=True):
        yield f"Flagged, and kept: {flag} (row {some(rows['row'])})"
    yield from (f"Warning: {finding.text}" for finding in found.findings)


def _tell_survey(survey: "Survey") -> None:
    for line in _understood(survey.tables, survey.preview) if survey.preview else []:
        say(line)
    for name, reason in survey.skipped.items():
        say(f"Skipped {name}: {reason}.")
    for kind, name in survey.lists.items():
        say(f"Took {name} as the {kind}{' series' if kind == 'published' else ''}.")
    say(
        "\nCould not tell:\n- The time zone: UTC is assumed. Set `timezone` if the times are local."
    )
    if "register" not in survey.lists:
        say("- The register: without one, rates are counts per year. Set `register`.")
    for doubt in survey.doubts:
        say(f"- Needed before a run: {doubt}")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")],
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE]...", help="Files, folders or globs.")
    ] = None,
    from_files: Annotated[
        bool, typer.Option("--from", help="Copy the FILEs in and infer the settings from them.")
    ] = False,
    example: Annotated[
        bool, typer.Option("--example", help="Fill it with synthetic data.")
    ] = False,
    git: Annotated[bool, typer.Option("--git", help="Commit and tag each version in git.")] = False,
) -> None:
    """Make a workspace."""
    from outagebook.workspace import create, history
    from outagebook.workspace.first_params import first_params

    if from_files != bool(files) or (example and files):
        raise InputError(
            "Write `outagebook init DIR --from FILE...`, or `outagebook init DIR --example`."
        )
    create.check_free(folder)
    if git:
        history.check_can_start(folder)
    if files:
        from outagebook.workspace.survey import survey_files

        survey = survey_files(files)
        create.copy_in(survey.files, folder / "data" / "incoming")
        params, step = first_params(survey), f"Check {folder / 'params.yaml'}, then run"
        _tell_survey(survey)
    elif example:
        create.copy_example_data(folder)
        params, step = create.template("example.yaml"), "Its data is synthetic. Run"
    else:
        params, step = first_params(), f"Put your files in {folder / 'data' / 'incoming'}, then run"
    workspace = create.create_workspace(folder, params, git)
    if git:
        history.start_history(workspace)
    quoted = f'"{folder}"' if " " in str(folder) else folder
    if files:
        say()
    say(f"Made the workspace {folder}. {step}:\n  outagebook run --workspace {quoted}")


def _pairs(option: str, texts: list[str] | None) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in texts or []:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{option} '{text}': write it as NAME=VALUE.")
        pairs.setdefault(key.strip(), []).append(value.strip())
    return pairs


def read(
    file: Annotated[Path, typer.Argument(help="A table of outages, in any supported form.")],
    timezone: Annotated[
        str, typer.Option(metavar="ZONE", help="Of the times in the file.")
    ] = "UTC",
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 03/04/2023.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="A dot or a comma.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Like cp866.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="KEY=HEADER", help="Name a column; may be repeated.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="HEADER=VALUE", help="Keep only these rows.")
    ] = None,
) -> None:
    """Show how a file is read: its records as CSV, and on stderr what was understood."""
    from outagebook.archive.options import ReadOptions
    from outagebook.archive.reader import read_file
    from outagebook.archive.set_aside import INVALID
    from outagebook.checks.preview import SOURCE, preview
    from outagebook.reading.columns import iso_text
    from outagebook.reading.places import place_texts
    from outagebook.strict import build_model
    from outagebook.workspace.tables import csv_text

    given: dict[str, Any] = {"timezone": timezone, "day_first": day_first, "decimal": decimal}
    given |= {
        "encoding": encoding,
        "columns": _pairs("--column", column),
        "where": _pairs("--where", where),
    }
    reading = read_file(file, file.name, build_model(ReadOptions, given), SOURCE)
    found = preview(reading, timezone)
    events = found.events.drop(columns=["file", "sheet", "row", "start_local", "year"])
    times = {name: iso_text(events[name]) for name in ("start", "end")}
    numbers = {name: events[name].round(9) for name in events.select_dtypes(float)}
    emit(csv_text(events.assign(**times, **numbers)))
    for line in [*_understood(reading.tables, found), *(f"Skipped {s}" for s in reading.skipped)]:
        say(line, error=True)
    cells = reading.bad_cells[:_LINES_SHOWN]
    for line in place_texts(cells) + ": the " + cells["field"] + " '" + cells["text"] + "'":
        say(f"Unreadable cell, the outage still counts: {line}", error=True)
    if found.events.empty and (found.set_aside["kind"] == INVALID).any():
        raise InputError(f"{file.name}: no row could be read as an outage; the reasons are above.")
