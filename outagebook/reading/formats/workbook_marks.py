"""Finds the error values, struck-out text and uncalculated formulas in XLSX, XLS and ODS files.

calamine, which reads the cell values, reports none of these.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise
from xml.etree.ElementTree import Element

from outagebook.reading import limits
from outagebook.reading.formats.number_formats import ColumnFormats, xls_formats, xlsx_formats
from outagebook.reading.formats.xml_helpers import (
    attribute,
    children,
    descendants,
    iter_elements,
    local_name,
)
from outagebook.reading.sheet import Cell, CellMarks

CellTexts = dict[Cell, str]
_EMPTY_OR_ZERO_RESULT = re.compile(
    rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)(?!<(?:\w+:)?v>(?!0(?:\.0)?<|<))"
)
_ERROR_CELL = (b't="e"', b"t='e'")
_FORMULA = (b"/f>", b":f>", b"<f ", b":f ")  # a quick test before the regular expression


def column_number(letters: str) -> int:
    """Convert a column's letters to its number; A is 1."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def column_letters(col: int) -> str:
    """Convert a column's index to its letters; 0 is A."""
    letters, number = "", col + 1
    while number:
        number, last = divmod(number - 1, 26)
        letters = chr(65 + last) + letters
    return letters


def _is_struck(font: Element) -> bool:
    return any(e.get("val", "1") not in {"0", "false"} for e in descendants(font, "strike"))


def _xlsx_unstruck_text(text: Element, cell_is_struck: bool) -> str | None:
    """Return rich text without its struck-out runs; None if it has no runs or none is struck."""
    runs = children(text, "r")
    if not runs or not (cell_is_struck or _is_struck(text)):
        return None
    kept = []
    for run in runs:
        is_struck = _is_struck(run) if children(run, "rPr") else cell_is_struck
        kept.append(" " if is_struck else "".join(t.text or "" for t in children(run, "t")))
    return "".join(kept).strip()


class _XlsxWorkbook:
    """What the sheets of an XLSX file share: styles, shared strings and the calculation state."""

    def __init__(self, package: zipfile.ZipFile) -> None:
        names = set(package.namelist())

        def member(name: str) -> bytes:
            return package.read(name) if name in names else b"<none/>"

        targets = {
            link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/")
            for link in iter_elements(member("xl/_rels/workbook.xml.rels"), "Relationship")
        }
        workbook = member("xl/workbook.xml")
        self.sheet_paths = {
            s.get("name", ""): targets.get(attribute(s, "id"))
            for s in iter_elements(workbook, "sheet")
        }
        self.sheet_paths = {name: path for name, path in self.sheet_paths.items() if path in names}
        self.recalculates = bool(re.search(rb"fullCalcOnLoad=.(1|true)", workbook))
        saved_by_spreadsheet = "xl/calcChain.xml" in names or b"LibreOffice" in member(
            "docProps/app.xml"
        )
        self.was_calculated = saved_by_spreadsheet and not self.recalculates
        self.struck_styles = self._struck_styles(member("xl/styles.xml"))
        strings = member("xl/sharedStrings.xml")
        self.has_struck_strings = b"strike" in strings
        # For each shared text: what is left of it in a plain cell, and in a struck-out one.
        self.rich = (
            {
                str(index): (_xlsx_unstruck_text(text, False), _xlsx_unstruck_text(text, True))
                for index, text in enumerate(iter_elements(strings, "si"))
                if children(text, "r")
            }
            if self.has_struck_strings or self.struck_styles
            else {}
        )

    @staticmethod
    def _struck_styles(styles: bytes) -> set[str]:
        fonts: set[str] = set()
        for group in iter_elements(styles, "fonts", "cellXfs") if b"strike" in styles else ():
            if children(group, "xf"):
                return {str(i) for i, style in enumerate(group) if style.get("fontId") in fonts}
            fonts = {str(index) for index, font in enumerate(group) if _is_struck(font)}
        return set()

    def may_have_marks(self, sheet: bytes) -> bool:
        """Return whether a sheet's XML is worth parsing, by a quick search of its bytes."""
        strikes = self.struck_styles or self.has_struck_strings or b"strike" in sheet
        if strikes or any(mark in sheet for mark in _ERROR_CELL):
            return True
        return any(mark in sheet for mark in _FORMULA) and bool(_EMPTY_OR_ZERO_RESULT.search(sheet))


def _xlsx_cells(sheet: bytes) -> Iterator[tuple[Cell, Element]]:
    number = 0
    for row in iter_elements(sheet, "row"):
        number, col = int(row.get("r") or number + 1), -1
        for cell in row:
            col = (
                column_number(cell.get("r", "").rstrip("0123456789")) - 1
                if cell.get("r")
                else col + 1
            )
            yield (number, col), cell


