"""What an XLSX sheet says that calamine does not pass on: errors, strikes and dummy results."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from outagebook.reading.containers.xml_parts import attribute, children, descendants, stream
from outagebook.reading.sheet import Cell, Marks

Texts = dict[Cell, str]
_MAY_BE_DUMMY = re.compile(
    rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)(?!<(?:\w+:)?v>(?!0(?:\.0)?<|<))"
)
_ERROR_CELL = (b't="e"', b"t='e'")
_FORMULA = (b"/f>", b":f>", b"<f ", b":f ")  # quicker to look for than a dummy result


def column_number(letters: str) -> int:
    """A is 1."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _is_struck(font: Element) -> bool:
    return any(e.get("val", "1") not in {"0", "false"} for e in descendants(font, "strike"))


def _unstruck(text: Element, cell_is_struck: bool) -> str | None:
    """Rich text less its struck-out runs; None if it has no runs, or no strike."""
    runs = children(text, "r")
    if not runs or not (cell_is_struck or _is_struck(text)):
        return None
    kept = []
    for run in runs:
        is_struck = _is_struck(run) if children(run, "rPr") else cell_is_struck
        kept.append(" " if is_struck else "".join(t.text or "" for t in children(run, "t")))
    return "".join(kept).strip()


class _Book:
    def __init__(self, package: zipfile.ZipFile) -> None:
        names = set(package.namelist())

        def part(name: str) -> bytes:
            return package.read(name) if name in names else b"<none/>"

        targets = {
            link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/")
            for link in stream(part("xl/_rels/workbook.xml.rels"), "Relationship")
        }
        book = part("xl/workbook.xml")
        self.parts = {
            s.get("name", ""): targets.get(attribute(s, "id")) for s in stream(book, "sheet")
        }
        self.parts = {name: path for name, path in self.parts.items() if path in names}
        self.recalculates = bool(re.search(rb"fullCalcOnLoad=.(1|true)", book))
        by_a_spreadsheet = "xl/calcChain.xml" in names or b"LibreOffice" in part("docProps/app.xml")
        self.was_calculated = by_a_spreadsheet and not self.recalculates
        self.struck_styles = self._struck_styles(part("xl/styles.xml"))
        strings = part("xl/sharedStrings.xml")
        self.has_struck_strings = b"strike" in strings
        # For each shared text: what is left of it in a plain cell, and in a struck-out one.
        self.rich = (
            {
                str(index): (_unstruck(text, False), _unstruck(text, True))
                for index, text in enumerate(stream(strings, "si"))
                if children(text, "r")
            }
            if self.has_struck_strings or self.struck_styles
            else {}
        )

    @staticmethod
    def _struck_styles(styles: bytes) -> set[str]:
        fonts: set[str] = set()
        for group in stream(styles, "fonts", "cellXfs") if b"strike" in styles else ():
            if children(group, "xf"):
                return {str(i) for i, style in enumerate(group) if style.get("fontId") in fonts}
            fonts = {str(index) for index, font in enumerate(group) if _is_struck(font)}
        return set()

    def may_have_marks(self, sheet: bytes) -> bool:
        strikes = self.struck_styles or self.has_struck_strings or b"strike" in sheet
        if strikes or any(mark in sheet for mark in _ERROR_CELL):
            return True
        return any(mark in sheet for mark in _FORMULA) and bool(_MAY_BE_DUMMY.search(sheet))


def _cells(sheet: bytes) -> Iterator[tuple[Cell, Element]]:
    number = 0
    for row in stream(sheet, "row"):
        number, at = int(row.get("r") or number + 1), -1
        for cell in row:
            at = (
                column_number(cell.get("r", "").rstrip("0123456789")) - 1
                if cell.get("r")
                else at + 1
            )
            yield (number, at), cell


def _sheet_marks(book: _Book, sheet: bytes) -> tuple[Marks, Texts]:
    marks, texts = Marks(), {}
    zeros: dict[int, set[Cell]] = defaultdict(set)
    with_results: set[int] = set()
    for place, cell in _cells(sheet):
        value = next((v.text or "" for v in children(cell, "v")), "")
        kind, is_struck = cell.get("t", "n"), cell.get("s", "0") in book.struck_styles
        if kind == "e":
            marks.errors[place] = value or "#VALUE!"
        elif children(cell, "f"):
            if value in {"0", "0.0"}:
                zeros[place[1]].add(place)
            elif value or (kind == "str" and not book.recalculates):
                with_results.add(place[1])
            elif kind != "str":
                marks.uncalculated.add(place)
        left = book.rich.get(value, (None, None))[is_struck] if kind == "s" else None
        for inline in children(cell, "is"):
            left = _unstruck(inline, is_struck)
        if left:
            texts[place] = left
        elif is_struck or left is not None:
            marks.struck.add(place)
    # A library that writes formulas stores 0 for each, and leaves the sums to whoever opens it.
    if book.recalculates or not (book.was_calculated or with_results):
        marks.uncalculated.update(*(own for at, own in zeros.items() if at not in with_results))
    return marks, texts


def xlsx_marks(package: zipfile.ZipFile) -> dict[str, tuple[Marks, Texts]]:
    """By sheet: its marks, and what is left of each rich text without its struck-out runs."""
    book = _Book(package)
    sheets = ((name, package.read(path or "")) for name, path in book.parts.items())
    return {name: _sheet_marks(book, sheet) for name, sheet in sheets if book.may_have_marks(sheet)}
