"""Finds the rows that would be misread as resources: totals, the headings of another table, and shifted cells."""

import re
from collections.abc import Callable, Iterator

from quadkeep.errors import Malformed
from quadkeep.services.sheets.columns import URI
from quadkeep.services.sheets.tables import Table
from quadkeep.sheets.numbers import readings_of_number

_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum|summe|gesamt):?", re.IGNORECASE)
_FOOTER = re.compile(rf"{_TOTAL.pattern}|(average|mean):?|```", re.IGNORECASE)


def refuse_second_table(table: Table, is_heading: Callable[[str], bool]) -> None:
    """Its rows would be read under the wrong headings, or be passed over as a title."""
    own = {heading.casefold() for heading in table.headings.values()}
    # The row just above the headings may group them, and has no rows of its own.
    above = sorted(row for row in table.worksheet.rows if row < table.heading_row)[:-1]
    for row in (*above, *table.rows):
        texts = {cell.text.strip() for cell in table.worksheet.rows[row].values()}
        if own.isdisjoint(map(str.casefold, texts)) or _has_address(table, row):
            continue
        if sum(map(is_heading, texts)) > max(1, len(texts) / 2):
            raise Malformed(
                f"{table.name} has headings in row {min(row, table.heading_row)}, and others in row "
                f"{max(row, table.heading_row)}. Give each table a sheet of its own."
            )


def stray_rows(table: Table) -> dict[int, str]:
    """What is wrong with each."""
    return dict((*_shifted(table), *_totals(table)))


def _shifted(table: Table) -> Iterator[tuple[int, str]]:
    """A separator in a text pushes the cells after it to the right. If the last is empty, only their number tells."""
    widths = table.worksheet.widths
    if widths:
        # Some programs end each row but the headings with a separator, and a column may lack its heading.
        usual = max(widths[table.heading_row], min(widths[row] for row in table.rows), *table.filled)
        for row in table.rows:
            if widths[row] > usual:
                advice = "Put quotation marks around a text that has the separator in it, or remove the spare cell."
                yield row, f"This row has {widths[row]} cells, and the table has {usual} columns. {advice}"


def _totals(table: Table) -> Iterator[tuple[int, str]]:
    """With the end of pasted Markdown."""
    last = next(reversed(table.rows))
    for row, cells in table.rows.items():
        first = min(cells)
        if not (_FOOTER if row == last else _TOTAL).fullmatch(cells[first].text.strip()) or _has_address(table, row):
            continue
        if all(readings_of_number(cell.text.strip()) for number, cell in cells.items() if number != first):
            if row == last:
                yield row, "This looks like the end of the table. Remove it, or if it is a resource, describe it."
            elif len(cells) > 1:
                yield row, "This looks like a row of totals. Remove it, or if it is a resource, describe it."


def _has_address(table: Table, row: int) -> bool:
    cells = table.worksheet.rows[row]
    return any(":" in cells[number].text for number in table.numbers_of(URI) if number in cells)
