"""Workbooks and other exports as they really are. The expected records are those written."""

import datetime as dt
import io
import json
import unicodedata

import forms
import pytest
import xlsxwriter
import xlwt
from forms import delimited, doubts, read_back, reading, said
from odf import opendocument, style, table, text

from outagebook.errors import InputError
from outagebook.sources.local import find_local
from outagebook.sources.options import FetchOptions

ROWS = [
    ["asset", "start", "end", "customers"],
    ["L1", "2023-03-15 06:00", "2023-03-15 07:30", 100],
    ["L2", "2023-04-16 06:00", "2023-04-16 06:30", 200],
]


def written(change, rows=ROWS):
    """A workbook with shared strings, as Excel writes them."""
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet("Log")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        change(sheet, book.add_format({"font_strikeout": True}))
    return content.getvalue()


def test_formulas_stored_with_a_dummy_zero_are_not_zero(tmp_path):
    def formulas(sheet, _):
        sheet.write_column("D2", ["=50*2", "=50*4"])
        sheet.write_column("E1", ["Duration (min)", "=(C2-B2)*1440", "=(C3-B3)*1440"])

    book = written(formulas)
    assert said(read_back(tmp_path, book).events, "minutes", "customers") == [
        (90, None),
        (30, None),
    ]
    assert "formulas" in doubts(tmp_path, book)


def test_a_calculated_zero_among_other_results_is_zero(tmp_path):
    def formulas(sheet, _):
        sheet.write_formula("D2", "=5-5", None, 0)
        sheet.write_formula("D3", "=5+5", None, 10)

    assert said(read_back(tmp_path, written(formulas)).events, "customers") == [0, 10]


def test_error_cells_are_unreadable_and_a_row_of_them_is_invalid(tmp_path):
    rows = [*ROWS[:2], ["#N/A", ROWS[2][1], "#REF!", 200], ["#REF!"] * 4]
    for content in (forms.xlsx(rows), delimited(rows)):
        found = read_back(tmp_path, content)
        assert said(found.events, "asset", "minutes") == [("L1", 90), (None, None)]
        assert found.set_aside[["row", "kind"]].to_numpy().tolist() == [[4, "invalid"]]
        assert "#REF!" in reading(tmp_path, content).bad_cells["text"].tolist()


def hiding(name):
    return lambda sheet: setattr(
        sheet, "sheet_state", "hidden" if sheet.title == name else "visible"
    )


def test_a_hidden_sheet_is_listed_and_asked_about_if_it_has_other_days(tmp_path):
    draft = forms.xlsx({"Log": ROWS, "Draft": ROWS}, change=hiding("Draft"))
    assert reading(tmp_path, draft).skipped == ["outages.csv, sheet 'Draft': hidden"]
    assert len(reading(tmp_path, draft).records) == 2 and not doubts(tmp_path, draft)
    older = forms.xlsx({"April": ROWS[::2], "March": ROWS[:2]}, change=hiding("March"))
    setting = doubts(tmp_path, older)["hidden_sheet"].setting
    assert len(reading(tmp_path, older, **setting).records) == 2
    only = forms.xlsx({"Cover": [["Report"]], "Log": ROWS}, change=hiding("Log"))
    assert len(reading(tmp_path, only).records) == 2


def struck_xlsx():
    def strike(sheet, struck):
        sheet.write_rich_string("D2", struck, "120", " 100")
        sheet.write_row("A3", ROWS[2], struck)

    return written(strike)


def struck_xls():
    book, struck = xlwt.Workbook(), xlwt.easyxf("font: struck_out on")
    sheet = book.add_sheet("Log", cell_overwrite_ok=True)
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            sheet.write(r, c, value, struck if r == 2 else xlwt.XFStyle())
    sheet.write_rich_text(1, 3, [("120", struck.font), (" 100", xlwt.Font())])
    book.save(content := io.BytesIO())
    return content.getvalue()


def struck_ods():
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Log")
    for name, family in (("cell", "table-cell"), ("run", "text")):
        book.automaticstyles.addElement(struck := style.Style(name=name, family=family))
        struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    for number, values in enumerate(ROWS):
        sheet.addElement(row := table.TableRow())
        for value in values:
            cell = table.TableCell(valuetype="string", stylename="cell" if number == 2 else "plain")
            row.addElement(cell)
            cell.addElement(line := text.P())
            if value == 100:
                line.addElement(text.Span(stylename="run", text="120 "))
            line.addText(str(value))
    book.spreadsheet.addElement(sheet)
    book.write(content := io.BytesIO())
    return content.getvalue()


def struck_html():
    page = forms.html_table(ROWS).replace(b">100", b"><s>120</s> 100")
    return page.replace(b"<tr><td>L2", b'<tr style="text-decoration: line-through"><td>L2')


def struck_xml():
    styles = b'<Styles><Style ss:ID="out"><Font ss:StrikeThrough="1"/></Style></Styles><Worksheet '
    above, _, last = forms.spreadsheet_xml(ROWS).rpartition(b"<Row>")
    above = above.replace(b">100", b"><S>120</S> 100").replace(b"<Worksheet ", styles)
    return above + b'<Row ss:StyleID="out">' + last


@pytest.mark.parametrize("write", [struck_xlsx, struck_xls, struck_ods, struck_html, struck_xml])
def test_struck_text_is_not_read_and_a_struck_row_is_asked_about(tmp_path, write):
    assert said(read_back(tmp_path, write()).events, "customers") == [100, 200]
    setting = doubts(tmp_path, write())["struck_rows"].setting
    found = read_back(tmp_path, write(), **setting)
    assert found.set_aside[["row", "reason"]].to_numpy().tolist() == [[3, "struck out"]]
    assert [*doubts(tmp_path, write(), struck_rows="keep")] == ["struck_text"]


