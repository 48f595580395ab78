"""Tables that belong together, as the files of a folder or the sheets of a workbook."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np

from outagebook.errors import InputError, did_you_mean
from outagebook.reading.cells.numbers import parse_numbers
from outagebook.reading.cells.text import fold, is_filled
from outagebook.reading.containers.opening import open_file
from outagebook.reading.headers import Matched, match_headers
from outagebook.reading.layout import Table, find_table, layout_role, likely_header
from outagebook.reading.options import FileOptions
from outagebook.reading.sheet import Sheet
from outagebook.reading.small_tables import Listing, as_it_shows
from outagebook.strict import build_model
from outagebook.studies.tables import Rows, Shape, Tables, table_files, table_meant
from outagebook.wording import first_few, some

_BLANK_BYTES = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"


def read_tables(
    path: Path,
    shown: str,
    shapes: Mapping[str, Shape],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Tables:
    """Each table of `shapes` that is there and not blank, with all that is wrong in them."""
    build_model(FileOptions, {"encoding": encoding})
    found, tables = Tables(), {}
    sheets = _sheets(path, shown, list(shapes), encoding, found)
    for name, sheet in sheets.items():
        try:
            tables[name] = _table(sheet, shapes[name])
        except InputError as error:
            found.problems.append(str(error))
            found.unread.add(name)
    names = {
        name: {cell for column in _name_columns(table, shapes[name]) for cell in column} - {""}
        for name, table in tables.items()
    }
    for name, table in tables.items():
        elsewhere = set().union(*(cells for other, cells in names.items() if other != name))
        keep = _data_rows(table, shapes[name], elsewhere)
        [listing], left_out = as_it_shows([Listing(table, keep, table.body)])
        found.warnings += [*(finding.text for finding in table.body.findings), *first_few(left_out)]
        _check_other_columns(listing, shapes[name], found)
        found.rows[name] = _rows(listing, shapes[name], decimal, found.problems)
    return found


def _sheets(
    path: Path, shown: str, names: Sequence[str], encoding: str | None, found: Tables
) -> dict[str, Sheet]:
    if not path.exists():
        beside = [file.name for file in path.parent.glob("*")]
        raise InputError(
            f"{shown}: there is no such folder or workbook."
            f"{did_you_mean(path.name, beside) or ' Check the path.'}"
        )
    files = {shown: path}
    if path.is_dir():
        folder = PurePosixPath(shown.replace("\\", "/"))
        files = {str(folder / file.name): file for file in table_files(path, names)}
    titled: list[tuple[str, Sheet]] = []
    for label, file in files.items():
        stem = fold(file.name.partition(".")[0])
        if file.stat().st_size < 100 and not file.read_bytes().strip(_BLANK_BYTES):
            continue
        try:
            opened = open_file(file, label, encoding)
        except InputError as error:
            found.problems.append(str(error))
            found.unread |= {stem} if path.is_dir() else set(names)
            continue
        found.warnings += opened.skipped
        for sheet in opened.sheets:
            title = stem if path.is_dir() else fold(sheet.name or PurePosixPath(sheet.file).stem)
            if sheet.height and sheet.filled().any():
                titled.append((title, sheet))
    return _one_for_each(titled, names, found)


def _one_for_each(
    titled: Sequence[tuple[str, Sheet]], names: Sequence[str], found: Tables
) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    for title, sheet in titled:
        if title in sheets:
            found.problems.append(
                f"{sheet.shown}: the table '{title}' is also in {sheets[title].shown}. Keep one."
            )
        elif title in names:
            sheets[title] = sheet
    for title, sheet in titled:
        if title not in names and (meant := table_meant(title, names)) and meant not in sheets:
            found.warnings.append(f"{sheet.shown} is not read. To use it, name it '{meant}'.")
        elif title not in names and not meant:
            found.others.append(sheet.name or title)
    return sheets


def _columns(shape: Shape) -> list[str]:
    return [*shape.names, *shape.texts, *shape.numbers, *shape.counts]


def _field(column: str) -> str:
    """A column's key in a table, which must not be one of the archive's fields."""
    return f"column {column}"


def _table(sheet: Sheet, shape: Shape) -> Table:
    headers = {_field(name): (name, *shape.spellings.get(name, ())) for name in _columns(shape)}
    match = partial(match_headers, known={}, columns=headers)

    def absent(matched: Matched) -> list[str]:
        return [name for name in shape.names if _field(name) not in matched.positions]

    if table := find_table(sheet, match, lambda matched: not absent(matched)):
        return table
    row, names = likely_header(sheet)
    raise InputError(
        f"{sheet.shown_at(row)}: no column for {', '.join(absent(match(names)) or shape.names)}. "
        f"The headers are: {some(names, 12)}. Name them from: {', '.join(_columns(shape))}."
    )


def _name_columns(table: Table, shape: Shape) -> list[list[str]]:
    return [table.cells(_field(name)).to_pylist() for name in shape.names]


def _data_rows(table: Table, shape: Shape, elsewhere: set[str]) -> np.ndarray:
    """All but totals, footnotes and the like. A row that names something of another table is
    data, even if it is a node called `Source` or `Total`.
    """
    rows = zip(*_name_columns(table, shape), strict=True)
    keep = np.array([not elsewhere.isdisjoint(names) for names in rows], bool)
    suspects = np.flatnonzero(~keep).tolist()
    for index, cells in zip(suspects, table.body.rows(suspects), strict=True):
        keep[index] = layout_role(table, index, cells) is None
    return keep


def _check_other_columns(listing: Listing, shape: Shape, found: Tables) -> None:
    table = listing.table
    used = {at for positions in table.matched.positions.values() for at in positions}
    free = [name for name in _columns(shape) if not table.has(_field(name))]
    for at, column in enumerate(table.body.columns):
        rows = np.flatnonzero(is_filled(column) & listing.keep)
        if at in used or not rows.size:
            continue
        if header := table.names[at]:
            hint = did_you_mean(header, free)
            if any(f"'{name}'" in hint for name in shape.numbers):
                hint += " Its numbers must be in that name's unit."
            found.warnings.append(f"{table.body.shown}: the column '{header}' has no effect.{hint}")
        elif table.body.delimiter == "," and at > max(used):
            found.problems.append(
                f"{table.place(int(rows[0]))}: has a cell under no header. Write decimals with a "
                "point, put quotes around a cell that holds a comma, or add the header."
            )
        else:
            found.warnings.append(f"{table.body.shown}: column {at + 1} has no header or effect.")


def _rows(listing: Listing, shape: Shape, decimal: str | None, problems: list[str]) -> Rows:
    table, kept = listing.table, np.flatnonzero(listing.keep).tolist()

    def of_kept(cells: Sequence[str]) -> list[str]:
        return [cells[index] for index in kept]

    texts = {name: of_kept(listing.text(_field(name))) for name in (*shape.names, *shape.texts)}
    for name in shape.names:
        empty = ~is_filled(table.cells(_field(name)))
        problems += first_few(listing.problems(_field(name), empty, "Fill it in."))
    numbers = {
        name: list(_numbers(listing, _field(name), decimal, name in shape.counts, problems))
        for name in (*shape.numbers, *shape.counts)
    }
    return Rows([table.place(index) for index in kept], texts, numbers)


def _numbers(
    listing: Listing, field: str, decimal: str | None, whole: bool, problems: list[str]
) -> Iterator[float | None]:
    table = listing.table
    values, bad = np.full(table.body.height, np.nan), np.zeros(table.body.height, bool)
    if table.has(field):
        cells = table.body.blanked(listing.keep).columns[table.matched.positions[field][0]]
        try:
            with table.explaining(field):
                values, bad = parse_numbers(cells, table.notation(decimal, whole))
            problems += first_few(listing.problems(field, bad, "Write a number."))
        except InputError as error:
            problems.append(str(error))
            bad = ~bad
    for value, is_bad in zip(values[listing.keep].tolist(), bad[listing.keep], strict=True):
        yield None if math.isnan(value) and not is_bad else value
