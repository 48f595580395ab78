"""Finds tables that are read as outages but look like something else, such as a plan of works."""

from collections.abc import Iterator, Sequence

from outagebook.archive.diagnostics import headers_of
from outagebook.archive.records import TableLayout
from outagebook.checks.checked_archive import CheckedArchive
from outagebook.checks.questions import question_id
from outagebook.findings import Finding, Subject, Value
from outagebook.store.files import json_digest
from outagebook.wording import place
from outagebook.workspace.folders import Workspace
from outagebook.workspace.settings import Settings

_CODE = "stray_table.other_table"
# Any schedule has a start and an end, and may name assets. A log of outages has these besides.
_MARKS = {"cause", "customers", "planned"}
Layout = frozenset[str]
Layouts = dict[Layout, list[TableLayout]]


def _fields(tables: Sequence[TableLayout]) -> set[str]:
    return {"asset", *_MARKS} & {*tables[0].columns}


def _question(source: str, layout: Layout, **numbers: Value) -> Finding:
    """One answer holds for every file with the same headers."""
    topic = json_digest(sorted(layout))[:6]
    confirms = ", ".join(sorted(layout))
    return Finding(_CODE, {"topic": topic, **numbers}, Subject(source), confirms=confirms)


def confirmation(source: str, layout: Layout) -> dict[str, Value]:
    """Return the entry under `confirmed` which says that tables of a layout hold outages."""
    question = _question(source, layout)
    return {question_id(question): question.confirms}


def _in_tables(parameter: str) -> str:
    return f"FROM records WHERE source = $source AND concat(file, chr(10), sheet) IN ${parameter}"


def _places(tables: Sequence[TableLayout]) -> list[str]:
    return [f"{table.file}\n{table.sheet}" for table in tables]


def _shares_values(
    archive: CheckedArchive, tables: Sequence[TableLayout], others: Sequence[TableLayout]
) -> bool:
    """Return whether some tables have an asset or a cause that the others have too."""
    return any(
        archive.records.database.rows(
            f"""(SELECT {name}::VARCHAR {_in_tables("ours")} AND {name} IS NOT NULL
            INTERSECT SELECT {name}::VARCHAR {_in_tables("theirs")}) LIMIT 1""",
            source=tables[0].source,
            ours=_places(tables),
            theirs=_places(others),
        )
        for name in ("asset", "cause")
    )


def _is_stray(archive: CheckedArchive, layouts: Layouts, layout: Layout, usual: Layout) -> bool:
    fields, usual_fields = _fields(layouts[layout]), _fields(layouts[usual])
    if layout <= usual or len(fields & _MARKS) > 1:
        return False
    ((is_planned, has_times_of_day),) = archive.records.database.rows(
        f"""SELECT bool_and(status::VARCHAR = 'planned'), bool_or(start_local % 86400 <> 0)
        {_in_tables("ours")}""",
        source=layouts[layout][0].source,
        ours=_places(layouts[layout]),
    )
    is_marked = bool(fields & _MARKS or is_planned)  # a sheet of planned outages needs no cause
    if is_marked and has_times_of_day:
        return False
    if usual_fields & _MARKS and not is_marked:
        return True
    is_alike = 2 * len(layout & usual) > max(len(layout), len(usual))
    if fields == usual_fields and (fields or is_alike):
        return False
    others = [table for other in layouts if other != layout for table in layouts[other]]
    return not _shares_values(archive, layouts[layout], others)


def stray_tables(_: Workspace, settings: Settings, archive: CheckedArchive) -> Iterator[Finding]:
    """Ask about each layout that has little in common with its source's fullest one."""
    for source in settings.sources:
        layouts: Layouts = {}
        for table in archive.diagnostics.tables:
            if table.source == source.name and table.rows:
                layouts.setdefault(frozenset(headers_of(table)) - {""}, []).append(table)
        rows = {layout: sum(table.rows for table in tables) for layout, tables in layouts.items()}
        sizes = {layout: (len(_fields(layouts[layout])), rows[layout]) for layout in layouts}
        for layout, tables in layouts.items():
            if _is_stray(archive, layouts, layout, usual := max(sizes, key=sizes.__getitem__)):
                used = [header for headers in tables[0].columns.values() for header in headers]
                yield _question(
                    source.name,
                    layout,
                    records=rows[layout],
                    places=[place(table.file, table.sheet) for table in tables],
                    files=sorted({table.file for table in tables}),
                    headers=list(dict.fromkeys([*used, *tables[0].unused])),
                    usual=layouts[usual][0].file,
                )
