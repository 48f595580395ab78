"""Names and ids under number formats. Expected texts are what a spreadsheet shows for them."""

import io

import forms
import pytest
import xlwt
from inferred_cells import read
from odf import number, opendocument, style, table, text

from outagebook.reading.formats.number_formats import as_displayed

HEADER = ["id", "line", "start"]
CELLS = [(11.1, "0.0", "11.1"), (11.1, "0.00", "11.10"), (12, "0000", "0012")]
ROWS = [[n, value, f"2023-01-1{n + 3} 06:00"] for n, (value, _, _) in enumerate(CELLS)]


def xlsx(rows=ROWS, column="B", codes=tuple(code for _, code, _ in CELLS), header=HEADER):
    def set_formats(sheet):
        for row, code in enumerate(codes, 2):
            sheet[f"{column}{row}"].number_format = code

    return forms.xlsx([header, *rows], change=set_formats)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for row, cells in enumerate([HEADER, *ROWS]):
        for col, value in enumerate(cells):
            code = CELLS[row - 1][1] if row and col == 1 else "General"
            sheet.write(row, col, value, xlwt.easyxf(num_format_str=code))
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods():
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet")
    book.automaticstyles.addElement(padded := number.NumberStyle(name="N"))
    padded.addElement(number.Number(minintegerdigits=4))
    book.automaticstyles.addElement(style.Style(name="C", family="table-cell", datastylename="N"))
    for row, cells in enumerate([HEADER, *ROWS]):
        sheet.addElement(line := table.TableRow())
        for col, value in enumerate(cells):
            is_name = row and col == 1
            kind = {"valuetype": "float", "value": value} if is_name else {"valuetype": "string"}
            line.addElement(cell := table.TableCell(**kind))
            # As a German program saves it, with a decimal comma.
            cell.addElement(text.P(text=CELLS[row - 1][2].replace(".", ",") if is_name else value))
    book.spreadsheet.addElement(sheet)
    book.write(content := io.BytesIO())
    return content.getvalue()


def spreadsheet_xml():
    content = forms.spreadsheet_xml([HEADER, *ROWS]).decode()
    styles = ""
    for n, (value, code, _) in enumerate(CELLS):
        styles += f'<Style ss:ID="s{n}"><NumberFormat ss:Format="{code}"/></Style>'
        data = f'><Data ss:Type="Number">{value}<'
        content = content.replace(f"<Cell{data}", f'<Cell ss:StyleID="s{n}"{data}', 1)
    return content.replace("<Worksheet", f"<Styles>{styles}</Styles><Worksheet").encode()


@pytest.mark.parametrize("write", [xlsx, xls, ods, spreadsheet_xml])
def test_assets_are_read_as_displayed(tmp_path, write):
    assert read(tmp_path, write())["asset"] == ["11.1", "11.10", "0012"]


@pytest.mark.parametrize(
    ("stored", "code", "shown"),
    [
        ("12", '"F-"000', "F-012"),
        ("1234", r"00\-000", "01-234"),
        ("123456", "0000", "123456"),
        ("7.5", "00.00_ ;[Red]-00.00", "07.50"),
        ("7.5", "0.0#", "7.5"),
        # Neither rounding nor separators of thousands make a name.
        ("11.15", "0.0", "11.15"),
        ("1234", "#,##0", "1234"),
    ],
)
def test_a_number_under_a_format(stored, code, shown):
    assert as_displayed(stored, code) == shown


@pytest.mark.parametrize(("code", "ids"), [("000", "000 001 002"), ("0.00", "0 1 2")])
def test_ids_keep_their_zeros_but_not_stray_decimals(tmp_path, code, ids):
    assert read(tmp_path, xlsx(column="A", codes=[code] * 3))["id"] == ids.split()


def test_made_ids_are_those_of_the_stored_numbers(tmp_path):
    header = ["note", "line", "start"]
    plain = read(tmp_path, xlsx(codes=[], header=header), "plain.xlsx")
    assert read(tmp_path, xlsx(header=header))["id"] == plain["id"]


def test_11_1_and_11_10_that_fail_together_are_two_outages(tmp_path):
    book = xlsx([["", 11.1, "2023-01-14 06:00"]] * 2, codes=["0.0", "0.00"])
    assert forms.read_back(tmp_path, book).events["asset"].tolist() == ["11.1", "11.10"]


def test_customers_under_a_percent_format_are_no_count(tmp_path):
    rows = [[share, "L1", f"2023-01-1{n + 3} 06:00"] for n, share in enumerate([0.1, 0.25, 1])]
    found = read(tmp_path, xlsx(rows, "A", ["0%"] * 3, ["Customers", "line", "start"]))
    assert "percentages" in found.findings
    assert "customers" not in found.reading.records
