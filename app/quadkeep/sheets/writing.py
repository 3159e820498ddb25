"""Writes a sheet in any of the formats."""

from quadkeep.sheets.delimited import write_delimited
from quadkeep.sheets.formats import SheetFormat
from quadkeep.sheets.ods_writing import write_ods
from quadkeep.sheets.outgoing import OutgoingSheet
from quadkeep.sheets.xlsx_writing import write_xlsx


def write_sheet(sheet: OutgoingSheet, format: SheetFormat) -> bytes:
    """CSV and TSV have no place for help and choices."""
    if format is SheetFormat.XLSX:
        return write_xlsx(sheet)
    if format is SheetFormat.ODS:
        return write_ods(sheet)
    return write_delimited([sheet.headings, *sheet.rows], "," if format is SheetFormat.CSV else "\t")
