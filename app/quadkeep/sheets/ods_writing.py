"""Writes an OpenDocument spreadsheet."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from quadkeep.sheets.formats import SheetFormat
from quadkeep.sheets.outgoing import CHOICES, HELP, HELP_WIDTHS, OutgoingSheet

_OASIS = "urn:oasis:names:tc:opendocument:xmlns"
_NAMESPACES = {
    **{name: f"{_OASIS}:{name}:1.0" for name in ("office", "style", "table", "text")},
    "fo": f"{_OASIS}:xsl-fo-compatible:1.0",
    "number": f"{_OASIS}:datastyle:1.0",
    "of": f"{_OASIS}:of:1.2",
}
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MANIFEST = f"""{_DECLARATION}<manifest:manifest xmlns:manifest="{_OASIS}:manifest:1.0" manifest:version="1.2">
<manifest:file-entry manifest:full-path="/" manifest:media-type="{SheetFormat.ODS.value}"/>
<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>
</manifest:manifest>"""
_STYLES = """<number:text-style style:name="as-typed"><number:text-content/></number:text-style>
<style:style style:name="text" style:family="table-cell" style:data-style-name="as-typed"/>
<style:style style:name="any" style:family="table-cell"/>
<style:style style:name="heading" style:family="table-cell" style:data-style-name="as-typed">
<style:table-cell-properties fo:background-color="#e7eef7"/><style:text-properties fo:font-weight="bold"/></style:style>
<style:style style:name="hidden" style:family="table"><style:table-properties table:display="false"/></style:style>"""
_MILLIMETRES_A_CHARACTER = 2
_EMPTY_ROWS = 1000
"""Help and choices belong to cells, so the rows that are yet to be filled in must be written too."""


def write_ods(sheet: OutgoingSheet) -> bytes:
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", SheetFormat.ODS.value, ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", _MANIFEST)
        with archive.open("content.xml", "w") as part:
            part.writelines(piece.encode() for piece in _document(sheet))
    return content.getvalue()


def _document(sheet: OutgoingSheet) -> Iterator[str]:
    namespaces = " ".join(f'xmlns:{prefix}="{namespace}"' for prefix, namespace in _NAMESPACES.items())
    yield f'{_DECLARATION}<office:document-content {namespaces} office:version="1.2"><office:automatic-styles>{_STYLES}'
    for width in sorted({*HELP_WIDTHS, *(column.width for column in sheet.columns)}):
        yield (
            f'<style:style style:name="width{width}" style:family="table-column"><style:table-column-properties '
            f'style:column-width="{width * _MILLIMETRES_A_CHARACTER}mm"/></style:style>'
        )
    yield "</office:automatic-styles><office:body><office:spreadsheet><table:content-validations>"
    yield from (_guidance(sheet, place) for place in range(len(sheet.columns)))
    yield "</table:content-validations>"
    yield from _main_table(sheet)
    yield f'<table:table table:name="{HELP}">{"".join(_column(width, "text") for width in HELP_WIDTHS)}'
    headings, *rows = sheet.help_rows
    yield from (_heading_row(headings), *(_row(map(_cell, row or [""])) for row in rows), "</table:table>")
    yield f'<table:table table:name="{CHOICES}" table:style-name="hidden"><table:table-column/>'
    yield from (_row(map(_cell, row)) for row in sheet.choice_rows or [[""]])
    yield "</table:table></office:spreadsheet></office:body></office:document-content>"


def _main_table(sheet: OutgoingSheet) -> Iterator[str]:
    yield f"<table:table table:name={quoteattr(sheet.name)}>"
    yield from (_column(column.width, "text" if column.is_text else "any") for column in sheet.columns)
    yield _heading_row(sheet.headings)
    guided = [f' table:content-validation-name="v{place}"' for place in range(len(sheet.columns))]
    yield from (_row(map(_cell, row, guided)) for row in sheet.rows)
    yield _row((_cell("", attributes) for attributes in guided), f' table:number-rows-repeated="{_EMPTY_ROWS}"')
    yield "</table:table>"


def _guidance(sheet: OutgoingSheet, place: int) -> str:
    """It refuses nothing, since a cell may also hold several values, or an IRI."""
    column, choices = sheet.columns[place], ""
    if column.choices:
        first, last = sheet.cells_of_choices(place)
        choices = f' table:condition="of:cell-content-is-in-list([${CHOICES}.{first}:.{last}])"'
    return (
        f'<table:content-validation table:name="v{place}"{choices}>'
        f'<table:help-message table:display="true">{_paragraphs(column.hint)}</table:help-message>'
        '<table:error-message table:display="false"/></table:content-validation>'
    )


def _column(width: int, style: str) -> str:
    return f'<table:table-column table:style-name="width{width}" table:default-cell-style-name="{style}"/>'


def _heading_row(headings: Sequence[str]) -> str:
    return _row(_cell(heading, ' table:style-name="heading"') for heading in headings)


def _row(cells: Iterable[str], attributes: str = "") -> str:
    return f"<table:table-row{attributes}>{''.join(cells)}</table:table-row>"


def _cell(text: str, attributes: str = "") -> str:
    if not text:
        return f"<table:table-cell{attributes}/>"
    return f'<table:table-cell{attributes} office:value-type="string">{_paragraphs(text)}</table:table-cell>'


def _paragraphs(text: str) -> str:
    """White space collapses as in HTML, unless it is written as elements."""
    spelt = re.sub(r"(?m)^ +| {2,}| +$", lambda spaces: f'<text:s text:c="{len(spaces[0])}"/>', escape(text))
    return "".join(f"<text:p>{line}</text:p>" for line in spelt.replace("\t", "<text:tab/>").split("\n"))
