"""CSV and its dialects."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from outagebook.errors import InputError
from outagebook.filenames import FILE_BYTES
from outagebook.reading import limits
from outagebook.reading.layout_cells import is_footer, is_remark, is_total
from outagebook.reading.sheet import Sheet, columns_of

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}  # first wins a tie
_DECLARED = re.compile(rb'"?sep=(.)"?[;,\t]*(?:\r\n?|\n)', re.IGNORECASE)
_SAMPLE_BYTES = 262_144
_END = "\0"


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    csv.field_size_limit(FILE_BYTES)
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _sniff(sample: str) -> str:
    """The delimiter that cuts the most rows into the same, and the most, cells."""

    def score(delimiter: str) -> int:
        widths = Counter(len(row) for row in islice(_reader(sample, delimiter), 200))
        return max((rows * rows * (width - 1) for width, rows in widths.items()), default=0)

    return max(_DELIMITERS, key=score) if any(map(score, _DELIMITERS)) else ","


def _read_even(content: bytes, delimiter: str, width: int) -> list[pa.Array] | None:
    """Columns through Arrow, or None unless every row has `width` plainly quoted cells."""
    quotes = content.count(b'"')
    if quotes % 2 or (quotes and f'{delimiter} "'.encode() in content):
        return None
    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=bool(quotes), ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns]


def _read_ragged(text: str, delimiter: str, shown: str) -> list[list[str]]:
    # The sentinel stays a row of its own unless a quotation is still open at the end.
    ended = text.endswith(("\n", "\r"))
    *rows, sentinel = _reader(text + ("" if ended else "\n") + _END, delimiter)
    if sentinel != [_END]:
        raise InputError(
            f"{shown}, row {len(rows) + 1}: a quotation mark is never closed. The file is "
            "cut off, or the mark is stray: export it again or remove the mark."
        )
    if not ended and len(rows) > 1 and _is_cut(rows[-1], rows[:-1]):
        raise InputError(
            f"{shown}, row {len(rows)}: the file ends in the middle of this row, "
            "so it looks cut off. Export it again; if it is whole, end the row with a line break."
        )
    return rows


def _is_cut(last: list[str], before: list[list[str]]) -> bool:
    """Shorter than all the rows just above it, their empty ends apart, and no footnote."""
    above = [row for row in before[-20:] if sum(map(bool, row)) > 1]
    filled = max((at + 1 for row in above for at, cell in enumerate(row) if cell), default=0)
    short = len(last) < min([filled, *map(len, above)])
    first = next(filter(None, last), "")
    return bool(first) and short and not (is_remark(first) or is_total(first) or is_footer(last))


def _refuse_swallowed_rows(sheet: Sheet, delimiter: str) -> None:
    """Two stray quotation marks would silently turn the rows between them into one cell."""
    row_inside = rf"\n([^\n{delimiter}]*\{delimiter}){{{len(sheet.columns) - 1}}}"
    for column in sheet.columns if 1 < len(sheet.columns) < 1000 else []:
        suspects = pc.and_(
            pc.match_substring_regex(column, row_inside.replace("\\\t", "\t")),
            pc.match_substring_regex(column, r"\n.*\d[-/.]\d\d?[-/.]\d"),
        )
        if (at := pc.index(suspects, True).as_py()) >= 0:
            raise InputError(
                f"{sheet.shown}, row {sheet.first_row + at}: a quotation mark is not closed, so "
                "the cell takes in the rows after it. Close or remove the mark."
            )


def read_delimited(content: bytes, shown: str, encoding: str) -> Sheet:
    """One sheet from UTF-8 text. Rows are numbered as a spreadsheet would show them."""
    if declared := _DECLARED.match(content):
        content = content[declared.end() :]
    sample = content[:_SAMPLE_BYTES].decode(errors="ignore")
    delimiter = declared[1].decode("latin-1") if declared else _sniff(sample)
    width = len(next(_reader(sample, delimiter), []))
    limits.check_width(width, shown)
    columns = _read_even(content, delimiter, width) if width else None
    rows = [] if columns else _read_ragged(content.decode(), delimiter, shown)
    sheet = Sheet(
        shown,
        columns or columns_of(rows, shown),
        f"text in {encoding}, separated by {_DELIMITERS.get(delimiter, repr(delimiter))}",
        delimiter=delimiter,
        widths=np.array([len(row) for row in rows]) if rows else None,
        ends_in_cell=not content.endswith((b"\n", b"\r", b'"')),
    )
    if b'"' in content and delimiter in _DELIMITERS:
        _refuse_swallowed_rows(sheet, delimiter)
    return sheet
