"""Rows written in each of the forms that people keep them in, and read back."""

import csv
import datetime as dt
import gzip
import html
import io
import json
import zipfile
from email.message import EmailMessage

import openpyxl
import pandas as pd
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from outagebook.archive.options import ReadOptions
from outagebook.archive.reader import read_file
from outagebook.checks.preview import preview


def delimited(rows, delimiter=",", encoding="utf-8", ending="\r\n"):
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(encoding)


def xlsx(sheets, date_1904=False, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if date_1904:
        book.epoch = CALENDAR_MAC_1904
    for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.rows for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
        change(sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def xls(rows, date_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = date_1904
    sheet, dated = book.add_sheet("Sheet"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value, *[dated] * isinstance(value, dt.date))
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(rows):
    rows = [[*row, *[None] * (max(map(len, rows)) - len(row))] for row in rows]
    pd.DataFrame(rows).to_excel(content := io.BytesIO(), header=False, index=False, engine="odf")
    return content.getvalue()


def html_table(rows):
    cells = ("".join(f"<td>{html.escape(str(value))}</td>" for value in row) for row in rows)
    return f"<html><body><table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>".encode()


def spreadsheet_xml(rows):
    def cell(value):
        kind = "DateTime" if isinstance(value, dt.date) else "String"
        kind = "Number" if isinstance(value, int | float) else kind
        text = value.isoformat() if kind == "DateTime" else html.escape(str(value))
        return f'<Cell><Data ss:Type="{kind}">{text}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    table = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Sheet"><Table>{table}</Table></Worksheet></Workbook>'
    ).encode()


def mhtml(rows):
    message = EmailMessage()
    message.add_related(html_table(rows).decode(), subtype="html", cte="quoted-printable")
    return b"MIME-Version: 1.0\n" + message.as_bytes()


def json_under(rows, wrap=lambda records: {"count": len(records), "value": records}):
    records = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    return json.dumps(wrap(records), default=str, indent=1).encode()


def parquet(rows):
    return pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()


def json_lines(rows):
    records = (dict(zip(rows[0], row, strict=True)) for row in rows[1:])
    return "\n".join(json.dumps(record, default=str) for record in records).encode()


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        for name, data in files.items():
            package.writestr(name, data)
    return content.getvalue()


CONTAINERS = {
    "csv": delimited,
    "tsv": lambda rows: delimited(rows, "\t"),
    "xlsx": xlsx,
    "xls": xls,
    "ods": ods,
    "html": html_table,
    "xml": spreadsheet_xml,
    "mht": mhtml,
    "json": json_under,
    "parquet": parquet,
    "jsonl": json_lines,
    "csv.gz": lambda rows: gzip.compress(delimited(rows)),
    "zip": lambda rows: zipped({"inner/outages.xlsx": xlsx(rows)}),
}


def reading(folder, content, name="outages.csv", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_file(path, name, ReadOptions(**options), "archive")


def read_back(folder, content, name="outages.csv", **options):
    """The file's preview, once it is checked that every row is accounted for."""
    found = reading(folder, content, name, **options)
    result = preview(found, options.get("timezone", "UTC"))
    assert sum(table.rows for table in found.tables) == len(result.events) + len(result.set_aside)
    return result


def doubts(folder, content, name="outages.csv", **options):
    """The reader's warnings and questions, by the last part of their codes."""
    tables = reading(folder, content, name, **options).tables
    found = [finding for table in tables for finding in table.findings if finding.text]
    return {f.code.rpartition(".")[2]: f for f in found if f.severity != "note"}


def as_init_names_them(folder, content, name="outages.csv", **options):
    """The records with their lengths, which naming the columns as `init` does must not change."""
    found = reading(folder, content, name, **options)
    named = reading(folder, content, name, **options | {"columns": found.tables[0].columns})
    records = found.records
    pd.testing.assert_frame_equal(records, named.records, check_like=True)
    elapsed_h = (records["end"] - records["start"]) / pd.Timedelta(hours=1)
    return records.assign(duration_h=records["duration_h"].fillna(elapsed_h))


def said(events, *columns):
    """Columns as plain lists; times as `2023-03-15 06:00` in UTC and durations in minutes."""
    shown = events.assign(
        start=events["start"].dt.strftime("%Y-%m-%d %H:%M"),
        minutes=(events["duration_h"] * 60).round(6),
    )
    lists = [[None if pd.isna(value) else value for value in shown[name]] for name in columns]
    return lists[0] if len(lists) == 1 else list(zip(*lists, strict=True))