def _sheet_marks(workbook: _XlsxWorkbook, sheet: bytes) -> tuple[CellMarks, CellTexts]:
    """Return an XLSX sheet's marks, and the remaining text of its partly struck cells."""
    marks, texts = CellMarks(), {}
    zeros: dict[int, set[Cell]] = defaultdict(set)
    with_results: set[int] = set()
    for address, cell in _xlsx_cells(sheet):
        value = next((v.text or "" for v in children(cell, "v")), "")
        kind, is_struck = cell.get("t", "n"), cell.get("s", "0") in workbook.struck_styles
        if kind == "e":
            marks.errors[address] = value or "#VALUE!"
        elif children(cell, "f"):
            if value in {"0", "0.0"}:
                zeros[address[1]].add(address)
            elif value or (kind == "str" and not workbook.recalculates):
                with_results.add(address[1])
            elif kind != "str":
                marks.uncalculated.add(address)
        remaining = workbook.rich.get(value, (None, None))[is_struck] if kind == "s" else None
        for inline in children(cell, "is"):
            remaining = _xlsx_unstruck_text(inline, is_struck)
        if remaining:
            texts[address] = remaining
        elif is_struck or remaining is not None:
            marks.struck.add(address)
    # A library that writes formulas stores 0 for each, and leaves the sums to whoever opens it.
    if workbook.recalculates or not (workbook.was_calculated or with_results):
        marks.uncalculated.update(
            *(cells for col, cells in zeros.items() if col not in with_results)
        )
    return marks, texts


def xlsx_marks(package: zipfile.ZipFile, content: bytes) -> dict[str, tuple[CellMarks, CellTexts]]:
    """Return, by sheet of an XLSX file, its marks and the remaining text of partly struck cells."""
    workbook = _XlsxWorkbook(package)

    def formats(path: str, col: int) -> ColumnFormats:
        return xlsx_formats(content, path, column_letters(col))

    found = {}
    for name, path in workbook.sheet_paths.items():
        sheet = package.read(path or "")
        is_marked = workbook.may_have_marks(sheet)
        found[name] = _sheet_marks(workbook, sheet) if is_marked else (CellMarks(), {})
        found[name][0].formats = cache(partial(formats, path or ""))
    return found


def xls_marks(content: bytes) -> dict[str, tuple[CellMarks, CellTexts]]:
    """Return, by sheet of an XLS file, its marks and the remaining text of partly struck cells."""
    import xlrd

    try:
        workbook = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:  # it is stricter than calamine, which has read the cells already
        return {}
    fonts = {index for index, font in enumerate(workbook.font_list) if font.struck_out}
    found = {}
    for sheet in workbook.sheets():
        marks, texts = found[sheet.name] = CellMarks(), dict[tuple[int, int], str]()
        marks.formats = partial(xls_formats, sheet)
        for row in range(sheet.nrows):
            if not fonts and xlrd.XL_CELL_ERROR not in sheet.row_types(row):
                continue
            for col, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.errors[row + 1, col] = xlrd.error_text_from_code.get(
                        cell.value, "#VALUE!"
                    )
                font, text = workbook.xf_list[cell.xf_index].font_index, str(cell.value)
                runs = [(0, font), *sheet.rich_text_runlist_map.get((row, col), ()), (len(text), 0)]
                segments = [
                    (text[a:b], run_font in fonts)
                    for (a, run_font), (b, _) in pairwise(runs)
                    if a < b
                ]
                if any(is_struck for _, is_struck in segments):
                    if left := "".join(
                        " " if struck else segment for segment, struck in segments
                    ).strip():
                        texts[row + 1, col] = left
                    else:
                        marks.struck.add((row + 1, col))
    return found


def _ods_unstruck_text(element: Element, styles: set[str]) -> str:
    if attribute(element, "style-name") in styles or local_name(element.tag) == "s":
        return " "
    inner = (_ods_unstruck_text(child, styles) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)


def _ods_cells(row: Element) -> Iterator[tuple[int, Element]]:
    """Yield the non-empty cells of an ODS row with their columns, expanding repeated ones."""
    col = 0
    for cell in row:
        repeats = int(attribute(cell, "number-columns-repeated", "1"))
        if len(cell):
            yield from ((column, cell) for column in range(col, min(col + repeats, limits.COLUMNS)))
        col += repeats


def ods_marks(content: bytes) -> dict[str, tuple[CellMarks, CellTexts]]:
    """Return the same as `xls_marks` for an ODS file, given its content.xml."""
    if b"line-through" not in content and b'"error"' not in content:
        return {}
    found, styles, number = {}, set(), 1
    marks, texts = CellMarks(), dict[tuple[int, int], str]()
    for element in iter_elements(content, "style", "table-row", "table"):
        if local_name(element.tag) == "style":
            if any(attribute(e, "text-line-through-style", "none") != "none" for e in element):
                styles.add(attribute(element, "name"))
        elif local_name(element.tag) == "table":
            found[attribute(element, "name")] = marks, texts
            marks, texts, number = CellMarks(), {}, 1
        else:
            for col, cell in _ods_cells(element):
                lines = children(cell, "p")
                if any(local_name(k) == "value-type" and v == "error" for k, v in cell.items()):
                    marks.errors[number, col] = "".join(t for p in lines for t in p.itertext())
                elif attribute(cell, "style-name") in styles:
                    marks.struck.add((number, col))
                elif any(attribute(s, "style-name") in styles for s in descendants(cell, "span")):
                    texts[number, col] = "\n".join(
                        _ods_unstruck_text(p, styles) for p in lines
                    ).strip()
            number += int(attribute(element, "number-rows-repeated", "1"))
    return found
