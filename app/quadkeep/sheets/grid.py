"""A worksheet as it was read: the cells that hold something, by row and column. Both count from 1."""

from bisect import bisect
from enum import Enum, auto
from string import ascii_uppercase
from typing import NamedTuple

from quadkeep.errors import OverLimit
from quadkeep.sheets.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, Allowance, too_long


class Kind(Enum):
    TEXT = auto()
    NUMBER = auto()
    """Its text has a decimal point, and no marks between thousands."""
    DATE = auto()
    """A date, a time or both. Its text is in ISO 8601."""
    PARTIAL_DATE = auto()
    """A date that is shown without its day or its year, which is what Excel makes of `SEPT2`."""
    BROKEN = auto()
    """It has no value. Its text says why."""


class Cell(NamedTuple):
    text: str
    kind: Kind = Kind.TEXT
    shown: str = ""
    """What a number looks like, if its format adds text to it: `INV-0007` or `5 ml`."""


Cells = dict[int, Cell]

UNCALCULATED = Cell("This formula was saved without its result. Open the file, and save it again.", Kind.BROKEN)


def error_cell(code: str) -> Cell:
    return Cell(f"This cell shows the error {code[:20]}.", Kind.BROKEN)


def column_letters(column: int) -> str:
    before, last = divmod(column - 1, len(ascii_uppercase))
    return (column_letters(before) if before else "") + ascii_uppercase[last]


class Worksheet:
    def __init__(self, name: str, allowance: Allowance, separator: str | None = None) -> None:
        """A text file has no `name`, and a workbook no `separator`."""
        allowance.spend_worksheet()
        self.name = name
        self.separator = separator
        self.rows: dict[int, Cells] = {}
        self.widths: dict[int, int] = {}
        """How many cells each row of a text file has, with the empty ones."""
        self._in_order: list[int] = []
        self._allowance = allowance

    def put(self, row: int, column: int, cell: Cell) -> None:
        if not cell.text or cell.text.isspace():
            return
        if column > MAX_COLUMNS:
            raise OverLimit(f"Row {row} has a value beyond the limit of {MAX_COLUMNS} columns.")
        if len(cell.text) > MAX_CELL_CHARACTERS:
            raise too_long(f"The cell {column_letters(column)}{row}")
        if row not in self.rows:
            self._allowance.spend_row()
            self.rows[row] = {}
        self._allowance.spend_cell(cell.shown or cell.text)
        self.rows[row][column] = cell

    def merge_down(self, column: int, first_row: int, last_row: int) -> None:
        """A cell that spans several rows speaks for each of them, as far as they hold anything else."""
        cell = self.rows.get(first_row, {}).get(column)
        if cell is None:
            return
        if len(self._in_order) != len(self.rows):
            self._in_order = sorted(self.rows)
        for row in self._in_order[bisect(self._in_order, first_row) : bisect(self._in_order, last_row)]:
            self.put(row, column, cell)
