"""Telling which sheets of a workbook a source leaves unread."""

from outagebook.archive import vocabulary
from outagebook.reading.cells.text import fold, fullmatch
from outagebook.reading.headers import match_headers
from outagebook.reading.layout import find_table
from outagebook.reading.options import FileOptions
from outagebook.reading.sheet import Sheet

_SAMPLE_ROWS = 200


def has_clock(sheet: Sheet) -> bool:
    """Return whether a column has many times of day other than midnight."""
    times = (
        fullmatch(cells, r".*\d:\d\d.*") & ~fullmatch(cells, r".* 00:00(:00)?")
        for cells in (column[:_SAMPLE_ROWS] for column in sheet.columns)
    )
    return any(4 * marks.sum() > len(marks) for marks in times)


def _lists_outages(sheet: Sheet, options: FileOptions) -> bool:
    """A date alone does not show it, as counts of customers and registers have dates too."""
    table = find_table(
        sheet,
        lambda names: match_headers(names, vocabulary.OUTAGES, options.columns),
        lambda matched: "start" in matched.positions,
    )
    return bool(table and (table.has("cause") or table.has("duration"))) or has_clock(sheet)


def skipping_key(sheet: Sheet, options: FileOptions) -> str | None:
    """Return the setting by which a sheet is left unread, if there is one."""
    for key in ("skip_sheets", "small_table_sheets") if sheet.name else ():
        is_named = fold(sheet.name) in map(fold, getattr(options, key, ()))
        if is_named and (key == "skip_sheets" or not _lists_outages(sheet, options)):
            return key
    return None
