"""Finds the number formats of a workbook's cells, and shows a number under one.

calamine gives the stored values, in which the names 11.1 and 11.10 are the same number. Formats
are looked up one column at a time, and only on demand.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any

from outagebook.reading.formats.xml_helpers import attribute, children, iter_elements, local_name

# Format codes by row number.
ColumnFormats = dict[int, str]
_BUILT_IN = {"2": "0.00", "9": "0%", "10": "0.00%", "Fixed": "0.00", "Percent": "0.00%"}
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|.')
_ODS_STYLE = re.compile(
    rb'<number:number [^>]*(integer-digits="([2-9]|\d\d)|decimal-places="[1-9])|percentage-style'
)


@lru_cache(maxsize=256)
def _tokens(code: str) -> tuple[str, ...] | None:
    """Split a format into digits, a point and quoted literals; None if it has anything else."""
    tokens = []
    for token in _TOKEN.findall(code.partition(";")[0]):
        if token in {"0", "#", "."}:
            tokens.append(token)
        elif token[0] in '"\\':
            tokens.append('"' + token[1:].removesuffix('"'))
        elif token in "-/ ():":
            tokens.append('"' + token)
        elif token[0] not in "_*[":
            return None
    is_number = tokens.count(".") < 2 and not {"0", "#"}.isdisjoint(tokens)
    return tuple(tokens) if is_number else None


def is_telling(code: str) -> bool:
    """Return whether a format adds to a number: zeros, literal text or a percent sign."""
    return "%" in code or _tokens(code) not in {None, ("0",), ("#",)}


def named_format(name: str) -> str:
    """Return the code of a built-in format, given its number or name; else the argument."""
    return _BUILT_IN.get(name, name)


def _fill(tokens: tuple[str, ...], digits: str) -> Iterator[str]:
    """Put digits into the placeholders, in order. The last one takes all that are left."""
    places = sum(token in {"0", "#"} for token in tokens)
    for token in tokens:
        if token in {"0", "#"}:
            places -= 1
            taken, digits = (digits[:1], digits[1:]) if places else (digits, "")
            yield taken or token.strip("#")
        else:
            yield token[1:]


def as_displayed(number: str, code: str) -> str:
    """Show a number under a format like 0000, 0.00 or "F-"000. One that would round is ignored."""
    if not (tokens := _tokens(code)) or not re.fullmatch(r"\d+(\.\d+)?", number):
        return number
    whole, _, fraction = number.partition(".")
    point = tokens.index(".") if "." in tokens else len(tokens)
    left, right = tokens[:point], tokens[point + 1 :]
    if len(fraction) > sum(token in {"0", "#"} for token in right) or not {"0", "#"} & {*left}:
        return number
    mirrored = tuple(token[0] + token[:0:-1] for token in reversed(left))
    before, after = "".join(_fill(mirrored, whole[::-1]))[::-1], "".join(_fill(right, fraction))
    return (f"{before}.{after}" if after[:1].isdigit() else before + after).strip()


def _xlsx_codes(styles: bytes) -> dict[bytes, str]:
    """Return the telling format of each cell style, by the style's number."""
    codes: dict[str, str] = {}
    for group in iter_elements(styles, "numFmts", "cellXfs"):
        if local_name(group.tag) == "numFmts":
            codes = {e.get("numFmtId", ""): e.get("formatCode", "") for e in group}
            continue
        ids = (style.get("numFmtId", "") for style in group)
        found = (codes.get(number) or _BUILT_IN.get(number, "") for number in ids)
        return {b"%d" % index: code for index, code in enumerate(found) if is_telling(code)}
    return {}


def xlsx_formats(content: bytes, path: str, letters: str) -> ColumnFormats:
    """Return the telling formats of the numbers in a column of the sheet at `path`."""
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        has_styles = "xl/styles.xml" in package.namelist()
        codes = _xlsx_codes(package.read("xl/styles.xml")) if has_styles else {}
        sheet = package.read(path) if codes else b""
    styled = rb'<c r="%s\d+"[^>]* s="(%s)"' % (letters.encode(), b"|".join(codes))
    if b'<c r="' in sheet and not re.search(styled, sheet):  # as most programs write a cell
        return {}
    found = {}
    for cell in re.finditer(rb' r="%s(\d+)"[^>]*' % letters.encode(), sheet):
        tag = sheet[sheet.rfind(b"<", 0, cell.start()) : cell.end()]
        style = re.search(rb' s="(\d+)"', tag)
        if style and style[1] in codes and not re.search(rb' t="(?!n")', tag):
            found[int(cell[1])] = codes[style[1]]
    return found


def xls_formats(sheet: Any, col: int) -> ColumnFormats:
    """Return the same for a column of an xlrd sheet."""
    import xlrd

    book, found = sheet.book, {}
    for row in range(sheet.nrows):
        if col < sheet.row_len(row) and sheet.cell_type(row, col) == xlrd.XL_CELL_NUMBER:
            form = book.format_map.get(book.xf_list[sheet.cell_xf_index(row, col)].format_key)
            if form and is_telling(form.format_str or ""):
                found[row + 1] = form.format_str
    return found


def _ods_format(value: str, text: str) -> str:
    """Work out a format from a cell's value and its displayed text, which ODS files store."""
    if text.endswith("%"):
        return "0%"
    text = re.sub(r"^(\d+),(\d+)$", r"\1.\2", text)
    code = re.sub(r"[^0.]+", r'"\g<0>"', re.sub(r"\d", "0", text))
    number = f"{Decimal(value).normalize():f}" if re.fullmatch(r"[\d.]+", value) else ""
    return code if "," not in text and number != text == as_displayed(number, code) else ""


def ods_formats(content: bytes, name: str, col: int) -> ColumnFormats:
    """Return the same for a column of the sheet `name` of an ODS file."""
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        xml = package.read("content.xml")
        styles = package.read("styles.xml") if "styles.xml" in package.namelist() else b""
    if not (_ODS_STYLE.search(xml) or _ODS_STYLE.search(styles)):
        return {}
    found: ColumnFormats = {}
    number = 1
    for element in iter_elements(xml, "table-row", "table"):
        if local_name(element.tag) == "table":
            if attribute(element, "name") == name:
                break
            found, number = {}, 1
            continue
        last, rows = -1, int(attribute(element, "number-rows-repeated", "1"))
        for cell in element:
            last += int(attribute(cell, "number-columns-repeated", "1"))
            if last >= col:
                text = "".join(t for line in children(cell, "p") for t in line.itertext())
                if text and (code := _ods_format(attribute(cell, "value"), text)):
                    found |= dict.fromkeys(range(number, number + rows), code)
                break
        number += rows
    return found
