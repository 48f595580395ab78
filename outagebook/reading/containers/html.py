"""Tables in an HTML page, which many outage systems export under the name of .xls."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from outagebook.errors import InputError
from outagebook.reading import limits
from outagebook.reading.sheet import Sheet, columns_of


@dataclass
class _Table:
    rows: list[list[str]] = field(default_factory=list)
    # Column -> (the row before which a cell above stops spanning it, that cell's row).
    spans: dict[int, tuple[int, int]] = field(default_factory=dict)
    cell: int | None = None

    def fill_spanned(self) -> None:
        row = self.rows[-1]
        while self.spans.get(len(row), (0, 0))[0] >= len(self.rows):
            row.append(self.rows[self.spans[len(row)][1]][len(row)])


def _span(attributes: list[tuple[str, str | None]], name: str) -> int:
    text = dict(attributes).get(name) or ""
    return max(int(text), 1) if text.isdecimal() and len(text) < 9 else 1


class _Parser(HTMLParser):
    def __init__(self, shown: str) -> None:
        super().__init__()
        self.shown = shown
        self.open: list[_Table] = []
        self.closed: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.open.append(_Table())
        if not self.open:
            return
        table = self.open[-1]
        if tag == "tr":
            table.rows.append([])
            table.cell = None
            table.fill_spanned()
        elif tag in {"td", "th"} and table.rows:
            row, height = table.rows[-1], len(table.rows)
            table.cell, width = len(row), _span(attrs, "colspan")
            limits.check_width(len(row) + width, self.shown)
            for column in range(len(row), len(row) + width):
                table.spans[column] = (height - 1 + _span(attrs, "rowspan"), height - 1)
            row += [""] * width
            table.fill_spanned()
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag == "table":
            self.closed.append(self.open.pop())
        elif self.open and tag in {"td", "th"}:
            self.open[-1].cell = None

    def handle_data(self, data: str) -> None:
        if self.open and (table := self.open[-1]).cell is not None:
            table.rows[-1][table.cell] += data


def read_html(text: str, shown: str) -> list[Sheet]:
    """One sheet for each table; with several, they are named `table 1` and so on."""
    parser = _Parser(shown)
    parser.feed(text)
    parser.close()
    if parser.open:
        raise InputError(
            f"{shown}: a table is never closed, so the file is cut off. Export it again."
        )
    tables = [[[" ".join(c.split()) for c in row] for row in t.rows] for t in parser.closed]
    if not any(map(any, tables)):
        raise InputError(f"{shown}: is a web page or XML with no table. Save it as CSV or XLSX.")
    return [
        Sheet(
            shown,
            columns_of(rows, shown),
            "an HTML table",
            name=f"table {number}" if len(tables) > 1 else "",
            delimiter="",
        )
        for number, rows in enumerate(tables, 1)
    ]
