"""Makes and reads sheets with other libraries than the product's."""

import csv
import io
from zipfile import ZIP_DEFLATED, ZipFile

import odfdo
import openpyxl

FORMATS = ("csv", "tsv", "xlsx", "ods")
_DELIMITERS = {"csv": ",", "tsv": "\t"}
_ODS_START = (
    '<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
    'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0" xmlns:calc="urn:calc" '
    'xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"><office:body><office:spreadsheet>'
)


def sheet_of(rows, format):
    if format in _DELIMITERS:
        text = io.StringIO()
        csv.writer(text, delimiter=_DELIMITERS[format]).writerows(rows)
        return text.getvalue().encode()
    if format == "xlsx":
        return saved(workbook_of(rows))
    document, table = odfdo.Document("spreadsheet"), odfdo.Table("Sheet")
    document.body.clear()
    document.body.append(table)
    table.set_values([[value if value != "" else None for value in row] for row in rows])
    return saved(document)


def workbook_of(rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    return workbook


def saved(document):
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


def rows_of(content, format):
    """The cells of the first worksheet, as text."""
    if format in _DELIMITERS:
        return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=_DELIMITERS[format]))
    if format == "xlsx":
        rows = openpyxl.load_workbook(io.BytesIO(content)).worksheets[0].values
    else:
        rows = odfdo.Document(io.BytesIO(content)).body.get_table(0).get_values()
    return [["" if value is None else value for value in row] for row in rows if any(row)]


def zipped(parts):
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def parts_of(content):
    with ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx_with(rows_xml):
    """Under a row with the heading "Name"."""
    parts = parts_of(sheet_of([["Name"]], "xlsx"))
    name = "xl/worksheets/sheet1.xml"
    return zipped({**parts, name: parts[name].replace(b"</sheetData>", rows_xml.encode() + b"</sheetData>")})


def ods_with(rows_xml, headings=("Name",)):
    table = f'<table:table table:name="S">{ods_row(*map(ods_cell, headings))}{rows_xml}</table:table>'
    content = f"{_ODS_START}{table}</office:spreadsheet></office:body></office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods_row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def ods_cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"
