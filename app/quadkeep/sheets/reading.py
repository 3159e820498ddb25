"""Tells a spreadsheet from RDF, and reads it whatever its format."""

import re
from collections.abc import Callable

from quadkeep.errors import Malformed, Refusal
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.reading.decoding import decoded
from quadkeep.rdf.reading.leniency import Leniency
from quadkeep.rdf.reading.parsing import Source
from quadkeep.sheets import ods_reading, xlsx_reading
from quadkeep.sheets.archive import Archive
from quadkeep.sheets.delimited import read_delimited
from quadkeep.sheets.formats import SheetFormat, format_named
from quadkeep.sheets.grid import Worksheet
from quadkeep.sheets.limits import MAX_UNPACKED_BYTES, Allowance

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SHEET_NAME = re.compile(r"\.(csv|tsv|tab|xls[xmb]?|ods)(\.gz)?\Z", re.IGNORECASE)
_RDF_NAME = re.compile(r"\.(ttl|n3|nt|nq|trig|rdf|owl|xml|json|jsonld)(\.gz)?\Z", re.IGNORECASE)
_RDF_MEDIA_TYPES = {syntax.value for syntax in Syntax}
_START_OF_DOWNLOAD = re.compile(rb'(\xef\xbb\xbf)?"?uri"?[,;\t]')
_EDGE_BYTES = 2**16
_SAVE_AS = "Save it as xlsx, ods or CSV."


def is_sheet(source: Source, *, is_expected: bool) -> bool:
    """A file that does not say what it is counts as one if a sheet `is_expected`."""
    head, name = _head(source), source.name or ""
    if head.startswith(_ZIP):
        source.stream.seek(max(0, source.stream.seek(0, 2) - _EDGE_BYTES))
        if SheetFormat.ODS.value.encode() in head or xlsx_reading.WORKBOOK.encode() in source.stream.read():
            return True
    if _SHEET_NAME.search(name) or format_named(source.media_type) or _START_OF_DOWNLOAD.match(head):
        return True
    return is_expected and not _RDF_NAME.search(name) and source.media_type not in _RDF_MEDIA_TYPES


def read_worksheets(
    source: Source, separator: str | None, is_heading: Callable[[str], bool], allowance: Allowance, leniency: Leniency
) -> list[Worksheet]:
    """Those that are visible and hold something."""
    try:
        head = _head(source)
        if head.startswith(_OLD_OFFICE):
            raise Malformed(f"This is a workbook in the old format xls, or one with a password. {_SAVE_AS}")
        if head.startswith(_ZIP):
            worksheets = _read_workbook(Archive(source.stream, allowance), allowance)
        else:
            max_bytes = min(source.max_bytes, MAX_UNPACKED_BYTES)
            with decoded(source.stream, max_bytes, source.charset, source.encoding, leniency) as text:
                worksheets = [read_delimited(text, separator, is_heading, allowance)]
        if not any(worksheet.rows for worksheet in worksheets):
            raise Malformed("The sheet is empty.")
    except Refusal as refusal:
        if source.name:
            refusal.args = (f"{source.name}: {refusal}",)
        raise
    return [worksheet for worksheet in worksheets if worksheet.rows]


def _read_workbook(archive: Archive, allowance: Allowance) -> list[Worksheet]:
    if archive.has(xlsx_reading.WORKBOOK):
        return xlsx_reading.read_xlsx(archive, allowance)
    if archive.has(ods_reading.CONTENT):
        return ods_reading.read_ods(archive, allowance)
    raise Malformed(f"This is a zip archive, but no workbook that can be read here. {_SAVE_AS}")


def _head(source: Source) -> bytes:
    source.stream.seek(0)
    return source.stream.read(_EDGE_BYTES)