def test_one_struck_cell_is_empty(tmp_path):
    book = written(lambda sheet, struck: sheet.write("D2", 100, struck))
    assert said(read_back(tmp_path, book).events, "customers") == [None, 200]


def half_swapped(days):
    """Day-first dates as a month-first Excel opens them."""
    cells = [dt.datetime(2022, d, m) if d <= 12 else f"{d}/{m:02}/2022" for d, m in days]
    return forms.xlsx([["id", "start"], *enumerate(cells)])


def test_dates_that_excel_half_swapped_are_swapped_back_or_asked_about(tmp_path):
    days = [(6, 1), (20, 1), (9, 2), (17, 2), (1, 3), (12, 3), (28, 3)]
    starts = said(read_back(tmp_path, half_swapped(days)).events, "start")
    assert starts == [f"2022-{month:02}-{day:02} 00:00" for day, month in days]
    unsure = half_swapped([(6, 3), (20, 1), (5, 4)])
    setting = doubts(tmp_path, unsure)["swapped"].setting
    assert said(read_back(tmp_path, unsure, **setting).events, "start")[1] == "2022-03-06 00:00"


def test_real_dates_in_order_among_text_are_left_alone(tmp_path):
    cells = [dt.datetime(2022, 1, 9), "20/01/2022", dt.datetime(2022, 2, 11), "25/02/2022"]
    assert not doubts(tmp_path, forms.xlsx([["id", "start"], *enumerate(cells)]))


def test_a_workbook_with_a_password_says_so(tmp_path):
    # An encrypted XLSX is a compound file with a stream of this name in place of the workbook.
    name = "EncryptedPackage".encode("utf-16-le")
    content = forms.xls(ROWS).replace("Workbook".encode("utf-16-le").ljust(len(name), b"\0"), name)
    with pytest.raises(InputError, match="has a password"):
        reading(tmp_path, content)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda found: {"status": {"ok": 1}, "generated": "2023-05-01 10:00", "outages": found},
        lambda found: {"d": {"results": [{"__metadata": {"uri": "x"}} | r for r in found]}},
        lambda found: {"features": [{"type": "Feature", "properties": r} for r in found]},
        lambda found: {"fields": [{"name": "a"}], "features": [{"attributes": r} for r in found]},
        lambda found: {f"E{number}": record for number, record in enumerate(found)},
        lambda found: {"outages": {f"E{number}": record for number, record in enumerate(found)}},
        lambda found: {"regions": [{"name": r["asset"], "outages": [r]} for r in found]},
        lambda found: {"north": found[:1], "south": found[1:]},
        lambda found: {"columns": ROWS[0], "data": ROWS[1:]},
        lambda found: {key: dict(enumerate(r[key] for r in found)) for key in ROWS[0]},
        lambda found: [r | {"start": {"$date": r["start"]}} for r in found],
        lambda found: ROWS,
    ],
)
def test_records_anywhere_in_json(tmp_path, wrap):
    events = read_back(tmp_path, forms.json_under(ROWS, wrap)).events
    assert said(events, "asset", "minutes", "customers") == [("L1", 90, 100), ("L2", 30, 200)]


def test_json_that_is_one_page_of_several_says_so(tmp_path):
    page = {"features": [{"attributes": {"start": 1679050800000}}], "exceededTransferLimit": True}
    assert [*doubts(tmp_path, json.dumps(page))] == ["more_pages"]


@pytest.mark.parametrize("write", [forms.spreadsheet_xml, forms.mhtml])
def test_exports_named_xls_that_are_cut_off(tmp_path, write):
    with pytest.raises(InputError, match="cut off"):
        reading(tmp_path, write(ROWS)[:-120], "export.xls")


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [
        *((page, "Падение дерева на провод") for page in ["cp866", "koi8-r", "cp1251"]),
        ("cp866", "Гроза"),
        ("cp1251", "ГРОЗА, ВЕТЕР"),
        ("cp1250", "Śnieg, Łódź–Wrocław"),
        ("cp1250", "Bouřka, větrná smršť"),
        ("cp850", "Überlastung, Störung"),
        ("cp1252", "Árvore, manutenção, 20 °C, nº 5"),
        ("cp1252", "Tempête à Besançon, Müller, Peña"),
    ],
)
def test_code_pages_are_detected_by_their_letters(tmp_path, encoding, cause):
    content = delimited([["start", "cause"], ["2023-01-02", cause]], encoding=encoding)
    assert said(read_back(tmp_path, content).events, "cause") == [cause]
    assert not doubts(tmp_path, content)


def test_letters_that_make_no_sense_name_the_setting(tmp_path):
    content = delimited([["start", "cause"], ["2023-01-02", "落雷による停電"]], encoding="cp932")
    assert "`encoding`" in doubts(tmp_path, content)["encoding"].text


@pytest.mark.parametrize("path", ["Район/май.csv", "Район/май*", "Район"])
@pytest.mark.parametrize(("on_disk", "typed"), [("NFD", "NFC"), ("NFC", "NFD")])
def test_file_names_in_either_unicode_form(tmp_path, path, on_disk, typed):
    file = tmp_path / unicodedata.normalize(on_disk, "Район/май.csv")
    file.parent.mkdir()
    file.write_text("start\n")
    found = find_local(FetchOptions(path=unicodedata.normalize(typed, path)), tmp_path)
    assert [one.samefile(file) for one in found.files.values()] == [True]
