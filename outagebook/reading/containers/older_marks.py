"""Error values and struck-out text in XLS and ODS workbooks, which calamine does not pass on."""

import io
from collections.abc import Iterator
from itertools import pairwise
from xml.etree.ElementTree import Element

from outagebook.reading import limits
from outagebook.reading.containers.xlsx_marks import Texts
from outagebook.reading.containers.xml_parts import attribute, children, descendants, local, stream
from outagebook.reading.sheet import Marks


def xls_marks(content: bytes) -> dict[str, tuple[Marks, Texts]]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:  # it is stricter than calamine, which has read the cells already
        return {}
    fonts = {index for index, font in enumerate(book.font_list) if font.struck_out}
    found = {}
    for sheet in book.sheets():
        marks, texts = found[sheet.name] = Marks(), dict[tuple[int, int], str]()
        for row in range(sheet.nrows):
            if not fonts and xlrd.XL_CELL_ERROR not in sheet.row_types(row):
                continue
            for at, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.errors[row + 1, at] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                font, text = book.xf_list[cell.xf_index].font_index, str(cell.value)
                runs = [(0, font), *sheet.rich_text_runlist_map.get((row, at), ()), (len(text), 0)]
                pieces = [(text[a:b], own in fonts) for (a, own), (b, _) in pairwise(runs) if a < b]
                if any(is_struck for _, is_struck in pieces):
                    if left := "".join(" " if out else piece for piece, out in pieces).strip():
                        texts[row + 1, at] = left
                    else:
                        marks.struck.add((row + 1, at))
    return found


def _unstruck(element: Element, styles: set[str]) -> str:
    if attribute(element, "style-name") in styles or local(element.tag) == "s":
        return " "
    inner = (_unstruck(child, styles) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)


def _ods_cells(row: Element) -> Iterator[tuple[int, Element]]:
    at = 0
    for cell in row:
        repeats = int(attribute(cell, "number-columns-repeated", "1"))
        if len(cell):
            yield from ((column, cell) for column in range(at, min(at + repeats, limits.COLUMNS)))
        at += repeats


def ods_marks(content: bytes) -> dict[str, tuple[Marks, Texts]]:
    """`content` is the package's content.xml."""
    if b"line-through" not in content and b'"error"' not in content:
        return {}
    found, styles, number = {}, set(), 1
    marks, texts = Marks(), dict[tuple[int, int], str]()
    for element in stream(content, "style", "table-row", "table"):
        if local(element.tag) == "style":
            if any(attribute(e, "text-line-through-style", "none") != "none" for e in element):
                styles.add(attribute(element, "name"))
        elif local(element.tag) == "table":
            found[attribute(element, "name")] = marks, texts
            marks, texts, number = Marks(), {}, 1
        else:
            for at, cell in _ods_cells(element):
                lines = children(cell, "p")
                if any(local(k) == "value-type" and v == "error" for k, v in cell.items()):
                    marks.errors[number, at] = "".join(t for p in lines for t in p.itertext())
                elif attribute(cell, "style-name") in styles:
                    marks.struck.add((number, at))
                elif any(attribute(s, "style-name") in styles for s in descendants(cell, "span")):
                    texts[number, at] = "\n".join(_unstruck(p, styles) for p in lines).strip()
            number += int(attribute(element, "number-rows-repeated", "1"))
    return found
