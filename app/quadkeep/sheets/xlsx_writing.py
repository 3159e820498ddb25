"""Writes an Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from textwrap import shorten
from typing import Any

from xlsxwriter import Workbook

from quadkeep.sheets.limits import MAX_ROWS
from quadkeep.sheets.outgoing import CHOICES, HELP, HELP_WIDTHS, OutgoingSheet

_MAX_HINT = 250
_AS_TEXT = {"num_format": "@"}
_HEADING = {**_AS_TEXT, "bold": True, "bg_color": "#E7EEF7", "bottom": 1}


def write_xlsx(sheet: OutgoingSheet) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        as_text, heading = workbook.add_format(_AS_TEXT), workbook.add_format(_HEADING)
        main = workbook.add_worksheet(sheet.name)
        for place, column in enumerate(sheet.columns):
            main.set_column(place, place, column.width, as_text if column.is_text else None)
            main.data_validation(1, place, MAX_ROWS, place, _guidance(sheet, place))
        main.freeze_panes(1, 0)
        main.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        _fill(main, [sheet.headings, *sheet.rows], heading)

        help_sheet = workbook.add_worksheet(HELP)
        for place, width in enumerate(HELP_WIDTHS):
            help_sheet.set_column(place, place, width, as_text)
        _fill(help_sheet, sheet.help_rows, heading)

        choices = workbook.add_worksheet(CHOICES)
        choices.hide()
        _fill(choices, sheet.choice_rows, None)
    return content.getvalue()


def _guidance(sheet: OutgoingSheet, place: int) -> dict[str, object]:
    """It refuses nothing, since a cell may also hold several values, or an IRI."""
    column = sheet.columns[place]
    hint = {"input_message": shorten(column.hint, _MAX_HINT, placeholder="…"), "show_error": False}
    if not column.choices:
        return {"validate": "any", **hint}
    first, last = sheet.cells_of_choices(place)
    return {"validate": "list", "source": f"={CHOICES}!{first}:{last}", **hint}


def _fill(worksheet: Any, rows: Iterable[Sequence[str]], first_row_format: object) -> None:
    for row, cells in enumerate(rows):
        for column, text in enumerate(cells):
            # XlsxWriter takes a text of the form <r>…</r> for markup of its own. Reading trims the space.
            safe = f"{text} " if text.startswith("<r>") else text
            if text:
                worksheet.write_string(row, column, safe, None if row else first_row_format)
