"""Answers with a sheet."""

from urllib.parse import quote

from flask import Response

from quadkeep.sheets.formats import SheetFormat
from quadkeep.sheets.outgoing import OutgoingSheet
from quadkeep.sheets.writing import write_sheet


def sheet_response(sheet: OutgoingSheet, format: SheetFormat) -> Response:
    file_name = quote(f"{sheet.name}.{format.extension}", safe="")
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{file_name}", "Vary": "Accept-Language"}
    return Response(write_sheet(sheet, format), mimetype=format.value, headers=headers)
