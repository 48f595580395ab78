"""XLSX, XLSB, XLS and ODS workbooks."""

import datetime as dt
import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError

from outagebook.errors import InputError
from outagebook.reading import limits
from outagebook.reading.containers.typed import cell_text
from outagebook.reading.sheet import Sheet, columns_of
from outagebook.wording import some

_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?: s="\d+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_XLS_DATE_MODE = re.compile(rb"\x22\x00\x02\x00([\x00\x01])\x00")


def is_workbook(package: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(package.namelist()))


def _check_extent(sheet: bytes, shown: str) -> None:
    """The parser allocates a sheet's whole rectangle, so one far cell could exhaust memory."""
    if far := max(set(_FAR_COLUMN.findall(sheet)), key=lambda c: (len(c), c), default=b""):
        width = sum((letter - 64) * 26**place for place, letter in enumerate(far[::-1]))
        height = max(int(match[2]) for match in _FILLED_CELL.finditer(sheet))
        limits.check_cells(height, width, shown)


def inspect_sheets(package: zipfile.ZipFile, shown: str) -> list[str]:
    """Refuse a sheet that is too large. Gives a sentence if formulas were never calculated."""
    cells = []
    for name in package.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            _check_extent(sheet := package.read(name), shown)
            cells += _UNCALCULATED.findall(sheet) if b"</f>" in sheet else []
    if not cells:
        return []
    return [
        f"{shown}: formulas with no stored result, read as empty "
        f"({some(map(bytes.decode, cells))}); "
        "open the workbook and save it to calculate them"
    ]


def _counts_from_1904(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        mode = _XLS_DATE_MODE.search(content)
        return bool(mode and mode[1] == b"\x01")
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        if "xl/workbook.xml" not in package.namelist():
            return False
        return bool(re.search(rb"date1904=.(1|true)", package.read("xl/workbook.xml")))


def _rows(sheet: CalamineSheet) -> list[list[Any]]:
    """The cells, one that is merged down several rows standing in each of them."""
    rows = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
        for row in rows[top + 1 : bottom + 1] if left == right else []:
            row[left : left + 1] = rows[top][left : left + 1]
    return rows


def read_workbook(content: bytes, shown: str) -> list[Sheet]:
    """Every sheet of the workbook."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: _rows(book.get_sheet_by_name(name)) for name in book.sheet_names}
    except PasswordError:
        raise InputError(f"{shown}: has a password. Save a copy without one.") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust parser is not an Exception
        raise InputError(
            f"{shown}: is cut off, damaged or not a workbook ({error}). Open it in a spreadsheet "
            "program and save it again as XLSX."
        ) from None
    date_1904 = _counts_from_1904(content)
    epoch = dt.datetime(1904, 1, 1) if date_1904 else dt.datetime(1899, 12, 31)
    return [
        Sheet(
            shown,
            columns_of([[cell_text(value, epoch) for value in row] for row in rows], shown),
            "a workbook",
            name=name,
            date_1904=date_1904,
        )
        for name, rows in sheets.items()
    ]
